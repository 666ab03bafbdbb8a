"""The helper process. It traces each input that it is sent, and answers with new ones."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import NamedTuple, NoReturn

from ...._profile.model import Input
from ...._profile.space import Space
from ...._values.wrappers import Where
from . import isolation, models
from .shadowing import shadow
from .terms import DEEPEST, PATH
from .variables import Variables

_TRACE_SECONDS = 1.0
_SOLVING_SECONDS = 5.0  # Z3 does not always keep to its own limit
ANSWER_SECONDS, SETUP_SECONDS = 2 * (_TRACE_SECONDS + _SOLVING_SECONDS), 60.0


class Answer(NamedTuple):
    inputs: list[Input]
    was_stopped: bool = False  # some call has been, before it could change anything outside the process
    refusal: str = ""  # why the helper cannot go on


def serve(line: Connection, call: Callable[[Input], object], space: Space, paths: set[str]) -> NoReturn:
    """Sends its process id, and an empty answer once it is ready."""
    try:
        line.send(os.getpid())
        _die_after(SETUP_SECONDS)
        if refusal := _prepare(line.fileno()):
            line.send(Answer([], refusal=refusal))
            os._exit(0)
        from .flipping import Flipper

        flipper, inputs = Flipper(), list[Input]()
        shadow(paths)
        sys.set_int_max_str_digits(0)  # Z3 is given numbers as digits
        isolation.stop_effects()
        while True:
            _die_after(0)
            line.send(Answer(inputs, isolation.Stopped.count > 0))
            values, lines = line.recv()
            inputs = []
            for frees_lengths in (False, True):  # a number in a text first keeps its count of digits
                variables = _trace(call, space, values, frees_lengths)
                _die_after(_SOLVING_SECONDS)
                sys.setrecursionlimit(max(sys.getrecursionlimit(), 8 * DEEPEST))
                inputs += flipper.answers(PATH[:], variables, lines)
                if not variables.has_spelled:
                    break
    except (EOFError, OSError, MemoryError):
        pass
    except Exception:
        line.send(Answer([], refusal="it broke: " + traceback.format_exc(-1).strip().splitlines()[-1]))
    finally:
        os._exit(0)


def _die_after(seconds: float) -> None:
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, seconds)


def _prepare(line: int) -> str:
    """Says what stands in the way, if anything."""
    if sys.platform != "linux":
        return "it needs Linux"
    isolation.unshare_memory()
    if path := isolation.open_database():
        return (
            f"the target keeps {os.path.basename(path)} open for reading and writing, and its calls could damage that"
        )
    isolation.let_go(line)
    try:
        import z3  # noqa: F401
    except Exception as error:
        return f"Z3 cannot be imported ({type(error).__name__}: {error})"
    return ""


def _trace(call: Callable[[Input], object], space: Space, values: Input, frees_lengths: bool) -> Variables:
    """Leaves the run's conditions in PATH."""
    own, home = os.getpid(), space.homes(values)[0]
    variables = Variables(home, values, frees_lengths)
    models.spelled_number = variables.spelled_number
    PATH.clear()
    _die_after(_TRACE_SECONDS)
    with contextlib.suppress(BaseException):  # how it ends is for a real test to judge
        if isinstance(home, Where):
            home.holds(variables.stand_in)
        call(variables.stand_in)
    if os.getpid() != own:  # a child that C code forked has come back to us
        os._exit(0)
    return variables
