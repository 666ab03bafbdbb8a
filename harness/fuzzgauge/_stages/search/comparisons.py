"""Goes after conditions that are still short of tests, by recording their operands and feeding them back."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..._execution.executor import Executor
from ..._probes.runtime import OPERANDS, start_recording
from ..._probes.table import Comparison
from ..._profile.model import Input
from ..._values.paths import leaves, with_leaf
from ..corpus import Corpus
from . import operands
from .mutator import Mutator
from .scheduler import Scheduler

_MOST_PROPOSALS = 12  # for one comparison, on one input
_MOST_CHECKED = 40  # proposals that are checked against the space to get those
_MOST_COMPARISONS = 6  # that are worked on for one input
_MOST_LEAVES = 200  # of one input, in which operands are looked for
_MOST_VISITS = 300  # to one comparison, after which coming closer to it is no longer followed up
_VISITS_IN_VAIN = 50  # after which the search counts as stuck there
_FOLLOW_UP = 0.7  # the chance of going on with an input that has just come closer
_GO_NEAR = 0.6  # else the chance of working on the closest input to a comparison, once every entry is traced
_NEAR_MUTANTS = 16  # of that input
_MET_DELAY = 8  # a visit to a comparison that has had both outcomes counts as so many
_HUGE = 1e300  # beyond this, arithmetic on floats may overflow


class ComparisonFollower:
    """A generator of tests: after each one that it yields, OPERANDS holds what that test compared."""

    def __init__(self, executor: Executor, corpus: Corpus, scheduler: Scheduler, mutator: Mutator) -> None:
        self.executor, self.corpus, self.space, self.dice = executor, corpus, corpus.space, corpus.dice
        self._scheduler, self._mutator = scheduler, mutator
        self._open: dict[int, Comparison] = {}  # by slot, the comparisons that need more tests
        self._unmet: set[int] = set()  # those of them with an outcome that no test has had
        self._closest: dict[int, tuple[float, Input]] = {}  # by slot: the least distance so far, and its input
        self._moving: set[int] = set()  # comparisons of numbers that some input has come closer to
        self._promising: deque[tuple[int, Input]] = deque(maxlen=32)
        self._visits: Counter[int] = Counter()
        self._traced = 0  # entries of the corpus whose operands have been recorded
        self._wants_containers = False  # only proposals are made from them
        self._tests = self._generate()
        self._pending: Input | None = None

    def run(self, n: int) -> None:
        """Runs n tests, or none if no comparison is open. The next call goes on where this one stopped."""
        observer = self.executor.observer
        short, totals = observer.near.wanted, observer.totals
        self._open = {
            c.slot: c
            for c in self.executor.observer.probes.comparisons
            if not c.outcomes or any(short[slot] for slot in c.outcomes)
        }
        self._unmet = {s for s, c in self._open.items() if any(short[slot] and not totals[slot] for slot in c.outcomes)}
        self.executor.observer.probes.watch(self._open.values())
        try:
            for _ in range(n if self._open and self.corpus.entries else 0):
                self._pending = self._pending or next(self._tests)
                start_recording(self._wants_containers)
                self.executor.run(self._pending)
                self._reward(self._pending)
                self._pending = None
        finally:
            self.executor.observer.probes.watch(())

    def stuck(self) -> list[int]:
        """The slots of unmet criteria whose numbers move with the input, and that many tries have not reached."""
        totals = self.executor.observer.totals
        tried = (self._open[slot] for slot in self._moving & self._unmet if self._visits[slot] >= _VISITS_IN_VAIN)
        return [slot for comparison in tried for slot in comparison.outcomes if not totals[slot]]

    def _reward(self, values: Input) -> None:
        for slot, a, b in OPERANDS:
            if slot in self._unmet or (slot in self._open and not self._open[slot].outcomes):
                distance = operands.distance(a, b)
                if distance < self._closest.get(slot, (math.inf,))[0]:
                    if slot in self._closest and distance and self._visits[slot] < _MOST_VISITS:
                        self._promising.append((slot, values))
                    if slot in self._closest and operands.gap(a, b) is not None:
                        self._moving.add(slot)
                    self._closest[slot] = distance, values

    def _generate(self) -> Iterator[Input]:
        dice, corpus = self.dice, self.corpus
        while True:
            if self._promising and dice.random() < _FOLLOW_UP:
                slot, values = self._promising.pop()
                yield from self._solve(values, slot)
            elif self._traced < len(corpus.entries):
                self._traced += 1
                yield from self._solve(corpus.entries[self._traced - 1].values)
            elif (near := [s for s in self._unmet if self._closest.get(s, (0,))[0]]) and dice.random() < _GO_NEAR:
                slot = min((dice.pick(near) for _ in range(2)), key=self._visits.__getitem__)
                yield from self._solve(self._closest[slot][1], slot)
                for _ in range(_NEAR_MUTANTS):
                    if homes := self.space.homes(values := self._closest[slot][1]):
                        yield self._mutator.mutants(values, homes, 1)[0]
            else:
                entry = self._scheduler.pick()
                yield from self._solve(self._mutator.mutants(entry.values, entry.homes, 1)[0])

    def _delay(self, slot: int) -> float:
        worth = self.executor.observer.worth[self._open[slot].function]
        return float((self._visits[slot] + 1) * (1 if slot in self._unmet else _MET_DELAY) / worth)

    def _solve(self, values: Input, only: int | None = None) -> Iterator[Input]:
        self._wants_containers = True
        yield values
        self._wants_containers = False
        seen: dict[int, list[tuple[Any, Any]]] = {}
        for slot, a, b in OPERANDS:
            if slot in self._open and only in (None, slot):
                seen.setdefault(slot, []).append((a, b))
        # Conditions never met come first, and those that were often tried in vain last.
        order = sorted(seen, key=self._delay)
        found = list(islice(leaves(values), _MOST_LEAVES))
        for slot in order[:_MOST_COMPARISONS]:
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
                yield from islice(filter(self.space.is_sure_of, proposals[:_MOST_CHECKED]), _MOST_PROPOSALS)
                if difference := operands.gap(*seen[slot][0]):
                    yield from self._follow_slope(values, found, slot, difference)

    def _follow_slope(self, values: Input, found: list[tuple[Any, Any]], slot: int, difference: Any) -> Iterator[Input]:
        """Nudges a number, sees how the gap between the operands moves, and steps to where it would close."""
        numbers = [(path, leaf) for path, leaf in found if type(leaf) in (int, float) and abs(leaf) < _HUGE]
        self.dice.shuffle(numbers)
        allows = self.space.is_sure_of
        for path, leaf in numbers[:4] if abs(difference) < _HUGE else ():
            step = 1 if type(leaf) is int else abs(leaf) / 1024 or 1.0
            if not allows(with_leaf(values, path, leaf + step)):
                step = -step
            if not allows(nudged := with_leaf(values, path, leaf + step)):
                continue
            yield nudged
            moved = next((operands.gap(a, b) for own, a, b in OPERANDS if own == slot), None)
            if moved is None or moved == difference or abs(moved) > _HUGE:
                continue
            jump = -difference * step / (moved - difference)
            if type(difference) is type(moved) is type(leaf) is int:
                jump = -difference * step // (moved - difference)
            if math.isfinite(jump):
                # Where the whole jump leaves the space, part of it still gets closer.
                goals = (leaf + (int(part) if type(leaf) is int else part) for part in (jump, jump / 2, jump / 8))
                yield from islice(filter(allows, (with_leaf(values, path, goal) for goal in goals)), 1)
