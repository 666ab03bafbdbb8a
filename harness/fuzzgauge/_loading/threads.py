"""Tells whether threads have been started, also by C code. A fork would lack them, and might wait for them forever."""

from __future__ import annotations

import os
import threading


def _native() -> set[int]:
    try:
        return set(map(int, os.listdir("/proc/self/task")))
    except OSError:
        import psutil  # late, so that on Linux a target may bring another version

        return set(range(psutil.Process().num_threads()))


class Threads:
    """Those that run already are NumPy's, whose pool knows how to survive a fork."""

    def __init__(self) -> None:
        self._before = _native()

    def started(self) -> bool:
        return threading.active_count() > 1 or bool(_native() - self._before)
