"""Evidence that only a running test can give. Tracing is slow, so it begins once the test has failed or stalled."""

from __future__ import annotations

import ast
import codecs
import contextlib
import faulthandler
import os
import signal
import sys
from collections.abc import Callable
from functools import cache
from types import FrameType
from typing import Any

from ... import _clock
from ..._paths import is_ours
from .awaiting import awaiting_stack
from .peek import false_operand
from .source import Frame, Function, function_at, identity, statement_at, walk

_FOLLOWING_SECONDS = 0.1  # longer than the supervisor takes for its samples
_ESCAPE = codecs.getencoder("unicode_escape")  # looked up now: in the handler, the import would outlast the samples


def _dump(stack: list[Frame], descriptor: int) -> None:
    """Writes it as faulthandler would."""
    lines = (f'  File "{_ESCAPE(file)[0].decode()}", line {n} in ?\n' for file, n in reversed(stack))
    if stack:
        os.write(descriptor, f"Stack (most recent call first):\n{''.join(lines)}".encode())


def follow_on(number: int, stacks: int) -> None:
    """After this signal, dumps the stack at each new line that the open calls get to.

    An endless loop may spend nearly all its time in a short one, so that samples alone never show it going round.
    """
    seen: set[tuple[FrameType, int]] = set()
    deadline = 0.0

    def on_line(frame: FrameType, event: str, _arg: object) -> Any:
        on_call(frame, event, None)
        if sys.gettrace() and event == "line" and (frame, frame.f_lineno) not in seen:
            seen.add((frame, frame.f_lineno))
            blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [number])  # or its dump would land inside this one
            faulthandler.dump_traceback(stacks, all_threads=False)
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        return on_line

    def on_call(_frame: FrameType, _event: str, _arg: object) -> None:
        if _clock.now() > deadline:  # the worker lives on, so the test has ended after all
            sys.settrace(None)
            seen.clear()

    def begin(_number: int, frame: FrameType | None) -> None:
        nonlocal deadline
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [number])  # the next sample waits for this one
        with contextlib.suppress(Exception):  # this runs inside the target, which is to notice nothing
            _dump(awaiting_stack(frame), stacks)
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        if sys.gettrace():
            return
        deadline = _clock.now() + _FOLLOWING_SECONDS
        while frame:
            if not is_ours(frame.f_code.co_filename):
                frame.f_trace = on_line
            frame = frame.f_back
        sys.settrace(on_call)

    signal.signal(number, begin)
    signal.siginterrupt(number, False)


@cache
def _refusals(function: Function | None) -> int:
    """The number of its `return` statements that may give False."""
    values = [node.value for node in walk(*function.body) if isinstance(node, ast.Return)] if function else []
    return sum(bool(value) and getattr(value, "value", None) is not True for value in values)


def why_false(check: Callable[[], object]) -> str:
    """Runs a check again that gave False, to see by which `return` and which operand. Empty where it has but one."""
    reason = ""

    def on_event(frame: FrameType, event: str, value: object) -> None:
        nonlocal reason
        is_expression = frame.f_code.co_name.startswith("<")  # a lambda or a comprehension
        if event != "return" or is_expression or is_ours(frame.f_code.co_filename):
            return
        # The outermost call returns last. Where it only hands a verdict on, the inner reason stands.
        place = Frame(frame.f_code.co_filename, frame.f_lineno)
        if value is not False:
            reason = ""
        elif (operand := false_operand(place, frame)) or _refusals(function_at(place)) > 1:
            reason = f"{identity(place)} operand {operand}"
        elif not isinstance(getattr(statement_at(place), "value", None), ast.Call):
            reason = ""

    before = sys.getprofile()
    sys.setprofile(on_event)
    try:
        check()
    except Exception:
        return ""
    finally:
        sys.setprofile(before)
    return reason
