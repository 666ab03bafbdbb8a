"""Goes after conditions that are still short of tests, by recording their operands and feeding them back."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..._probes.runtime import OPERANDS, start_recording
from ..._probes.table import Comparison
from ..._profile.model import Input
from ..._values.recipes import leaves, with_leaf
from ..._worker.bench import Bench
from ..corpus import Pool
from . import operands

_MOST_PROPOSALS = 12  # for one comparison, on one input


class Solver:
    """A generator of tests: after each one that it yields, OPERANDS holds what that test compared."""

    def __init__(self, bench: Bench, pool: Pool) -> None:
        self.bench, self.pool, self.dice = bench, pool, bench.dice
        self._open: dict[int, Comparison] = {}
        self._unmet: set[int] = set()  # those of them with an outcome that no test has had
        self._closest: dict[int, tuple[float, Input]] = {}
        self._promising: deque[tuple[int, Input]] = deque(maxlen=32)
        self._visits: Counter[int] = Counter()
        self._traced = 0
        self._wants_containers = False  # only proposals are made from them
        self._tests = self._generate()
        self._pending: Input | None = None

    def run(self, n: int) -> None:
        observer = self.bench.observer
        short, totals = observer.near.wanted, observer.totals
        self._open = {
            c.slot: c
            for c in self.bench.probes.comparisons
            if not c.outcomes or any(short[slot] for slot in c.outcomes)
        }
        self._unmet = {s for s, c in self._open.items() if any(short[slot] and not totals[slot] for slot in c.outcomes)}
        self.bench.probes.watch(self._open.values())
        try:
            for _ in range(n if self._open and self.pool.entries else 0):
                self._pending = self._pending or next(self._tests)
                start_recording(self._wants_containers)
                self.bench.run(self._pending)
                self._reward(self._pending)
                self._pending = None
        finally:
            self.bench.probes.watch(())

    def _reward(self, values: Input) -> None:
        for slot, a, b in OPERANDS:
            if slot in self._unmet or (slot in self._open and not self._open[slot].outcomes):
                distance = operands.distance(a, b)
                if distance < self._closest.get(slot, (math.inf,))[0]:
                    if slot in self._closest and distance and self._visits[slot] < 300:
                        self._promising.append((slot, values))
                    self._closest[slot] = distance, values

    def _generate(self) -> Iterator[Input]:
        dice, pool = self.dice, self.pool
        while True:
            if self._promising and dice.random() < 0.7:
                slot, values = self._promising.pop()
                yield from self._solve(values, slot)
            elif self._traced < len(pool.entries):
                self._traced += 1
                yield from self._solve(pool.entries[self._traced - 1].values)
            elif (near := [s for s in self._unmet if self._closest.get(s, (0,))[0]]) and dice.random() < 0.6:
                slot = min((dice.pick(near) for _ in range(2)), key=self._visits.__getitem__)
                yield from self._solve(self._closest[slot][1], slot)
                for _ in range(16):
                    if homes := self.bench.space.homes(values := self._closest[slot][1]):
                        yield pool.mutants(values, homes, 1)[0]
            else:
                entry = pool.pick()
                yield from self._solve(pool.mutants(entry.values, entry.homes, 1)[0])

    def _solve(self, values: Input, only: int | None = None) -> Iterator[Input]:
        self._wants_containers = True
        yield values
        self._wants_containers = False
        seen: dict[int, list[tuple[Any, Any]]] = {}
        for slot, a, b in OPERANDS:
            if slot in self._open and only in (None, slot):
                seen.setdefault(slot, []).append((a, b))
        # Conditions never met come first, and those that were often tried in vain last.
        order = sorted(seen, key=lambda slot: (self._visits[slot] + 1) * (1 if slot in self._unmet else 8))
        found = list(islice(leaves(values), 200))
        for slot in order[:6]:
            if comparison := self._open.get(slot):
                self._visits[slot] += 1
                a, b = self.dice.pick(seen[slot])
                proposals = [
                    with_leaf(values, path, leaf)
                    for old, new in operands.swaps(comparison.operator, a, b, self.dice)
                    for path, before in found
                    for leaf in operands.substitutions(before, old, new, self.dice)
                    if leaf != before
                ]
                self.dice.shuffle(proposals)
                yield from islice(filter(self.bench.space.contains, proposals[:40]), _MOST_PROPOSALS)
                if difference := operands.gap(*seen[slot][0]):
                    yield from self._follow_slope(values, found, slot, difference)

    def _follow_slope(self, values: Input, found: list[tuple[Any, Any]], slot: int, difference: Any) -> Iterator[Input]:
        """Nudges a number, sees how the gap between the operands moves, and steps to where it would close."""
        numbers = [(path, leaf) for path, leaf in found if type(leaf) in (int, float) and abs(leaf) < 1e300]
        self.dice.shuffle(numbers)
        contains = self.bench.space.contains
        for path, leaf in numbers[:4] if abs(difference) < 1e300 else ():
            step = 1 if type(leaf) is int else abs(leaf) / 1024 or 1.0
            if not contains(with_leaf(values, path, leaf + step)):
                step = -step
            if not contains(nudged := with_leaf(values, path, leaf + step)):
                continue
            yield nudged
            moved = next((operands.gap(a, b) for own, a, b in OPERANDS if own == slot), None)
            if moved is None or moved == difference or abs(moved) > 1e300:
                continue
            jump = -difference * step / (moved - difference)
            if type(difference) is type(moved) is type(leaf) is int:
                jump = -difference * step // (moved - difference)
            if math.isfinite(jump):
                # Where the whole jump leaves the space, part of it still gets closer.
                goals = (leaf + (int(part) if type(leaf) is int else part) for part in (jump, jump / 2, jump / 8))
                yield from islice(filter(contains, (with_leaf(values, path, goal) for goal in goals)), 1)
