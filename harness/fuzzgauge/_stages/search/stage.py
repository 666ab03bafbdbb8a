"""The search stage, whichever engine picks the inputs to mutate."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from ... import _clock
from ..._worker.bench import Bench
from ..corpus import Entry, Pool
from .solver import Solver
from .trimmer import Trimmer

_SCREENED = 40  # in a smaller burst a test takes so long that it pays to skip repeats
_ROUND_SECONDS = 0.004  # between two looks at what is new
_SOLVER_SHARE, _IDLE_SOLVER_SHARE = 0.15, 0.04
_TRIMMER_SHARE, _IDLE_TRIMMER_SHARE = 0.2, 0.01
_FRESH_SHARE = 0.1


@dataclass
class _Chore:
    """Work that takes turns with the bursts. Its turns are timed by the seconds that those have had."""

    work: Callable[[], object]
    share: float
    due: float = 0.0


class SearchStage:
    def __init__(self, bench: Bench, pool: Pool) -> None:
        self.bench, self.pool = bench, pool
        self._solver, self._trimmer = Solver(bench, pool), Trimmer(bench, pool)
        self._solving, self._trimming = _Chore(self._solve, _SOLVER_SHARE), _Chore(self._trim, _TRIMMER_SHARE)
        self._chores = [self._trimming, self._solving, _Chore(self._start_afresh, _FRESH_SHARE)]
        self._mutating = self._next_round = self._fresh_seconds = 0.0

    def begin(self) -> None:
        self.bench.observer.count_as(self.bench.observer.near)
        self.bench.thorough, self._next_round = False, 0

    def between_bursts(self) -> None:
        if self._mutating < self._next_round:
            return
        self.pool.refresh()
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
        self.pool.refresh()
        known = len(self.pool.entries)
        self._solver.run(100)
        self.pool.refresh()
        idle = max(_IDLE_SOLVER_SHARE, 0.9 * self._solving.share)
        self._solving.share = _SOLVER_SHARE if len(self.pool.entries) > known else idle

    def _start_afresh(self) -> None:
        """A fault may depend on values that no counter shows, and trimmed inputs have lost those."""
        entry = self.pool.fresh()
        entry.seconds = self._fresh_seconds
        self.burst(entry)
        self._fresh_seconds = entry.seconds

    def burst(self, entry: Entry, other: Entry | None = None) -> None:
        """Tests mutants of an input, and a few crosses with another."""
        pool, start = self.pool, _clock.now()
        n = entry.burst
        crosses = min(8, int(n / 8 + pool.dice.random()))
        inputs = pool.mutants(entry.values, entry.homes, n - crosses)
        if crosses:
            inputs += pool.crosses(entry, other or pool.pick(), crosses)
        if n < _SCREENED:
            inputs = pool.untried(inputs) or inputs[:1]
        before = self.bench.tests_run
        try:
            deque(self.bench.run_each(inputs), maxlen=0)
        finally:
            self._mutating += (seconds := _clock.now() - start)
            if tests := self.bench.tests_run - before:
                entry.seconds += (seconds / tests - entry.seconds) / (3 if entry.seconds else 1)

    def run(self) -> None:
        """The built-in engine."""
        while True:
            self.between_bursts()
            self.burst(self.pool.pick())
