"""Tries the edges of each kept text, since edges placed in everyday inputs only meet the everyday code."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterator

from ... import _clock
from ..._execution.executor import Executor
from ..._profile.model import Input
from ..._values.paths import Path, leaves, with_leaf
from ..._values.text.sweeps import sweep
from ..corpus import Corpus, Entry, as_text

_MOST_TEXTS = 4  # of one input
_BLOCK = 16
_BLOCK_SECONDS = 0.02  # for finding its inputs, since a grammar can take long to refuse one
_MOST_SECONDS = 0.2  # for finding how often a part can be repeated


class Sweeper:
    def __init__(self, executor: Executor, corpus: Corpus) -> None:
        self.executor, self.corpus = executor, corpus
        self._waiting: list[tuple[float, int]] = []  # places of entries, small ones first
        self._seen = 0
        self._swept: set[str | bytes] = set()
        self._inputs: Iterator[Input] = iter(())  # some of which lie outside the space
        self._home = corpus.space.regions[0]  # of the entry that they come from
        self._give_up = 0.0

    def run_block(self) -> bool:
        """Says whether there was anything to try."""
        observer, end = self.executor.observer, _clock.now() + _BLOCK_SECONDS
        self._give_up = end + _MOST_SECONDS
        inputs: list[Input] = []
        while len(inputs) < _BLOCK and _clock.now() < end:
            if (candidate := next(self._inputs, None)) is None:
                if inputs:
                    break
                if not self._take_entry():
                    return False
            elif self._home.is_sure_of(candidate):
                inputs.append(candidate)
        observer.count_as(observer.near)
        deque(self.executor.run_each(self.corpus.untried(inputs)), maxlen=0)
        observer.count_as(observer.distinct)
        return True

    def _take_entry(self) -> bool:
        entries, observer = self.corpus.entries, self.executor.observer
        observer.count_as(observer.near)  # it runs the mutants that other workers have kept
        self.corpus.refresh()
        observer.count_as(observer.distinct)
        for place in range(self._seen, len(entries)):
            # Chance keeps workers, and one that follows a hang, from all beginning with the same entries.
            heapq.heappush(self._waiting, (entries[place].size * (1 + self.corpus.dice.random()), place))
        self._seen = len(entries)
        if not self._waiting:
            return False
        entry = entries[place := heapq.heappop(self._waiting)[1]]
        if not entry.fails and place in self.corpus.leanest[entry.slots]:
            self._home, self._inputs = entry.homes[0], self._edges_of(entry)
        return True

    def _edges_of(self, entry: Entry) -> Iterator[Input]:
        found = [(path, leaf) for path, leaf in leaves(entry.values) if type(leaf) in (str, bytes)]
        new = sorted((place for place in found if place[1] not in self._swept), key=lambda place: -len(place[1]))
        for path, leaf in new[:_MOST_TEXTS]:
            self._swept.add(leaf)
            yield from self._with_edges(entry, path, leaf)

    def _with_edges(self, entry: Entry, path: Path, leaf: str | bytes) -> Iterator[Input]:
        def holding(text: str) -> Input:
            values: Input = with_leaf(
                entry.values, path, text if type(leaf) is str else text.encode("latin-1", "replace")
            )
            return values

        def allows(text: str) -> bool:
            return _clock.now() < self._give_up and entry.homes[0].is_sure_of(holding(text))

        return map(holding, sweep(as_text(leaf), allows, self.corpus.dice))
