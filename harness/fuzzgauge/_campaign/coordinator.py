"""One run of a campaign. It owns all state; the workers are disposable."""

from __future__ import annotations

import contextlib
import queue
import signal
import threading
import traceback
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from time import monotonic
from typing import Any

from .._errors import NoTime, SetupError
from .._findings.replaying import runnable_examples
from .._findings.triage import Triage
from .._findings.vetting import Vetter
from .._messages.batch import Batch
from .._messages.lanes import Lane, LaneLost
from .._messages.tally import Example, Tally
from .._store.records import StoredFinding
from .._store.restoring import restored
from .._supervision.plain import PlainWorkers
from .._supervision.session import Session
from .given import corpus_examples, from_raw
from .internal_errors import InternalErrors
from .merger import Merger
from .notices import add_notices
from .releases import to_go_on_from
from .schedule import DEFAULT_SECONDS, RunBudget, Schedule

_SAVE_SECONDS = 1.0
_MOST_AT_ONCE = 16  # finished batches that are merged before lanes get new ones
_SHRINK_SHARE, _LEAST_SHRINK_SECONDS, _MOST_SHRINK_SECONDS = 0.2, 2.0, 15.0  # on top of the budget


@dataclass(frozen=True)
class Progress:
    stage: str
    share: float | None  # of the budget
    seconds: float
    tests: int
    at_w: int
    criteria: int  # that have been reached
    findings: int
    new: Sequence[StoredFinding]  # already saved


def shrink_seconds(budget: RunBudget) -> float:
    if budget.shrink is not None:
        return budget.shrink
    share = _SHRINK_SHARE * (budget.seconds or DEFAULT_SECONDS)
    return min(_MOST_SHRINK_SECONDS, max(_LEAST_SHRINK_SECONDS, share))


class Coordinator:
    def __init__(
        self,
        session: Session,
        merger: Merger,
        lanes: Sequence[Lane],
        show: Callable[[Progress], None],
        settled: Collection[str] = (),
        is_partial: bool = False,
    ) -> None:
        """The `settled` findings have just been confirmed, in another turn of the same command.

        A `partial` profile lacks operations for this run only, so a finding that needs them is not fixed.
        """
        self._settled, self._is_partial = settled, is_partial
        self.session, self.merger, self.lanes, self._show = session, merger, lanes, show
        self.profile, self.signature, self.store = session.profile, session.survey.signature, merger.store
        self._interrupted = False
        self.last_loss = ""  # set once no lane is left
        self._done = queue.SimpleQueue[Future[Any]]()
        self._started = self._saved = monotonic()
        self._seconds_before, self._confirming_before = merger.release.seconds, merger.release.confirm_seconds
        self._testing = 0.0  # seconds from the start to the end of the latest batch, confirming apart
        self._plain, self._errors = PlainWorkers(self.profile, session.launcher), InternalErrors(merger)
        self._vetter = Vetter(self._plain, session.survey.code.sources, settled)

    def interrupt(self) -> None:
        """Safe from any thread."""
        self._interrupted = True

    @contextlib.contextmanager
    def _catching_signals(self) -> Iterator[None]:
        """An interrupt only sets a flag, so that it never lands in the middle of merging."""

        def note(*_: object) -> None:
            self._interrupted = True

        numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        earlier = {number: signal.signal(number, note) for number in numbers}
        try:
            yield
        finally:
            for number, handler in earlier.items():
                signal.signal(number, handler or signal.SIG_DFL)

    def run(self, stages: Sequence[str], budget: RunBudget, engine: str) -> None:
        """Tests until the budget ends, then confirms the findings. The store holds the outcome, also after Ctrl-C."""
        merger = self.merger
        merger.enter_code(self.session.survey.code)
        merger.notices.update((notice, notice) for notice in [*self.session.survey.notices, *self.profile.warnings])
        self._earlier = {
            name: runnable_examples(self.session.lane, self.store, finding)
            for name, finding in merger.campaign.findings.items()
            if name not in self._settled
        }
        for name in [name for name, examples in self._earlier.items() if self._is_partial and not examples]:
            del self._earlier[name]
            if merger.campaign.findings[name].status != "fixed":
                merger.notices[name] = f"{name} is from an earlier run. It needs an operation that this one left out."
        stored = to_go_on_from(self.store)
        kept = (restored(self.profile, self.signature, each.inputs, self.store.path) for each in stored)
        merger.news.inputs += [values for values in kept if values is not None]
        self.schedule = Schedule(merger, stages, budget, self._given(), len(self.lanes), engine)
        with (
            contextlib.closing(self._plain),
            ThreadPoolExecutor(len(self.lanes) + len(self.session.supervisors)) as self._threads,
            self._catching_signals(),
        ):
            try:
                self._test()
                merger.keep_withheld()
                merger.filing.enter_strays()
                self._require_tests(budget)
                self._confirm(shrink_seconds(budget))
                merger.filing.enter_strays()
            finally:
                for lane in (*self.lanes, *self.session.supervisors):
                    lane.interrupt()
                self._plain.interrupt()
            merger.setting.ended = self._ending(budget)
            merger.setting.unexplained = "" if merger.filing.faults else self.signature.plain_failure
            add_notices(merger, len(self.lanes), monotonic() - self._started, len(self.schedule.given))
            self._save()

    def _require_tests(self, budget: RunBudget) -> None:
        merger = self.merger
        if merger.tests.total() or self._interrupted or merger.setting.broken or merger.filing.unshown:
            return
        if merger.stopped or self.last_loss:
            return
        if budget.goal_tests and merger.release.usages:
            return
        if merger.discards.total():
            raise SetupError("no test ran. Every input was discarded", self.profile.subject.file)
        why = merger.notices.get("cut", "The chosen stages had nothing to run")
        raise NoTime(f"no test ran. {why}", self.profile.subject.file)

    def _given(self) -> list[Example]:
        given, raw = corpus_examples(self.profile, self.signature)
        given += self.session.call_remotely(from_raw, raw) if raw else []
        self.merger.news.inputs += [example.values for example in given]
        return given + [example for earlier in self._earlier.values() for example in earlier]

    def _ending(self, budget: RunBudget) -> str:
        if self._interrupted:
            return "interrupted"
        if self.last_loss:
            return "killed"
        if self.merger.stopped:
            return "stopped"
        if self.profile.flags.only_replays and not self.schedule.given:
            return "files"
        if self.schedule.on_plateau and budget.plateau:
            return "plateau"
        if budget.tests and self.merger.tests.total() >= budget.tests:
            return "tests"
        if budget.goal_tests and not budget.seconds and not budget.tests:
            return "missed" if self.schedule.goal_is_lost else "goal"
        return "time" if self._timed_out else "done"

    def _save(self) -> None:
        merger, self._saved = self.merger, monotonic()
        merger.release.seconds = self._seconds_before + self._saved - self._started
        merger.release.confirm_seconds = self._confirming_before + self._saved - self._started - self._testing
        merger.setting.notices = list(merger.notices.values())
        self.store.save()

    def _tick(self, stage: str) -> None:
        merger = self.merger
        if merger.filing.unshown or (monotonic() - self._saved > _SAVE_SECONDS and merger.tests.total()):
            self._save()
        new, merger.filing.unshown = merger.filing.unshown, []
        at_w, total = len(merger.news.settled), len(merger.campaign.counts)
        seconds = monotonic() - self._started
        self._show(
            Progress(
                stage,
                self.schedule.progress(),
                seconds,
                merger.tests.total(),
                at_w,
                total,
                len(merger.filing.faults),
                new,
            )
        )

    def _submit(self, work: Callable[..., Any], *args: Any) -> Future[Any]:
        future = self._threads.submit(work, *args)
        future.add_done_callback(self._done.put)
        return future

    def _finished(self, running: dict[Future[Any], int]) -> list[tuple[int, Future[Any]]]:
        """A few at a time, so that on a large cluster the first lanes get new work before the last are merged."""
        done = []
        with contextlib.suppress(queue.Empty):
            done.append(self._done.get(timeout=0.1))
            while len(done) < _MOST_AT_ONCE:
                done.append(self._done.get_nowait())
        return [(running.pop(future), future) for future in done]

    def _test(self) -> None:
        merger, schedule = self.merger, self.schedule
        told = dict.fromkeys(range(len(self.lanes)), (0, 0))  # by living lane: how much of the news it has had
        running: dict[Future[Any], int] = {}
        while not self._interrupted:
            for lane in told.keys() - running.values():
                if merger.stopped or not (batch := schedule.next_batch(lane)):
                    break  # there is none for the other idle lanes either
                news, (inputs, settled) = merger.news, told[lane]
                batch.news = replace(
                    news, inputs=news.inputs[inputs:], settled=news.settled[settled:], unprobed=self._vetter.unprobed
                )
                told[lane] = len(news.inputs), len(news.settled)
                running[self._submit(self._run_batch, self.lanes[lane], batch, schedule.extension)] = lane
            if not running:
                break
            self._tick(schedule.stage)
            for lane, future in self._finished(running):
                try:
                    tallies, confirming = future.result()
                except LaneLost as loss:
                    tallies, confirming, merger.notices[f"lane {lane}"] = [], 0.0, str(loss)
                    del told[lane]
                    if not told:
                        self.last_loss = str(loss)
                schedule.finish(lane, tallies, sum(map(self._enter, tallies)), confirming)
                self._mind_engine()
        self._timed_out = schedule.deadline - monotonic() < 0.5

    def _run_batch(self, lane: Lane, batch: Batch, extension: float) -> tuple[list[Tally], float]:
        """In the lane's thread. Gives the tallies, and the seconds that it took to confirm their findings."""
        tallies: list[Tally] = []
        try:
            tallies = lane.run(batch)
            ran = monotonic()
            self._testing = max(self._testing, ran - self._started - extension)
            return self._vetter.vetted(lane, tallies, batch.news.unprobed), monotonic() - ran
        except LaneLost:
            raise
        except Exception as error:
            if isinstance(error, SetupError) and not tallies:
                raise
            return [*tallies, Tally(batch.stage, broken=traceback.format_exc())], 0.0

    def _enter(self, tally: Tally) -> float:
        gain = 0.0
        try:
            gain = self.merger.enter(tally)
        except Exception:
            tally.broken = traceback.format_exc()
        if tally.broken and self._errors.ends_stage(tally.stage, tally.broken):
            self.schedule.drop(tally.stage)
        return gain

    def _mind_engine(self) -> None:
        if self.schedule.engine != "builtin" and (problem := self.merger.notices.get("engine")):
            if self.schedule.engine == "atheris":
                raise SetupError(f"--engine atheris: {problem.partition(', so')[0]}; use --engine auto")
            self.schedule.engine = self.merger.setting.engine = "builtin"

    def _confirm(self, seconds: float) -> None:
        supervisors, deadline = self.session.supervisors, monotonic() + seconds
        triage = Triage(self.merger.filing, self._vetter, self._earlier, self.merger.enter, self._settled)
        running: dict[Future[Any], int] = {}
        names: dict[int, str] = {}  # of the finding that each lane has
        while not self._interrupted:
            for lane in set(range(len(supervisors))) - set(running.values()):
                if work := triage.next_work(supervisors[lane], len(supervisors), deadline - monotonic()):
                    names[lane], running[self._submit(work[1])] = work[0], lane
            if not running:
                break
            self._tick("shrink")
            for lane, future in self._finished(running):
                try:
                    triage.enter(names[lane], future.result())
                except SetupError:
                    raise
                except Exception:
                    self._errors.ends_confirming(names[lane], traceback.format_exc())
