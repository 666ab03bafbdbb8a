"""Counts tests for each criterion. The counters of each test are copied, and summed a block at a time."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._constants import RARE
from .._messages.tally import Tally
from .._probes.importer import Probes
from .._probes.runtime import CAPACITY, LATEST
from .._profile.model import Input
from .._values.identity import identity

_BLOCK_BYTES = 2**19  # stays in the processor's cache


def input_hash(values: Input) -> int:
    """The same for inputs that differ only in how they were made."""
    try:
        text = ascii(values)  # much quicker, and the same where there is no set, dict or recipe
        if "{" in text or "Built(" in text or "Drawn(" in text:
            text = identity(values)
    except ValueError:  # an int too long for decimal digits
        text = identity(values)
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=7).digest())


class Witnesses:
    """Up to w different inputs for each criterion."""

    def __init__(self, w: int) -> None:
        self.w = w
        self.wanted = np.zeros(CAPACITY, bool)
        self.hashes: defaultdict[int, set[int]] = defaultdict(set)
        self.repeats: defaultdict[int, int] = defaultdict(int)  # since the last new input
        self.new: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, slot: int, hashes: Iterable[int]) -> None:
        known = self.hashes[slot]
        for one in hashes:
            if one in known:
                self.repeats[slot] += 1
                continue
            known.add(one)
            self.new[slot].append(one)
            self.repeats[slot] = 0
            if len(known) >= self.w:
                self.wanted[slot] = False
                return

    def is_dry(self, slot: int) -> bool:
        """Whether the same few inputs keep coming, so that hashing more of them is a waste."""
        return self.repeats[slot] > 50 * self.w


class Find(NamedTuple):
    """An input that was the first to set some counter."""

    values: Input
    slots: NDArray[np.int64]  # all that it set
    fails: bool


class Observer:
    def __init__(self, probes: Probes, w: int) -> None:
        self.probes = probes
        self.distinct, self.near = Witnesses(w), Witnesses(w)
        self.witnesses = self.distinct  # where the tests now running count
        self.totals = np.zeros(CAPACITY, np.int64)  # in this process, of every stage
        self.names: list[str] = []  # by slot
        self.slots: dict[str, int] = {}
        self.settled: set[str] = set()
        self.finds: list[Find] = []
        self.inputs: list[Input] = []  # of the block
        self.draws: list[int] = []  # in the use stage, the block's places in the stream
        self.failed: defaultdict[str, list[int]] = defaultdict(list)  # rows of the block, by fault
        self._usage = ""
        self._drawn_totals: dict[str, NDArray[np.int64]] = defaultdict(lambda: np.zeros(CAPACITY, np.int64))
        self._reported = np.zeros(CAPACITY, np.int64)
        self._rare: defaultdict[int, list[int]] = defaultdict(list)
        self._in_failures: dict[str, NDArray[np.int64]] = {}
        self._kept: list[tuple[Input, list[str]]] = []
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
        for slot in range(old, self.size):
            if criterion := probes.criteria.get(slot):
                self.names[slot], self.slots[criterion.id] = criterion.id, slot
                self.distinct.wanted[slot] = self.near.wanted[slot] = criterion.id not in self.settled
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
        for name in criteria:
            self.settled.add(name)
            if (slot := self.slots.get(name)) is not None:
                self.distinct.wanted[slot] = self.near.wanted[slot] = False

    def count_as(self, witnesses: Witnesses, usage: str = "") -> None:
        self.flush()
        self.witnesses, self._usage = witnesses, usage

    def flush(self) -> None:
        n = len(self.inputs)
        if not n:
            return
        block = self._block[:n] == self._block[:n, -1:]
        sums = self._sums(block)
        columns = sums.nonzero()[0]
        slots, counts = self._live[columns], sums[columns]
        before = self.totals[slots]
        self.totals[slots] = before + counts
        if not before.all():
            self._keep(block, columns[(before == 0) & self._in_code[columns]])
        self._witness(block, columns[self.witnesses.wanted[slots]].tolist())
        if self._usage:
            drawn = self._drawn_totals[self._usage]
            for column in columns[drawn[slots] <= RARE].tolist():
                rows = block[:, column].nonzero()[0][: RARE + 1].tolist()
                self._rare[int(self._live[column])] += [self.draws[row] for row in rows]
            drawn[slots] += counts
        for fault, rows in self.failed.items():
            total = self._in_failures.get(fault, np.zeros(0, np.int64))
            total = self._in_failures[fault] = (
                np.pad(total, (0, self.size - len(total))) if len(total) < self.size else total
            )
            total[self._live] += self._sums(block[rows])
        self.failed.clear()
        self.inputs.clear()
        self.draws.clear()

    def _sums(self, block: NDArray[np.bool_]) -> NDArray[np.uint8]:
        sums: NDArray[np.uint8] = np.add.reduce(block.view(np.uint64)).view(np.uint8)
        return sums[: len(self._live)]

    def _keep(self, block: NDArray[np.bool_], fresh: NDArray[Any]) -> None:
        firsts: defaultdict[int, list[str]] = defaultdict(list)
        for slot, row in zip(self._live[fresh].tolist(), block[:, fresh].argmax(axis=0).tolist()):
            firsts[row].append(self.names[slot])
        for row, names in firsts.items():
            slots = self._live[block[row, : len(self._live)] & self._in_code]
            self._kept.append((self.inputs[row], names))
            self.finds.append(Find(self.inputs[row], slots, any(row in rows for rows in self.failed.values())))

    def _witness(self, block: NDArray[np.bool_], columns: list[int]) -> None:
        hashes: dict[int, int] = {}

        def hashed(row: int) -> int:
            return hashes.get(row) or hashes.setdefault(row, input_hash(self.inputs[row]))

        for column in columns:
            slot, rows = int(self._live[column]), block[:, column].nonzero()[0]
            self.witnesses.add(slot, map(hashed, rows[: 2 if self.witnesses.is_dry(slot) else None].tolist()))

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
        tally.kept, self._kept = self._kept, []
        for done in (self.distinct.new, self.near.new, self._rare, self._in_failures):
            done.clear()
