"""The inputs worth starting from, and the mutants made of them."""

from __future__ import annotations

import pickle
from bisect import bisect
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _clock
from .._execution.observer import Find
from .._probes.runtime import CAPACITY
from .._probes.stamps import stamped_slots
from .._profile.model import Input
from .._values.recipes import leaves
from .._values.spec import Spec
from .._worker.bench import Bench

_BURST_SECONDS = 0.002  # spent on the mutants of one input at a time
_FEWEST, _MOST = 4, 512  # mutants in a burst
_MOST_TRIED = 100_000


@dataclass(eq=False)
class Entry:
    values: Input
    homes: list[Spec]  # the regions of the space that hold it
    slots: NDArray[np.int64]  # the counters that it sets
    size: int
    fails: bool = False
    seconds: float = 0.0  # that a test of its mutants takes; 0 until one has run

    @property
    def burst(self) -> int:
        """How many mutants it gets at a time."""
        return min(_MOST, max(_FEWEST, int(_BURST_SECONDS / self.seconds))) if self.seconds else _FEWEST


class Pool:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.dice, self.space = bench, bench.dice, bench.space
        self.entries: list[Entry] = []
        self.leanest = np.zeros(CAPACITY, np.int32)  # by slot, the place of the smallest entry that sets it
        self._sizes = np.zeros(CAPACITY, np.int32)  # of those entries; 0 where there is none
        self._known: set[bytes] = set()
        self._tried: set[int] = set()
        self._seeds = 4 * len(bench.profile.classes) + 4  # so that any stage can run alone
        self._bounds: list[float] = []
        self._picks = 0

    def refresh(self) -> None:
        """Takes in what this process has found, and runs what others have."""
        bench, observer = self.bench, self.bench.observer
        while self._seeds:
            self._try(self.space.seed(self.dice)[1])
            self._seeds -= 1
        observer.flush()
        while observer.finds:
            self.add(observer.finds.pop())
        while bench.inbox:
            if pickle.dumps(values := bench.inbox[-1], 5) not in self._known:
                # A given test, or an input kept under an earlier profile, may lie outside the space.
                (self._try if self.space.contains(values) else self._take_texts)(values)
            bench.inbox.pop()

    def _try(self, values: Input) -> None:
        start = _clock.now()
        fault = self.bench.run(values)
        if _clock.now() - start < self.bench.batch.patience / 2:
            self.add(Find(values, stamped_slots(self.bench.probes.size), bool(fault)))

    def _take_texts(self, values: Input) -> None:
        self.dice.texts += [as_text(leaf) for _, leaf in leaves(values) if type(leaf) in (str, bytes) and leaf][:8]

    def add(self, find: Find, homes: list[Spec] | None = None) -> None:
        values, slots, fails = find
        data = pickle.dumps(values, 5)
        if data in self._known:
            return
        self._known.add(data)
        self._take_texts(values)
        if homes := homes or self.space.homes(values):
            size = len(data) * (4 if fails else 1)  # mutants of a failing input mostly fail in the same way
            won = slots[(self._sizes[slots] == 0) | (self._sizes[slots] > size)]
            self.leanest[won], self._sizes[won] = len(self.entries), size
            self.entries.append(Entry(values, homes, slots, len(data), fails))
            self._picks = min(self._picks, 4)

    def rarities(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The counters that some entry sets, and how much each deserves."""
        slots = self._sizes[: self.bench.observer.size].nonzero()[0]
        return slots, 1 / (self.bench.observer.totals[slots] + 1)

    def _weights(self) -> NDArray[np.float64]:
        """Favours the smallest input for each rarely set counter, so that each counter gets about the same time."""
        slots, rarity = self.rarities()
        weights = np.full(len(self.entries), 0.25 * rarity.mean() if len(slots) else 1.0)
        np.maximum.at(weights, self.leanest[slots], rarity)
        seconds = np.array([entry.seconds for entry in self.entries])
        seconds[seconds == 0] = seconds[seconds > 0].mean() if seconds.any() else 1
        return np.asarray(weights / seconds / np.maximum(_FEWEST * seconds, _BURST_SECONDS))

    def pick(self) -> Entry:
        if not self.entries:  # every input so far was too slow to keep
            return self.fresh()
        self._picks -= 1
        if self._picks < 0 or not self._bounds:
            self._bounds, self._picks = np.cumsum(self._weights()).tolist(), 30
        return self.entries[bisect(self._bounds, self.dice.random() * self._bounds[-1], hi=len(self._bounds) - 1)]

    def affords(self, entry: Entry) -> bool:
        """Whether to follow another's pick. The smallest burst of a slow input takes the time of many others."""
        return self.dice.random() * _FEWEST * entry.seconds <= max(_BURST_SECONDS, self.bench.usual_seconds)

    def fresh(self) -> Entry:
        """A new draw from anywhere in the space, which is not kept."""
        home = self.dice.pick(self.space.regions)
        return Entry(self.dice.one(home), [home], np.zeros(0, np.int64), 0)

    def mutants(self, values: Input, homes: list[Spec], n: int) -> list[Input]:
        dice, wide = self.dice, self.space.surroundings
        home = homes[0] if dice.random() < 0.7 else dice.pick(homes)
        if wide and homes[0] not in wide and dice.random() < 0.5:
            home = dice.pick(wide)
            values = self.space.adopt(home, values, dice)
        return home.mutants(values, dice, home.block(n))

    def untried(self, inputs: list[Input]) -> list[Input]:
        """Those that were not asked about lately."""
        if len(self._tried) > _MOST_TRIED:
            self._tried.clear()
        new = {key: values for values in inputs if (key := hash(pickle.dumps(values, 5))) not in self._tried}
        self._tried.update(new)
        return list(new.values())

    def crosses(self, entry: Entry, other: Entry, n: int) -> list[Input]:
        shared = [home for home in entry.homes if home in other.homes]
        if not shared or entry is other:
            return self.mutants(entry.values, entry.homes, n)
        home = self.dice.pick(shared)
        return [home.cross(entry.values, other.values, self.dice) for _ in range(n)]


def as_text(leaf: str | bytes) -> str:
    return leaf if isinstance(leaf, str) else leaf.decode("latin-1")
