"""The functions that nothing leads to, starting from those that tests have run.

Definitions are matched by their bare names, and in doubt a function is within reach. Coverage may therefore count
some code that the target cannot reach, but should leave out none that it can.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import PurePath

from ..._store.records import Campaign
from .definitions import ANY_FUNCTION, ANY_METHOD, ANY_MODULE, ANY_WORD, IMPORTS_BY_NAME, Definition, definitions_of

# Code outside the covered modules calls these on any object that it is given.
_PROTOCOLS = {
    *("read", "readline", "readlines", "readinto", "write", "writelines", "seek", "tell", "flush", "close", "fileno"),
    *("keys", "values", "items", "get", "copy", "send", "throw", "asend", "athrow", "aclose", "filter"),
}
# These call no method of their subclasses, apart from those with double underscores.
_QUIET_BASES = {"object", "ABC", "Generic", "Protocol", "NamedTuple", "Exception", "ValueError", "TypeError"}


class _Search:
    def __init__(self, definitions: list[Definition], unread: set[str]) -> None:
        self._unread = unread
        self.reached: set[Definition] = set()
        self._names: set[str] = set(_PROTOCOLS)
        self._words: set[str] = set()
        self._waiting = definitions
        self._classes: defaultdict[str, list[Definition]] = defaultdict(list)
        for each in definitions:
            if each.kind == "class":
                self._classes[each.names[0]].append(each)
        self._called_back = {each for each in definitions if self._has_outside_base(each, set())}
        waiting = list(self._called_back)
        while waiting:  # the outside base calls what such a class inherits, too
            bases = {each for name in waiting.pop().bases for each in self._classes.get(name, ())} - self._called_back
            self._called_back |= bases
            waiting += bases

    def _has_outside_base(self, definition: Definition, seen: set[str]) -> bool:
        """Such a base may call any of its methods, as HTMLParser calls `handle_data`."""
        for base in set(definition.bases) - _QUIET_BASES - seen:
            seen.add(base)
            known = [each for each in self._classes.get(base, ()) if each is not definition]
            if not known or any(self._has_outside_base(each, seen) for each in known):
                return True
        return False

    def _is_led_to(self, each: Definition) -> bool:
        owner, names = each.owner, self._names
        if owner and owner not in self.reached:
            return False
        if each.kind == "module" or each.is_registered or ANY_FUNCTION in names or not names.isdisjoint(each.names):
            return True
        if each.kind == "function" and re.fullmatch(r"__\w+__", each.names[0]):
            return True
        if owner and "locals" in owner.mentions:
            return True
        if owner and owner.kind == "class" and (ANY_METHOD in names or owner in self._called_back):
            return True
        # A base may keep a table of its subclasses.
        return any(base in self.reached for name in each.bases for base in self._classes.get(name, ()))

    def _reach(self, definitions: Iterable[Definition]) -> None:
        for each in definitions:
            self.reached.add(each)
            self._names |= each.mentions
            self._words |= each.words
            may_import = each.imports & self._unread or (self._unread and each.mentions & IMPORTS_BY_NAME)
            if each.kind == "function" and may_import:  # that module may lead anywhere
                self._names.add(ANY_FUNCTION)
        if {ANY_METHOD, ANY_MODULE} <= self._names:
            self._names.add(ANY_FUNCTION)
        if ANY_WORD in self._names:
            self._names |= self._words

    def run(self, ran: Iterable[Definition], names: Iterable[str]) -> None:
        self._names.update(names)
        self._reach(ran)
        while found := [each for each in self._waiting if each not in self.reached and self._is_led_to(each)]:
            self._reach(found)
            self._waiting = [each for each in self._waiting if each not in self.reached]


def _has_run(definition: Definition, lines: list[int]) -> bool:
    place = bisect_left(lines, definition.first_line)
    return place < len(lines) and lines[place] <= definition.last_line


def dead_functions(
    texts: Mapping[str, str], lines_run: Mapping[str, list[int]], names: Iterable[str], unread: Iterable[str] = ()
) -> dict[str, list[Definition]]:
    """By module, the functions that neither these lines nor these names lead to. Nested ones are left out.

    `unread` are the last names of further covered modules, which have not been imported.
    """
    last_names = {part for module in texts for part in module.split(".")}
    try:
        modules = {module: list(definitions_of(text, last_names)) for module, text in texts.items()}
    except (SyntaxError, ValueError, RecursionError):  # as when another Python ran the campaign
        return {}
    search = _Search([each for own in modules.values() for each in own], set(unread))
    ordered = {module: sorted(lines_run.get(module, ())) for module in modules}
    search.run((each for module, own in modules.items() for each in own if _has_run(each, ordered[module])), names)

    def is_outermost(each: Definition) -> bool:
        owner = each.owner
        while owner and owner.kind == "class":
            owner = owner.owner
        return owner is None or owner in search.reached

    return {
        module: [each for each in own if each.kind == "function" and each not in search.reached and is_outermost(each)]
        for module, own in modules.items()
    }


def dead_functions_of(campaign: Campaign) -> dict[str, list[Definition]]:
    """None if no test has run any covered code, or if an older fuzzgauge did not keep every module's source."""
    release, in_code = campaign.release, [each for each in campaign.criteria.values() if each.module]
    if not release.covered_files or not any(each.id in campaign.counts for each in in_code):
        return {}
    lines_run = defaultdict(list)
    for criterion in in_code:
        if criterion.id in campaign.counts or criterion.id in release.at_import:
            lines_run[criterion.module].append(criterion.line)
    texts = {module: source.text for module, source in campaign.sources.items()}
    unread = map(PurePath, campaign.unimported)
    last_names = (path.parent.name if path.stem == "__init__" else path.stem for path in unread)
    return dead_functions(texts, lines_run, release.setting.entry_names, last_names)
