"""Rarefaction: what fewer tests would have shown on average. It follows from the hit counts of independent tests."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

Point = tuple[float, float]  # a number of tests, and a figure at that number

_MOST_POINTS = 90  # of a curve


def _unseen(tests: int, hits: NDArray[np.float64], n: float) -> NDArray[np.float64]:
    """The chance that n of the tests, taken at random, hold none of so many hits."""
    misses = tests - hits
    spare = np.maximum(misses - n, 0)
    log_chance = gammaln(misses + 1) - gammaln(spare + 1) + gammaln(tests - n + 1) - gammaln(tests + 1)
    chance = np.exp(np.minimum(0, log_chance))
    return np.where(misses >= n, chance, 0.0)


def _sizes(most: int) -> list[float]:
    """Whole numbers from 1 to `most`, spread evenly on a log scale."""
    return sorted({float(round(n)) for n in np.geomspace(1, max(1, most), _MOST_POINTS)})


def _grouped(tests: int, hits: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Each hit count that occurs, and how many items have it."""
    return np.unique(np.minimum(np.array(hits, np.float64), tests), return_counts=True)


def found(tests: int, hits: Sequence[int]) -> list[Point]:
    """The items seen against the number of tests. `hits` has, for each item, how many of the `tests` showed it."""
    counts, items = _grouped(tests, hits)
    return [(n, float(items @ (1 - _unseen(tests, counts, n)))) for n in _sizes(tests)]


def rate_left(tests: int, hits: Sequence[int], kept: int) -> list[Point]:
    """The chance that the next test fails, if each fault is fixed when it shows. `kept` hits are never fixed."""
    if tests < 2:
        return []
    counts, items = _grouped(tests, hits)
    curve = []
    for n in _sizes(tests - 1):
        unfixed_hits = float((items * counts) @ _unseen(tests, counts, n))
        curve.append((n, kept / tests + unfixed_hits / (tests - n)))
    return curve
