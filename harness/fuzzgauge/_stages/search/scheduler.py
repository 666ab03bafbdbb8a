"""Picks the entry of the corpus to mutate next, and says how many mutants it gets."""

from __future__ import annotations

from bisect import bisect

import numpy as np
from numpy.typing import NDArray

from ..._execution.budget import Budget
from ..corpus import Corpus, Entry

_BURST_SECONDS = 0.002  # spent on the mutants of one input at a time
_FEWEST, _MOST = 4, 512  # mutants in a burst
_SPARE_WEIGHT = 0.25  # of an entry that is the smallest for no counter, beside the mean rarity
_PICKS, _PICKS_AFTER_NEWS = 30, 4  # before the weights are worked out again


def burst_size(entry: Entry) -> int:
    if not entry.seconds:
        return _FEWEST
    return min(_MOST, max(_FEWEST, int(_BURST_SECONDS / entry.seconds)))


class Scheduler:
    def __init__(self, corpus: Corpus, budget: Budget) -> None:
        self._corpus, self._dice, self._budget = corpus, corpus.dice, budget
        self._bounds: list[float] = []  # the running sums of the weights
        self._picks_left = self._entries_seen = 0

    def _weights(self) -> NDArray[np.float64]:
        """Favours the smallest input for each rarely set counter, so that each counter gets about the same time."""
        corpus = self._corpus
        slots, rarity = corpus.rarities()
        weights = np.full(len(corpus.entries), _SPARE_WEIGHT * rarity.mean() if len(slots) else 1.0)
        np.maximum.at(weights, corpus.leanest[slots], rarity)
        seconds = np.array([entry.seconds for entry in corpus.entries])
        seconds[seconds == 0] = seconds[seconds > 0].mean() if seconds.any() else 1
        burst_seconds = np.maximum(_FEWEST * seconds, _BURST_SECONDS)
        return np.asarray(weights / seconds / burst_seconds)

    def pick(self) -> Entry:
        entries = self._corpus.entries
        if not entries:  # every input so far was too slow to keep
            return self.fresh()
        if len(entries) > self._entries_seen:
            self._entries_seen, self._picks_left = len(entries), min(self._picks_left, _PICKS_AFTER_NEWS)
        self._picks_left -= 1
        if self._picks_left < 0 or not self._bounds:
            self._bounds, self._picks_left = np.cumsum(self._weights()).tolist(), _PICKS
        return entries[bisect(self._bounds, self._dice.random() * self._bounds[-1], hi=len(self._bounds) - 1)]

    def affords(self, entry: Entry) -> bool:
        """Whether to follow libFuzzer's pick. The smallest burst of a slow input takes the time of many others."""
        return self._dice.random() * _FEWEST * entry.seconds <= max(_BURST_SECONDS, self._budget.usual_seconds)

    def fresh(self) -> Entry:
        """A new draw from anywhere in the space, which is not kept."""
        home = self._dice.pick(self._corpus.space.regions)
        return Entry(self._dice.one(home), [home], np.zeros(0, np.int64), 0)
