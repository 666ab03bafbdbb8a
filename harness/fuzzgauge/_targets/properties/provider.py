"""Our side of Hypothesis's interface for backends."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

from hypothesis.internal.conjecture.providers import PrimitiveProvider

from ..._values.choices.constraints import ByteStrings, Floats, Integers, Strings
from ..._values.choices.reader import Reader

_REMEMBERED = 4096
_integers, _strings, _byte_strings = (lru_cache(_REMEMBERED)(kind) for kind in (Integers, Strings, ByteStrings))


class Provider(PrimitiveProvider):
    def __init__(self, reader: Reader) -> None:
        super().__init__(None)
        self._reader = reader

    def span_start(self, label: int, /) -> None:
        self._reader.begin_span()

    def span_end(self, discard: bool, /) -> None:
        self._reader.end_span()

    def draw_boolean(self, p: float = 0.5) -> bool:
        return self._reader.boolean(p)

    def draw_integer(
        self,
        min_value: int | None = None,
        max_value: int | None = None,
        *,
        weights: dict[int, float] | None = None,
        shrink_towards: int = 0,
    ) -> Any:
        return self._reader.choose(_integers(min_value, max_value, shrink_towards), weights)

    def draw_float(
        self,
        *,
        min_value: float = -math.inf,
        max_value: float = math.inf,
        allow_nan: bool = True,
        smallest_nonzero_magnitude: float,
    ) -> Any:
        # Not remembered, since a cache would take -0.0 for 0.0.
        return self._reader.choose(Floats(min_value, max_value, allow_nan, smallest_nonzero_magnitude))

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int | None = None) -> Any:
        return self._reader.choose(_strings(intervals.intervals, min_size, max_size))

    def draw_bytes(self, min_size: int = 0, max_size: int | None = None) -> Any:
        return self._reader.choose(_byte_strings(min_size, max_size))
