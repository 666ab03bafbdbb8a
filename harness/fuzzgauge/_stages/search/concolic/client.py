"""Hands inputs to the helper process when the search is stuck, and tests the inputs that it answers with."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import warnings
from collections import deque
from multiprocessing.connection import Connection, Pipe

from .... import _clock
from ...._execution.budget import Budget
from ...._execution.executor import Executor
from ...._forking import unseen_fork
from ...._loading.search_path import locate
from ...._profile.model import Input
from ...corpus import Corpus
from ..mutator import Mutator
from ..scheduler import Scheduler
from . import helper

_MOST_DEATHS, _MOST_FIRST_DEATHS = 5, 2  # of the helper, in all and before any trace has ended
_MOST_FOLLOWED = 64  # answers that wait to be traced in their turn
_FOLLOW_UP = 0.8  # the chance of going on with the latest of them
_SPARE_SECONDS = 1.0  # of waiting, after which the helper should long have ended itself
_STOPPED = (
    "The solver follows a call only until it writes a file, starts a process or uses the network, "
    "as this target does. It cannot help with the conditions after that."
)


def is_installed() -> bool:
    """Imports nothing, since Z3 would then count as a dependency of the target."""
    return locate("z3", sys.path) is not None


def is_wanted() -> bool:
    return os.environ.get("FUZZGAUGE_SOLVER") != "off"


class Concolic:
    def __init__(
        self, executor: Executor, corpus: Corpus, budget: Budget, scheduler: Scheduler, mutator: Mutator
    ) -> None:
        self._executor, self._corpus, self._budget, self._dice = executor, corpus, budget, corpus.dice
        self._scheduler, self._mutator = scheduler, mutator
        self._line: Connection | None = None
        self._process: int | None = None  # the helper's, once it has told us
        self._due: float | None = None  # when its answer should have come, if we wait for one
        self._is_new = True  # the helper has had no input yet
        self._answers: list[Input] = []  # that have yet to be tested
        self._followed: deque[Input] = deque(maxlen=_MOST_FOLLOWED)
        self._untraced: list[Input] = []
        self._entries_seen = self._deaths = 0
        self.has_begun = self.has_given_up = self._has_traced = False

    def run(self) -> bool:
        """One input's turn. Says whether it gave the solver something to work on.

        The helper may go on with it after the turn or the batch has ended.
        """
        self.has_begun = True
        try:
            if not self._answers:
                self._ask()
        except (EOFError, OSError):
            self._line, self._due, self._is_new, self._deaths = None, None, True, self._deaths + 1
            if self._deaths >= (_MOST_DEATHS if self._has_traced else _MOST_FIRST_DEATHS):
                self._give_up("the target kept crashing or hanging in its process, as one that waits for a thread does")
        has_leads = self._is_new or bool(self._due or self._answers or self._followed)
        while self._answers:
            if self._corpus.space.is_sure_of(self._answers[-1]):
                self._executor.run(self._answers[-1])
                self._followed.append(self._answers[-1])
            self._answers.pop()
        return has_leads

    def _ask(self) -> None:
        line = self._line = self._line or self._start()
        if self._due is None:
            line.send((self._next_input(), self._lines()))
            self._due, self._is_new = _clock.now() + helper.ANSWER_SECONDS, False
        if line.poll(max(0, min(self._budget.deadline - _clock.now(), 1))):
            self._take(line.recv())
        elif _clock.now() > self._due + _SPARE_SECONDS:  # the target has cancelled the helper's alarm
            if self._process:
                os.kill(self._process, signal.SIGKILL)
            raise EOFError

    def _take(self, answer: int | helper.Answer) -> None:
        if isinstance(answer, int):
            self._process = answer
            return
        self._answers, self._due = answer.inputs, None
        self._has_traced |= not self._is_new
        if answer.refusal:
            self._give_up(answer.refusal)
        elif answer.was_stopped:
            self._executor.tally.notices["solver stopped"] = _STOPPED

    def _give_up(self, why: str) -> None:
        self.has_given_up, self._line = True, None
        self._executor.tally.notices["solver"] = f"The search went on without the solver, since {why}."

    def _start(self) -> Connection:
        """The helper is a grandchild, so that a target which waits for its own children does not meet it."""
        ours, theirs = Pipe()
        observer = self._executor.observer
        tables = observer.probes.tables
        paths = {path for path, table in tables.items() if observer.totals[table.base : table.base + table.size].any()}
        # The warning is of forking with threads. A helper that locks up is replaced.
        with warnings.catch_warnings(action="ignore"), unseen_fork() as child:
            if not child:
                try:
                    if not os.fork():
                        helper.serve(theirs, self._executor.call, self._corpus.space, paths)
                finally:
                    os._exit(0)
            with contextlib.suppress(ChildProcessError):  # a thread of the target may have waited for it
                os.waitpid(child, 0)
        theirs.close()
        self._process, self._due = None, _clock.now() + helper.SETUP_SECONDS
        return ours

    def _lines(self) -> dict[tuple[str, int], bool]:
        """For each line that has criteria and has run, whether they are all met."""
        observer, lines, reached = self._executor.observer, dict[tuple[str, int], bool](), set()
        for path, table in observer.probes.tables.items():
            met = (observer.totals[table.base : table.base + table.size] > 0).tolist()
            for slot, criterion in table.criteria.items() if any(met) else ():
                place, is_met = (path, criterion.line), met[slot - table.base]
                lines[place] = lines.get(place, True) and is_met
                reached.update([place] if is_met else [])
        return {place: lines[place] for place in reached}

    def _next_input(self) -> Input:
        entries = self._corpus.entries
        self._untraced += [entry.values for entry in entries[self._entries_seen :]]
        self._entries_seen = len(entries)
        if self._followed and self._dice.random() < _FOLLOW_UP:
            return self._followed.pop()
        if self._untraced:
            return self._untraced.pop()
        entry = self._scheduler.pick()
        return self._mutator.mutants(entry.values, entry.homes, 1)[0]
