"""Sees which model faults survive the project's own tests. Every run of tests has a fork of its own."""

from __future__ import annotations

import builtins
import contextlib
import importlib.util
import os
import signal
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

from .. import _clock
from .._probes.live import swap_code
from .._worker.worker import Worker
from .faults import REACHED, ModelFault, Module
from .isolation import isolated
from .project_tests import ProjectTests
from .trials import Program, live_functions

_BASELINE_SHARE = 1 / 3  # of the time; tests that have not run by then are left out
_SLOWDOWN, _SPARE_SECONDS = 10, 0.2  # a test that takes so much longer than on the original hangs
_COLLECTING_SECONDS = 60
# No workers, no debugger, and no reports written into the project.
_OPTIONS = {"numprocesses": 0, "dist": "no", "tx": [], "usepdb": False, "trace": False}
_REPORTS = ("xmlpath", "htmlpath", "report_log", "json_report", "allure_report_dir", "pastebin")

Beat = Callable[[], None]


@dataclass
class Screening:
    tests: int = 0  # that pass on the original and reach its code
    tests_left_out: int = 0  # for want of time
    killed: int = 0  # model faults
    survivors: list[ModelFault] = field(default_factory=list)


class _Run(NamedTuple):
    """Of one test on the original."""

    number: int
    passes: bool
    statements: frozenset[int]
    processor_seconds: float
    seconds: float


class _Hang(BaseException):
    """Fails a test from within, so that its fixtures are still torn down."""


def _raise_hang(*_: object) -> None:
    raise _Hang


@dataclass(eq=False)
class _Plugin:
    """Takes pytest's loop over, once it has collected those of the files that a plain `pytest` would."""

    program: Program
    files: set[Path]
    faults: list[ModelFault]
    deadline: float
    screening: Screening = field(default_factory=Screening)
    has_failed: bool = False
    controlled: dict[tuple[int, ...], tuple[int, ...]] = field(default_factory=dict)  # see `_control`

    def pytest_configure(self, config: Any) -> None:
        vars(config.option).update(_OPTIONS | dict.fromkeys(_REPORTS))
        self._wanted = self.files.union(*(file.parents for file in self.files))

    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        return None if collection_path.name == "__init__.py" or collection_path.resolve() in self._wanted else True

    def pytest_runtest_logreport(self, report: Any) -> None:
        self.has_failed |= report.failed

    def pytest_runtestloop(self, session: Any) -> bool:
        self._session, self._items = session, [item for item in session.items if item.path.resolve() in self.files]
        self._functions = live_functions(self.program, set(self.program.sources))
        self._modules = {name: Module(name, source) for name, source in self.program.sources.items()}
        self._firsts, count = {}, 0  # statements are numbered through all modules
        for name, module in self._modules.items():
            self._firsts[name], count = count, count + len(module)
        self._screen()
        return True

    def _screen(self) -> None:
        seconds = max(1.0, (self.deadline - _clock.now()) * _BASELINE_SHARE)
        limit = seconds + _COLLECTING_SECONDS  # a slow test is waited for, so that its fixtures are torn down
        runs: list[_Run] = isolated(partial(self._baseline, _clock.now() + seconds), limit, limit)[0]
        useful = [run for run in runs if run.passes and run.statements]
        self.screening = screening = Screening(len(useful), len(self._items) - len(runs))
        # Any test may have to set up the fixtures that an earlier one did.
        self._processor_limit = _SPARE_SECONDS + _SLOWDOWN * max((run.processor_seconds for run in runs), default=0)
        self._limit = _SLOWDOWN * (_SPARE_SECONDS + max((run.seconds for run in runs), default=0))
        for fault in self.faults if useful else ():
            if _clock.now() > self.deadline:
                break
            statement = self._firsts[fault.module] + fault.statement
            tests = self._control(tuple(run.number for run in useful if statement in run.statements))
            if not tests or self._passing(tests, fault) == tests:
                screening.survivors.append(fault)
            else:
                screening.killed += 1

    def _outcomes(self, numbers: Sequence[int], beat: Beat) -> Generator[tuple[int, bool]]:
        """Runs these tests, and says of each whether it passed. Closing it tears their fixtures down."""
        items = [self._items[number] for number in numbers]
        try:
            for number, item, following in zip(numbers, items, [*items[1:], None]):
                beat()
                self.has_failed = False
                item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
                yield number, not self.has_failed
        finally:
            beat()
            with contextlib.suppress(Exception):
                self._session._setupstate.teardown_exact(None)

    def _baseline(self, deadline: float, beat: Beat) -> Iterator[_Run]:
        marks: set[int] = set()
        setattr(builtins, REACHED, marks)
        for name, module in self._modules.items():
            swap_code(self._functions[name], module.with_marks(self._firsts[name]))
        used, started = process_time(), _clock.now()
        with contextlib.closing(self._outcomes(range(len(self._items)), beat)) as outcomes:
            for number, passes in outcomes:
                yield _Run(number, passes, frozenset(marks), process_time() - used, _clock.now() - started)
                if _clock.now() > deadline:
                    return
                marks.clear()
                used, started = process_time(), _clock.now()

    def _passing(self, tests: tuple[int, ...], fault: ModelFault | None) -> tuple[int, ...]:
        """With a model fault, it stops at the first test that fails."""

        def work(beat: Beat) -> Iterator[int]:
            def start_test() -> None:
                beat()
                signal.setitimer(signal.ITIMER_PROF, self._processor_limit)

            signal.signal(signal.SIGPROF, _raise_hang)
            if fault:
                swap_code(self._functions[fault.module], self._modules[fault.module].with_fault(fault))
            with contextlib.closing(self._outcomes(tests, start_test)) as outcomes:
                for number, passes in outcomes:
                    if passes:
                        yield number
                    elif fault:
                        return

        passing, ending = isolated(work, 3 * self._processor_limit, self._limit + 3 * self._processor_limit)
        if ending != "done":  # it may have left something behind that makes tests fail
            self.controlled.clear()
        return tuple(passing)

    def _control(self, tests: tuple[int, ...]) -> tuple[int, ...]:
        """Those that pass on the original without the others. A test may need what an earlier one has left."""
        if tests and tests not in self.controlled:
            passing = self._passing(tests, None)
            self.controlled[tests] = tests if passing == tests else self._control(passing)
        return self.controlled.get(tests, ())


def screen(
    _worker: Worker, program: Program, tests: ProjectTests, faults: list[ModelFault], seconds: float
) -> Screening:
    """A remote call. Tries the model faults in order, until the time is up. Without pytest 7 or later, no test runs."""
    plugin = _Plugin(program, set(map(Path, tests.files)), faults, _clock.now() + seconds)

    def work(scratch: str, beat: Beat) -> Iterator[Screening]:
        beat()  # from here on, whatever goes wrong is the project's
        import pytest

        for hook in (_Plugin.pytest_configure, _Plugin.pytest_runtestloop):
            pytest.hookimpl(tryfirst=True)(hook)
        os.chdir(tests.root)
        flags = ["-q", "--tb=no", "--continue-on-collection-errors", "-o", f"cache_dir={scratch}"]
        if importlib.util.find_spec("pytest_cov") and not os.environ.get("PYTEST_DISABLE_PLUGIN_AUTOLOAD"):
            flags.append("--no-cov")
        pytest.main(flags, [plugin])
        yield plugin.screening

    with tempfile.TemporaryDirectory() as scratch:
        limit = 2 * (seconds + _COLLECTING_SECONDS)
        return next(iter(isolated(partial(work, scratch), limit, limit)[0]), Screening())
