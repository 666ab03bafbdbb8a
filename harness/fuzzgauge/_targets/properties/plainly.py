"""Lets pytest run a Hypothesis test briefly in its own way, in a fork.

Workers run single examples. They never get to a fixture's teardown, or to a decorator's second call of the test.
"""

from __future__ import annotations

import contextlib
import inspect
import json
import os
import signal
import threading
from collections.abc import Callable
from typing import Any

from ..._forking import unseen_fork

_SECONDS = 15
_MOST_BYTES = 50_000


def _checks_at_teardown(item: Any) -> list[str]:
    owner, found = getattr(item, "cls", None), []
    functions = [(name, getattr(owner, name)) for name in ("tearDown", "teardown_method") if hasattr(owner, name)]
    definitions = getattr(getattr(item, "_fixtureinfo", None), "name2fixturedefs", {})
    functions += [
        (name, each[-1].func) for name, each in definitions.items() if inspect.isgeneratorfunction(each[-1].func)
    ]
    for name, function in functions:
        with contextlib.suppress(OSError, TypeError):
            is_own = not function.__module__.startswith(("_pytest", "unittest"))
            found += [name] * (is_own and "assert" in inspect.getsource(function).rpartition("yield")[2])
    return found


def _in_fork(item: Any, failures: Callable[[], str], pipe: int) -> None:
    try:
        from .driver import briefly

        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_SECONDS)
        with briefly() as calls:
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        os.write(pipe, json.dumps([failures()[: _MOST_BYTES // 12], len(calls)]).encode())
    finally:
        os._exit(0)


def run_plainly(item: Any, failures: Callable[[], str]) -> tuple[str, list[str]]:
    """Gives what `failures` says afterwards, and notices. A hang or a crash is left to the workers."""
    notices = [
        f"`{name}` asserts at teardown. That judges only a few examples of Hypothesis's own, and none of the search's."
        for name in _checks_at_teardown(item)
    ]
    if threading.active_count() > 1:  # a fork would lack the others
        return "", notices
    reading, writing = os.pipe()
    with unseen_fork() as pid:
        if not pid:
            _in_fork(item, failures, writing)
        os.close(writing)
        os.waitpid(pid, 0)
    os.set_blocking(reading, False)  # a child of the test may still hold the other end
    with open(reading, "rb", buffering=0) as pipe:
        failure, calls = json.loads(pipe.read(_MOST_BYTES) or b'["", 0]')
    if calls > 1:
        notices.append(f"Its decorator calls the test {calls} times, and the search covers only the first of them.")
    return failure, notices
