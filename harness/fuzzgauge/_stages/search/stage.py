"""The search stage, whichever engine picks the inputs to mutate."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from ... import _clock
from ..._execution.budget import Budget
from ..._execution.executor import Executor
from ..._messages.batch import Explore
from ..corpus import Corpus, Entry
from ..timing import running_mean
from .mutator import Mutator
from .scheduler import Scheduler, burst_size
from .solver import Solver
from .trimmer import Trimmer

_SCREENED = 40  # in a smaller burst a test takes so long that it pays to skip repeats
_ROUND_SECONDS = 0.004  # between two looks at what is new
# Shares of the stage's time, for a chore that is paying and for one that is not.
_SOLVER_SHARE, _IDLE_SOLVER_SHARE = 0.15, 0.04
_TRIMMER_SHARE, _IDLE_TRIMMER_SHARE = 0.2, 0.01
_FRESH_SHARE = 0.1
_SOLVER_TESTS = 100  # in one turn
_DWINDLING = 0.9  # of the solver's share, after a turn that found nothing
_CROSS_SHARE, _MOST_CROSSES = 1 / 8, 8  # of a burst


@dataclass
class _Chore:
    """Work that takes turns with the bursts. Its turns are timed by the seconds that those have had."""

    work: Callable[[], object]
    share: float
    due: float = 0.0


class SearchStage:
    def __init__(self, executor: Executor, corpus: Corpus, budget: Budget) -> None:
        self.executor, self.corpus, self.budget = executor, corpus, budget
        self.scheduler, self._mutator = Scheduler(corpus, budget), Mutator(corpus.space, corpus.dice)
        self._solver = Solver(executor, corpus, self.scheduler, self._mutator)
        self._trimmer = Trimmer(executor, corpus, budget)
        self._solving, self._trimming = _Chore(self._solve, _SOLVER_SHARE), _Chore(self._trim, _TRIMMER_SHARE)
        self._chores = [self._trimming, self._solving, _Chore(self._start_afresh, _FRESH_SHARE)]
        self._mutating = self._next_round = self._fresh_seconds = 0.0

    def begin(self) -> None:
        """Call it at the start of each batch."""
        self.executor.observer.count_as(self.executor.observer.near)
        self.executor.thorough, self._next_round = False, 0

    def between_bursts(self) -> None:
        """Takes in new entries, and does the chores that are due."""
        if self._mutating < self._next_round:
            return
        self.corpus.refresh()
        self._next_round = self._mutating + _ROUND_SECONDS
        for chore in self._chores:
            if (before := self._mutating) >= chore.due:
                start = _clock.now()
                try:
                    chore.work()
                finally:  # also where the batch ends first, or a slow target would get nothing but this chore
                    chore.due = before + (_clock.now() - start) * (1 / chore.share - 1)

    def _trim(self) -> None:
        end = _clock.now() + _ROUND_SECONDS
        while (is_busy := self._trimmer.run()) and _clock.now() < end:
            pass
        self._trimming.share = _TRIMMER_SHARE if is_busy else _IDLE_TRIMMER_SHARE

    def _solve(self) -> None:
        """The solver's share of the time dwindles while it finds nothing."""
        self.corpus.refresh()
        known = len(self.corpus.entries)
        self._solver.run(_SOLVER_TESTS)
        self.corpus.refresh()
        idle = max(_IDLE_SOLVER_SHARE, _DWINDLING * self._solving.share)
        self._solving.share = _SOLVER_SHARE if len(self.corpus.entries) > known else idle

    def _start_afresh(self) -> None:
        """A fault may depend on values that no counter shows, and trimmed inputs have lost those."""
        entry = self.scheduler.fresh()
        entry.seconds = self._fresh_seconds
        self.burst(entry)
        self._fresh_seconds = entry.seconds

    def burst(self, entry: Entry, other: Entry | None = None) -> None:
        """Tests mutants of an input, and a few crosses with another."""
        corpus, start = self.corpus, _clock.now()
        n = burst_size(entry)
        crosses = min(_MOST_CROSSES, int(n * _CROSS_SHARE + corpus.dice.random()))  # rounded up or down by chance
        inputs = self._mutator.mutants(entry.values, entry.homes, n - crosses)
        if crosses:
            inputs += self._mutator.crosses(entry, other or self.scheduler.pick(), crosses)
        if n < _SCREENED:
            inputs = corpus.untried(inputs) or inputs[:1]
        before = self.budget.tests_run
        try:
            deque(self.executor.run_each(inputs), maxlen=0)
        finally:
            self._mutating += (seconds := _clock.now() - start)
            if tests := self.budget.tests_run - before:
                entry.seconds = running_mean(entry.seconds, seconds / tests)

    def run(self, _batch: Explore) -> None:
        """The built-in engine. It ends by raising Spent."""
        self.begin()
        while True:
            self.between_bursts()
            self.burst(self.scheduler.pick())
