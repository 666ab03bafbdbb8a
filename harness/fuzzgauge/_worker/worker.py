"""A worker from its first batch to its death."""

from __future__ import annotations

import contextlib
import faulthandler
import os
import signal
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import NoReturn

from .._errors import SetupError
from .._execution.budget import Spent
from .._findings.grouping.tracing import follow_on
from .._findings.shrink import shrink
from .._guard.guard import Guard
from .._loading.load import Loaded
from .._loading.sanitizers import enable_reports, keep_reports
from .._messages.batch import Batch, Explore, RemoteCall, Shrink
from .._messages.shared_state import STACK_SIGNAL, SharedState
from .._messages.tally import Tally
from .._profile.model import Profile
from .._profile.space import Space
from .._profile.subject import Signature
from .._stages.registry import Stages
from .._stages.search.libfuzzer import Bridge, why_unusable
from .._targets.kinds import kind_of
from .._values.spec import DrawError
from .comparing.comparer import Comparer
from .comparing.source import Sources
from .executor import InProcessExecutor
from .survey import CodeNews


class WorkerError(Exception):
    """Our own fault, with the worker's traceback as its message."""


def as_error(error: BaseException, file: str) -> Exception:
    """What the coordinator is to raise for this."""
    if isinstance(error, DrawError):
        return SetupError(str(error), file)
    return error if isinstance(error, SetupError) else WorkerError("".join(traceback.format_exception(error)))


def redirect_output(descriptor: int) -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(Exception):
            stream.flush()
    os.dup2(descriptor, 1)
    os.dup2(descriptor, 2)


class Worker:
    """Made once in the host. Each fork of the host then calls `live`."""

    def __init__(
        self,
        profile: Profile,
        loaded: Loaded,
        signature: Signature,
        code: CodeNews,
        shared: SharedState,
        w: int,
        guard: Guard | None = None,
        sources: Sources | None = None,
    ) -> None:
        self.profile, self.loaded, self.space, self._guard = profile, loaded, Space(profile), guard
        caller = kind_of(profile.subject).caller(profile, loaded, signature)
        if counters := loaded.sanitizers.counters:
            vars(caller).update(call=counters.around(caller.call), quick_call=counters.around(caller.quick_call))
        if guard:
            vars(caller).update(call=guard.around(caller.call), quick_call=guard.around(caller.quick_call))
            caller.rules.on_error = guard.mind
        self.executor = InProcessExecutor(caller, self.space, code, shared, w)
        self.comparer = Comparer(self.executor, signature, sources, guard) if sources else None
        self.stages = Stages(self.executor, self.space, self.executor.budget)
        self.batch = Batch(stage="")  # the one that is running
        self._is_in_libfuzzer = False

    def live(self, line: Connection, output: int, stacks: int) -> NoReturn:
        """Runs the batches that come over the line. `output` and `stacks` are files that the supervisor reads."""
        self.line, self._output, self._stacks = line, output, stacks
        self._nowhere = os.open(os.devnull, os.O_WRONLY)
        if self._guard:
            self._guard.begin_tests(self._leave_stopped)
        self._pid, self._folder = os.getpid(), os.getcwd()
        self.executor.reporter.send = self._send
        enable_reports(self._stacks)
        self.executor.growth.start()
        self._guarded(self._serve)
        raise AssertionError("a worker only ever exits")

    def _leave_stopped(self, attempt: str) -> None:
        """An exception would not do, since the target may catch it and carry on as if the call had failed."""
        if os.getpid() == self._pid:
            self.executor.shared.note_attempt(attempt)
            os._exit(0)

    def _guarded(self, work: Callable[[], None] | Exception) -> None:
        """Does the work, or tells the coordinator why not and exits."""
        try:
            if isinstance(work, Exception):
                raise work
            work()
        except BaseException as error:
            trouble = as_error(error, self.profile.subject.file)
            if isinstance(trouble, WorkerError):
                with contextlib.suppress(Exception):  # the tests before it may hold findings
                    self.executor.report()
            with contextlib.suppress(OSError):
                self.line.send(trouble)
            os._exit(1)

    def _send(self, tally: Tally) -> None:
        if os.getpid() != self._pid:  # a child that the target forked has come back to us
            os._exit(0)
        self.line.send(tally)

    def _serve(self) -> None:
        """Returns only to hand a search batch back to libFuzzer."""
        while True:
            batch: Batch = self.line.recv()
            self._begin(batch)
            if isinstance(batch, Explore) and batch.stage == "search" and batch.engine != "builtin":
                if self._is_in_libfuzzer:
                    self.stages.search.begin()
                    return
                if self._has_atheris():
                    self._is_in_libfuzzer = True
                    self.stages.search.begin()
                    Bridge(self.stages.search, self._next_search, self._guarded).start(batch.seed)
            with contextlib.suppress(Spent):
                self._run(batch)
            self._end()

    def _has_atheris(self) -> bool:
        if problem := why_unusable():
            self.executor.tally.notices["engine"] = f"{problem}, so the search ran on the built-in engine."
        return not problem

    def _next_search(self) -> None:
        self._end()
        self._serve()

    def _begin(self, batch: Batch) -> None:
        """Undoes what the target may have changed."""
        with contextlib.suppress(OSError):
            os.chdir(self._folder)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [STACK_SIGNAL])
        faulthandler.unregister(STACK_SIGNAL)
        follow_on(STACK_SIGNAL, self._stacks)
        faulthandler.register(STACK_SIGNAL, self._stacks, all_threads=False, chain=True)
        redirect_output(self._output if batch.capture else self._nowhere)
        keep_reports(self._stacks)
        if batch.capture:  # so that a crash loses nothing that was printed
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.reconfigure(write_through=True, line_buffering=True)  # type: ignore[union-attr]
        self.batch = batch
        self.stages.begin(batch)
        self.executor.begin(batch)

    def _end(self) -> None:
        redirect_output(self._nowhere)
        self.executor.report(last=True)

    def _run(self, batch: Batch) -> None:
        match batch:
            case Shrink():
                shrink(self.executor, self.executor.recorder, self.space, batch)
            case RemoteCall():
                answer = batch.function(self, *batch.args)
                self.executor.tally.answer = answer  # only now, since the call's tests may have started a new tally
            case _:
                self.stages.run(batch)
