"""Replays the kept inputs under coverage.py. Probes would add arcs, so a child of its own runs the original code."""

from __future__ import annotations

import contextlib
import importlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple, NoReturn

import coverage

from .._campaign.given import corpus_examples, from_raw
from .._constants import IMPORT_SECONDS, SCRATCH_VARIABLE
from .._errors import SetupError
from .._findings.replaying import runnable_examples
from .._guard.guard import Guard
from .._loading.load import Loaded, prepare
from .._loading.search_path import inherit
from .._profile.model import Input, Profile
from .._profile.subject import Name, Signature
from .._store.database import Store
from .._store.restoring import restored
from .._supervision.process import ENVIRONMENT
from .._supervision.session import Session
from .._targets.kinds import kind_of
from .._worker.limits import Growth
from .._worker.start import command_for, tie_to
from .._worker.worker import as_error

_SLOWDOWN = 5  # of traced code, by which the timeout is stretched
_HANG_SECONDS = 0.5  # for an input that is known to hang; it has soon shown its lines
_GRACE_SECONDS = 1  # for a hanging child to save what it has
_NO_PROBES = (Name("fuzzgauge._probes"),)  # the one package that never gets any
_CHILD = f"from {__name__} import child; child(plain_path)"


class _Case(NamedTuple):
    stage: str
    values: Input
    seconds: float


@dataclass(frozen=True)
class _Job:
    profile: Profile
    signature: Signature
    roots: tuple[str, ...]  # covered files, and folders with a closing separator
    path: list[str]
    scratch: Path
    cases: list[_Case]


def write_coverage(session: Session, store: Store, path: Path) -> int:
    """Writes a data file with branches and a context for each stage, and gives the number of inputs replayed.

    The session must not be briefed yet.
    """
    roots = tuple(os.path.realpath(root) + os.sep * root.endswith(os.sep) for root in session.survey.roots.covered)
    if not (files := [str(file) for root in roots for file in _modules(Path(root))]):
        raise SetupError(f"{session.profile.target} has no Python source to measure", session.draft.subject.file)
    cases = _cases(session.brief(), store)
    search_path = [os.path.abspath(folder) for folder in sys.path]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".fuzzgauge-") as folder:
            scratch, done = Path(folder).absolute(), 0
            job = _Job(session.profile, session.survey.signature, roots, search_path, scratch, cases)
            while (done := done + _supervise(replace(job, cases=cases[done:]))) < len(cases):
                pass
            _merged(scratch, files).replace(path)
    except OSError as error:
        raise SetupError(f"cannot write the coverage data: {error.strerror}", path) from None
    return len(cases)


def _modules(root: Path) -> list[Path]:
    """As `coverage run --source` finds them, so that a module that nothing imports counts as missed."""
    if not root.is_dir():
        return [root.resolve()] * (root.suffix == ".py")
    packages = [inner.parent for inner in root.glob("*/__init__.py")]
    return [file for inner in sorted([*root.glob("*.py"), *packages]) for file in _modules(inner)]


def _cases(session: Session, store: Store) -> list[_Case]:
    profile, signature, campaign = session.profile, session.survey.signature, store.campaign
    usual = _SLOWDOWN * profile.timeout
    given, raw = corpus_examples(profile, signature)
    given += session.call_remotely(from_raw, raw) if raw else []
    cases = [_Case("given", example.values, usual) for example in given]
    for kept in campaign.corpus.values():
        if (values := restored(profile, signature, kept.inputs, store.path)) is not None:
            cases.append(_Case(kept.stage, values, usual))
    for finding in campaign.findings.values():
        seconds = _HANG_SECONDS if finding.kind == "hang" and finding.status != "fixed" else usual
        cases += [
            _Case(finding.stage, each.values, seconds) for each in runnable_examples(session.lane, store, finding)
        ]
    return list({(case.stage, ascii(case.values)): case for case in cases}.values())


def _merged(scratch: Path, files: list[str]) -> Path:
    whole = coverage.CoverageData(str(scratch / "whole"))
    whole.add_arcs({})
    for file in sorted(scratch.glob("part.*")):
        part = coverage.CoverageData(str(file))
        part.read()
        whole.update(part)
    whole.touch_files(files)
    return scratch / "whole"


def _supervise(job: _Job) -> int:
    """Runs one child, and gives the number of cases that it began. The last may have hung it or killed it."""
    (line, theirs), (lifeline, held) = Pipe(), Pipe(duplex=False)
    shared = [theirs.fileno(), lifeline.fileno()]
    # The user's own measuring must not start in the child, and frozen modules would have no file to measure.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("COVERAGE_", "COV_CORE"))}
    with theirs, lifeline:
        process = subprocess.Popen(
            command_for(_CHILD, *shared, flags=["-X", "frozen_modules=off"]),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=shared,
            start_new_session=True,
            env=ENVIRONMENT | environment,
        )
    begun, finished = 0, False
    try:
        with contextlib.suppress(EOFError, ConnectionError):
            line.send(job)
            seconds: float = IMPORT_SECONDS
            while not finished and _heard(line, process, seconds):
                message = line.recv()
                if isinstance(message, Exception):
                    raise message
                begun, finished = begun + (message == "begin"), message == "finished"
                seconds = job.cases[begun - 1].seconds if message == "begin" else IMPORT_SECONDS
        if not finished:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        line.close()
        held.close()
    if not begun and not finished:
        subject = job.profile.subject
        raise SetupError(f"importing `{subject.target.module}` under coverage.py hung, or ended it", subject.file)
    return begun


def _heard(line: Connection, process: subprocess.Popen[bytes], seconds: float) -> bool:
    """The target's own children may keep the line open, so the process is watched as well."""
    while not line.poll(min(seconds, 0.1)):
        if (seconds := seconds - 0.1) <= 0 or process.poll() is not None:
            return line.poll()
    return True


class _Recorder:
    """Traces only while the target runs, since our own work may use the same standard modules."""

    def __init__(self, job: _Job) -> None:
        # `include` also lets in site-packages and the standard library. Its patterns know no escapes.
        self._include = [re.sub(r"[][*]", "?", root) + "**" * root.endswith(os.sep) for root in job.roots]
        self._file, self._pid, self._exit = str(job.scratch / "part"), os.getpid(), os._exit
        self._tracers: dict[str, coverage.Coverage] = {}
        self._running: coverage.Coverage | None = None

    def prepare(self, name: str) -> coverage.Coverage:
        """The first start of a context is slow, and must not count against an input's time."""
        if name not in self._tracers:
            os.environ.setdefault("COVERAGE_CORE", "ctrace")  # the default from Python 3.14 records other arcs
            tracer = self._tracers[name] = coverage.Coverage(
                self._file, data_suffix=True, branch=True, config_file=False, include=self._include, context=name
            )
            tracer.set_option("run:disable_warnings", ["no-data-collected", "already-imported", "trace-changed"])
            tracer.start()
            tracer.stop()
        return self._tracers[name]

    @contextlib.contextmanager
    def context(self, name: str) -> Iterator[None]:
        self._running = self.prepare(name)
        self._running.start()
        try:
            yield
        finally:
            self._stop()

    def _stop(self) -> None:
        if os.getpid() != self._pid:  # a child that the target forked has come back to us
            self._exit(0)
        if tracer := self._running:
            self._running = None
            tracer.stop()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])  # half a save would spoil the file
            tracer.save()
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])

    def leave(self, status: int = 0) -> NoReturn:
        """Ends the process, and keeps the lines of the input in flight."""
        try:
            if os.getpid() == self._pid:
                self._stop()
        finally:
            self._exit(status)


def _import_again(job: _Job) -> None:
    """Covered modules that were loaded before tracing could begin run once more, in a fork that is thrown away."""
    early = [
        module
        for module in list(sys.modules.values())
        if (file := getattr(module, "__file__", None) or "").endswith(".py")
        and os.path.realpath(file).startswith(job.roots)
    ]
    if not early:
        return
    if pid := os.fork():
        with contextlib.suppress(ChildProcessError):  # where SIGCHLD is ignored, this tells of the child's end
            os.waitpid(pid, 0)
        return
    try:
        sources = [(compile(Path(m.__file__ or "").read_bytes(), m.__file__ or "", "exec"), vars(m)) for m in early]
        with _Recorder(job).context("import"):
            for code, names in sources:
                with contextlib.suppress(BaseException):
                    exec(code, {key: value for key, value in names.items() if key.startswith("__")})
    finally:
        os._exit(0)


def _replay(job: _Job, line: Connection) -> None:
    subject = job.profile.subject
    _import_again(job)
    recorder = _Recorder(job)
    os._exit = recorder.leave
    guard = Guard(str(job.scratch)) if subject.guard else None
    os.environ[SCRATCH_VARIABLE] = str(job.scratch / "scratch")
    kind, unprobed = kind_of(subject), replace(subject, cover=_NO_PROBES)

    def attend(loaded: Loaded) -> None:
        try:
            for name in subject.cover:
                importlib.import_module(name.text)
            importing.close()
            _run_cases(job, line, recorder, guard, kind.caller(job.profile, loaded, job.signature).call)
            line.send("finished")
        except BaseException as error:
            line.send(as_error(error, subject.file))
        if not kind.tears_down:
            os._exit(0)

    with contextlib.ExitStack() as importing:
        importing.enter_context(recorder.context("import"))
        kind.enter(unprobed, prepare(unprobed), attend)


def _run_cases(
    job: _Job, line: Connection, recorder: _Recorder, guard: Guard | None, call: Callable[[Input], object]
) -> None:
    folder = os.getcwd()
    if guard:
        guard.prepare(str(job.scratch / "scratch"))
        guard.begin_tests(lambda _attempt: recorder.leave())
        call, folder = guard.around(call), os.getcwd()
    Growth(job.profile.memory).start()
    for case in job.cases:
        os.chdir(folder)
        signal.signal(signal.SIGTERM, lambda *_: recorder.leave())
        recorder.prepare(case.stage)
        line.send("begin")
        with recorder.context(case.stage), contextlib.suppress(BaseException):
            call(case.values)


def child(plain_path: list[str]) -> NoReturn:
    """The child's entry. Its arguments are the descriptors of the line and the lifeline."""
    line_fd, lifeline = map(int, sys.argv[1:])
    del sys.argv[1:]
    tie_to(lifeline)
    os.set_inheritable(line_fd, False)
    line = Connection(line_fd)
    job: _Job = line.recv()
    sys.path[:] = inherit(plain_path, job.path)
    try:
        _replay(job, line)
    except BaseException as error:
        line.send(as_error(error, job.profile.subject.file))
    os._exit(0)
