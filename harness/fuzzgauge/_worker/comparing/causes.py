"""Which changed statement a difference is put down to. It traces, and so gives the same answer without probes."""

from __future__ import annotations

import marshal
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

from ..._oracle.lazy import SCALARS
from ..._profile.against import OLD, Against, Change

_MOST_VISITS = 2000


class Visit(NamedTuple):
    """One call of a function that has changed."""

    module: str
    function: str
    arguments: int  # as a hash
    result: int
    lines: list[int]  # of the changed statements that it ran


class Cause(NamedTuple):
    where: str
    function: str
    identity: str  # outlives edits elsewhere


def _hashed(value: Any) -> int:
    """Objects count only by their class, since to look into them for each call would take long."""
    if type(value) in SCALARS and type(value) is not bytearray:
        return hash(value) if value == value and value is not None else 0
    try:
        marshal.dumps(value)
        return hash(repr(value))
    except (ValueError, MemoryError, RecursionError):
        return hash(type(value).__name__)


class Tracer:
    def __init__(self, against: Against) -> None:
        self._files: dict[str, tuple[str, set[str], dict[int, int]]] = {}
        for module in against.modules:
            own, path = (module.old_changes, module.old_path) if against.is_old else (module.changes, module.path)
            starts = {line: change.line for change in own for line in range(change.line, change.last_line + 1)}
            functions = {change.function for change in (*module.changes, *module.old_changes)}
            self._files[path] = module.name, functions, starts
        self.visits: list[Visit] = []  # in the order in which they ended

    def trace(self, call: Callable[[Any], Any], values: Any) -> None:
        before, self.visits = sys.gettrace(), []
        sys.settrace(self._enter)
        try:
            call(values)
        finally:
            sys.settrace(before)

    def _enter(self, frame: FrameType, _event: str, _argument: Any) -> Any:
        code = frame.f_code
        module, functions, starts = self._files.get(code.co_filename) or ("", (), {})
        if (name := code.co_qualname.replace("<locals>.", "")) not in functions or len(self.visits) > _MOST_VISITS:
            return None
        names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        arguments, lines = hash(tuple(map(_hashed, map(frame.f_locals.get, names)))), dict[int, None]()

        def follow(frame: FrameType, event: str, result: Any) -> Any:
            if event == "line" and frame.f_lineno in starts:
                lines[starts[frame.f_lineno]] = None
            elif event == "return":
                self.visits.append(Visit(module, name, arguments, _hashed(result), list(lines)))
            return follow

        return follow


def _suspects(old: list[Visit], new: list[Visit]) -> list[tuple[Visit, bool]]:
    """The first call that gave another result for the same arguments; else all. Each with whether it is the new."""
    earlier: dict[tuple[str, str, int], list[Visit]] = {}
    for visit in reversed(old):
        earlier.setdefault(visit[:3], []).append(visit)
    for visit in new:
        other = twins.pop() if (twins := earlier.get(visit[:3])) else None
        if other and other.result != visit.result and (other.lines or visit.lines):
            return [(other, False), (visit, True)]
    return [*((visit, False) for visit in old), *((visit, True) for visit in new)]


def cause_of(against: Against, old: list[Visit], new: list[Visit]) -> Cause | None:
    """The most deeply nested of the changed statements that ran, since that depends most on the input."""
    modules = {module.name: module for module in against.modules}
    ran: list[tuple[Change, str, bool]] = []
    for name, is_new, lines in dict.fromkeys((v.module, is_new, tuple(v.lines)) for v, is_new in _suspects(old, new)):
        changes = {change.line: change for change in (modules[name].changes if is_new else modules[name].old_changes)}
        ran += [(changes[line], name, is_new) for line in lines]
    if not ran:
        return None
    change, name, is_new = max(reversed(ran), key=lambda each: (each[0].depth, each[2]))
    where = f"{'' if is_new else OLD}{modules[name].short}:{change.line}"
    return Cause(where, change.function, f"{name} {change.function} {change.text}")
