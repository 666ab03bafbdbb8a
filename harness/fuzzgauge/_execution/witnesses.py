"""The distinct inputs that have met each criterion."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from .._probes.runtime import CAPACITY
from .._profile.model import Input
from .._values.identity import identity

_DRY_AFTER = 50  # repeats in a row, for each of the w inputs wanted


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
    """The hashes of up to w different inputs for each criterion, by its slot."""

    def __init__(self, w: int) -> None:
        self.w = w
        self.own_ws: dict[int, int] = {}  # where a criterion has one
        self.wanted = np.zeros(CAPACITY, bool)  # whether the criterion needs more
        self.hashes: defaultdict[int, set[int]] = defaultdict(set)
        self.repeats: defaultdict[int, int] = defaultdict(int)  # since the last new input
        self.new: defaultdict[int, list[int]] = defaultdict(list)  # not yet reported

    def w_of(self, slot: int) -> int:
        return self.own_ws.get(slot, self.w)

    def add(self, slot: int, hashes: Iterable[int]) -> None:
        known, w = self.hashes[slot], self.w_of(slot)
        for one in hashes:
            if one in known:
                self.repeats[slot] += 1
                continue
            known.add(one)
            self.new[slot].append(one)
            self.repeats[slot] = 0
            if len(known) >= w:
                self.wanted[slot] = False
                return

    def is_dry(self, slot: int) -> bool:
        """Whether the same few inputs keep coming, so that hashing more of them is a waste."""
        return self.repeats[slot] > _DRY_AFTER * self.w
