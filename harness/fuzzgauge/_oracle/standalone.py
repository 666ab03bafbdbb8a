"""One test outside a campaign: what an exported test calls."""

from __future__ import annotations

import contextlib
import gc
import os
import resource
import select
import signal
import subprocess
import sys
import textwrap
import threading
import time
import traceback
import types
import unittest
from collections.abc import Callable
from typing import Any

from .background import GRACE, Background
from .intent import Intent
from .rules import Broken, Call, Rules, is_discard, not_refused, refused

Test = Callable[[Rules], Any]
_THREADS_PAUSE = 0.05
_START_SECONDS = 1.0  # for a child process, on top of the test's own time
_IMPORT_SECONDS = 300
_READY = b"!"
_LONGEST_OUTCOME = 4000  # bytes, which a pipe delivers in one piece
_RUN_AGAIN = """
import sys, types
source, file, name, pipe, *sys.path[:] = sys.argv[1:]
del sys.argv[1:]
module = sys.modules["exported"] = types.ModuleType("exported")
module.__file__, module._outcome_pipe = file, int(pipe)
with open(source, "rb") as text:
    exec(compile(text.read(), source, "exec"), vars(module))
getattr(module, name)()
"""


def _in_words(error: BaseException) -> BaseException:
    if not isinstance(error, Broken):
        return error
    if error.cause and not str(error):
        return error.cause
    failure = AssertionError(f"{error.error}: {error}")
    failure.__cause__ = error.cause
    return failure


def _limit_memory(more: int) -> None:
    with contextlib.suppress(OSError, ValueError), open("/proc/self/statm") as sizes:
        wanted = int(sizes.read().split()[5]) * resource.getpagesize() + more
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (wanted if hard < 0 else min(wanted, hard), hard))


def _has_threads() -> bool:
    with contextlib.suppress(OSError):
        return len(os.listdir("/proc/self/task")) > 1  # those of C code too
    return threading.active_count() > 1


def _run_again(test: types.FrameType, pipe: int) -> subprocess.Popen[bytes] | None:
    """Starts the calling test function in a new interpreter, where a fork would lack the threads of this one."""
    code = test.f_code
    is_plain_function = getattr(test.f_globals.get(code.co_name), "__code__", None) is code and not code.co_argcount
    if not _has_threads() or not is_plain_function:
        return None
    arguments = [code.co_filename, test.f_globals["__file__"], code.co_name, str(pipe), *map(str, sys.path)]
    script = textwrap.dedent(_RUN_AGAIN)  # an exported file has all of this indented
    return subprocess.Popen([sys.executable, "-P", "-c", script, *arguments], pass_fds=[pipe])


class Judge:
    def __init__(
        self, refusals: tuple[type[BaseException], ...], check_name: str, timeout: float, memory: int, *reading: Any
    ) -> None:
        """`reading` has the arguments of `Intent`, if there is to be one."""
        self.rules = Rules(refusals, check_name, Intent(*reading) if reading else None)
        self.timeout, self.memory = timeout, memory
        self._seconds = 0.0  # that the slowest call took
        self._unmade: Exception | None = None

    def __call__(self, test: Test, expect: str = "either", name: str = "", tries: int = 1, apart: bool = False) -> None:
        """Raises unless the test passes. One that may hang or end its process runs `apart`, in a child."""
        if apart:
            self._in_child(lambda: self(test, expect, name, tries), tries, sys._getframe(1))
            return
        for _ in range(tries):
            if failures := self._failures(test, expect, name):
                raise _in_words(failures[0])

    def made(self, make: Callable[[], Call], may_refuse: bool = False) -> Call:
        """A call with its objects built. What a factory raises is not the target's answer."""
        try:
            return make()
        except Exception as error:
            self._unmade = unittest.SkipTest(f"the input is refused: {error!r}") if may_refuse else error
            raise

    def _failures(self, test: Test, expect: str, name: str) -> list[BaseException]:
        errors: list[BaseException] = []
        self._unmade = None
        gc.collect()  # what other tests left is not this one's
        with Background().watching() as background:
            started = time.perf_counter()
            try:
                test(self.rules)
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                errors.append(error)
                if not self.rules.unexcused(error):
                    traceback.clear_frames(error.__traceback__)  # what a refusal holds is freed within the test
            self._seconds = max(self._seconds, time.perf_counter() - started)
            late = background.settle()
            background.pause(_THREADS_PAUSE)
            gc.collect()
            late += background.settle() + background.take_strays()
            errors += late if errors else self.rules.unheard(late)
        if self._unmade:
            raise self._unmade
        if not errors:
            return [not_refused(name)] if expect == "reject" else []
        if unexcused := [leaf for error in errors for leaf in self.rules.unexcused(error)]:
            return [error for error in unexcused if not is_discard(error)]
        return [refused(errors[0])] if expect == "accept" else []

    def _answer_and_exit(self, work: Call, pipe: int) -> None:
        try:
            os.write(pipe, _READY)
            if len(said := self._outcome(work).encode(errors="replace")) > _LONGEST_OUTCOME:
                error = said.splitlines()[-1][:300] + b"\n..."  # first, for pytest's summary
                said = error + said[len(error) - _LONGEST_OUTCOME :]
            os.write(pipe, said)
        finally:
            os._exit(0)

    def _in_child(self, work: Call, tries: int, test: types.FrameType) -> None:
        if "_outcome_pipe" in test.f_globals:  # this is the new interpreter
            self._answer_and_exit(work, test.f_globals["_outcome_pipe"])
        reading, writing = os.pipe()
        interpreter = _run_again(test, writing)
        if not (child := interpreter.pid if interpreter else os.fork()):
            self._answer_and_exit(work, writing)
        os.close(writing)
        with open(reading, "rb", buffering=0) as pipe:
            if select.select([pipe], [], [], _IMPORT_SECONDS)[0]:
                pipe.read(len(_READY))
            has_ended = select.select([pipe], [], [], self.timeout + _START_SECONDS + (tries - 1) * GRACE)[0]
            said = pipe.read(_LONGEST_OUTCOME).decode(errors="replace") if has_ended else self._late()
        if not has_ended:
            os.kill(child, signal.SIGKILL)
        status = interpreter.wait() if interpreter else os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if said != "passed":
            raise AssertionError(said or f"the process ended with status {status}")

    def _late(self) -> str:
        return f"Timeout: no answer within {self.timeout:g} s"

    def _outcome(self, work: Call) -> str:
        self._seconds = 0.0
        with Background().watching():  # what it imports is no part of the test's memory
            _limit_memory(self.memory)
        try:
            work()
        except unittest.SkipTest:
            return "passed"
        except BaseException:
            return traceback.format_exc()
        finally:
            sys.stdout.flush()
        return "passed" if self._seconds <= self.timeout else self._late()
