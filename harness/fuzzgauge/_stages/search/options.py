"""Tries each kept input with every other option, since a branch may go wrong under only one of them."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from ..._execution.executor import Executor
from ..._profile.model import Input
from ..._values.choice import Choice
from ..._values.numbers.floats import Float
from ..._values.numbers.integers import Bool, Int
from ..._values.paths import Path, with_leaf
from ..._values.places import places
from ..._values.spec import Spec
from ..corpus import Corpus, Entry

_MOST_OPTIONS = 64  # of one part
_MOST_NUMBERS = 12  # a range with no more is taken for a set of options
_MOST_PLACES, _MOST_CHANGES, _MOST_TESTS = 100, 64, 800  # of one input
# Where one of these has reached something new, the code probably has a case for each, as for units or digit groups.
_ROUND = [sign * 10**power for power in range(2, 19) for sign in (1, -1)]
_BLOCK = 8


class OptionSweeper:
    def __init__(self, executor: Executor, corpus: Corpus) -> None:
        self._executor, self._corpus, self._dice = executor, corpus, corpus.dice
        self._waiting: list[tuple[int, int]] = []  # places of entries, those with the rarest counters first
        self._seen = 0
        self._resized_arguments: set[int] = set()
        self._inputs: Iterator[Input] = iter(())

    def run_block(self) -> bool:
        """Says whether there was anything to try."""
        if inputs := list(islice(self._inputs, _BLOCK)):
            deque(self._executor.run_each(inputs), maxlen=0)
            return True
        entries, totals = self._corpus.entries, self._executor.observer.totals
        for place in range(self._seen, len(entries)):
            if not entries[place].fails and not entries[place].refused:
                heapq.heappush(self._waiting, (int(totals[entries[place].slots].min(initial=2**62)), place))
        self._seen = len(entries)
        if not self._waiting:
            return False
        self._inputs = self._switched(entries[heapq.heappop(self._waiting)[1]])
        return True

    def _switched(self, entry: Entry) -> Iterator[Input]:
        home, values = entry.homes[0], entry.values
        found = list(islice(places(home, values), _MOST_PLACES))
        changes = [(path, new) for path, spec, old in found for new in self._others(spec, old)]
        self._dice.shuffle(changes)
        del changes[_MOST_CHANGES:]
        whole = [(path, new) for path, new in changes if len(path) == 1]
        inputs = chain(
            (with_leaf(values, path, new) for path, new in changes),
            (with_leaf(start, path, new) for start in self._resized(values, found) for path, new in whole),
        )
        return filter(home.contains, islice(inputs, _MOST_TESTS))

    def _resized(self, values: Input, found: list[tuple[Path, Spec, Any]]) -> Iterator[Input]:
        """With each other power of ten in place of one. That is done once for each argument."""
        for path, spec, old in found:
            if isinstance(spec, Int | Float) and old in _ROUND and path[0] not in self._resized_arguments:
                self._resized_arguments.add(path[0])
                others = (type(old)(number) for number in _ROUND if number != old and (number > 0) == (old > 0))
                yield from (with_leaf(values, path, number) for number in others if spec.contains(number))

    def _others(self, spec: Spec, value: Any) -> list[Any]:
        if isinstance(spec, Choice):
            return [self._dice.one(option) for option in spec.options[:_MOST_OPTIONS] if not option.contains(value)]
        if isinstance(spec, Int) and spec.count() <= _MOST_NUMBERS:
            return [number for number in range(spec.lo, spec.hi + 1, spec.step) if number != value]
        return [not value] if isinstance(spec, Bool) else []
