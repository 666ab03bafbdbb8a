"""Counts the calls of a log by class. Runs in a worker, since `when` is the user's code."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from .. import _clock
from .._errors import SetupError
from .._loading.signatures import is_plain
from .._profile.model import UNCLASSIFIED, Input, Profile
from .._profile.space import arguments_of
from .._profile.subject import Signature
from .._values.recipes import OMITTED
from .._values.spec import MAYBE, YES, DrawError, Spec, same
from .._worker.worker import Worker
from .log import CallLog, shown

_EXAMPLES = 5
_SLICE_SECONDS = 0.5


@dataclass
class Count:
    classes: Counter[str] = field(default_factory=Counter)
    undecided: Counter[str] = field(default_factory=Counter)  # counted in a class that only may hold them
    examples: dict[str, int] = field(default_factory=dict)  # unclassified calls, with their lines
    strays: Counter[str] = field(default_factory=Counter)  # by argument: values that no class holds
    notices: list[str] = field(default_factory=list)
    done: bool = False


class _Sorter:
    def __init__(self, profile: Profile, defaults: dict[str, Any]) -> None:
        self.profile = profile
        self.defaults = [(i, defaults[name]) for i, name in enumerate(profile.parameters.names) if name in defaults]
        self.classes = [(kind.name, kind.spec, self._swaps(kind.spec)) for kind in profile.classes]
        self.columns = [list(dict.fromkeys(c)) for c in zip(*(arguments_of(k.spec).parts for k in profile.classes))]

    def _swaps(self, spec: Spec) -> list[tuple[int, Any]]:
        """To leave an argument out and to pass its default are the same call, but a class may hold only one."""
        parts = arguments_of(spec).parts
        return [(i, default) for i, default in self.defaults if parts[i].contains(default) > parts[i].contains(OMITTED)]

    def _without_defaults(self, values: Input) -> Input:
        for i, default in self.defaults:
            if (value := values[i]) == default and same(value, default):
                values = (*values[:i], OMITTED, *values[i + 1 :])
        return values

    def count(self, values: Input, line: int, count: Count) -> None:
        """A class that surely holds the call comes before an earlier one that only may."""
        bare, perhaps = self._without_defaults(values), None
        for name, spec, swaps in self.classes:
            own = bare
            for i, default in swaps:
                if own[i] is OMITTED:
                    own = (*own[:i], default, *own[i + 1 :])
            try:
                degree = spec.contains(own)
            except (SetupError, DrawError):
                if is_plain(own):
                    raise
                degree = MAYBE  # `when` needs an object that the log only names
            if degree == YES:
                count.classes[name] += 1
                return
            if degree and perhaps is None:
                perhaps = name
        if perhaps is not None:
            count.classes[perhaps] += 1
            count.undecided[perhaps] += 1
            return
        count.classes[UNCLASSIFIED] += 1
        if len(count.examples) < _EXAMPLES and count.classes[UNCLASSIFIED] < 1000:
            count.examples.setdefault(shown(self.profile, values), line)
        for name, specs, value, default in zip(self.profile.parameters.names, self.columns, values, bare):
            if default is not OMITTED and not any(spec.contains(value) for spec in specs):
                count.strays[name] += 1


# The open log, under the number of calls taken from it.
_reading: dict[int, tuple[CallLog, Iterator[tuple[int, Input]]]] = {}


def count_more(worker: Worker, path: Path, encoding: str | None, signature: Signature, count: Count) -> Count:
    """A remote call that goes on for a moment, so that its caller can show progress."""
    if (taken := count.classes.total()) not in _reading:
        log = CallLog(path, encoding, worker.profile, signature)
        _reading[taken] = log, islice(log, taken, None)
    log, calls = _reading.pop(taken)
    count.notices = log.notices
    sorter, deadline = _Sorter(worker.profile, signature.defaults), _clock.now() + _SLICE_SECONDS
    for line, values in calls:
        try:
            sorter.count(values, line, count)
        except (SetupError, DrawError) as error:
            raise SetupError(f"cannot class this call: {error}", path, line) from None
        if _clock.now() > deadline:
            _reading[count.classes.total()] = log, calls
            return count
    count.done = True
    return count
