"""Finds the project's own pytest tests, and sees which model faults survive them."""

from __future__ import annotations

import builtins
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple, NoReturn

from .. import _clock
from .._messages.tally import Source
from .._probes.live import swap_code
from .._worker.worker import Worker
from .faults import REACHED, ModelFault, Module
from .isolation import isolated
from .trials import Program, live_functions

_ROOT_MARKS = ("pyproject.toml", "setup.py", "setup.cfg", "pytest.ini", "tox.ini", ".git")
_NOT_SEARCHED = ("node_modules", "site-packages", "dist-packages", "build", "dist")
_TEST_FILE = re.compile(r"test_.*\.py|.*_test\.py")
_BASELINE_SHARE = 1 / 3  # of the time; tests that have not run by then are left out
_SLOWDOWN, _SPARE_SECONDS = 10, 0.5  # a test that takes so much longer than on the original hangs


class ProjectTests(NamedTuple):
    root: str
    files: list[str]


@dataclass
class Screening:
    tests: int = 0  # that pass on the original and reach its code
    killed: int = 0  # model faults
    survivors: list[ModelFault] = field(default_factory=list)


class _Passed(NamedTuple):
    number: int  # of the test
    statements: frozenset[int]
    processor_seconds: float
    seconds: float


def _test_files(root: Path) -> Iterator[Path]:
    for folder, inner, files in os.walk(root):
        is_environment = "pyvenv.cfg" in files
        inner[:] = [name for name in inner if not (is_environment or name[0] == "." or name in _NOT_SEARCHED)]
        yield from (Path(folder, name) for name in files if _TEST_FILE.fullmatch(name))


def find_tests(folder: Path, sources: dict[str, Source]) -> ProjectTests | None:
    """The test files of the project around this folder that import covered code which lies in that project."""
    marked = (each for each in (folder, *folder.parents) if any((each / mark).exists() for mark in _ROOT_MARKS))
    root = next(marked, folder).resolve()
    paths = {module: Path(source.path).resolve() for module, source in sources.items()}
    own = [name for name, path in paths.items() if path.is_relative_to(root) and "site-packages" not in path.parts]
    if not own:
        return None
    tops = "|".join(sorted({re.escape(name.partition(".")[0]) for name in own}))
    imports = re.compile(rf"^\s*(from|import)\s.*\b({tops})\b", re.MULTILINE)
    files = (path for path in _test_files(root) if path.is_file() and os.access(path, os.R_OK))
    found = sorted(str(path.resolve()) for path in files if imports.search(path.read_text("utf-8", "replace")))
    return ProjectTests(str(root), found) if found else None


@dataclass(eq=False)
class _Plugin:
    """Takes pytest's loop over, once it has collected what a plain `pytest` would."""

    program: Program
    files: set[str]
    faults: list[ModelFault]
    deadline: float
    answer: Path
    beat: Callable[[], None]
    has_failed: bool = False

    def pytest_configure(self, config: Any) -> None:
        vars(config.option).update(numprocesses=0, dist="no", tx=[], usepdb=False, trace=False)

    def pytest_runtest_logreport(self, report: Any) -> None:
        self.has_failed |= report.failed

    def pytest_runtestloop(self, session: Any) -> NoReturn:
        self._items = [item for item in session.items if os.path.realpath(item.fspath) in self.files]
        self._functions = live_functions(self.program, set(self.program.sources))
        self._modules = {name: Module(name, source) for name, source in self.program.sources.items()}
        self._firsts, count = {}, 0  # statements are numbered through all modules
        for name, module in self._modules.items():
            self._firsts[name], count = count, count + len(module)
        self.beat()
        self.answer.write_bytes(pickle.dumps(self._screen()))
        os._exit(0)  # before pytest's plugins write their reports into the project

    def _screen(self) -> Screening:
        seconds = max(1.0, (self.deadline - _clock.now()) * _BASELINE_SHARE)
        passed: list[_Passed] = isolated(partial(self._baseline, _clock.now() + seconds), seconds, seconds)[0]
        screening = Screening(len(passed))
        for fault in self.faults if passed else ():
            if _clock.now() > self.deadline:
                break
            if self._survives(fault, passed):
                screening.survivors.append(fault)
            else:
                screening.killed += 1
        return screening

    def _outcomes(self, numbers: Iterable[int], beat: Callable[[], None]) -> Iterator[tuple[int, bool]]:
        """Runs these tests, and says of each whether it passed."""
        waiting = list(numbers)
        for number, following in zip(waiting, [*waiting[1:], None]):
            beat()
            item, self.has_failed = self._items[number], False
            item.ihook.pytest_runtest_protocol(
                item=item, nextitem=None if following is None else self._items[following]
            )
            yield number, not self.has_failed

    def _baseline(self, deadline: float, beat: Callable[[], None]) -> Iterator[_Passed]:
        marks: set[int] = set()
        setattr(builtins, REACHED, marks)
        for name, module in self._modules.items():
            swap_code(self._functions[name], module.with_marks(self._firsts[name]))
        used, started = process_time(), _clock.now()
        for number, passes in self._outcomes(range(len(self._items)), beat):
            if passes and marks:
                yield _Passed(number, frozenset(marks), process_time() - used, _clock.now() - started)
            if _clock.now() > deadline:
                return
            marks.clear()
            used, started = process_time(), _clock.now()

    def _survives(self, fault: ModelFault, passed: list[_Passed]) -> bool:
        reaching = [test for test in passed if self._firsts[fault.module] + fault.statement in test.statements]
        if not reaching:
            return True

        def work(beat: Callable[[], None]) -> Iterator[bool]:
            swap_code(self._functions[fault.module], self._modules[fault.module].with_fault(fault))
            yield all(passes for _, passes in self._outcomes((test.number for test in reaching), beat))

        # Any test may have to set up the fixtures that an earlier one did on the original.
        processor = _SPARE_SECONDS + _SLOWDOWN * max(test.processor_seconds for test in passed)
        seconds = _SLOWDOWN * (_SPARE_SECONDS + max(test.seconds for test in passed))
        return isolated(work, processor, seconds)[0] == [True]


def screen(
    _worker: Worker, program: Program, tests: ProjectTests, faults: list[ModelFault], seconds: float
) -> Screening:
    """A remote call. Tries the model faults in order, until the time is up. Without pytest, there are no tests."""
    deadline = _clock.now() + seconds
    with tempfile.TemporaryDirectory() as scratch:
        answer = Path(scratch, "answer")

        def work(beat: Callable[[], None]) -> Iterator[None]:
            beat()  # from here on, whatever goes wrong is the project's
            import pytest

            for hook in (_Plugin.pytest_configure, _Plugin.pytest_runtestloop):
                pytest.hookimpl(tryfirst=True)(hook)
            os.chdir(tests.root)
            flags = ["-q", "--tb=no", "--continue-on-collection-errors", "-o", f"cache_dir={scratch}/cache"]
            pytest.main(flags, [_Plugin(program, set(tests.files), faults, deadline, answer, beat)])
            yield from ()

        isolated(work, 2 * seconds + 60, 2 * seconds + 60)
        screening: Screening = pickle.loads(answer.read_bytes()) if answer.exists() else Screening()
    return screening
