"""Keeps a worker's memory in bounds."""

from __future__ import annotations

import contextlib
import mmap
import os
import resource
import traceback
from types import TracebackType
from typing import NamedTuple

_MOST_GROWTH = 2**29
_TRIAL = 2**26  # the limit with which we try whether limits hold
_open = os.open  # as it was before any target could replace it


class _Sizes(NamedTuple):
    mapped: int  # what RLIMIT_AS limits
    data: int  # what RLIMIT_DATA limits
    used: int  # what shows a leak


def _sizes() -> _Sizes:
    try:
        descriptor = _open("/proc/self/statm", os.O_RDONLY)
    except FileNotFoundError:
        import psutil  # late, so that on Linux a target may bring another version

        memory = psutil.Process().memory_info()
        return _Sizes(memory.vms, getattr(memory, "data", memory.vms), getattr(memory, "data", memory.rss))
    try:
        mapped, _, _, _, _, data, _ = (int(pages) * mmap.PAGESIZE for pages in os.read(descriptor, 256).split())
    finally:
        os.close(descriptor)
    return _Sizes(mapped, data, data)


def _allow(growth: int) -> None:
    """Sets the soft limit alone, since the hard one may not be raised."""
    _, hard = resource.getrlimit(resource.RLIMIT_DATA)
    wanted = _sizes().data + growth
    with contextlib.suppress(ValueError, OSError):  # `caveats` tells
        resource.setrlimit(
            resource.RLIMIT_DATA, (wanted if hard == resource.RLIM_INFINITY else min(wanted, hard), hard)
        )


def _limits_hold() -> bool:
    before = resource.getrlimit(resource.RLIMIT_DATA)
    _allow(_TRIAL)
    try:
        mmap.mmap(-1, 2 * _TRIAL, mmap.MAP_PRIVATE).close()
    except (OSError, MemoryError):
        return True
    finally:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, before)
    return False


def caveats(limit: int) -> list[str]:
    """Notices for where a test will get more memory than the limit, or less."""
    if not _limits_hold():
        return ["This system does not enforce `memory`, so a test that takes more is no finding."]
    sizes = _sizes()
    ceilings = {
        "ulimit -d": (resource.getrlimit(resource.RLIMIT_DATA)[1], sizes.data),
        "ulimit -v": (resource.getrlimit(resource.RLIMIT_AS)[0], sizes.mapped),
    }
    return [
        f"`{setting}` leaves a test only {max(0, ceiling - taken) >> 20:,} MiB, which is less than `memory` "
        f"({limit >> 20:,} MiB). A MemoryError may be due to that."
        for setting, (ceiling, taken) in ceilings.items()
        if ceiling != resource.RLIM_INFINITY and ceiling - taken < limit
    ]


class Growth:
    """How much the process has grown since `start`."""

    def __init__(self, limit: int) -> None:
        self.limit, self._at_start = limit, 0

    def start(self) -> None:
        """From here on, an allocation beyond the limit raises MemoryError. Linux enforces this; macOS does not."""
        self._at_start = self._size()
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        _allow(self.limit)

    def _size(self) -> int:
        return _sizes().used

    def is_large(self) -> bool:
        return self._size() - self._at_start > max(min(self.limit // 2, _MOST_GROWTH), 0)

    def notice(self, tests: int) -> str:
        if not tests or not self.is_large():
            return ""
        grown = self._size() - self._at_start
        return (
            f"Memory growth: a worker grew by {grown >> 20:,} MiB in {tests:,} tests and was replaced. The target may "
            "leak."
        )


def without_locals(link: TracebackType | None) -> TracebackType | None:
    """Frees what the failed call still holds."""
    traceback.clear_frames(link)
    return link
