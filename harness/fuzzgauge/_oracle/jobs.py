"""Work that goes on beside a test. It is held weakly, so that it lives no longer than it would without us."""

from __future__ import annotations

import selectors
import sys
import threading
import weakref
from typing import Any

from .loop import LOOPS

FINISHING: set[int] = set()  # the ids of futures that are done, but whose callbacks are still being called
_BLOCKING = (threading.Condition.wait.__code__, getattr(selectors.DefaultSelector.select, "__code__", None))


def name_of(work: Any) -> str:
    """The same for every job that runs this function or coroutine."""
    work = getattr(work, "func", work)
    return str(getattr(work, "__qualname__", type(work).__qualname__))


class Job:
    """A future of an executor, and the base of the other kinds."""

    def __init__(self, name: str, handle: Any) -> None:
        self.name, self.handle = name, weakref.ref(handle)

    def is_running(self) -> bool:
        return (future := self.handle()) is not None and (not future.done() or id(future) in FINISHING)

    def is_blocked(self) -> bool:
        """Whether it waits, with no time limit, for something else to happen."""
        return False

    def failure(self) -> BaseException | None:
        """What it ended with, where nobody has asked, and no hook has told."""
        return None


class ThreadJob(Job):
    def is_running(self) -> bool:
        return (thread := self.handle()) is not None and thread.is_alive()

    def is_blocked(self) -> bool:
        frame = sys._current_frames().get(getattr(self.handle(), "ident", 0))
        return frame is not None and frame.f_code in _BLOCKING and frame.f_locals.get("timeout") in (None, -1)


class BareThreadJob(Job):
    """Started through `_thread`."""

    has_ended = False

    def is_running(self) -> bool:
        return not self.has_ended


class TaskJob(Job):
    def is_running(self) -> bool:
        task = self.handle()
        if task is None or task.done() or task.get_loop().is_closed():
            return False
        return task.get_loop() in LOOPS or task.get_loop().is_running()

    def is_blocked(self) -> bool:
        """On our loop, timers and callbacks show whether a task has anything coming."""
        return (task := self.handle()) is not None and task.get_loop() in LOOPS

    def failure(self) -> BaseException | None:
        task = self.handle()
        # The flag by which asyncio itself decides to log "Task exception was never retrieved".
        return task.exception() if task is not None and task._log_traceback else None


class PoolJob(Job):
    """Of `multiprocessing.pool`."""

    def is_running(self) -> bool:
        result = self.handle()
        pool = getattr(result, "_pool", None)  # let go when the job ends
        if result is None or pool is None or pool._state == "TERMINATE":
            return False
        return not (hasattr(result, "ready") and result.ready())
