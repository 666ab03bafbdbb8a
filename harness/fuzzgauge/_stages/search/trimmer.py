"""Cuts kept inputs down to what a rare counter needs. Their mutants run faster, and more often change what matters."""

from __future__ import annotations

import pickle
from itertools import islice

import numpy as np

from ... import _clock
from ..._execution.observer import Find
from ..._probes.runtime import CAPACITY
from ..._probes.stamps import is_stamped, stamped_slots
from ..._worker.bench import Bench
from ..corpus import Pool

_MOST_TESTS = 24  # for one counter at a time
_MOST_CANDIDATES = 100


class Trimmer:
    def __init__(self, bench: Bench, pool: Pool) -> None:
        self.bench, self.pool = bench, pool
        self._tried = np.zeros(CAPACITY, np.int32)  # by slot, one more than the place of the entry tried for it
        self._gains: dict[int, float] = {}  # by entry, what it may still be worth

    def run(self) -> bool:
        """Trims one input, and says whether there was one."""
        pool = self.pool
        slots, rarity = pool.rarities()
        places = pool.leanest[slots]
        worth = np.array([entry.size * self._gains.get(i, 1) for i, entry in enumerate(pool.entries)])
        scores = rarity * worth[places] * (self._tried[slots] != places + 1)
        if not scores.any():
            return False
        slot, place = int(slots[best := scores.argmax()]), int(places[best])
        self._tried[slot] = place + 1
        if not self._trim(slot, place):
            self._gains[place] = self._gains.get(place, 1) / 4
        return True

    def _trim(self, slot: int, place: int) -> bool:
        bench, entry = self.bench, self.pool.entries[place]
        home, values, size, found = entry.homes[0], entry.values, entry.size, None
        last_test, skip = bench.tests_run + _MOST_TESTS, 0
        try:
            while True:
                for position, candidate in islice(enumerate(home.shrink(values)), skip, _MOST_CANDIDATES):
                    if bench.tests_run >= last_test or _clock.now() > bench.deadline:
                        return bool(found)
                    if (new_size := len(pickle.dumps(candidate, 5))) > min(size - 4, 0.95 * size):
                        continue
                    fault = bench.run(candidate)
                    if is_stamped(slot) and not bench.discarded and (entry.fails or not fault):
                        values, size, skip = candidate, new_size, position // 2
                        found = Find(values, stamped_slots(bench.probes.size), bool(fault))
                        break
                else:
                    return bool(found)
        finally:
            if found:
                self.pool.add(found, [home])
