"""Runs work in a fork of the worker, so that whatever it does is gone afterwards."""

from __future__ import annotations

import contextlib
import faulthandler
import mmap
import os
import signal
from collections.abc import Callable, Iterable
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import psutil

from .. import _clock
from .._forking import unseen_fork
from .._worker.worker import WorkerError, as_error

_SETUP_SECONDS = 60  # before the first beat

Work = Callable[[Callable[[], None]], Iterable[Any]]


def isolated(work: Work, processor_seconds: float, seconds: float) -> tuple[list[Any], str]:
    """What `work(beat)` yields, and how it ended: done, hang or crash.

    It hangs when two beats are further apart than either limit. The tight one counts processor time, so that a busy
    machine makes no hangs. The other catches waiting.
    """
    reader, writer = Pipe(duplex=False)
    with (
        mmap.mmap(-1, 8) as shared,
        memoryview(shared) as view,
        view.cast("q") as beats,
        reader,
        unseen_fork() as pid,
    ):
        if not pid:
            _work(work, beats, writer)
        writer.close()
        try:
            return _watch(psutil.Process(pid), reader, beats, processor_seconds, seconds)
        finally:
            with contextlib.suppress(ChildProcessError, ProcessLookupError):  # a thread of the target may reap it
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _work(work: Work, beats: memoryview, writer: Connection) -> NoReturn:
    own = os.getpid()

    def beat() -> None:
        if os.getpid() != own:  # a child that the target forked has come back to us
            os._exit(0)
        beats[0] += 1

    try:
        faulthandler.disable()
        for record in work(beat):
            writer.send(record)
        writer.send(None)
    except BaseException as error:
        if not beats[0]:  # no model fault has run yet, so the fault is ours
            writer.send(as_error(error, ""))
    finally:
        os._exit(0)


def _watch(
    child: psutil.Process, reader: Connection, beats: memoryview, processor_seconds: float, seconds: float
) -> tuple[list[Any], str]:
    records: list[Any] = []
    last, used_then, then = 0, 0.0, _clock.now()
    while True:
        if reader.poll(0.02):
            try:
                record = reader.recv()
            except (EOFError, OSError):
                return records, "crash"
            if record is None:
                return records, "done"
            if isinstance(record, Exception):
                raise WorkerError(str(record))
            records.append(record)
            continue
        used, now = sum(child.cpu_times()[:2]), _clock.now()
        if beats[0] != last:
            last, used_then, then = beats[0], used, now
        elif now - then > (seconds if last else _SETUP_SECONDS) or (last and used - used_then > processor_seconds):
            return records, "hang"
