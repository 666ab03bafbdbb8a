"""Runs a text in its place in an input, and says whether the target took it as well formed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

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
        (counters,) = self.run_each([values])
        return counters

    def run_each(self, inputs: Sequence[Input]) -> Iterator[int]:
        """For each input, the counters that it sets if it is accepted, and else 0."""
        executor = self._executor
        for fault in executor.run_each(inputs):
            is_accepted = not (fault or executor.refused or executor.discarded)
            counters = _as_bits(stamped(executor.observer.probes.size)) if is_accepted else 0
            yield counters if self.goes_far(counters) else 0
