"""The child process of `replay --pdb`. It has the user's terminal, and no probes."""

from __future__ import annotations

import bdb
import contextlib
import os
import pdb
import signal
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection
from types import FrameType, TracebackType
from typing import Any, NoReturn

from .._constants import SCRATCH_VARIABLE
from .._loading.load import Loaded
from .._oracle.rules import Broken
from .._paths import is_ours
from .._profile.subject import Subject
from .._targets.kinds import kind_of
from . import host
from .limits import Growth


def _without_ours(link: TracebackType | None) -> TracebackType | None:
    while link and is_ours(link.tb_frame.f_code.co_filename):
        link = link.tb_next
    return link


def _step_through(call: Callable[[], object], why: str) -> None:
    print(f"{why}, so the debugger stops at the start of the call.")
    with contextlib.suppress(Exception):
        pdb.Pdb(skip=["fuzzgauge*"]).runcall(call)


def _break_in(_number: int, frame: FrameType | None) -> None:
    print("The timeout is over, and the call is here.")
    debugger = pdb.Pdb()
    debugger.reset()
    debugger.interaction(frame, None)
    if debugger.quitting:
        raise bdb.BdbQuit


def _debug(
    call: Callable[[], object], unexcused: Callable[[BaseException], list[BaseException]], timeout: float
) -> None:
    signal.signal(signal.SIGALRM, _break_in)
    signal.setitimer(signal.ITIMER_REAL, timeout)
    errors: list[Any] = []
    try:
        call()
    except bdb.BdbQuit:
        return
    except BaseException as raised:
        errors = unexcused(raised)
    signal.setitimer(signal.ITIMER_REAL, 0)
    error = next((each.cause or each if type(each) is Broken else each for each in errors), None)
    if error and (link := _without_ours(error.__traceback__)):
        traceback.print_exception(type(error), error, link, file=sys.stdout)
        pdb.post_mortem(link)
    else:
        _step_through(
            call, f"It fails with no exception of its own ({error})" if error else "The call itself raises nothing"
        )


def main(control: Connection, descriptors: list[int], subject: Subject, path: list[str], folder: str) -> NoReturn:
    """Takes what `start.meet` gives."""
    profile, signature, values, is_deadly = control.recv()
    os.environ[SCRATCH_VARIABLE] = folder
    profile.subject = subject = replace(subject, against=None)  # the debugger steps through the new version alone
    footing, kind = host.set_up(subject, path, folder, -1), kind_of(subject)

    def attend(loaded: Loaded) -> None:
        caller = kind.caller(profile, loaded, signature)
        if guard := footing.guard:
            guard.prepare(folder)
            guard.begin_tests(lambda _attempt: None)
        Growth(profile.memory).start()
        print(kind.show(profile, values))
        if is_deadly:
            _step_through(lambda: caller.call(values), "It ends the process")
        else:
            _debug(lambda: caller.call(values), caller.rules.unexcused, profile.timeout)
        sys.stdout.flush()
        if not kind.tears_down:
            os._exit(0)

    kind.enter(subject, footing.ground, attend)
    os._exit(0)
