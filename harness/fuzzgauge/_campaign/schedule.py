"""Shares the budget among the stages, and hands out their batches."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from time import monotonic
from typing import TypeVar

from .._errors import SetupError
from .._messages.batch import Batch, Explore, Given, Use
from .._messages.tally import Example, Tally
from .._stage_table import EXPLORERS, USE_SHARE
from . import stretches
from .merger import Merger

B = TypeVar("B", bound=Batch)

DEFAULT_SECONDS = 30.0
_GRACE = 0.8  # how long a test may run on past the end of the budget
_BATCH_SECONDS, _SHORT_BATCH_SECONDS = 0.5, 0.05  # the longest, and the shortest except at the budget's very end
_BATCHES_A_SECOND = 70  # over all lanes; Dask's scheduler and its client can take about twice as many
_FEWEST_BATCHES = 40  # of a lane in a run, so that every stage has its turns
_BATCHES_IN_PLATEAU = 4
_LEFT_AFTER_GIVEN = 0.5  # of the time, where those have to finish; else a pass might rest on them alone
_NO_SECONDS = 0.01  # a turn with no more than this left is over
_MOST_DISCARDS = 20_000  # in a row, after which a usage or a stage is given up
_SUSPECT_DISCARDS = 2000  # in a row, after which batches grow, so that the limit above is soon reached
_FIRST_PASS = {"use": USE_SHARE} | {name: explorer.share for name, explorer in EXPLORERS.items()}
_LATER_TURNS, _LATER_SHARE = 7, 4.0  # these turns, of so many percent each, go to whichever stage still finds most
_YIELD_MEMORY = 0.3  # the weight of a stage's earlier batches in what it has lately found
_FIRST_SPEED = 200  # tests a second that are assumed until a batch has run
_FEWEST_GIVEN, _FEWEST_TESTS = 20, 200  # in a batch, where the budget has that many left
_FEWEST_WEIGHTED_TESTS = 2000  # learning a weighting takes many
_LEAST_PATIENCE, _PATIENCE_IN_TESTS = 0.25, 100  # a test is given up as slow after so many seconds, and usual tests


@dataclass(frozen=True)
class RunBudget:
    """What the user has asked for. The run ends at the first limit that it reaches."""

    seconds: float | None = None
    tests: int | None = None
    goal_tests: int = 0  # that each usage needs in all, fixed beforehand
    plateau: float | None = None  # seconds with nothing new, after which the search ends
    for_goal_alone: bool = False  # the run ends once the goal can no longer be met
    shrink: float | None = None  # seconds on top, for all findings; by default a share of the budget


@dataclass
class _Turn:
    """One stage's part of the budget. Seconds are summed over the lanes."""

    stage: str
    tests: float
    seconds: float
    running: dict[int, tuple[float, float]] = field(default_factory=dict)  # reserved, by lane

    def left(self) -> tuple[float, float]:
        """The tests and seconds that no running batch has reserved."""
        reserved = self.running.values()
        return self.tests - sum(tests for tests, _ in reserved), self.seconds - sum(seconds for _, seconds in reserved)


def patience_for(usual_seconds: float) -> float:
    """The seconds after which a fault-finding test is given up as slow."""
    return max(_LEAST_PATIENCE, _PATIENCE_IN_TESTS * usual_seconds)


def batch_seconds(lanes: int, budget: RunBudget) -> float:
    """The longest batch. It grows with the number of lanes, so that the coordinator's work does not."""
    most = min((budget.seconds or math.inf) / _FEWEST_BATCHES, (budget.plateau or math.inf) / _BATCHES_IN_PLATEAU)
    return max(_BATCH_SECONDS, min(lanes / _BATCHES_A_SECOND, most))


def _examples_done(tallies: list[Tally]) -> int:
    """How many examples of a given batch have run, or have ended their worker."""
    answered = [tally.answer or 0 for tally in tallies if tally.last or tally.stopped_at is None]
    fatal = [tally.stopped_at + 1 for tally in tallies if tally.stopped_at is not None]
    return max([0, *answered, *fatal])


class Schedule:
    """Ask `next_batch` for each idle lane, and call `finish` when that lane has answered."""

    def __init__(
        self, merger: Merger, stages: Sequence[str], budget: RunBudget, given: list[Example], lanes: int, engine: str
    ) -> None:
        self.merger, self.profile, self.budget, self.lanes = merger, merger.profile, budget, lanes
        self.engine = engine
        self._longest = batch_seconds(lanes, budget)
        self._shortest = _SHORT_BATCH_SECONDS + self._longest - _BATCH_SECONDS  # more of them would swamp a cluster
        self.started = self._last_news = monotonic()
        self.deadline = self.started + (budget.seconds or math.inf)
        self._random = random.Random(f"{merger.setting.seed}/{merger.campaign.runs}")
        self.given = given if "given" in stages else []
        # libFuzzer runs a whole corpus, and Hypothesis every example, however short the budget.
        self._finishes_given = bool(self.profile.not_use)
        self._stages = [stage for stage in _FIRST_PASS if stage in stages]
        self._turns: list[_Turn] = []
        self._coming = self._plan()
        self._out: dict[int, tuple[Batch, _Turn | None, float]] = {}  # by lane: its batch, and when that began
        self._speed: dict[str, float] = {}  # tests a second in one lane
        self._yields: dict[str, float] = dict.fromkeys(EXPLORERS, 0.0)
        self._positions: Counter[tuple[str, int]] = Counter()  # tests so far, by stage and lane
        self._drawn: Counter[str] = Counter()  # in this run, by usage
        self._barren: Counter[str] = Counter()  # inputs discarded in a row, by usage or stage
        self._finished: set[str] = set()
        self._dropped: set[str] = set()
        self.extension = 0.0  # seconds by which confirming findings has put off the deadline
        self._use_tests = math.inf
        self.stage = "given"

    def _plan(self) -> Iterator[_Turn]:
        fixed = {stage: share for stage, share in self.profile.stages.items() if stage in self._stages and share}
        shares = {stage: share for stage in self._stages if (share := (fixed or _FIRST_PASS).get(stage))}
        finders = [stage for stage in shares if stage != "use"]
        has_choice = len(finders) > 1 and not fixed and not self.budget.plateau
        later = _LATER_TURNS if has_choice else 0
        waiting = [*shares.values(), *[_LATER_SHARE] * later]
        whole = sum(waiting)
        for stage in [*shares, *[""] * later]:
            stage = stage or self._best(finders)
            part, share = waiting[0] / sum(waiting), waiting.pop(0)
            yield self._turn(stage, part, share / whole)
        # What a stage left unused goes to one that never runs out of work.
        tireless = [stage for stage in ("search", "weighted") if stage in shares and stage not in self._dropped]
        if tireless and not self.budget.plateau and (self.budget.tests or self.budget.seconds):
            yield self._turn(tireless[0], 1, 0)

    def _best(self, finders: list[str]) -> str:
        turns = Counter(turn.stage for turn in self._turns)

        def promise(stage: str) -> float:
            return 0 if stage in self._finished else (self._yields[stage] + EXPLORERS[stage].leaning) / turns[stage]

        return max(finders, key=promise)

    def _turn(self, stage: str, part: float, share: float) -> _Turn:
        """`part` is of what is left, and `share` of the whole."""
        budget, tests, seconds = self.budget, math.inf, math.inf
        if budget.tests:
            promised = sum(max(0, turn.tests) for turn in self._turns if turn.stage not in self._finished)
            tests = math.ceil(part * (budget.tests - self.merger.tests.total() - promised))
        if budget.seconds:
            left = (self.deadline - monotonic()) * self.lanes
            seconds = part * left
            if budget.plateau and stage == "search":  # all but what the stages after it take
                seconds = max(seconds, left - share * (1 / part - 1) * DEFAULT_SECONDS * self.lanes)
            elif budget.plateau:  # the time is only a ceiling
                seconds = min(seconds, share * DEFAULT_SECONDS * self.lanes)
        elif not budget.tests and not (budget.plateau and stage == "search"):
            seconds = 0 if stage == "use" and budget.goal_tests else share * DEFAULT_SECONDS * self.lanes
        if stage == "use":
            owed = sum(map(self._owed, self.profile.usages))
            self._use_tests = tests = min(max(tests, owed), self._tests_left)
        self._last_news = monotonic()
        return _Turn(stage, tests, seconds)

    @property
    def _tests_left(self) -> float:
        return (self.budget.tests or math.inf) - self.merger.tests.total()

    def _owed(self, usage: str) -> int:
        """Draws that the goal still wants; and without a goal, every usage gets at least one."""
        counts = self.merger.release.usages.get(usage)
        if self.budget.goal_tests and not (self.goal_is_lost and not self.budget.tests):
            return max(0, self.budget.goal_tests - (counts.tests if counts else 0))
        has_had_one = self._drawn[usage] or (self.budget.goal_tests and counts)
        return 0 if has_had_one else 1

    @property
    def goal_is_lost(self) -> bool:
        """One of the tests that the goal is judged on has failed."""
        release, needed = self.merger.release, self.budget.goal_tests
        return any(counts.failures and counts.clean_run < needed for counts in release.usages.values())

    def drop(self, stage: str) -> None:
        """No more batches of it are handed out, and later turns share what it leaves."""
        self._finished.add(stage)
        self._dropped.add(stage)

    @property
    def is_over(self) -> bool:
        return monotonic() >= self.deadline

    @property
    def on_plateau(self) -> bool:
        return "search" in self._finished - self._dropped

    def progress(self) -> float | None:
        """The share of the budget that is spent, where that can be told."""
        budget, merger = self.budget, self.merger
        shares = [(monotonic() - self.started - self.extension) / budget.seconds] if budget.seconds else []
        shares += [merger.tests.total() / budget.tests] if budget.tests else []
        return min(1.0, max(shares)) if shares else None

    def next_batch(self, lane: int) -> Batch | None:
        if self._finishes_given and (given := self._given()):
            self._out[lane] = given, None, monotonic()
            return given
        if self.is_over:
            return None
        batch, turn = self._given(), None
        # The given tests are counted first, so that the other stages' shares never depend on timing.
        if batch is None and not (self.budget.tests and self._running(Given)):
            batch, turn = self._from_turns(lane)
        if batch:
            self.stage = batch.stage
            batch.cutoff = self.deadline - monotonic() + _GRACE
            self._out[lane] = batch, turn, monotonic()
        return batch

    def _from_turns(self, lane: int) -> tuple[Batch | None, _Turn | None]:
        index = 0
        while True:
            if index == len(self._turns):
                if self._is_waiting() or (new := next(self._coming, None)) is None:
                    return None, None
                self._turns.append(new)
            turn, index = self._turns[index], index + 1
            if batch := self._use(turn) if turn.stage == "use" else self._explore(turn, lane):
                tests = batch.stop - batch.start if isinstance(batch, Use) else batch.tests
                turn.running[lane] = 0 if turn.tests == math.inf else tests, batch.seconds
                return batch, turn

    def _running(self, kind: type[B]) -> list[B]:
        return [batch for batch, _, _ in self._out.values() if isinstance(batch, kind)]

    def _is_waiting(self) -> bool:
        """Each stage works on what the one before it left short, so it waits for that to end; but not for a hang.

        Nor on a large cluster, where hundreds of lanes would wait for the last few long batches.
        """
        if self._longest > _BATCH_SECONDS or len(self._turns) >= len(self._stages):
            return False
        return any(monotonic() - started < 2 * _BATCH_SECONDS for _, _, started in self._out.values())

    def _given(self) -> Batch | None:
        room = self._tests_left - sum(len(batch.examples) for batch in self._running(Given))
        room = math.inf if self._finishes_given else room
        n = int(min(room, max(_FEWEST_GIVEN, len(self.given) // self.lanes)))
        if not self.given or n <= 0 or "given" in self._dropped:
            return None
        examples, self.given = self.given[:n], self.given[n:]
        return Given(examples=examples, seconds=_BATCH_SECONDS if self._finishes_given else self._seconds(math.inf))

    def _seconds(self, left: float) -> float:
        """For one batch of a turn that has so many seconds left."""
        share = max(self._shortest, left / self.lanes)
        return max(0.001, min(self._longest, share, self.deadline - monotonic()))

    def _use(self, turn: _Turn) -> Batch | None:
        tests, seconds = turn.left()
        out = self._running(Use)
        usages = list(self.profile.usages)
        pending = {usage: sum(b.stop - b.start for b in out if b.usage == usage) for usage in usages}
        usage = min(usages, key=lambda name: self._drawn[name] + pending[name])
        owing = [name for name in usages if self._owed(name) > pending[name]]
        if owing and (seconds <= _NO_SECONDS or self.budget.goal_tests):
            usage = owing[0]
            tests, seconds = min(tests, self._owed(usage) - pending[usage]), math.inf
        elif self._use_tests < math.inf:
            # The usages share the tests evenly, and the first ones get the remainder.
            quota = (self._use_tests + len(usages) - 1 - usages.index(usage)) // len(usages)
            tests = min(tests, quota - self._drawn[usage] - pending[usage])
        if tests <= 0 or seconds <= _NO_SECONDS or "use" in self._dropped:
            return None
        seconds, block = self._seconds(seconds), self.profile.block
        tests = max(tests, self._barren[usage] - _SUSPECT_DISCARDS)
        affordable = self._speed.get("use", _FIRST_SPEED) * seconds * 1.1  # a little more, so that the time is used
        taken = self.merger.stream(usage) + [[batch.start, batch.stop] for batch in out if batch.usage == usage]
        start, stop = stretches.first_gap(taken, int(min(tests, max(1, affordable))))
        if stop - start > 2 * block:  # so that no block has to be drawn twice
            stop -= stop % block
        return Use(usage=usage, seed=self.merger.setting.seed, start=start, stop=stop, seconds=1.5 * seconds)

    def _explore(self, turn: _Turn, lane: int) -> Batch | None:
        stage, (tests, seconds) = turn.stage, turn.left()
        if self.budget.plateau and stage == "search" and monotonic() - self._last_news > self.budget.plateau:
            self._finished.add(stage)
        if tests <= 0 or seconds <= _NO_SECONDS or stage in self._finished:
            return None
        if self.budget.for_goal_alone and self.goal_is_lost:
            return None
        if tests < math.inf:
            fewest = _FEWEST_WEIGHTED_TESTS if stage == "weighted" else _FEWEST_TESTS
            tests = min(tests, max(fewest, tests // self.lanes))
        usual = 1 / max(self._speed.values(), default=1.0)
        return Explore(
            stage=stage,
            seed=self._random.getrandbits(62),
            tests=tests,
            seconds=self._seconds(seconds),
            patience=patience_for(usual),
            lane=lane % self.lanes,
            lanes=self.lanes,
            position=self._positions[stage, lane],
            engine=self.engine,
        )

    def finish(self, lane: int, tallies: list[Tally], gain: float, confirming: float = 0.0) -> None:
        """Takes back what the lane's batch did not use. `gain` is how much was new in it.

        The seconds that the lane then spent `confirming` its findings are no part of the budget.
        """
        batch, turn, started = self._out.pop(lane)
        seconds, tests = monotonic() - started - confirming, sum(tally.tests for tally in tallies)
        self.extension += confirming / self.lanes
        self.deadline += confirming / self.lanes
        tried = tests + sum(tally.discards for tally in tallies)
        if batch.stage in self.merger.release.stages:
            self.merger.release.stages[batch.stage].seconds += seconds / self.lanes
        if isinstance(batch, Given):
            self.given[:0] = batch.examples[_examples_done(tallies) :]
            if self._finishes_given and self._stages and self.budget.seconds:
                self.deadline = max(self.deadline, monotonic() + _LEFT_AFTER_GIVEN * self.budget.seconds)
        if turn is None:
            return
        del turn.running[lane]
        turn.tests, turn.seconds = turn.tests - tests, turn.seconds - seconds
        if tried:
            self._speed[batch.stage] = tried / max(1e-4, sum(tally.seconds for tally in tallies) or seconds)
        if isinstance(batch, Use):
            self._drawn[batch.usage] += tests
        else:
            self._positions[batch.stage, lane] += tried
            self._yields[batch.stage] = self._yields[batch.stage] * _YIELD_MEMORY + gain * (1 - _YIELD_MEMORY)
            if any(tally.answer == "finished" for tally in tallies):
                self._finished.add(batch.stage)
        if gain:
            self._last_news = monotonic()
        source = batch.usage if isinstance(batch, Use) else batch.stage
        self._barren[source] = 0 if tests else self._barren[source] + tried
        if self._barren[source] > _MOST_DISCARDS:
            if isinstance(batch, Use):
                cause = f"nearly every input of the usage `{batch.usage}` is discarded; narrow the inputs"
                raise SetupError(cause, self.profile.subject.file)
            self._finished.add(batch.stage)
