"""Gives the targets of a package their turns. Each turn is an ordinary run of one profile."""

from __future__ import annotations

import math
import re
import sys
import threading
import traceback
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from ..._against.nearness import distances
from ..._campaign.backends import lanes_of
from ..._campaign.coordinator import Coordinator, Progress
from ..._campaign.merger import Merger
from ..._constants import NOT_COMPARED
from ..._errors import ClusterError, NoTime, SetupError
from ..._figures.package import TargetResult, target_result
from ..._messages.lanes import Lane
from ..._messages.package import without_operations
from ..._package.sharing import GLANCE, Sharing, Yield
from ..._store.database import Store
from ..._store.index import Entry, Index
from ..._supervision.process import Closed
from ..._supervision.session import Session
from .. import options
from ..run import RunOptions, Turn, run_tests
from .opening import Job, Package

if TYPE_CHECKING:
    from ..._campaign.cluster.crew import Crew

DEFAULT_SECONDS = 60.0
_TURNS_PER_CORE = 4  # at a time, with a cluster: this machine then only starts each, and confirms its findings
_LEAST_SHRINK, _MOST_SHRINK = 0.25, 2.0  # seconds for the findings of one turn
_ATHERIS_FROM = 2.0  # seconds; in a shorter turn, starting it costs more than it brings
# A glance would go to starting the stages, so it gets only a few use tests.
_GLANCE_TESTS, _TESTS_PER_CLASS = 60, 8
_WORTH_OF_FINDING = 5
_WEIGHT_OF_UNTOUCHED = 0.1  # in a comparison, of a target whose tests have run no changed function yet
_NO_TIME = "the time ended before its turn"


@dataclass
class _Target:
    job: Job
    result: TargetResult
    reached: int = 0
    done: int = 0  # tests of turns that lost their workers
    distance: float = 0  # from a change, in a comparison
    settled: set[str] = field(default_factory=set)


def _entry(job: Job) -> Entry:
    lead, entry = job.lead, Entry(job.lead.name, profile=job.profile, why=_NO_TIME, obstacle="time")
    if not job.profile:
        entry.functions = {name: list(code) for name, code in lead.functions.items()}
        entry.guessed, entry.unvaried, entry.unsigned = list(lead.guessed), list(lead.unvaried), list(lead.unsigned)
    return entry


def _link(target: _Target, progress: Progress) -> None:
    """A finding is in the list of targets before its turn ends, in case the run is killed."""
    if progress.new:
        entry = target.result.entry
        entry.folder, entry.why, entry.obstacle = target.job.folder, "", ""


class Turns:
    """Each of `threads` threads calls `work`."""

    def __init__(
        self,
        package: Package,
        jobs: Sequence[Job],
        given: RunOptions,
        known: Sequence[str],
        earlier: Index | None,
        crew: Crew | None,
    ) -> None:
        self.package, self.given, self.known, self._crew = package, given, known, crew
        before = {(entry.target, entry.profile): entry for entry in (earlier.remembered if earlier else ())}
        self.targets = [_Target(job, TargetResult(_entry(job))) for job in jobs]
        for entry in (target.result.entry for target in self.targets):
            past = before.get((entry.target, entry.profile), Entry(""))
            entry.seconds, entry.fails = past.seconds, past.fails
            entry.folder = past.folder if past.fails else ""  # `report` shows those findings, should the run be killed
        # Where the time does not go round, what failed before comes first, and then what has been tested least.
        self.targets.sort(key=lambda target: (not target.result.entry.fails, target.result.entry.seconds > 0))
        near = self._put_near_first()
        self.asides = [Entry(each.name, why=each.why, obstacle=each.kind) for each in package.imported.skipped]
        cores = options.job_count(given.jobs)
        # A turn often waits, for the disk or a replay, so a few more than there are cores keep those busy.
        at_once = given.jobs or (_TURNS_PER_CORE * cores if crew else cores + cores // 2)
        self.threads = max(1, min(at_once, len(self.targets), len(crew.threads) if crew else at_once))
        self.lanes = max(1, cores // self.threads)
        seconds = options.seconds(given.time, "--time") or (None if given.tests else DEFAULT_SECONDS)
        self.sharing = Sharing(len(self.targets), self.threads, seconds, 1 if given.tests else math.inf, near)
        self._running: dict[int, Coordinator] = {}
        self._is_interrupted = False

    def _put_near_first(self) -> int:
        """In a comparison, those from which names lead to a change. Gives how many they are."""
        if not (against := self.package.subject.against):
            return len(self.targets)
        subject = self.package.subject
        folders = (
            Path(folder, top) for top in self.package.place.tree.packages for folder in (*subject.folders, *sys.path)
        )
        files = {file for folder in folders for file in (*folder.rglob("*.py"), folder.with_suffix(".py"))}
        known = distances(against, files)
        for target in self.targets:
            lead = target.job.lead
            names = [*re.split("[.:]", lead.name.partition(":")[2]), *(own for _, own in lead.functions.values())]
            names += [name.removeprefix("set ") for name in lead.profile.get("classes", ())]
            target.distance = min(known.get(name, math.inf) for name in names)
        self.targets.sort(key=lambda target: (not target.result.entry.fails, target.distance))
        return sum(target.distance < math.inf or target.result.entry.fails for target in self.targets) or len(
            self.targets
        )

    def results(self) -> list[TargetResult]:
        every = [*(target.result for target in self.targets), *map(TargetResult, self.asides)]
        return sorted(every, key=lambda result: result.entry.target)

    def interrupt(self) -> None:
        self._is_interrupted = True
        self.sharing.stop()
        if self._crew:
            self._crew.interrupt()
        for coordinator in list(self._running.values()):
            coordinator.interrupt()

    def _begins(self, coordinator: Coordinator) -> None:
        self._running[threading.get_ident()] = coordinator
        if self._is_interrupted:
            coordinator.interrupt()

    def _next_turn(self) -> tuple[int, float] | None:
        if self._crew:
            self._crew.wait()  # first, or the turn would still get its seconds after the wait
        return self.sharing.next_turn()

    def finish(self) -> None:
        """A target that has failed before and has not been tested now is neither a finding nor a pass."""
        for result in (target.result for target in self.targets if not self._is_interrupted):
            entry = result.entry
            if entry.folder and not result.report:
                self.package.index.left_out.append(replace(entry))  # for `replay`, and the next run
                entry.folder, entry.fails = "", False
                if entry.obstacle == "time":
                    entry.why, entry.obstacle = "it had findings in an earlier run, and the time ended", "unchecked"

    def work(self) -> None:
        while turn := self._next_turn():
            target, started, found = self.targets[turn[0]], monotonic(), Yield(is_done=True)
            entry = target.result.entry
            try:
                found = self._turn(target, turn[1])
            except ClusterError:
                self.interrupt()
                raise
            except Closed:  # it was interrupted
                pass
            except SetupError as error:
                is_too_slow = isinstance(error, NoTime)
                obstacle = "time" if is_too_slow else "profile" if target.job.profile else "inputs"
                obstacle = "old" if error.cause.startswith(NOT_COMPARED) else obstacle
                if not (is_too_slow and target.result.report):
                    entry.why, entry.obstacle = str(error) if target.job.profile else error.cause, obstacle
                found = Yield(was_cut=True, is_done=not is_too_slow)
            except Exception:
                entry.why, entry.obstacle = f"fuzzgauge itself failed:\n{traceback.format_exc()}", "error"
            entry.seconds += monotonic() - started
            self.sharing.finish(turn[0], monotonic() - started, found)

    def _lanes(self, seconds: float, session: Session, w: int) -> AbstractContextManager[Sequence[Lane]]:
        if not self._crew:
            return lanes_of(session, w, None)
        return self._crew.lanes(session.brief(w), w, self.sharing.at_once, 1 if seconds <= GLANCE else math.inf)

    def _turn(self, target: _Target, seconds: float) -> Yield:
        job, entry = target.job, target.result.entry
        engine = "builtin" if self.given.engine == "auto" and seconds < _ATHERIS_FROM else self.given.engine
        tests = self.given.tests and max(1, self.given.tests - target.done)
        given = replace(self.given, time=None if seconds == math.inf else seconds, tests=tests, engine=engine)
        shrink = min(_MOST_SHRINK, max(_LEAST_SHRINK, seconds / 4))
        is_partial = job.lead.name in self.package.partial
        turn = Turn(target.settled, shrink, self._begins, partial(self._lanes, seconds), is_partial)
        with self.package.session(job, self.lanes) as session:
            if has_one_input := not job.profile and all(kind.spec.count() == 1 for kind in session.profile.classes):
                given = replace(given, tests=2, stages=["use"])  # a second call may meet what the first has left
            elif seconds <= GLANCE and not given.tests and not given.stages:
                tests = _GLANCE_TESTS + _TESTS_PER_CLASS * len(session.profile.counted) + len(job.lead.seeds)
                given = replace(given, tests=tests, stages=["given", "use"])
            with Store(self.package.place.folder / job.folder, create=True) as store:
                merger = run_tests(session, store, given, partial(_link, target), turn=turn)
                if is_lost := merger.setting.ended == "killed":  # its workers were lost; the cluster may have others
                    target.done += merger.tests.total()
                    if not target.result.report:
                        entry.why, entry.obstacle = "its worker was lost", "unchecked"
                if not merger.tests.total() and not merger.stopped and not merger.filing.faults:
                    return Yield(starts_over=is_lost)  # else it was interrupted
                if self._drops_operation(target, merger):
                    return Yield(starts_over=True)
                entry.folder, entry.why = job.folder, merger.setting.stopped
                entry.obstacle = "guard" if merger.stopped else ""
                target.result = target_result(entry, store, {*self.known, *session.profile.known})
        return replace(self._yield(target, merger, has_one_input), starts_over=is_lost)

    def _drops_operation(self, target: _Target, merger: Merger) -> bool:
        """A class goes on without the method that the guard has stopped."""
        stopped, job = merger.stopped, target.job
        if not stopped or not stopped.operation or job.profile:
            return False
        if not (lead := without_operations(job.lead, {stopped.operation})):
            return False
        self.asides.append(Entry(f"{lead.name}.{stopped.operation}", why=str(stopped), obstacle="guard"))
        job.lead, target.result.entry.functions = lead, _entry(Job(lead)).functions
        target.settled.clear()
        return True

    def _yield(self, target: _Target, merger: Merger, has_one_input: bool) -> Yield:
        report = target.result.report
        assert report
        criteria, failing = report.criteria, {finding.id for finding in report.findings if finding.fails_run}
        reached = sum(row.status != "unreached" and bool(row.function) for row in criteria.rows)
        gain = reached - target.reached + _WORTH_OF_FINDING * len(failing - target.settled)
        target.reached, target.result.entry.fails = reached, bool(failing)
        target.settled |= {each.id for each in report.findings if each.status not in ("unconfirmed", "fixed")}
        is_done = (
            bool(merger.stopped or merger.setting.broken) or has_one_input or 0 < criteria.total == criteria.exhausted
        )
        has_stalled = any(finding.kind in ("hang", "memory") for finding in target.result.findings)
        was_cut = "cut" in merger.notices and not has_stalled
        unreached = sum(row.status == "unreached" and bool(row.function) for row in criteria.rows)
        found = Yield(0 if has_stalled else gain, unreached + 3 * len(target.result.unentered), was_cut, is_done)
        if (against := self.package.subject.against) and against.modules:
            changed = {row.function for row in criteria.rows if row.kind == "change"}
            if not failing and not any(row.tests for row in criteria.rows if row.function in changed):
                found.weight, found.is_done = _WEIGHT_OF_UNTOUCHED, is_done or target.distance == math.inf
        return found
