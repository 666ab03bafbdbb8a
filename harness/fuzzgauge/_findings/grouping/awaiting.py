"""Where a stalled coroutine waits. The thread's own stack shows only the idle event loop, which is the same for all."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

from .source import Frame

MARK = Frame("<awaiting>", 0)  # ends a stack that `awaiting_stack` made


def _stack(frame: FrameType | None) -> list[FrameType]:
    """The outermost first."""
    frames = []
    while frame:
        frames.append(frame)
        frame = frame.f_back
    return frames[::-1]


def _suspended(coroutine: Any) -> Iterator[FrameType]:
    while frame := getattr(coroutine, "cr_frame", None) or getattr(coroutine, "gi_frame", None):
        yield frame
        coroutine = getattr(coroutine, "cr_await", None) or getattr(coroutine, "gi_yieldfrom", None)


def _awaited_tasks(task: Any, innermost: FrameType) -> list[Any]:
    """Those that it waits for: directly, or through `gather`, `wait`, `wait_for` or a task group."""
    waiter = task._fut_waiter
    candidates = [waiter, *getattr(waiter, "_children", ())]
    if str(innermost.f_globals.get("__name__")).startswith("asyncio."):
        names = innermost.f_locals
        candidates += [names.get("fut"), *names.get("fs", ()), *getattr(names.get("self"), "_tasks", ())]
    task_type = sys.modules["asyncio"].Task
    return [other for other in candidates if isinstance(other, task_type) and not other.done()]


def _places(task: Any, seen: frozenset[int]) -> list[Frame]:
    frames = list(_suspended(task.get_coro()))
    if not frames or id(task) in seen:  # tasks may wait for each other
        return []
    own = [Frame(frame.f_code.co_filename, frame.f_lineno) for frame in frames]
    inner = (_places(other, seen | {id(task)}) for other in _awaited_tasks(task, frames[-1]))
    return own + min(inner, default=[])  # the same one each time, whatever the order of a set


def awaiting_stack(frame: FrameType | None) -> list[Frame]:
    """The thread's stack, continued through the awaits of its main task. Empty unless an asyncio loop is idle."""
    frames = _stack(frame)
    if not frames or frames[-1].f_globals.get("__name__") != "selectors":
        return []
    for depth, caller in reversed(list(enumerate(frames))):
        if caller.f_code.co_name == "run_until_complete" and hasattr(task := caller.f_locals.get("future"), "get_coro"):
            outer = [Frame(each.f_code.co_filename, each.f_lineno) for each in frames[:depth]]
            return [*outer, *_places(task, frozenset()), MARK]
    return []
