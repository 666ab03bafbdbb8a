"""The helper process. It answers twice for each input: when the target has run, and with new inputs."""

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

from ...._profile.model import Input
from ...._profile.space import Space
from ...._values.wrappers import Where
from . import models
from .shadowing import shadow
from .terms import DEEPEST, PATH
from .variables import Variables

TRACE_SECONDS = 1.0
_SOLVING_SECONDS, _SETUP_SECONDS = 5.0, 60.0  # Z3 does not always keep to its own limit


def serve(line: Connection, call: Callable[[Input], object], space: Space, paths: set[str]) -> NoReturn:
    """Its first answer is an empty list. In place of a list, a string says why it cannot go on."""
    try:
        _die_after(_SETUP_SECONDS)
        _let_go(line.fileno())
        try:
            from .flipping import Flipper
        except Exception as error:
            line.send(f"Z3 cannot be imported ({type(error).__name__}: {error})")
            os._exit(0)
        flipper, answers = Flipper(), list[Input]()
        shadow(paths)
        while True:
            _die_after(0)
            line.send(answers)
            values, lines, frees_lengths = line.recv()
            variables = _trace(call, space, values, frees_lengths)
            line.send([])
            _die_after(_SOLVING_SECONDS)
            sys.setrecursionlimit(max(sys.getrecursionlimit(), 8 * DEEPEST))
            answers = list(flipper.answers(PATH[:], variables, lines))
    except (EOFError, OSError, MemoryError):
        pass
    except Exception:
        line.send("it broke: " + traceback.format_exc(-1).strip().splitlines()[-1])
    finally:
        os._exit(0)


def _die_after(seconds: float) -> None:
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, seconds)


def _let_go(keep: int) -> None:
    """Of the worker's open files and sockets, so that nothing here can write to them or move their positions."""
    faulthandler.disable()
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in set(map(int, os.listdir("/dev/fd"))) - {keep, nowhere}:
        os.dup2(nowhere, descriptor)


def _trace(call: Callable[[Input], object], space: Space, values: Input, frees_lengths: bool) -> Variables:
    """Leaves the run's conditions in PATH."""
    own, home = os.getpid(), space.homes(values)[0]
    variables = Variables(home, values)
    models.spelled_number = variables.spelled_number if frees_lengths else lambda _digits: None
    PATH.clear()
    _die_after(TRACE_SECONDS)
    with contextlib.suppress(BaseException):  # how it ends is for a real test to judge
        if isinstance(home, Where):
            home.holds(variables.stand_in)
        call(variables.stand_in)
    if os.getpid() != own:  # a child that the target forked has come back to us
        os._exit(0)
    return variables
