"""The weighted stage: lifts the criteria that are short of w, and after them always the rarest."""

from __future__ import annotations

import zlib
from collections import Counter, deque
from collections.abc import Iterator
from itertools import cycle, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _clock
from ..._execution.budget import Budget
from ..._execution.executor import Executor
from ..._messages import tally
from ..._messages.batch import Explore
from ..._probes.runtime import CAPACITY
from ..._profile.space import arguments_of
from ..corpus import Corpus, Entry
from ..timing import running_mean
from .tilting import has_weights
from .weighting import Weighting, learn, tilt

_MOST_ATTEMPTS = 3  # to bring one criterion to w
_MOST_EXAMPLES = 20  # that are looked at for one with weights
_LEARNING_SECONDS = 0.2  # for one weighting; more in a long run
_STALL_SECONDS = 0.1  # a busy machine may hold us up so long, so a shorter delay has to come twice to count
_PAYBACK = 8  # a weighting is drawn from for so many times what it cost, before another example is learned from
_TIME_WEIGHT = 0.5  # of a criterion's time, in usual tests, beside the tests that have met it
_OWN_TURNS = 3  # one turn in so many goes to the user's own weightings
_TURNS_BETWEEN_ATTEMPTS = 50  # at one criterion
_MOST_DRAWS_PER_W, _MOST_DRAWS_PER_HIT = 8, 20  # of one attempt
_SERVES = 4  # a weighting serves each criterion that one in so many of its draws meets
_SLOW_TESTS = 5  # a test is slow if it takes as long as so many usual ones
_NEVER_SLOW_SECONDS = 0.002
_PLAIN_DRAWS = 32  # in a turn, while no criterion is reached


class WeightedStage:
    def __init__(self, executor: Executor, corpus: Corpus, budget: Budget) -> None:
        self.executor, self.observer, self.corpus, self.budget = executor, executor.observer, corpus, budget
        self.space, self.dice, self.w = corpus.space, corpus.dice, executor.observer.w
        self._own = [Weighting(kind.spec, kind=kind) for kind in self.space.profile.weightings]
        self._own_in_turn = cycle(self._own)
        self._attempts: Counter[int] = Counter()
        self._spent = np.zeros(CAPACITY)  # seconds, by criterion
        self._latest: dict[int, tuple[Weighting, float]] = {}  # by criterion, with the seconds up to which it serves
        self._slow: set[int] = set()
        self._barren: set[int] = set()  # criteria with nothing left to vary
        self._seconds: dict[Entry, float] = {}
        self._turn, self._seconds_run = 0, 0.0

    def run(self, batch: Explore) -> None:
        executor, started = self.executor, _clock.now()
        executor.thorough = False
        while True:
            self.observer.count_as(self.observer.near)
            self.corpus.refresh()
            self._turn += 1
            if self._own and (self._turn <= len(self._own) or self._turn % _OWN_TURNS == 0):
                self._draw(next(self._own_in_turn), self.w)
            elif (slot := self._next_short(batch)) is not None or (slot := self._rarest()) is not None:
                # Learning that stops half-way is lost, so it may outlast the batch a little.
                deadline, before = self.budget.deadline, _clock.now()
                if before < deadline:
                    self.budget.allow(min(deadline + batch.seconds, started + batch.cutoff - 1))
                try:
                    self._serve(slot)
                finally:
                    self._spent[slot] += (seconds := _clock.now() - before)
                    self._seconds_run += seconds
                self.budget.allow(min(deadline, self.budget.deadline))
            else:
                self._draw(Weighting(home := self.dice.pick(self.space.regions), home), _PLAIN_DRAWS)

    def _reached(self, scores: NDArray[Any]) -> Iterator[int]:
        """The criteria in the code that some test has met, lowest score first."""
        probes, reached = self.executor.observer.probes, np.flatnonzero(self.observer.totals[: self.observer.size])
        slots = reached[np.argsort(scores[reached], kind="stable")].tolist()
        return (slot for slot in slots if slot in probes.criteria and slot not in probes.outside)

    def _is_short(self, slot: int) -> bool:
        return bool(self.observer.distinct.wanted[slot]) and self._attempts[slot] < _MOST_ATTEMPTS

    def _next_short(self, batch: Explore) -> int | None:
        """The rarest quick one that is short of w. This lane's come before the others'."""
        elsewhere = None
        size = self.observer.size
        for slot in self._reached(self.observer.totals[:size] / self.observer.worth[:size]):
            if (
                not self._is_short(slot)
                or slot in self._slow
                or self._attempts[slot] > self._turn // _TURNS_BETWEEN_ATTEMPTS
            ):
                continue
            if zlib.crc32(self.observer.names[slot].encode()) % batch.lanes == batch.lane:
                return slot
            elsewhere = slot  # the one that its own lane, if that still runs, comes to last
        return elsewhere

    def _rarest(self) -> int | None:
        """Time spent counts as tests, so that slow or stubborn criteria cannot take it all."""
        size = self.observer.size
        scores = self.observer.totals[:size] + self._spent[:size] / self.budget.usual_seconds * _TIME_WEIGHT
        scores /= self.observer.worth[:size]
        return next((slot for slot in self._reached(scores) if slot not in self._barren), None)

    def _serve(self, slot: int) -> None:
        weighting, until = self._latest.get(slot, (None, 0.0))
        if weighting and self._spent[slot] < until and (slot in self._slow or not self._is_short(slot)):
            self._draw(weighting, weighting.block, slot)
            return
        examples = sorted((entry for entry in self.corpus.entries if slot in entry.slots), key=lambda entry: entry.size)
        if not examples:
            self._attempts[slot] += 1
            self._barren.add(slot)
        elif slot not in self._slow and self._is_slow(examples[0]):
            self._slow.add(slot)
            self._spent[slot] += self._seconds[examples[0]] * self.w  # so that it waits for its turn
        else:
            self._lift(slot, examples)

    def _lift(self, slot: int, examples: list[Entry]) -> None:
        dice, started, first = self.dice, _clock.now(), not self._attempts[slot]
        allowed = max(_LEARNING_SECONDS, self._seconds_run / 10, 100 * self.budget.usual_seconds)
        self._attempts[slot] += 1
        # A weighting that already serves the criterion agrees with the one that would be learned.
        weighting = known = next((each for each, _ in self._latest.values() if first and slot in each.serves), None)
        if weighting is None:
            weighting = self._tilted(slot, examples, self._attempts[slot])
        if weighting is None:
            example = examples[0] if first else dice.pick(examples)
            home = example.homes[0] if first else dice.pick(example.homes)
            weighting = learn(self.executor, self.budget, dice, slot, example.values, home, allowed)
        drawn = met = delays = 0
        weighting.is_plain = True
        while not drawn or self._wants_more(slot, drawn, met):
            n, before = weighting.block, _clock.now()
            met, drawn = met + self._draw(weighting, n, slot), drawn + n
            seconds = _clock.now() - before
            delays += seconds > n * self._slow_seconds
            if weighting.seconds > self._slow_seconds and (delays > 1 or seconds > _STALL_SECONDS):
                self._slow.add(slot)
            if drawn > 10 * weighting.spec.count() or (met and slot in self._slow):
                break
        weighting.is_plain = False
        if not met:
            return
        self._latest[slot] = weighting, self._spent[slot] + _PAYBACK * (_clock.now() - started)
        if known is None:
            inputs = dict(zip(self.space.profile.labels, arguments_of(weighting.spec).describe()["tuple"]))
            self.executor.tally.weightings.append(tally.Weighting(self.observer.names[slot], inputs, met / drawn))
        if self._is_stalled(slot, weighting):
            self._attempts[slot] = _MOST_ATTEMPTS
            self._barren.add(slot)
            self.executor.tally.stalled.append(self.observer.names[slot])

    def _tilted(self, slot: int, examples: list[Entry], attempt: int) -> Weighting | None:
        """From the smallest example that has weights to learn.

        Attempts take turns with `learn`. That goes first where the space also holds freer inputs, which are quicker.
        """
        for example in examples[:_MOST_EXAMPLES]:
            for home in example.homes:
                if has_weights(home, example.values):
                    is_first = home is example.homes[0] and example is examples[0]
                    if attempt % 2 != is_first:
                        return None
                    return tilt(self.executor, self.space, self.dice, slot, example.values, home)
        return None

    def _wants_more(self, slot: int, drawn: int, met: int) -> bool:
        """Whether to go on with a weighting, of whose draws so many have met the criterion."""
        pays, distinct = met * _MOST_DRAWS_PER_HIT >= drawn, self.observer.distinct
        return drawn < _MOST_DRAWS_PER_W * distinct.w_of(slot) and pays and bool(distinct.wanted[slot])

    @property
    def _slow_seconds(self) -> float:
        return max(_NEVER_SLOW_SECONDS, _SLOW_TESTS * self.budget.usual_seconds)

    def _is_slow(self, example: Entry) -> bool:
        """Learning takes hundreds of tests like this one, in which time many other criteria could be lifted."""
        if example not in self._seconds:
            seconds = self._timed(example)
            if self._slow_seconds < seconds < _STALL_SECONDS:
                seconds = min(seconds, self._timed(example))
            self._seconds[example] = seconds
        return self._seconds[example] > self._slow_seconds

    def _timed(self, example: Entry) -> float:
        started = _clock.now()
        self.executor.run(example.values)
        return _clock.now() - started

    def _is_stalled(self, slot: int, weighting: Weighting) -> bool:
        """Whether all that could be varied has been, and no stage knows of other inputs."""
        assert weighting.home
        wide = zip(arguments_of(weighting.spec).parts, arguments_of(weighting.home).parts)
        # Two pinned arguments may only be pinned to each other, as in a == b.
        pinned = sum(whole.count() >= self.w for _, whole in wide)
        known = self.observer.distinct.hashes[slot] | self.observer.near.hashes[slot]
        return (
            not weighting.is_hasty
            and pinned <= 1
            and len(known) <= weighting.spec.count() < self.observer.distinct.w_of(slot)
            and bool(self.observer.distinct.wanted[slot])
        )

    def _draw(self, weighting: Weighting, n: int, slot: int = 0) -> int:
        """Runs n draws, and says how many met the criterion."""
        executor, observer, own = self.executor, self.observer, weighting.kind
        observer.count_as(observer.distinct)
        before, started = observer.totals[: observer.size].copy(), _clock.now()
        kinds, tests = repeat(own if own and own.expect != "either" else None), self.budget.tests_run
        for inputs in weighting.blocks(self.space, self.dice, n):
            if inputs:
                deque(executor.run_each(inputs, kinds), maxlen=0)
            elif _clock.now() > self.budget.deadline:
                executor.run(self.space.seed(self.dice)[1])  # which ends the batch
        if self.budget.tests_run == tests:
            if own:
                notice = f"The weighting `{own.name}` draws outside the input space, so its draws are left out."
                executor.tally.notices[notice] = notice
            executor.run(self.space.seed(self.dice)[1])
        observer.flush()
        weighting.seconds = running_mean(weighting.seconds, (_clock.now() - started) / n)
        met = observer.totals[: len(before)] - before
        weighting.serves = set(np.flatnonzero(met * _SERVES >= n).tolist())
        return int(met[slot])
