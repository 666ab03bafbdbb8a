"""Decides which inputs are worth keeping: those that are the first, in this worker, to set some counter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._messages.tally import Kept
from .._profile.model import Input


class Find(NamedTuple):
    """An input for the corpus."""

    values: Input
    slots: NDArray[np.int64]  # all the counters that it set
    fails: bool
    refused: bool


class Feedback:
    """A use test that fails is only reported. The coordinator says when the other stages may have it."""

    def __init__(self) -> None:
        self.finds: list[Find] = []  # for this worker's corpus to take
        self.kept: list[Kept] = []  # for the next tally
        self.unclaimed: set[int] = set()  # the slots that only such use tests have set

    def consider(
        self,
        inputs: Sequence[Input],
        hits: NDArray[np.bool_],
        slots: NDArray[np.int64],
        new: NDArray[np.int64],
        names: Sequence[str],
        failed: Mapping[int, str],
        refused: Sequence[int],
        is_use: bool,
    ) -> None:
        """`hits` has a row for each input and a column for each of the `slots`; `names` is by slot.

        `new` are the columns that no earlier test has set, and `failed` has the fault of each row that failed.
        """
        withheld = list(failed) if is_use else []
        for row, counters in _firsts(hits, slots, new).items() if withheld else ():
            if row in failed:
                self.kept.append(Kept(inputs[row], [names[slot] for slot in counters], failed[row]))
        hits[withheld] = False
        self.unclaimed.update(slots[new].tolist())
        for row, counters in _firsts(hits, slots, slots.searchsorted(sorted(self.unclaimed))).items():
            self.unclaimed.difference_update(counters)
            self.kept.append(Kept(inputs[row], [names[slot] for slot in counters], passed=row not in failed))
            self.finds.append(Find(inputs[row], slots[hits[row]], row in failed, row in refused))


def _firsts(hits: NDArray[np.bool_], slots: NDArray[np.int64], columns: NDArray[np.int64]) -> dict[int, list[int]]:
    """By row, the slots of the columns that it is the first to set."""
    columns = columns[hits[:, columns].any(axis=0)]
    firsts: defaultdict[int, list[int]] = defaultdict(list)
    for slot, row in zip(slots[columns].tolist(), hits[:, columns].argmax(axis=0).tolist()):
        firsts[row].append(slot)
    return firsts
