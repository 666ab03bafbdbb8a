"""Cuts kept inputs down to what a rare counter needs. Their mutants run faster, and more often change what matters."""

from __future__ import annotations

import pickle
from itertools import islice

import numpy as np

from ... import _clock
from ..._execution.budget import Budget
from ..._execution.executor import Executor
from ..._execution.feedback import Find
from ..._probes.runtime import CAPACITY
from ..._probes.stamps import is_stamped, stamped_slots
from ..corpus import Corpus

_MOST_TESTS = 24  # for one counter at a time
_MOST_CANDIDATES = 100
_LEAST_BYTES_SAVED, _LARGEST_SHARE_LEFT = 4, 0.95  # a smaller gain is not worth a test


class Trimmer:
    def __init__(self, executor: Executor, corpus: Corpus, budget: Budget) -> None:
        self.executor, self.corpus, self.budget = executor, corpus, budget
        self._tried = np.zeros(CAPACITY, np.int32)  # by slot, one more than the place of the entry tried for it
        self._gains: dict[int, float] = {}  # by entry, what it may still be worth

    def run(self) -> bool:
        """Trims one input, and says whether there was one."""
        corpus = self.corpus
        slots, rarity = corpus.rarities()
        places = corpus.leanest[slots]
        worth = np.array([entry.size * self._gains.get(i, 1) for i, entry in enumerate(corpus.entries)])
        scores = rarity * worth[places] * (self._tried[slots] != places + 1)
        if not scores.any():
            return False
        slot, place = int(slots[best := scores.argmax()]), int(places[best])
        self._tried[slot] = place + 1
        if not self._trim(slot, place):
            self._gains[place] = self._gains.get(place, 1) / 4
        return True

    def _trim(self, slot: int, place: int) -> bool:
        executor, entry = self.executor, self.corpus.entries[place]
        home, values, size, found = entry.homes[0], entry.values, entry.size, None
        last_test, skip = self.budget.tests_run + _MOST_TESTS, 0
        try:
            while True:
                for position, candidate in islice(enumerate(home.shrink(values)), skip, _MOST_CANDIDATES):
                    if self.budget.tests_run >= last_test or _clock.now() > self.budget.deadline:
                        return bool(found)
                    new_size = len(pickle.dumps(candidate, 5))
                    if new_size > min(size - _LEAST_BYTES_SAVED, _LARGEST_SHARE_LEFT * size):
                        continue
                    fault = executor.run(candidate)
                    if is_stamped(slot) and not executor.discarded and (entry.fails or not fault):
                        values, size, skip = candidate, new_size, position // 2
                        found = Find(
                            values, stamped_slots(executor.observer.probes.size), bool(fault), executor.refused
                        )
                        break
                else:
                    return bool(found)
        finally:
            if found:
                self.corpus.add(found, [home])
