"""The search stage, whichever engine picks the inputs to mutate."""

from __future__ import annotations

from collections import deque
from time import perf_counter

from .bench import Bench
from .pool import Entry, Pool
from .solver import Solver
from .trimmer import Trimmer

_BURST_SECONDS = 0.002  # spent on the mutants of one input at a time
_FEWEST, _MOST = 4, 512  # mutants in a burst
_ROUND_SECONDS = 0.004  # between two looks at what is new
_SOLVER_SHARE, _IDLE_SOLVER_SHARE = 0.15, 0.04
_TRIMMER_SHARE, _FRESH_SHARE = 0.25, 0.1


class SearchStage:
    def __init__(self, bench: Bench, pool: Pool) -> None:
        self.bench, self.pool = bench, pool
        self._solver, self._trimmer = Solver(bench, pool), Trimmer(bench, pool)
        self._solver_share = _SOLVER_SHARE
        self._mutating = 0.0  # seconds so far, by which the turns of the rest are timed
        self._next_round = self._next_solving = self._next_trimming = self._next_fresh = 0.0
        self._fresh_seconds = 0.0

    def begin(self) -> None:
        self.bench.meter.count_as(self.bench.meter.near)
        self.bench.thorough, self._next_round = False, 0

    def between_bursts(self) -> None:
        if self._mutating < self._next_round:
            return
        self.pool.refresh()
        self._next_round = self._mutating + _ROUND_SECONDS
        while self._mutating >= self._next_trimming:
            start = perf_counter()
            busy = self._trimmer.run()
            self._next_trimming += (perf_counter() - start) / _TRIMMER_SHARE
            if not busy:
                self._next_trimming = self._mutating + 10 * _ROUND_SECONDS
        if self._mutating >= self._next_solving:
            self._solve()
        if self._mutating >= self._next_fresh:
            self._start_afresh()

    def _start_afresh(self) -> None:
        """A fault may depend on values that no counter shows, and trimmed inputs have lost those."""
        entry, before = self.pool.fresh(), self._mutating
        entry.seconds = self._fresh_seconds
        self.burst(entry)
        self._fresh_seconds, self._next_fresh = entry.seconds, before + (self._mutating - before) / _FRESH_SHARE

    def _solve(self) -> None:
        """The solver's share of the time dwindles while it finds nothing."""
        self.pool.refresh()
        start, known = perf_counter(), len(self.pool.entries)
        self._solver.run(100)
        self.pool.refresh()
        idle = max(_IDLE_SOLVER_SHARE, 0.9 * self._solver_share)
        self._solver_share = _SOLVER_SHARE if len(self.pool.entries) > known else idle
        self._next_solving = self._mutating + (perf_counter() - start) * (1 / self._solver_share - 1)

    def burst(self, entry: Entry, other: Entry | None = None) -> None:
        """Tests mutants of an input, and a few crosses with another."""
        pool, start = self.pool, perf_counter()
        n = min(_MOST, max(_FEWEST, int(_BURST_SECONDS / entry.seconds))) if entry.seconds else _FEWEST
        crosses = min(8, int(n / 8 + pool.dice.random()))
        inputs = pool.mutants(entry.values, entry.homes, n - crosses)
        if crosses:
            inputs += pool.crosses(entry, other or pool.pick(), crosses)
        deque(self.bench.run_each(inputs), maxlen=0)
        self._mutating += (seconds := perf_counter() - start)
        entry.seconds += (seconds / len(inputs) - entry.seconds) / (3 if entry.seconds else 1)

    def run(self) -> None:
        """The built-in engine."""
        while True:
            self.between_bursts()
            self.burst(self.pool.pick())
