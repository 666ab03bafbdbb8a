"""Finds which of a worker's earlier requests a failure needs, by trying them in forks of the unused application."""

from __future__ import annotations

import faulthandler
import os
import signal
from collections.abc import Callable, Hashable
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import NoReturn

from ... import _clock
from ..._forking import unseen_fork
from .client import Step

_SECONDS = 2.0  # for cutting one history down


def _answer(line: Connection, outcome_of: Callable[[list[Step]], Hashable], seconds: float) -> NoReturn:
    try:
        faulthandler.disable()
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        while True:
            steps, wanted = line.recv()
            with unseen_fork() as pid:
                if not pid:
                    signal.setitimer(signal.ITIMER_REAL, seconds + len(steps) / 50)
                    os._exit(42 if outcome_of(steps) == wanted else 0)
                line.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == 42)
    finally:
        os._exit(0)


class Unused:
    """Make it before the application has started."""

    def __init__(self, outcome_of: Callable[[list[Step]], Hashable], seconds: float) -> None:
        self._line, theirs = Pipe()
        if not os.fork():
            self._line.close()
            _answer(theirs, outcome_of, seconds)
        theirs.close()

    def shows(self, steps: list[Step], outcome: Hashable) -> bool:
        self._line.send((steps, outcome))
        return bool(self._line.recv())

    def needed(self, history: list[Step], steps: list[Step], outcome: Hashable) -> list[Step] | None:
        """A part of the history after which the steps have this outcome; None if not even all of it will do."""
        deadline, size = _clock.now() + _SECONDS, (len(history) + 1) // 2
        if not self.shows([*history, *steps], outcome):
            return None
        while size and _clock.now() < deadline:
            start = 0
            while start < len(history) and _clock.now() < deadline:
                rest = history[:start] + history[start + size :]
                history, start = (rest, start) if self.shows([*rest, *steps], outcome) else (history, start + size)
            size = min(size // 2, (len(history) + 1) // 2)
        return history
