"""Sums and products of numbers of values. Each is exact, or infinite where it is too large to matter."""

from __future__ import annotations

import math
from collections.abc import Iterable

_COUNTED_BITS = 64


def capped(count: float) -> float:
    """The count, or infinity if it is huge. An int too large for a float raises when it meets one in arithmetic."""
    return count if count < 2**_COUNTED_BITS else math.inf


def sum_of(counts: Iterable[float]) -> float:
    return capped(sum(map(capped, counts)))


def product_of(counts: Iterable[float]) -> float:
    """How many ways there are to take one of each."""
    product: float = 1
    for count in counts:
        product = capped(product * capped(count))
    return product


def power_sum(base: float, shortest: int, longest: int) -> float:
    """How many sequences of these lengths there are over `base` items."""
    if base <= 1:
        return longest - shortest + 1
    if longest and longest * math.log2(base) > _COUNTED_BITS:
        return math.inf
    return sum_of(base**length for length in range(shortest, longest + 1))
