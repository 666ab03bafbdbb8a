"""What a strategy allows for one choice. Every value that these give is allowed, whatever they are given."""

from __future__ import annotations

import math
import re
import struct
import sys
from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from random import Random
from typing import Any

from ..edits import AWKWARD, NUMBERS

LOWEST, HIGHEST, SPECIAL = "lowest values", "highest values", "special values"
_BITS = (2, 4, 4, 8, 8, 8, 16, 16, 32, 64, 128)  # of a drawn whole number
_POWERS = (7, 8, 15, 16, 31, 32, 53, 63, 64)
_FLOATS = (0.0, 0.1, 0.5, 1.0, 1.5, 1 / 3, 1e-5, 1e7, 1e16, 2.0**53, 3.402823466e38, 1 - 2**-53, 2**-52, 2.0**-149)
_FAR_FLOATS = (math.inf, math.nan, sys.float_info.max, sys.float_info.min, 5e-324)
_WORDS = (*NUMBERS, "None", "null", "true", "False", "NaN", "Infinity", "-inf", "..", "//", "\\", "%s", "{}", "\r\n")
_LONGEST_EDGE = 300  # of a text, where more is allowed
_LONG_CHANCE = 0.05


class Constraint(ABC):
    kind: type

    @abstractmethod
    def fit(self, value: Any) -> Any:
        """The nearest allowed value. It takes one of its own `kind`."""

    @abstractmethod
    def draw(self, rng: Random) -> Any: ...

    @abstractmethod
    def edge(self, name: str, rng: Random) -> Any:
        """For LOWEST, HIGHEST or SPECIAL."""

    def adopt(self, value: Any, rng: Random) -> Any:
        """As `fit`, but it may go far, so that mutants do not pile up at the ends."""
        return self.fit(value)

    def simplest(self) -> Any:
        return self.fit(self.kind())


class Integers(Constraint):
    kind = int

    def __init__(self, low: int | None, high: int | None, centre: int) -> None:
        self.low: Any = -math.inf if low is None else low
        self.high: Any = math.inf if high is None else high
        self._span = None if low is None or high is None else high - low
        self._centre = self.fit(centre)

    def fit(self, value: int) -> int:
        return int(min(self.high, max(self.low, value)))

    def adopt(self, value: int, rng: Random) -> int:
        if self.low <= value <= self.high:
            return value
        return self.fit(value) if rng.random() < 0.3 else self.draw(rng)

    def simplest(self) -> int:
        return self._centre

    def draw(self, rng: Random) -> int:
        roll = rng.random()
        if self._span is not None and (self._span < 256 or roll < 0.45):
            return int(self.low + rng.randrange(self._span + 1))
        if roll > 0.9:
            return self.edge(rng.choice((LOWEST, HIGHEST, SPECIAL)), rng)
        step = rng.getrandbits(rng.choice(_BITS)) * rng.choice((1, -1))
        allowed = (value for value in (self._centre + step, self._centre - step) if self.low <= value <= self.high)
        return next(allowed, self.fit(self.low + step % (self._span + 1)) if self._span else self._centre)

    def edge(self, name: str, rng: Random) -> int:
        by, power = rng.choice((0, 0, 0, 1, 2)), 1 << rng.choice(_POWERS)
        if name == LOWEST:
            return self.fit((self._centre - power if self.low == -math.inf else self.low) + by)
        if name == HIGHEST:
            return self.fit((self._centre + power if self.high == math.inf else self.high) - by)
        return self.fit(rng.choice((0, 0, power, -power, 10 ** rng.randrange(20))) + rng.choice((0, 1, -1)))


def _order(value: float) -> tuple[float, float]:
    """For strategies, -0.0 lies below 0.0."""
    return value, math.copysign(1, value)


class Floats(Constraint):
    kind = float

    def __init__(self, low: float, high: float, allows_nan: bool, least: float) -> None:
        self.low, self.high, self._allows_nan, self._least = float(low), float(high), allows_nan, least

    def _allows(self, value: float) -> bool:
        if value != value:
            return self._allows_nan
        return _order(self.low) <= _order(value) <= _order(self.high) and not 0 < abs(value) < self._least

    def fit(self, value: float) -> float:
        if self._allows(value):
            return value if value == value else math.copysign(math.nan, value)  # no more of a NaN can be stored
        nearest = min(self.high, max(self.low, value if value == value else 0.0, key=_order), key=_order)
        return next(filter(self._allows, (nearest, 0.0, -0.0, self._least, -self._least, self.low)), self.high)

    def adopt(self, value: float, rng: Random) -> float:
        return self.fit(value) if self._allows(value) or rng.random() < 0.3 else self.draw(rng)

    def draw(self, rng: Random) -> float:
        roll, sign = rng.random(), rng.choice((1, -1))
        if roll < 0.2:
            return self.edge(rng.choice((LOWEST, HIGHEST, SPECIAL, SPECIAL)), rng)
        if roll < 0.4:
            value = float(rng.getrandbits(rng.choice(_BITS)))
        elif roll < 0.65:
            value = round(rng.random() * 10 ** rng.randrange(6), rng.choice((1, 2, 3, 20)))
        else:
            value = (
                rng.random() * 10 ** rng.uniform(-20, 20) if roll < 0.85 else struct.unpack("d", rng.randbytes(8))[0]
            )
        for candidate in filter(self._allows, (sign * value, -sign * value)):
            return self.fit(candidate)
        if math.isfinite(self.low) and math.isfinite(self.high):
            return self.fit(self.low * (1 - (share := rng.random())) + self.high * share)
        return self.fit(self.low + abs(value) if math.isfinite(self.low) else self.high - abs(value))

    def edge(self, name: str, rng: Random) -> float:
        if name == SPECIAL:
            return self.fit(math.copysign(rng.choice(rng.choice((_FLOATS, _FAR_FLOATS))), rng.choice((1, -1))))
        end, other = (self.low, self.high) if name == LOWEST else (self.high, self.low)
        return self.fit(end if rng.random() < 0.7 else math.nextafter(end, other))


class _Sized(Constraint):
    def __init__(self, shortest: int, longest: int | None) -> None:
        self.shortest, self.longest = shortest, sys.maxsize if longest is None else longest

    @abstractmethod
    def _of_length(self, length: int, rng: Random) -> Any: ...

    def draw(self, rng: Random) -> Any:
        if (roll := rng.random()) > 1 - _LONG_CHANCE:
            return self.edge(SPECIAL, rng)
        room = self.longest - self.shortest
        more = int(rng.expovariate(1 / (50 if roll < _LONG_CHANCE else max(6, self.shortest))))
        return self._of_length(self.shortest + (more if more <= room else rng.randrange(room + 1)), rng)

    def edge(self, name: str, rng: Random) -> Any:
        if name == SPECIAL:
            text = "".join(rng.choice(rng.choice((_WORDS, AWKWARD))) for _ in range(rng.choice((1, 1, 2, 3))))
            return self.fit(text if self.kind is str else text.encode())
        by = rng.choice((0, 0, 0, 1))
        length = self.shortest + by if name == LOWEST else min(self.longest, self.shortest + _LONGEST_EDGE) - by
        return self.fit(self._of_length(max(0, length), rng))


class Strings(_Sized):
    kind = str

    def __init__(self, ranges: Sequence[tuple[int, int]], shortest: int, longest: int | None) -> None:
        super().__init__(shortest, longest if ranges else 0)
        self._ranges, self._ends = ranges, list(accumulate(high - low + 1 for low, high in ranges))
        allowed = "".join(f"\\U{low:08x}-\\U{high:08x}" for low, high in ranges)
        self._foreign = re.compile(f"[^{allowed}]" if allowed else "(?s).")
        self._ascii = self._foreign.sub("", "".join(map(chr, [*range(128), *range(32, 127)])))
        self._awkward = self._foreign.sub("", AWKWARD) + "".join(chr(end) for each in ranges[:20] for end in each)
        self._plain = (self._foreign.sub("", "a0") + self._awkward[-1:] + "a")[0]

    def fit(self, value: str) -> str:
        return self._foreign.sub("", value)[: self.longest].ljust(self.shortest, self._plain)

    def _any(self, rng: Random) -> str:
        # Ranges are picked alike half of the time, or the few large ones would give nearly all.
        if rng.random() < 0.5:
            return chr(rng.randint(*rng.choice(self._ranges)))
        place = bisect(self._ends, index := rng.randrange(self._ends[-1]))
        return chr(self._ranges[place][1] - (self._ends[place] - 1 - index))

    def _of_length(self, length: int, rng: Random) -> str:
        if not self._ranges:
            return ""
        if self._ascii and rng.random() < 0.4:
            return "".join(rng.choices(self._ascii, k=length))
        pools = rng.choices((self._ascii, self._awkward, ""), (6, 1, 3), k=length)
        return "".join(rng.choice(pool) if pool else self._any(rng) for pool in pools)


class ByteStrings(_Sized):
    kind = bytes

    def fit(self, value: bytes) -> bytes:
        return value[: self.longest].ljust(self.shortest, b"\0")

    def _of_length(self, length: int, rng: Random) -> bytes:
        return rng.randbytes(length) if rng.random() < 0.8 else bytes(rng.choices(b"\0\1\x7f\x80\xff a0\n", k=length))
