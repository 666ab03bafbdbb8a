"""Decides which inputs are worth keeping: those that are the first, in this worker, to set some counter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._profile.model import Input


class Find(NamedTuple):
    """An input for the corpus."""

    values: Input
    slots: NDArray[np.int64]  # all the counters that it set
    fails: bool


class Feedback:
    def __init__(self) -> None:
        self.finds: list[Find] = []  # for this worker's corpus to take
        self.kept: list[
            tuple[Input, list[str]]
        ] = []  # for the next tally, with the counters that each was first to set

    def consider(
        self,
        inputs: Sequence[Input],
        hits: NDArray[np.bool_],
        slots: NDArray[np.int64],
        new: NDArray[np.int64],
        names: Sequence[str],
        failed: Collection[int],
    ) -> None:
        """`hits` has a row for each input and a column for each of the `slots`; `names` is by slot.

        `new` are the columns that no earlier test has set, and `failed` the rows of the tests that failed.
        """
        firsts: defaultdict[int, list[str]] = defaultdict(list)
        for slot, row in zip(slots[new].tolist(), hits[:, new].argmax(axis=0).tolist()):
            firsts[row].append(names[slot])
        for row, counters in firsts.items():
            self.kept.append((inputs[row], counters))
            self.finds.append(Find(inputs[row], slots[hits[row]], row in failed))
