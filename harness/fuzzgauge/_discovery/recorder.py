"""A pytest plugin that records the calls into a package. It runs in a process of its own."""

from __future__ import annotations

import dis
import inspect
import json
import os
import sys
import threading
from collections import Counter
from types import CodeType, FrameType, TracebackType
from typing import Any

import pytest

from .._annotations import bare_signature
from .._messages.package import Call
from .._oracle.intent import site
from .._values.literal import literal
from .._values.recipes import Built
from .storing import Storer, Unstorable

_MOST_CALLS = 60  # that are kept of one function
_MOST_IN_ONE_TEST, _MOST_INNER = 12, 30  # that are looked at: in one test, and of those that the package makes itself
_MOST_STEPS = 8
_PAUSING = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR
_FLOW = (StopIteration, StopAsyncIteration, GeneratorExit)


def _as_data(call: Call) -> Any:
    return call.function, call.arguments, call.unstored, [_as_data(step) for step in call.steps]


class Recorder:
    """What a test does counts only if the test passes, since a failing one may show a bug."""

    def __init__(self, packages: tuple[str, ...]) -> None:
        self._packages, self._storer = packages, Storer(packages)
        self._is_own: dict[CodeType, bool] = {}
        self._kept: dict[str, dict[str, None]] = {}  # the calls of each function, as literals
        self._expected: set[str] = set()
        self._inner: Counter[CodeType] = Counter()
        self._outcomes: Counter[str] = Counter()
        self._begin_test()

    def _begin_test(self) -> None:
        self._calls: list[Call] = []
        self._raised: set[str] = set()
        self._objects: dict[int, tuple[object, Call]] = {}  # the call that made each
        self._paused: dict[FrameType, Any] = {}  # the tracer of each generator that has begun
        self._in_test: Counter[CodeType] = Counter()
        self._has_failed = False

    def _owns(self, frame: FrameType) -> bool:
        if (is_own := self._is_own.get(frame.f_code)) is None:
            top, *parts = str(frame.f_globals.get("__name__")).split(".")
            is_test = any(part in ("tests", "conftest") or part.startswith("test_") for part in parts)
            is_own = self._is_own[frame.f_code] = top in self._packages and not is_test
        return is_own

    def _is_from_outside(self, frame: FrameType) -> bool:
        """A decorator of the package's, or of a library's, may stand between."""
        caller = frame.f_back
        while caller and "<locals>" in caller.f_code.co_qualname and self._owns(caller):
            caller = caller.f_back
        return not caller or not self._owns(caller)

    def _trace(self, frame: FrameType, _event: str, _arg: object) -> Any:
        code = frame.f_code
        if not self._owns(frame) or not code.co_flags & inspect.CO_OPTIMIZED:
            return None
        if code.co_flags & _PAUSING and frame in self._paused:
            return self._paused[frame]
        is_outer = self._is_from_outside(frame)
        is_public = "<" not in code.co_qualname and (code.co_name[0] != "_" or code.co_name.endswith("__"))
        self._in_test[code] += 1
        self._inner[code] += not is_outer
        is_wanted = self._in_test[code] <= _MOST_IN_ONE_TEST and (is_outer or self._inner[code] <= _MOST_INNER)
        is_made = code.co_name == "__init__"
        call = self._call_of(frame, is_outer) if is_wanted and (is_public or is_made) else None
        tracer = self._follower(call, is_outer) if call or is_outer else None
        frame.f_trace_lines = False
        if code.co_flags & _PAUSING and len(self._paused) < 10_000:
            self._paused[frame] = tracer
        return tracer

    def _call_of(self, frame: FrameType, is_outer: bool) -> Call | None:
        names, rest, others, values = inspect.getargvalues(frame)
        given = {name: values[name] for name in (*names, rest) if name in values}
        given |= values.get(others) or {} if others else {}
        is_method = (
            bool(names) and "." in frame.f_code.co_qualname and names[0] in ("self", "cls", "__dataclass_self__")
        )
        owner = given.pop(names[0], None) if is_method or frame.f_code.co_name == "__init__" else None
        call = Call(f"{frame.f_globals['__name__']}:{frame.f_code.co_qualname}", {})
        for name, value in given.items():
            try:
                call.arguments[name] = self._storer.stored(value)
            except Unstorable:
                call.unstored += (name,)
        if frame.f_code.co_name == "__init__":
            return self._made(owner, call, frame, rest)
        if is_outer and id(owner) in self._objects and len(steps := self._objects[id(owner)][1].steps) < _MOST_STEPS:
            steps.append(Call(frame.f_code.co_name, call.arguments, call.unstored))
        return call

    def _made(self, made: object, call: Call, frame: FrameType, rest: str | None) -> Call | None:
        """Only the class's own `__init__` tells how the object is made, and not those of its bases."""
        name, maker = self._storer.name_of(type(made)), inspect.unwrap(type(made).__init__)
        if not name or getattr(maker, "__code__", None) is not frame.f_code:
            return None
        call.function, self._objects[id(made)] = name, (made, call)
        defaults = {key: each.default for key, each in bare_signature(maker).parameters.items()}
        passed = {
            key: value
            for key, value in call.arguments.items()
            if frame.f_locals.get(key, made) is not defaults.get(key)
        }
        is_whole = all(frame.f_locals.get(key, made) is defaults.get(key) for key in call.unstored)
        if is_whole and not passed.pop(rest or "", ()):
            self._storer.note(made, Built(name, tuple(passed.values()), tuple(passed)))
        return call

    def _follower(self, call: Call | None, is_outer: bool) -> Any:
        """A frame that an exception ends returns at the instruction at which that was last seen."""
        latest: list[Any] = []
        self._calls += [call] if call else []

        def follow(frame: FrameType, event: str, arg: Any) -> Any:
            if event == "exception":
                latest[:] = [] if issubclass(arg[0], _FLOW) else [arg[0], arg[2], frame.f_lasti]
            elif event == "return" and latest and arg is None and not _returns_normally(frame, latest[2]):
                self._calls = [each for each in self._calls if each is not call]
                if is_outer:
                    self._raised.add(site(latest[0], self._own_links(latest[1])))
            if event == "return":
                latest.clear()
            return follow

        return follow

    def _own_links(self, first: TracebackType) -> list[TracebackType]:
        links, link = [first], first.tb_next
        while link:
            links += [link] * self._owns(link.tb_frame)
            link = link.tb_next
        return links

    def _safely(self, frame: FrameType, event: str, arg: object) -> Any:
        try:
            return self._trace(frame, event, arg)
        except Exception:  # it would be raised in the test, and end the tracing
            return None

    @pytest.hookimpl(tryfirst=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> None:
        """Other processes would not be traced, and coverage.py needs the tracer for itself."""
        for name, value in {"numprocesses": 0, "dist": "no", "no_cov": True, "maxfail": 0}.items():
            if hasattr(config.option, name):
                setattr(config.option, name, value)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self) -> Any:
        self._begin_test()
        threading.settrace(self._safely)
        sys.settrace(self._safely)
        yield
        sys.settrace(None)
        if self._has_failed:
            return
        self._expected |= self._raised
        for call in self._calls:
            if len(kept := self._kept.setdefault(call.function, {})) < _MOST_CALLS:
                kept[literal(_as_data(call))] = None

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._has_failed |= not report.passed
        if report.failed or report.when == "call":
            self._outcomes[report.outcome] += 1

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self._outcomes["failed"] += report.failed

    def result(self) -> dict[str, Any]:
        calls = [text for kept in self._kept.values() for text in kept]
        counts = {key: self._outcomes[key] for key in ("passed", "failed")}
        return {**counts, "expected": sorted(self._expected), "calls": calls}


def _returns_normally(frame: FrameType, raised_at: int) -> bool:
    name = dis.opname[frame.f_code.co_code[frame.f_lasti]]
    return frame.f_lasti != raised_at and name.startswith(("RETURN_", "YIELD_", "RESUME"))


def main(plain_path: list[str]) -> None:
    """The arguments are the file to write, and as JSON the packages and the folders to import them from."""
    output, (packages, folders) = sys.argv[1], json.loads(sys.argv[2])
    sys.path[:], sys.argv[:] = [*folders, *plain_path], ["pytest"]
    # pytest would warn that our own plugin is imported already, and many projects make warnings errors.
    sys.modules["fuzzgauge"].__doc__ = "PYTEST_DONT_REWRITE"
    recorder = Recorder(tuple(packages))
    options = ["-q", "--tb=line", "--continue-on-collection-errors"]
    code = int(pytest.main(options, plugins=[recorder]))
    with open(output, "w", encoding="ascii") as file:
        json.dump(recorder.result() | {"exit_code": code}, file)
    sys.stdout.flush()
    os._exit(0)  # a thread that a test has left running would keep the process
