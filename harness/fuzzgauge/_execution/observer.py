"""Counts tests for each criterion. The counters of each test are copied, and summed a block at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .._constants import OUTSIDE, RARE
from .._messages.tally import Tally
from .._probes.importer import Probes
from .._probes.runtime import CAPACITY, LATEST
from .._probes.table import Criterion
from .._profile.model import Input
from .feedback import Feedback
from .witnesses import Witnesses, input_hash

_BLOCK_BYTES = 2**19  # stays in the processor's cache
_WORTH_OF_CHANGED = 20
_ROWS_WHEN_DRY = 2  # of a block that are hashed, for a criterion whose inputs keep repeating


class Observer:
    """Each counter has a slot. The executor copies the slots of each test into a row of the block.

    `totals` and the witnesses lag behind until `flush` has summed the block.
    """

    def __init__(self, probes: Probes, w: int, classes: Iterable[str] = ()) -> None:
        self.probes, self.w, self.feedback = probes, w, Feedback()
        self.class_slots = {
            name: probes.add(Criterion(f"class:{name}", "class", f"the class {name}")) for name in classes
        }
        self.distinct = Witnesses(w)  # inputs that were drawn independently
        self.near = Witnesses(w)  # near copies of other inputs, which do not count towards w
        self.witnesses = self.distinct  # where the tests now running count
        self.totals = np.zeros(CAPACITY, np.int64)  # in this process, of every stage
        self.worth = np.ones(CAPACITY)  # by slot: how many times the tests of others it is to get
        self.names: list[str] = []  # by slot
        self.slots: dict[str, int] = {}
        self.settled: set[str] = set()
        self.inputs: list[Input] = []  # of the block
        self.draws: list[int] = []  # in the use stage, the block's places in the stream
        self.failed: defaultdict[str, list[int]] = defaultdict(list)  # rows of the block, by fault
        self.refused: list[int] = []  # likewise, of the tests that the target refused
        self.outsiders: set[int] = set()  # hashes of given inputs that lie outside a finite space
        self._usage = ""
        self._ws: dict[str, int] = {}
        self._drawn_totals: dict[str, NDArray[np.int64]] = defaultdict(lambda: np.zeros(CAPACITY, np.int64))
        self._reported = np.zeros(CAPACITY, np.int64)
        self._rare: defaultdict[int, list[int]] = defaultdict(list)
        self._in_failures: dict[str, NDArray[np.int64]] = {}
        self.size = 0
        self._lay_out()

    def catch_up(self) -> None:
        """Takes in the counters that were added, and those of functions that were called for the first time."""
        self.probes.take_entered()
        if self.size != self.probes.size or len(self._live) != len(self.probes.live):
            self._lay_out()

    def _lay_out(self) -> None:
        probes, old = self.probes, self.size
        self.flush()
        self.size = probes.size
        self.names += [""] * (self.size - old)
        for table in probes.tables.values():
            if table.base >= old:
                self.names[table.base : table.base + table.size] = [f"{table.module}#{i}" for i in range(table.size)]
        for name, slots in probes.guides.items():
            if slots.start >= old:
                self.names[slots.start : slots.stop] = [f"{name}#{i}" for i in range(len(slots))]
        for slot in range(old, self.size):
            if criterion := probes.criteria.get(slot):
                self.names[slot], self.slots[criterion.id] = criterion.id, slot
                self.distinct.wanted[slot] = self.near.wanted[slot] = criterion.id not in self.settled
        self.aim(self._ws)
        if probes.lines and self.size > old:
            self.worth[probes.aimed()] = _WORTH_OF_CHANGED
        self._live = np.array(sorted(probes.live), np.int64)
        self._in_code = ~np.isin(self._live, list(probes.outside))
        # A row ends with the test's own stamp. Sums of at most 255 rows fit a byte, so eight are added as one word.
        self.columns = np.append(self._live, [LATEST] * (8 - len(self._live) % 8))
        self.rows = max(8, min(255, _BLOCK_BYTES // self.columns.nbytes))
        self._block = np.empty((self.rows, len(self.columns)), np.uintp)
        self.places = list(self._block)

    def path(self, row: int) -> int:
        """The counters in the code that a test of the block set, one byte for each slot, as one number."""
        place, flags = self.places[row], np.zeros(self.size, bool)
        flags[self._live] = (place[: len(self._live)] == place[-1]) & self._in_code
        return int.from_bytes(flags.data, "little")

    def settle(self, criteria: Iterable[str]) -> None:
        """The campaign has enough tests for these."""
        for name in criteria:
            self.settled.add(name)
            if (slot := self.slots.get(name)) is not None:
                self.distinct.wanted[slot] = self.near.wanted[slot] = False

    def aim(self, ws: dict[str, int]) -> None:
        """These criteria have a w of their own."""
        self._ws |= ws
        self.distinct.own_ws = {self.slots[name]: w for name, w in self._ws.items() if name in self.slots}
        self.near.own_ws = self.distinct.own_ws

    def count_as(self, witnesses: Witnesses, usage: str = "") -> None:
        """Says how the coming tests count: as `distinct` or `near`, and in the use stage for which usage."""
        self.flush()
        self.witnesses, self._usage = witnesses, usage

    def flush(self) -> None:
        """Sums the block, and empties it."""
        n = len(self.inputs)
        if not n:
            return
        block = self._block[:n] == self._block[:n, -1:]
        sums = self._sums(block)
        columns = sums.nonzero()[0]
        slots, counts = self._live[columns], sums[columns]
        before = self.totals[slots]
        self.totals[slots] = before + counts
        if not before.all() or self._meets_unclaimed(slots):
            self._give_feedback(block, columns[(before == 0) & self._in_code[columns]])
        self._witness(block, columns[self.witnesses.wanted[slots]].tolist())
        if self._usage:
            drawn = self._drawn_totals[self._usage]
            for column in columns[drawn[slots] <= RARE].tolist():
                rows = block[:, column].nonzero()[0][: RARE + 1].tolist()
                self._rare[int(self._live[column])] += [self.draws[row] for row in rows]
            drawn[slots] += counts
        for fault, rows in self.failed.items():
            total = self._in_failures.get(fault, np.zeros(0, np.int64))
            if len(total) < self.size:
                total = self._in_failures[fault] = np.pad(total, (0, self.size - len(total)))
            total[self._live] += self._sums(block[rows])
        self.failed.clear()
        self.refused.clear()
        self.inputs.clear()
        self.draws.clear()

    def _sums(self, block: NDArray[np.bool_]) -> NDArray[np.uint8]:
        sums: NDArray[np.uint8] = np.add.reduce(block.view(np.uint64)).view(np.uint8)
        return sums[: len(self._live)]

    def _meets_unclaimed(self, slots: NDArray[np.int64]) -> bool:
        return bool(self.feedback.unclaimed) and not self.feedback.unclaimed.isdisjoint(slots.tolist())

    def _give_feedback(self, block: NDArray[np.bool_], new: NDArray[np.int64]) -> None:
        hits = block[:, : len(self._live)] & self._in_code
        failed = {row: fault for fault, rows in self.failed.items() for row in rows}
        self.feedback.consider(self.inputs, hits, self._live, new, self.names, failed, self.refused, bool(self._usage))

    def _witness(self, block: NDArray[np.bool_], columns: list[int]) -> None:
        hashes: dict[int, int] = {}

        def hashed(row: int) -> int:
            if row not in hashes:
                own = input_hash(self.inputs[row])
                hashes[row] = own + OUTSIDE if own in self.outsiders else own
            return hashes[row]

        for column in columns:
            slot, rows = int(self._live[column]), block[:, column].nonzero()[0]
            if self.witnesses.is_dry(slot):
                rows = rows[:_ROWS_WHEN_DRY]
            self.witnesses.add(slot, map(hashed, rows.tolist()))

    def _by_criterion(self, counts: NDArray[np.int64]) -> dict[str, int]:
        slots, criteria = np.flatnonzero(counts), self.probes.criteria
        return {self.names[slot]: n for slot, n in zip(slots.tolist(), counts[slots].tolist()) if slot in criteria}

    def report(self, tally: Tally) -> None:
        """Moves what was counted since the last report into the tally."""
        self.flush()
        size, names, criteria = self.size, self.names, self.probes.criteria
        tally.counts = self._by_criterion(self.totals[:size] - self._reported[:size])
        self._reported[:size] = self.totals[:size]
        tally.distinct, tally.near, tally.rare = (
            {names[slot]: items for slot, items in new.items() if slot in criteria}
            for new in (self.distinct.new, self.near.new, self._rare)
        )
        for fault, counts in self._in_failures.items():
            tally.failures[fault].criteria = self._by_criterion(counts)
        tally.kept, self.feedback.kept = self.feedback.kept, []
        for done in (self.distinct.new, self.near.new, self._rare, self._in_failures):
            done.clear()
