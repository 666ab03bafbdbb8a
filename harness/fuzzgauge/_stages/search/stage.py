"""The search stage, whichever engine picks the inputs to mutate."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import _clock
from ..._execution.budget import Budget
from ..._execution.executor import Executor
from ..._messages.batch import Explore
from ..corpus import Corpus, Entry
from ..timing import running_mean
from .comparisons import ComparisonFollower
from .concolic import client
from .mutator import Mutator
from .options import OptionSweeper
from .scheduler import Scheduler, burst_size
from .structure.recombiner import Recombiner
from .trimmer import Trimmer

_SCREENED = 40  # in a smaller burst a test takes so long that it pays to skip repeats
_ROUND_SECONDS = 0.004  # between two looks at what is new
# Shares of the time that a chore and the bursts have together, while the chore is paying and while it is not.
_FOLLOWER_SHARE, _IDLE_FOLLOWER_SHARE = 0.15, 0.04
_TRIMMER_SHARE, _IDLE_TRIMMER_SHARE = 0.2, 0.01
_RECOMBINER_SHARE, _IDLE_RECOMBINER_SHARE = 0.6, 0.03
_RECOMBINER_SHARE_OF_RAW = 0.2  # bytes and choices are seldom one text, however much their pieces look like it
_CONCOLIC_SHARE, _IDLE_CONCOLIC_SHARE = 0.6, 0.03
_FRESH_SHARE, _OPTIONS_SHARE = 0.1, 0.2
_FOLLOWER_TESTS = 100  # in one turn
_DWINDLING = 0.9  # of the follower's share, after a turn that found nothing
_CONCOLIC_HALF_LIFE = 1.5  # seconds of its own without a gain, in which its share halves
_STUCK_SECONDS, _LONG_SECONDS = 0.3, 5.0  # of bursts: without a gain, and in all
_CROSS_SHARE, _MOST_CROSSES = 1 / 8, 8  # of a burst


@dataclass
class _Chore:
    """Work that takes turns with the bursts. Its turns are timed by the seconds that those have had."""

    work: Callable[[], bool | None]  # gives True to have another turn at once, if one is due
    share: float
    due: float = 0.0

    def catch_up(self, now: float) -> None:
        while now >= self.due:
            start = _clock.now()
            try:
                wants_more = self.work()
            finally:  # also where the batch ends first, or a slow target would get nothing but this chore
                self.due += (owed := (_clock.now() - start) * (1 / self.share - 1))
            if not wants_more:  # time that it leaves unused is not saved up
                self.due = max(self.due, now + owed)
                return


class SearchStage:
    def __init__(self, executor: Executor, corpus: Corpus, budget: Budget) -> None:
        self.executor, self.corpus, self.budget = executor, corpus, budget
        self.scheduler, self._mutator = Scheduler(corpus, budget), Mutator(corpus.space, corpus.dice)
        self._follower = ComparisonFollower(executor, corpus, self.scheduler, self._mutator)
        self._trimmer, self._recombiner = Trimmer(executor, corpus, budget), Recombiner(executor, corpus, budget)
        self._concolic = client.Concolic(executor, corpus, budget, self.scheduler, self._mutator)
        self._following, self._trimming = _Chore(self._follow, _FOLLOWER_SHARE), _Chore(self._trim, _TRIMMER_SHARE)
        self._recombining = _Chore(self._recombine, _RECOMBINER_SHARE)
        self._flipping = _Chore(self._flip, _CONCOLIC_SHARE)
        self._chores = [
            self._trimming,
            self._following,
            _Chore(self._start_afresh, _FRESH_SHARE),
            self._recombining,
            _Chore(OptionSweeper(executor, corpus).run_block, _OPTIONS_SHARE),
        ]
        self._has_z3 = client.is_installed()
        # Its stand-ins would not outlive being sent as a request.
        self._wants_z3 = client.is_wanted() and corpus.space.profile.service is None
        if self._has_z3 and self._wants_z3:
            self._chores.append(self._flipping)
        self._mutating = self._next_round = self._fresh_seconds = 0.0
        self._counters_set, self._last_gain, self._flipped_in_vain = 0, 0.0, 0.0

    def begin(self) -> None:
        """Call it at the start of each batch."""
        observer = self.executor.observer
        observer.count_as(observer.near)
        self.executor.thorough, self._next_round = False, 0
        if not self._has_z3 and self._wants_z3:
            stuck = (slot for slot in self._follower.stuck() if slot in observer.probes.criteria)
            self.executor.tally.stuck += [observer.names[slot] for slot in stuck]

    def between_bursts(self) -> None:
        """Takes in new entries, and does the chores that are due."""
        if self._mutating < self._next_round:
            return
        self.corpus.refresh()
        self._next_round = self._mutating + _ROUND_SECONDS
        for chore in self._chores:
            chore.catch_up(self._mutating)

    def _trim(self) -> None:
        end = _clock.now() + _ROUND_SECONDS
        while (is_busy := self._trimmer.run()) and _clock.now() < end:
            pass
        self._trimming.share = _TRIMMER_SHARE if is_busy else _IDLE_TRIMMER_SHARE

    def _recombine(self) -> bool:
        is_busy = self._recombiner.run(_ROUND_SECONDS)
        most = _RECOMBINER_SHARE_OF_RAW if self.corpus.space.profile.not_use else _RECOMBINER_SHARE
        self._recombining.share = max(_IDLE_RECOMBINER_SHARE, most * self._recombiner.promise)
        return is_busy

    def _follow(self) -> None:
        """Its share of the time dwindles while it finds nothing."""
        self.corpus.refresh()
        known = len(self.corpus.entries)
        self._follower.run(_FOLLOWER_TESTS)
        self.corpus.refresh()
        idle = max(_IDLE_FOLLOWER_SHARE, _DWINDLING * self._following.share)
        self._following.share = _FOLLOWER_SHARE if len(self.corpus.entries) > known else idle

    def _has_gained(self) -> bool:
        """Whether some counter has been set for the first time since the last call."""
        observer, before = self.executor.observer, self._counters_set
        observer.flush()
        self._counters_set = int(np.count_nonzero(observer.totals[: observer.size]))
        return self._counters_set > before

    def _flip(self) -> bool:
        """Z3 takes long to start, so a short search that still gains does without it."""
        if self._has_gained() and not self._concolic.has_begun:
            self._last_gain = self._mutating
        is_stuck = self._mutating - self._last_gain > _STUCK_SECONDS
        if self._concolic.has_given_up or not (is_stuck or self._mutating > _LONG_SECONDS):
            return False
        start = _clock.now()
        has_leads = self._concolic.run()
        self._flipped_in_vain = 0 if self._has_gained() else self._flipped_in_vain + _clock.now() - start
        hope = has_leads * 0.5 ** (self._flipped_in_vain / _CONCOLIC_HALF_LIFE)
        self._flipping.share = max(_IDLE_CONCOLIC_SHARE, _CONCOLIC_SHARE * hope)
        return True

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
