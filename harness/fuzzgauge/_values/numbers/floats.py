"""Ranges of floats."""

from __future__ import annotations

import math
import struct
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from ..dice import Dice, Edge, fixed_edges
from ..spec import NO, YES, Const, Keeps, Spec
from .integers import furthest, normal_between

LARGEST = sys.float_info.max
_LOG_FLOOR = 1e-9  # the smallest magnitude that a log distribution draws in a range that holds zero
_LARGEST_LOG = 709.78  # exp() of more overflows
_RAGGED_CHANCE = 0.3  # that a part of a corner is left as it was drawn
_EVERYDAY_CHANCE = 0.7  # otherwise, that it gets an everyday size and not the size that was drawn
_MIDDLE_CHANCE = 0.3  # that crossing two floats gives their mean
_MOST_DIGITS = 16  # significant ones tried in shrinking


def _rank(value: float) -> int:
    """The float's place among all floats, so that halving a distance halves the floats in it."""
    bits: int = struct.unpack("<q", struct.pack("<d", abs(value)))[0]
    return -bits if value < 0 else bits


def _unrank(rank: int) -> float:
    return math.copysign(struct.unpack("<d", struct.pack("<q", abs(rank)))[0], rank)


class Float(Spec):
    """A range of floats, ends included.

    NaN and the infinities can be in the space and be edges, but are never drawn.
    """

    variety = 4.0

    def __init__(
        self, lo: float, hi: float, dist: str = "uniform", mean: float = 0.0, sd: float = 1.0, nan: bool = False
    ) -> None:
        self.lo, self.hi, self.dist, self.mean, self.sd, self.nan = lo, hi, dist, mean, sd, nan

    def draw(self, rng: Generator, n: int) -> list[Any]:
        if self.lo == self.hi:
            return [self.lo] * n
        lo, hi = max(self.lo, -LARGEST), min(self.hi, LARGEST)
        zero_band = _LOG_FLOOR if lo <= 0 <= hi else 0
        if self.dist == "normal":
            values = normal_between(rng, n, self.mean, self.sd, lo, hi)
        elif self.dist == "log" and max(-lo, hi) > zero_band:
            # Draw evenly on a line where a point's sign is the value's, and its size the log above the floor.
            floor = math.log(_LOG_FLOOR if lo <= 0 <= hi else min(abs(lo), abs(hi)))
            start, stop = (math.copysign(max(0, math.log(abs(end)) - floor), end) if end else 0 for end in (lo, hi))
            points = rng.uniform(start, stop, n)
            values = np.copysign(np.exp(np.minimum(np.abs(points) + floor, _LARGEST_LOG)), points)
        else:
            share = rng.random(n)
            values = lo * (1 - share) + hi * share
        return list(np.clip(values, lo, hi).tolist())

    def contains(self, value: Any) -> int:
        return YES if type(value) is float and (self.lo <= value <= self.hi or (self.nan and value != value)) else NO

    def count(self) -> float:
        has_minus_zero = self.lo < 0 <= self.hi
        return _rank(self.hi) - _rank(self.lo) + 1 + self.nan + has_minus_zero

    def edges(self, dice: Dice) -> list[Edge]:
        def around(centres: list[float]) -> list[float]:
            both = [sign * centre for centre in centres for sign in (1, -1)]
            return [x for c in both for x in (c, math.nextafter(c, -math.inf), math.nextafter(c, math.inf))]

        tens = [float(f"1e{power}") for power in (*sorted(range(-36, 37), key=abs), 100, -100, 308, -308)]
        rounding = [sign * ten * (1 - 4 * 10.0**-d) for ten in tens for d in (2, 3, 4, 5, 7, 10) for sign in (1, -1)]
        steps = range(min(dice.width + 1, int(self.count())))
        groups = {
            "lowest": [_unrank(_rank(self.lo) + step) for step in steps],
            "highest": [_unrank(_rank(self.hi) - step) for step in steps],
            "zero and signs": [0.0, 1.0, -1.0, -0.0] if self.lo < 0 else [0.0, 1.0, -1.0],
            "not a number": [math.nan],
            "smallest floats": around([5e-324, sys.float_info.min, sys.float_info.epsilon]),
            "halves": around([0.5, 1.5, 2.5, 0.05, 0.005, 59.5, 0.1 + 0.2]),
            "powers of two": around([2.0**power for power in (*range(-4, 17), 20, 24, 30, 31, 32, 53, 63, 64, 128)]),
            "powers of ten": around(tens),
            "rounds up to a power of ten": rounding,
            "constants of the source": around([float(x) for x in dice.numbers if abs(x) < LARGEST]),
        }
        return [edge for name, values in groups.items() for edge in fixed_edges(name, filter(self.contains, values))]

    def _blunt(self, dice: Dice) -> Any:
        """Often with few digits, as people write numbers, and then often a tie or a near miss for rounding."""
        value = dice.one(self)
        if dice.random() < _RAGGED_CHANCE:
            return value
        digits = str(dice.below(10 ** dice.below(5))) + dice.pick(("", "", "5", "95", "999", "9996", "001"))
        if dice.random() < _EVERYDAY_CHANCE:
            power = dice.below(12) - 6
        else:
            drawn_power = int(f"{value:e}".partition("e")[2] or 0)
            power = drawn_power - len(digits)
        new = math.copysign(float(f"{digits}e{power}"), value)
        return new if self.contains(new) else value

    def mutate(self, value: Any, dice: Dice) -> Any:
        roll = dice.random()
        if roll < 0.3 or not math.isfinite(value):
            return dice.edge(self, value)
        if roll < 0.45:  # scale
            new = value * dice.pick((-1, 2, 0.5, 10, 0.1, 1000, 0.001))
        elif roll < 0.6:  # take a small step
            new = value + dice.pick((-1, 1)) * dice.pick((1, 0.5, 0.1, math.ulp(value)))
        elif roll < 0.8:  # change by a random fraction
            new = value * (1 + (dice.random() - 0.5) * 10.0 ** -dice.below(8))
        elif roll < 0.9:  # round to a few digits
            new = float(f"{value:.{dice.below(4)}e}")
        else:
            return dice.one(self)
        return new if self.contains(new) else dice.one(self)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        middle = value / 2 + other / 2
        return middle if dice.random() < _MIDDLE_CHANCE and self.contains(middle) else other

    def shrink(self, value: Any) -> Iterator[Any]:
        goal = min(max(0.0, self.lo), self.hi)
        simpler = [goal, 1.0, -1.0, abs(value)]
        if math.isfinite(value):
            simpler += [float(f"1e{power}") * sign for power in range(1, 40) for sign in (1, -1)]
            for digits in range(_MOST_DIGITS):
                mantissa, exponent = f"{value:.{digits}e}".split("e")
                unit = math.copysign(10.0**-digits, value)
                lower = [float(mantissa) - unit * by for by in (0, 5, 2, 1, -1)]
                simpler += [float(f"{x:.{digits}f}e{exponent}") for x in lower]
            simpler.append(value / 10)
        return (x for x in dict.fromkeys(simpler) if self.contains(x) and _awkwardness(x) < _awkwardness(value))

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        if value != value:
            return Const(value)
        ends = (furthest(_rank(value), _rank(end), lambda rank: keeps(_unrank(rank))) for end in (self.lo, self.hi))
        lo, hi = map(_unrank, ends)
        return Const(value) if lo == hi else Float(lo, hi, "log" if self.dist == "log" else "uniform")

    def _read(self, word: str) -> Any:
        return float(word)

    def describe(self) -> Any:
        normal = {"mean": self.mean, "sd": self.sd} if self.dist == "normal" else {}
        return {"float": [self.lo, self.hi], "dist": self.dist, **normal, **({"nan": True} if self.nan else {})}


def _awkwardness(value: float) -> tuple[int, float, bool]:
    """A sort key for shrinking: fewer digits first, then nearer to 1 in order of magnitude, then positive."""
    if not math.isfinite(value):
        return 99, 0, not value > 0
    digits = len(repr(abs(value)).split("e")[0].replace(".", "").strip("0"))
    return digits, abs(math.log(abs(value))) if value else 0, math.copysign(1, value) < 0
