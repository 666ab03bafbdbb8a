"""The inputs worth starting from, as one worker knows them."""

from __future__ import annotations

import pickle
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _clock
from .._execution.budget import Budget
from .._execution.executor import Executor
from .._execution.feedback import Find
from .._probes.runtime import CAPACITY
from .._probes.stamps import stamped_slots
from .._profile.model import Input
from .._profile.space import Space
from .._values.dice import Dice
from .._values.paths import leaves
from .._values.spec import Spec

_SEEDS = 4  # fresh draws to start with: so many for each class, and so many more
_MOST_TEXTS = 8  # of one input, that mutants of others may borrow from
_FAILURE_PENALTY = 4  # a failing input counts as so many times its size, since its mutants mostly fail in the same way
_MOST_TRIED = 100_000


@dataclass(eq=False)
class Entry:
    values: Input
    homes: list[Spec]  # the regions of the space that hold it
    slots: NDArray[np.int64]  # the counters that it sets
    size: int
    fails: bool = False
    refused: bool = False
    seconds: float = 0.0  # that a test of its mutants takes; 0 until one has run


class Corpus:
    """`entries` only grows. With the corpus come the `space` that it lies in, and the `dice` for roaming that."""

    def __init__(self, executor: Executor, space: Space, dice: Dice, budget: Budget, inbox: list[Input]) -> None:
        self._executor, self._observer, self._budget = executor, executor.observer, budget
        self.space, self.dice = space, dice
        self.inbox = inbox  # inputs from elsewhere, for `refresh` to run
        self.entries: list[Entry] = []
        self.leanest = np.zeros(CAPACITY, np.int32)  # by slot, the place of the smallest entry that sets it
        self._sizes = np.zeros(CAPACITY, np.int32)  # of those entries; 0 where there is none
        self._known: set[bytes] = set()
        self._tried: set[int] = set()
        self._seeds_left = _SEEDS * (len(space.classes) + 1)  # so that any stage can run alone

    def refresh(self) -> None:
        """Takes in what this worker has found, and runs what others have. Like any test, it may raise Spent."""
        while self._seeds_left:
            self._try(self.space.seed(self.dice)[1])
            self._seeds_left -= 1
        self._observer.flush()
        finds = self._observer.feedback.finds
        while finds:
            self.add(finds.pop())
        while self.inbox:
            values = self.inbox[-1]
            if pickle.dumps(values, 5) not in self._known:
                if self.space.contains(values):
                    self._try(values)
                else:  # a given test, or an input kept under an earlier profile
                    self._take_texts(values)
            self.inbox.pop()  # only now, so that it is not lost when the budget ends

    def _try(self, values: Input) -> None:
        start = _clock.now()
        fault = self._executor.run(values)
        if _clock.now() - start < self._budget.patience / 2:  # else its mutants would often be given up as slow
            self.add(Find(values, stamped_slots(self._observer.probes.size), bool(fault), self._executor.refused))

    def _take_texts(self, values: Input) -> None:
        texts = [as_text(leaf) for _, leaf in leaves(values) if type(leaf) in (str, bytes) and leaf]
        self.dice.texts += texts[:_MOST_TEXTS]

    def add(self, find: Find, homes: list[Spec] | None = None) -> None:
        """An input that is known already, or lies outside the space, makes no entry."""
        values, slots, fails, refused = find
        data = pickle.dumps(values, 5)
        if data in self._known:
            return
        self._known.add(data)
        self._take_texts(values)
        if homes := homes or self.space.homes(values):
            size = len(data) * _FAILURE_PENALTY if fails else len(data)
            won = slots[(self._sizes[slots] == 0) | (self._sizes[slots] > size)]
            self.leanest[won], self._sizes[won] = len(self.entries), size
            self.entries.append(Entry(values, homes, slots, len(data), fails, refused))

    def rarities(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The counters that some entry sets, and for each a weight that falls with the tests it has had."""
        slots = self._sizes[: self._observer.size].nonzero()[0]
        return slots, self._observer.worth[slots] / (self._observer.totals[slots] + 1)

    def untried(self, inputs: list[Input]) -> list[Input]:
        """Those that were not asked about lately."""
        if len(self._tried) > _MOST_TRIED:
            self._tried.clear()
        new = {key: values for values in inputs if (key := hash(pickle.dumps(values, 5))) not in self._tried}
        self._tried.update(new)
        return list(new.values())


def as_text(leaf: str | bytes) -> str:
    return leaf if isinstance(leaf, str) else leaf.decode("latin-1")
