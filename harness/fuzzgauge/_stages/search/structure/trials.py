"""Runs a text in its place in an input, and says whether the target took it as well formed."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...._execution.executor import Executor
from ...._probes.stamps import stamped
from ...._profile.model import Input

_LEAST_SHARED = 0.5  # of the counters that all usual inputs set


def _as_bits(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").data, "little")


def bits_of(slots: NDArray[np.int64]) -> int:
    flags = np.zeros(slots.max(initial=0) + 1, bool)
    flags[slots] = True
    return _as_bits(flags)


class Trials:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self.usual = 0  # the counters that all usual inputs set, as bits

    def goes_far(self, counters: int) -> bool:
        """Some targets turn a bad text away without an exception. They then skip most of their usual work."""
        return bool(counters) and (counters & self.usual).bit_count() >= _LEAST_SHARED * self.usual.bit_count()

    def run(self, values: Input) -> int:
        """The counters that the input sets if it is accepted, and else 0."""
        executor = self._executor
        if executor.run(values) or executor.refused or executor.discarded:
            return 0
        counters = _as_bits(stamped(executor.observer.probes.size))
        return counters if self.goes_far(counters) else 0
