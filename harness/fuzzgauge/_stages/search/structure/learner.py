"""Finds the parts of accepted texts: it tries each guess alone, leaves it out, or puts a plain word in its place."""

from __future__ import annotations

import heapq
from collections.abc import Generator
from functools import reduce
from itertools import count, islice, pairwise
from operator import and_

from ...._execution.witnesses import input_hash
from ...._profile.model import Input
from ...._values.places import places
from ...._values.spec import Spec
from ...._values.text.regex import Regex
from ...._values.text.strings import Bytes, Text
from ...corpus import Corpus, as_text
from .outline import NAME, NUMBER, Outline, Span, Tokeniser
from .parts import OPTION, SENTENCE, VALUE, Host, Parts, dedented, filled, is_plain
from .trials import Trials, bits_of

# It yields each input to be run, or None after work without a test, and is sent the counters that the input set.
Work = Generator[Input | None, int, None]

_USUAL_DRAWS = 48
_LONGEST_TEXT, _MOST_TOKENS = 4000, 400
_MOST_PLACES, _MOST_TEXTS = 300, 4  # of one input
_MOST_TESTS = 120  # for one text
_MOST_REMEMBERED = 200_000
_PLAIN = {NAME: "a", NUMBER: "1"}


class Learner:
    def __init__(self, corpus: Corpus, trials: Trials, parts: Parts, tokeniser: Tokeniser) -> None:
        self._corpus, self._trials, self._parts, self._tokeniser = corpus, trials, parts, tokeniser
        self._waiting: list[tuple[bool, int, int, Host]] = []  # usual texts first, and then short ones
        self._numbers = count()
        self._shapes: set[tuple[str, ...]] = set()  # of the texts that have been taken in
        self._paths: set[int] = set()  # the counters of the sentences that have been
        self._verdicts: dict[tuple[object, ...], bool] = {}  # so that a near copy of a text costs few tests
        self._entries_seen = self._tests_left = 0
        self._has_begun = self._is_studying = False

    @property
    def is_urgent(self) -> bool:
        """Whether texts of real use are waiting. Nothing is known of the structure without those."""
        return not self._has_begun or bool(self._waiting and not self._waiting[0][0])

    @property
    def is_idle(self) -> bool:
        has_work = self._is_studying or self._waiting or self._entries_seen < len(self._corpus.entries)
        return self._has_begun and not has_work

    def work(self) -> Work:
        yield from self._take_usual()
        while True:
            for entry in self._corpus.entries[self._entries_seen :]:
                self._entries_seen += 1
                if not entry.fails and not entry.refused and self._trials.goes_far(counters := bits_of(entry.slots)):
                    self._take(entry.values, entry.homes[0], counters, is_usual=False)
                yield None
            if self._waiting:
                is_rare, _, _, host = heapq.heappop(self._waiting)
                self._is_studying = True
                yield from self._study(host, not is_rare)
                self._is_studying = False
            yield None

    def _take_usual(self) -> Work:
        space, dice, accepted = self._corpus.space, self._corpus.dice, []
        kinds = [kind for kind in space.classes if kind.expect == "accept"] or space.classes
        drawn = [dice.one(kinds[i % len(kinds)].spec) for i in range(_USUAL_DRAWS)]
        for values in {input_hash(values): values for values in drawn}.values():
            homes = space.homes(values)
            if homes and any(self._texts(values, homes[0])) and (counters := (yield values)):
                accepted.append((values, homes[0], counters))
        if accepted:
            self._trials.usual = reduce(and_, (counters for _, _, counters in accepted))
        for values, home, counters in accepted:
            self._take(values, home, counters, is_usual=True)
        self._has_begun = True

    def _texts(self, values: Input, home: Spec) -> list[tuple[tuple[object, ...], str | bytes]]:
        """The longest texts of the input that may be changed freely. A grammar has better ways of its own."""
        found = [
            (path, text)
            for path, spec, text in islice(places(home, values), _MOST_PLACES)
            if isinstance(spec, Text | Bytes | Regex) and type(text) in (str, bytes) and 0 < len(text) <= _LONGEST_TEXT
        ]
        return sorted(found, key=lambda place: -len(place[1]))[:_MOST_TEXTS]

    def _take(self, values: Input, home: Spec, counters: int, is_usual: bool) -> None:
        for path, text in self._texts(values, home):
            outline = Outline(as_text(text), self._tokeniser)
            self._enqueue(Host(outline, values, path, home, type(text) is bytes, counters), is_usual)

    def _enqueue(self, host: Host, is_usual: bool) -> None:
        outline, shape = host.outline, tuple(host.outline.sorts)
        if 0 < outline.size <= _MOST_TOKENS and shape not in self._shapes and len(self._shapes) < _MOST_REMEMBERED:
            self._shapes.add(shape)
            self._parts.joints.update(pairwise((shape[-1], *shape)))
            heapq.heappush(self._waiting, (not is_usual, outline.size, next(self._numbers), host))

    def _study(self, host: Host, is_usual: bool) -> Work:
        outline, self._tests_left = host.outline, _MOST_TESTS
        if len(self._verdicts) > _MOST_REMEMBERED:
            self._verdicts.clear()
        levels = outline.levels()
        self._parts.add_fragment(outline, (0, outline.size), SENTENCE, host.counters & ~self._trials.usual)
        inner = yield from self._find_sentences(host, levels[0], is_usual)
        for span in dict.fromkeys(span for level in levels for span in outline.phrases(level)):
            # What lies inside a sentence is studied there, where tests are quicker.
            if not any(start < span[1] and span[0] < end for start, end in inner):
                yield from self._study_phrase(host, span)
        for cut in range(outline.size + 1):
            if not any(start < cut < end for start, end in inner):
                self._parts.add_hole(host, (cut, cut), "")

    def _try(self, host: Host, text: str, key: tuple[object, ...]) -> Generator[Input | None, int, int | None]:
        """The counters that the text sets, or 0 if it is refused. None if a like text is known to be accepted."""
        if key in self._verdicts:
            return None if self._verdicts[key] else 0
        if not self._tests_left:
            return 0
        self._tests_left -= 1
        values = host.holding(text)
        counters = yield (values if host.home.is_sure_of(values) else None)
        self._verdicts[key] = bool(counters)
        return counters

    def _find_sentences(self, host: Host, top: list[int], is_usual: bool) -> Generator[Input | None, int, list[Span]]:
        outline, sorts, found = host.outline, host.outline.sorts, list[Span]()
        guesses = {*outline.lines(top), *outline.blocks(top)} - {(0, outline.size)}
        for span in sorted(guesses, key=lambda span: (span[1] - span[0], span)):
            start, end = span
            if any(a == start and b < end and not sorts[b].isidentifier() for a, b in found):
                continue  # a sentence, and more that does not continue it
            text = dedented(outline, span)
            counters = yield from self._try(host, text, (SENTENCE, *sorts[start:end]))
            if counters != 0:
                found.append(span)
                self._parts.add_hole(host, span, SENTENCE)
            if counters and counters not in self._paths:
                self._paths.add(counters)
                alone = Outline(text, self._tokeniser)
                self._enqueue(host._replace(outline=alone, values=host.holding(text), counters=counters), is_usual)
        return found

    def _study_phrase(self, host: Host, span: Span) -> Work:
        outline, sorts, joints, (start, end) = host.outline, host.outline.sorts, self._parts.joints, span
        before, after, own = sorts[start - 1], sorts[end], sorts[start:end]
        if len(own) == 1 and (is_plain(own[0]) or own[0].isidentifier()):
            self._parts.add_hole(host, span, VALUE)
            if is_plain(own[0]):
                self._parts.add_fragment(outline, span, VALUE, 0)
                return
        # Only a change that leaves tokens side by side as some accepted text has them is worth a test.
        changes = [(OPTION, "")] if (before, after) in joints else []
        changes += [(VALUE, word) for sort, word in _PLAIN.items() if {(before, sort), (sort, after)} <= joints][:1]
        for kind, new in changes:
            counters = yield from self._try(host, filled(outline, span, new), (kind, before, *own, after))
            if counters and counters != host.counters:
                self._parts.add_fragment(outline, span, kind, host.counters & ~counters)
                self._parts.add_hole(host, span, kind)
            if counters != 0 and not own[0].isidentifier() and not is_plain(own[0]):
                return
