"""A worker from its first batch to its death."""

from __future__ import annotations

import contextlib
import faulthandler
import os
import signal
import sys
import traceback
from collections.abc import Callable
from functools import cached_property
from multiprocessing.connection import Connection
from typing import NoReturn

from .._errors import SetupError
from .._findings.grouping.tracing import follow_on
from .._messages.batch import Batch, Explore, Given, RemoteCall, Shrink, Use
from .._messages.shared_state import STACK_SIGNAL
from .._messages.tally import Tally
from .._stages.boundary.stage import BoundaryStage
from .._stages.corpus import Pool
from .._stages.given import run_given, shrink
from .._stages.search.libfuzzer import Bridge, why_unusable
from .._stages.search.stage import SearchStage
from .._stages.use import UseStage
from .._stages.weighted.stage import WeightedStage
from .._values.spec import DrawError
from .bench import Bench, Spent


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


class Life:
    def __init__(self, bench: Bench, line: Connection, output: int, stacks: int) -> None:
        self.bench, self.line, self._output, self._stacks = bench, line, output, stacks
        self._pid, self._folder = os.getpid(), os.getcwd()
        self._nowhere = os.open(os.devnull, os.O_WRONLY)
        self._fuzzing = False
        self._use = UseStage(bench)
        bench.send = self._send

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self.bench)

    @cached_property
    def _boundary(self) -> BoundaryStage:
        return BoundaryStage(self.bench, self._pool)

    @cached_property
    def _search(self) -> SearchStage:
        return SearchStage(self.bench, self._pool)

    @cached_property
    def _weighted(self) -> WeightedStage:
        return WeightedStage(self.bench, self._pool)

    def live(self) -> NoReturn:
        faulthandler.enable(self._stacks, all_threads=False)
        self.bench.growth.start()
        self._guarded(self._serve)
        raise AssertionError("a worker only ever exits")

    def _guarded(self, work: Callable[[], None] | Exception) -> None:
        """Does the work, or tells the coordinator why not and exits."""
        try:
            if isinstance(work, Exception):
                raise work
            work()
        except BaseException as error:
            trouble = as_error(error, self.bench.profile.subject.file)
            if isinstance(trouble, WorkerError):
                with contextlib.suppress(Exception):  # the tests before it may hold findings
                    self.bench.report()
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
            if isinstance(batch, Explore) and batch.stage == "search":
                self._search.begin()
                if batch.engine != "builtin" and self._fuzzing:
                    return
                if batch.engine != "builtin" and self._has_atheris():
                    self._fuzzing = True
                    Bridge(self._search, self._next_search, self._guarded).start()
            with contextlib.suppress(Spent):
                self._run(batch)
            self._end()

    def _has_atheris(self) -> bool:
        if problem := why_unusable():
            self.bench.tally.notices["engine"] = f"{problem}, so the search ran on the built-in engine."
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
        if batch.capture:  # so that a crash loses nothing that was printed
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.reconfigure(write_through=True, line_buffering=True)  # type: ignore[union-attr]
        self.bench.begin(batch)

    def _end(self) -> None:
        redirect_output(self._nowhere)
        self.bench.report(last=True)

    def _run(self, batch: Batch) -> None:
        match batch:
            case Use():
                self._use.run(batch)
            case Given():
                run_given(self.bench, batch)
            case Shrink():
                shrink(self.bench, batch)
            case RemoteCall():
                answer = batch.function(self.bench, *batch.args)
                self.bench.tally.answer = answer
            case Explore(stage="boundary"):
                self._boundary.run(batch)
            case Explore(stage="search"):
                self._search.run()
            case Explore():
                self._weighted.run(batch)
