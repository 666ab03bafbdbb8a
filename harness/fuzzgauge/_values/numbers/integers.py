"""Whole numbers: ranges, truth values and bit vectors."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..counts import capped
from ..dice import Dice, Edge, fixed_edges
from ..spec import NARROWING_TRIALS, NO, YES, Const, Keeps, Spec, draw_until

UNBOUNDED = 2**128  # what `.inf` means as the end of a whole range
_MOST_BIT_EDGES = 2048  # of each sort; each is as long as the whole vector
_SPELLED = re.compile(r"0|-?[1-9][0-9]{0,400}")
_FLOAT_BITS = 53  # a float holds whole numbers of so many bits exactly
_LARGEST_WHOLE_LOG = 709  # exp() of the next overflows
_DIGITS_PER_BIT = 0.302  # log10(2), rounded up
_MOST_DIGITS = 310  # just beyond the largest float
_SMALL_RANGE = 64  # with no more values than this, ordinary draws meet them all
_OTHER_CHANCE = 0.7  # that crossing two numbers gives the second, not their mean
_BIT_EDGE_CHANCE = 0.1  # that a mutant of a bit vector is an edge
# In narrowing, where each try costs a test:
_MOST_BISECTIONS = 24
_MOST_STRIDES = 24
_WIDE_RUN = 256  # with more neighbours that pass, no other pattern is looked for


def normal_between(rng: Generator, n: int, mean: float, sd: float, lo: float, hi: float) -> NDArray[np.float64]:
    """n draws of a normal distribution, cut off at `lo` and `hi`."""

    def draw(k: int) -> list[float]:
        values = rng.normal(mean, sd, k)
        return list(values[(values >= lo) & (values <= hi)].tolist())

    return np.array(draw_until(draw, n, f"a normal with mean {mean} and sd {sd} hardly ever falls in its range"))


def furthest(good: int, limit: int, keeps: Callable[[int], bool]) -> int:
    """The furthest number from `good` towards `limit` that satisfies `keeps`, found by bisection.

    The numbers between are assumed to satisfy it too. The result is exact near `good`, and rough far from it.
    """
    if good == limit or keeps(limit):
        return limit
    sign, near, far = (1 if limit > good else -1), 0, abs(limit - good)
    for _ in range(_MOST_BISECTIONS):
        if far - near <= 1:
            break
        if not near:
            middle = 1
        elif far > 4 * near:  # find the order of magnitude first
            middle = math.isqrt(near * far)
        else:
            middle = (near + far) // 2
        near, far = (middle, far) if keeps(good + sign * middle) else (near, middle)
    return good + sign * near


class Int(Spec):
    """Every `step`th whole number from `lo` to `hi`, ends included. `dist` is "uniform", "log" or "normal"."""

    def __init__(
        self, lo: int, hi: int, dist: str = "uniform", mean: float = 0.0, sd: float = 1.0, step: int = 1
    ) -> None:
        self.lo, self.hi, self.dist, self.mean, self.sd, self.step = lo, hi - (hi - lo) % step, dist, mean, sd, step
        self.variety = min(4.0, math.log2(self.count()))

    def draw(self, rng: Generator, n: int) -> list[Any]:
        lo, hi = self.lo, self.hi
        if self.dist == "uniform" and self.step == 1 and lo >= -(2**63) and hi < 2**63:
            return list(rng.integers(lo, hi, n, endpoint=True).tolist())
        if self.dist == "uniform":
            # Beyond NumPy's integers. The spare bytes make the bias of the remainder negligible.
            size, count = (hi - lo).bit_length() // 8 + 9, (hi - lo) // self.step + 1
            noise = rng.bytes(size * n)
            return [lo + int.from_bytes(noise[i : i + size]) % count * self.step for i in range(0, size * n, size)]
        if self.dist == "normal":
            real = np.rint(normal_between(rng, n, self.mean, self.sd, lo - 0.5, hi + 0.5))
        else:
            real = self._log_draw(rng, n)
        if max(-lo, hi) < 2**_FLOAT_BITS and self.step == 1:
            return list(np.clip(real, lo, hi).astype(np.int64).tolist())
        # The draws are floats, so the low bits of a large one are all zero. Fill them with noise.
        noises = rng.integers(0, 2**62, n).tolist()
        wholes = map(int, real.tolist())
        return [self.clamp(x ^ noise % (1 << max(0, x.bit_length() - _FLOAT_BITS))) for x, noise in zip(wholes, noises)]

    def _log_draw(self, rng: Generator, n: int) -> NDArray[np.float64]:
        """Even draws on a line where each magnitude m >= 1 takes up ln(m + 1) - ln(m), and zero as much as one does."""
        half = math.log(2) / 2
        lo, hi = self.lo, self.hi
        start = half + math.log(lo) if lo > 0 else -half - math.log(1 - lo)
        stop = -half - math.log(-hi) if hi < 0 else half + math.log(1 + hi)
        points = rng.uniform(start, stop, n)
        magnitudes: NDArray[np.float64] = np.floor(np.exp(np.minimum(np.abs(points) - half, _LARGEST_WHOLE_LOG)))
        return np.sign(points) * magnitudes

    def clamp(self, value: int) -> int:
        """The number brought into the range, and then down to a step."""
        if value < self.lo:
            value = self.lo
        elif value > self.hi:
            value = self.hi
        return value - (value - self.lo) % self.step

    def contains(self, value: Any) -> int:
        inside = type(value) is int and self.lo <= value <= self.hi and (value - self.lo) % self.step == 0
        return YES if inside else NO

    def count(self) -> float:
        return capped((self.hi - self.lo) // self.step + 1)

    def landmarks(self, dice: Dice) -> dict[str, list[int]]:
        """The numbers at each edge, by the edge's name. All lie in the space."""
        near = sorted(range(-dice.width, dice.width + 1), key=abs)
        bits = max(-self.lo, self.hi).bit_length()
        tens = [10**exponent for exponent in range(1, min(_MOST_DIGITS, int(bits * _DIGITS_PER_BIT) + 2))]
        # Above 2**16, only the powers at which machine types and floats end, such as 31, 32, 53 and 63.
        twos = [2**exponent for exponent in range(2, bits + 1) if exponent <= 16 or exponent % 8 in (0, 5, 7)]
        rounding = [ten - 5 * 10**d + by for ten in tens for d in _last_places(ten) for by in (0, -1)]

        def around(centres: Sequence[int]) -> list[int]:
            return [sign * centre + by for centre in centres for sign in (1, -1) for by in near[:3]]

        groups = {
            "lowest": [self.lo + abs(by) * self.step for by in near],
            "highest": [self.hi - abs(by) * self.step for by in near],
            "zero and signs": near,
            "powers of two": around(twos),
            "powers of ten": around(tens),
            "rounds up to a power of ten": rounding + [-number for number in rounding],
            "constants of the source": around([int(x) for x in dice.numbers if -math.inf < x < math.inf]),
        }
        # In a small range nearly every number is near a power or a constant, and ordinary draws meet them all.
        names = ["lowest", "highest", "zero and signs"] if self.count() <= _SMALL_RANGE else list(groups)
        ends_overlap = self.count() <= 2 * len(near)  # "lowest" must then leave some numbers for "highest"
        seen: set[int] = set()
        for name in names:
            groups[name] = [x for x in dict.fromkeys(groups[name]) if self.contains(x) and x not in seen]
            seen.update(groups[name][:1] if name == "lowest" and ends_overlap else groups[name])
        return {name: groups[name] for name in names}

    def edges(self, dice: Dice) -> list[Edge]:
        if self.lo == self.hi:
            return []
        return [edge for name, values in self.landmarks(dice).items() for edge in fixed_edges(name, values)]

    def _blunt(self, dice: Dice) -> Any:
        """A number of any magnitude, and often a round one. Uniform draws of a wide range are nearly all huge."""
        roll, value = dice.random(), dice.one(self)
        if roll < 0.3 or self.count() <= _SMALL_RANGE:
            return value
        origin = self.clamp(0)
        new = origin + ((value - origin) >> dice.below((value - origin).bit_length()))
        if roll > 0.65:  # at or near a multiple of a constant of the source, or of a power of ten
            unit = dice.pick(dice.numbers) if dice.numbers and roll > 0.8 else 10 ** dice.below(len(f"{new:x}") + 1)
            if type(unit) is int and unit:
                new += dice.pick((0, 0, 0, 1, -1, unit // 2)) - new % unit
        return self.clamp(new)

    def mutate(self, value: Any, dice: Dice) -> Any:
        roll = dice.random()
        if roll < 0.3:  # take a small step
            new = value + dice.pick((-1, 1)) * dice.pick((1, 1, 1, 2, 3, 1 + dice.below(32))) * self.step
        elif roll < 0.5:
            return dice.edge(self, value)
        elif roll < 0.6:  # flip a bit
            new = value ^ 1 << dice.below((self.hi - self.lo).bit_length())
        elif roll < 0.7:
            new = dice.pick((-value, value * 2, value // 2, value * 10, value // 10))
        elif roll < 0.85:  # take a step of any magnitude
            reach = 1 << dice.below((self.hi - self.lo).bit_length())
            new = value + dice.randint(-reach, reach)
        else:
            return dice.one(self)
        return new if self.contains(new) else dice.one(self)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        return other if dice.random() < _OTHER_CHANCE else self.clamp((value + other) // 2)

    def shrink(self, value: Any) -> Iterator[Any]:
        return self.towards(self.clamp(0), value)

    def towards(self, goal: int, value: int) -> Iterator[int]:
        """Simpler numbers to try in place of `value`, starting with `goal`."""
        if value == goal:
            return
        yield goal
        if value < 0 and self.contains(-value):
            yield -value
        sign, steps = (1 if value > goal else -1), abs(value - goal) // self.step
        small = [n for n in (1, 2, 3, 4, 8, 2**8, 2**16, 2**32, 2**64) if n < steps]
        yield from (goal + sign * n * self.step for n in small)
        # A failure that depends on digits survives losing the first of them, or the last.
        if goal == 0 and self.step == 1 and steps < 10**18:
            for place in range(len(str(abs(value))) - 1, 0, -1):
                tail, head = steps % 10**place, steps // 10**place
                yield from filter(self.contains, (sign * tail, sign * head))
        while steps := steps // 2:
            yield value - sign * steps * self.step

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        """The run of numbers around the value or, if that is short, every nth number or those with certain bits."""

        def holds(number: int) -> bool:
            return bool(self.contains(number)) and keeps(number)

        first, last = (
            furthest(0, (end - value) // self.step, lambda n: holds(value + n * self.step))
            for end in (self.lo, self.hi)
        )
        dist = "log" if self.dist == "log" else "uniform"
        run = Int(value + first * self.step, value + last * self.step, dist, step=self.step)
        if run.count() > _WIDE_RUN or self.count() < _SMALL_RANGE:
            return run if first < last else Const(value)
        strides = sorted({abs(x) for x in dice.numbers if type(x) is int and 1 < abs(x) < self.count() / 8} | {2})
        for stride in strides[:_MOST_STRIDES]:
            comb = Int(self.lo + (value - self.lo) % stride, self.hi, step=stride)
            if all(holds(dice.one(comb)) for _ in range(NARROWING_TRIALS)):
                return comb
        if self.lo >= 0 and self.hi < 2**64:
            bits = Bits([0.5] * self.hi.bit_length()).pinned(value, holds, 0)
            if bits.count() > 4 * run.count():
                return bits
        return run if first < last else Const(value)

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        if match := _SPELLED.match(text, start):
            first_digit = start + 1 if text[start] == "-" else start
            for end in range(first_digit + 1, match.end() + 1):
                if self.contains(value := int(text[start:end])):
                    yield end, value

    def describe(self) -> Any:
        options: dict[str, Any] = {"uniform": {}, "log": {"dist": "log"}}.get(
            self.dist, {"dist": "normal", "mean": self.mean, "sd": self.sd}
        )
        return {"int": [self.lo, self.hi], **options, **({"step": self.step} if self.step > 1 else {})}


def _last_places(ten: int) -> range:
    """The decimal places at which a number just below `ten` rounds up to it, for up to six digits shown."""
    digits = len(str(ten)) - 1
    return range(max(0, digits - 7), digits - 1)


class Bool(Spec):
    """True with the chance `p`. If that is 0 or 1, the other value is not in the space."""

    variety = 1.0

    def __init__(self, p: float) -> None:
        self.p = p
        self.values = [value for value, impossible_at in ((False, 1), (True, 0)) if p != impossible_at]

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return list((rng.random(n) < self.p).tolist())

    def contains(self, value: Any) -> int:
        return YES if type(value) is bool and value in self.values else NO

    def count(self) -> float:
        return len(self.values)

    def edges(self, dice: Dice) -> list[Edge]:
        return fixed_edges("each value", self.values)

    def mutate(self, value: Any, dice: Dice) -> Any:
        return self.values[-1] if value is False else self.values[0]

    def shrink(self, value: Any) -> Iterator[Any]:
        if value and False in self.values:
            yield False

    def narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        return Bool(0.5) if len(self.values) == 2 and keeps(not value) else Const(value)

    def _read(self, word: str) -> Any:
        return word == "True"

    def describe(self) -> Any:
        return {"bool": self.p}


class Bits(Spec):
    """A whole number drawn bit by bit. `chances[i]` is the chance that bit i, counted from the lowest, is 1."""

    def __init__(self, chances: Sequence[float]) -> None:
        self.chances = list(chances)
        self.free = [i for i, p in enumerate(chances) if 0 < p < 1]  # the places of the bits that vary
        self.ones = sum(1 << i for i, p in enumerate(chances) if p == 1)  # the bits that are always set
        self.mask = sum(1 << i for i in self.free)
        self.bulk = len(chances)
        self.variety = min(8.0, len(self.free))

    def draw(self, rng: Generator, n: int) -> list[Any]:
        rows = np.packbits(rng.random((n, len(self.chances))) < self.chances, axis=1, bitorder="little")
        data, size = rows.tobytes(), rows.shape[1]
        return [int.from_bytes(data[i : i + size], "little") for i in range(0, n * size, size)]

    def contains(self, value: Any) -> int:
        return YES if type(value) is int and value & ~self.mask == self.ones else NO

    def count(self) -> float:
        return capped(2 ** len(self.free))

    def edges(self, dice: Dice) -> list[Edge]:
        stride = 1 + len(self.free) // _MOST_BIT_EDGES
        places = sorted({*self.free[::stride], *self.free[-1:]})
        groups = {
            "all zeros": [0],
            "all ones": [self.mask],
            "a single one": [1 << i for i in places],
            "a single zero": [~(1 << i) for i in places],
            "a run of ones": [(1 << i) - 1 for i in places],
            "constants of the source": [x for x in dice.numbers if type(x) is int],
        }
        return [e for name, xs in groups.items() for e in fixed_edges(name, (x & self.mask | self.ones for x in xs))]

    def mutate(self, value: Any, dice: Dice) -> Any:
        if not self.free or dice.random() < _BIT_EDGE_CHANCE:
            return dice.edge(self, value)
        pattern = dice.pick((1, 1, 1, dice.below(256)))  # mostly one bit, and sometimes up to eight
        return value ^ ((pattern << dice.pick(self.free)) & self.mask)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        low = (1 << dice.below(len(self.chances) + 1)) - 1
        return value & low | other & ~low

    def shrink(self, value: Any) -> Iterator[Any]:
        if value != self.ones:
            yield self.ones
        yield from (value ^ 1 << i for i in reversed(self.free) if value >> i & 1)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        # Where nearly all of many bits matter they are only nearly fixed, so the cases one bit away get tests too.
        return self.pinned(value, keeps, max(16, len(self.free) - 5))

    def pinned(self, value: int, keeps: Keeps, loose_from: int) -> Bits:
        """A spec in which the bits that `keeps` depends on are as in `value`, and the other free bits are even.

        If `loose_from` is not 0 and at least so many bits matter, one of them flips in each draw on average.
        """
        matter = {i for i in self.free if not keeps(value ^ 1 << i)}
        slip = round(1 / len(matter), 4) if 0 < loose_from <= len(matter) else 0.0
        even = [0.5 if 0 < p < 1 else p for p in self.chances]
        return Bits([round(abs((value >> i & 1) - slip), 4) if i in matter else p for i, p in enumerate(even)])

    def _read(self, word: str) -> Any:
        return int(word)

    def describe(self) -> Any:
        return {"bits": len(self.chances), "p": self.chances if len(set(self.chances)) > 1 else self.chances[0]}
