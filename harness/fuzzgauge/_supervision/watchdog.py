"""Hands a batch to a worker, and watches it until the batch ends, or the worker hangs or dies."""

from __future__ import annotations

import signal
import threading
from dataclasses import dataclass, replace
from time import monotonic, sleep

from .._errors import SetupError
from .._findings.grouping.native import read_report
from .._findings.grouping.sites import Sites
from .._findings.grouping.source import Frame
from .._messages import shared_state
from .._messages.batch import SIDE_STAGES, Batch, News
from .._messages.tally import Fault, Survey, Tally
from .._profile.model import Input, Profile
from .._profile.subject import Subject
from .._targets.kinds import kind_of
from .._worker.worker import WorkerError
from .process import Closed, Death, Launcher, Process, ending

_QUIET_SECONDS = 120  # without a test, after which the worker is stuck in a generator
_SAMPLES, _SAMPLE_SECONDS = 12, 0.002  # stacks taken of a stalled test, and the time between two
_LONGEST_SAMPLING = 0.3  # seconds, for a target that blocks our signal
_OVERTIME = 0.7  # past the cutoff, for a worker that is between tests and may be about to report


@dataclass
class Stop:
    """How a worker ended in the middle of a batch."""

    why: str  # died, worn, stopped (by the guard), slow (past its patience), hung, or cut (by the budget's end)
    values: Input | None  # the test in flight
    position: int
    uncounted: int  # tests that ran before it and are in no tally
    begun: int  # its operations that had begun
    seconds: float
    fault: Fault
    message: str
    frames: list[Frame]
    status: int | None = None  # with which it died
    report: str = ""  # a sanitizer's
    announced: Input | None = None  # the test as it was before it ran; see `TargetKind.completed`


class Watchdog:
    """Of one worker at a time."""

    def __init__(self, subject: Subject, launcher: Launcher | None = None) -> None:
        self.process = Process(subject, launcher)
        self.known = News()  # all that a fresh worker has to be told
        self.output = ""  # of the latest batch that captures it
        self._used = self._interrupted = False
        self._swapping = threading.Lock()

    def survey(self) -> Survey:
        survey = self.process.survey()
        self._sites = Sites(survey.roots)
        return survey

    def brief(self, profile: Profile, w: int) -> None:
        self.profile, self._w = profile, w
        self.process.brief(profile, w)

    def interrupt(self) -> None:
        with self._swapping:
            self._interrupted = True
            self.process.interrupt()

    def _import_again(self) -> None:
        """Without probes in more of the code."""
        with self._swapping:
            if self._interrupted:
                raise Closed
            old, subject = self.process, self.process.subject
            self.process = Process(replace(subject, unprobed=subject.unprobed | self.known.unprobed))
        old.close()
        self.process.survey()
        self.process.brief(self.profile, self._w)

    def attempt(self, batch: Batch) -> tuple[list[Tally], Stop | None]:
        if self.known.unprobed - self.process.subject.unprobed:
            self._import_again()
        process = self.process
        if batch.fresh and self._used and process.has_worker:
            process.end_worker()
        if not process.has_worker:
            process.start_worker()
            batch, self._counted = replace(batch, news=self.known), 0
        self._used = True
        process.send(batch)
        tallies: list[Tally] = []
        stop = self._watch(batch, tallies)
        if batch.capture:
            self.output = process.take_output()
            for example in (e for tally in tallies for failures in tally.failures.values() for e in failures.examples):
                example.output = self.output
        if process.has_worker and any(tally.worn for tally in tallies):
            process.end_worker()
        for tally in tallies:
            self.known.extend(News(services=frozenset(tally.services), careful=bool(tally.strays)))
        return tallies, stop

    def _watch(self, batch: Batch, tallies: list[Tally]) -> Stop | None:
        process, words, timeout = self.process, self.process.shared.words, self.profile.timeout
        patience = min(batch.patience, timeout)
        started = since = heard = monotonic()
        running = 0
        while True:
            message = process.receive(min(0.05, max(0.002, patience / 8)))
            now = monotonic()
            if isinstance(message, Tally):
                tallies.append(message)
                self._counted, heard = self._counted + message.tests + message.discards, now
                if message.last:
                    return None
            elif isinstance(message, Exception):
                process.end_worker()
                if not isinstance(message, WorkerError) or batch.stage in SIDE_STAGES:
                    raise message  # the caller needs an answer, or has to mend the profile
                tallies.append(Tally(batch.stage, broken=str(message)))
                return None
            elif isinstance(message, Death):
                return self._died(message, now - since)
            elif words[shared_state.RUNNING] != running:
                running, since, heard = words[shared_state.RUNNING], now, now
            elif running and now - since > patience + process.shared.excused_seconds(running):
                if stop := self._stalled("hung" if patience >= timeout else "slow", running, now - since):
                    return stop
            elif not running and now - heard > _QUIET_SECONDS and batch.stage != "remote":
                process.end_worker()
                raise SetupError(
                    f"drawing an input did not end in {_QUIET_SECONDS} s; look at `when`, `regex` and `strategy`",
                    self.profile.subject.file,
                )
            elif now - started > batch.cutoff + (0 if running else _OVERTIME):
                process.end_worker()
                return self._stop("cut", now - since, self._sites.stalled([])[0], "", [])

    def _stop(self, why: str, seconds: float, fault: Fault, message: str, frames: list[Frame]) -> Stop:
        shared = self.process.shared
        uncounted = max(0, shared.words[shared_state.RUNNING] - 1 - self._counted)
        announced, position = shared.in_flight()
        values = announced and kind_of(self.profile.subject).completed(announced, shared.trail())
        begun = shared.words[shared_state.BEGUN]
        return Stop(why, values, position, uncounted, begun, seconds, fault, message, frames, announced=announced)

    def _ask_for_stacks(self) -> None:
        """Waits for each, since on a busy machine the worker may not get its turn in time."""
        process, deadline = self.process, monotonic() + _LONGEST_SAMPLING
        for _ in range(_SAMPLES):
            before = process.stack_bytes()
            process.signal(shared_state.STACK_SIGNAL)
            sleep(_SAMPLE_SECONDS)
            while process.stack_bytes() == before and monotonic() < deadline:
                sleep(_SAMPLE_SECONDS)

    def _stalled(self, why: str, running: int, seconds: float) -> Stop | None:
        process = self.process
        self._ask_for_stacks()
        if process.shared.words[shared_state.RUNNING] != running:  # it got there in the end
            process.take_stacks()
            return None
        process.end_worker()
        fault, frames = self._sites.stalled(process.take_stacks())
        stop = self._stop(why, seconds, fault, f"no answer within {self.profile.timeout:g} s", frames)
        if process.shared.words[shared_state.RUNNING] != running:
            stop.values = None
        return stop

    def _died(self, death: Death, seconds: float) -> Stop:
        if self.process.shared.words[shared_state.ENDED] == shared_state.STOPPED:
            return self._stop("stopped", seconds, self._sites.stalled([])[0], self.process.shared.attempt(), [])
        stacks = self.process.take_stacks()
        frames, how = stacks[-1] if stacks else [], ending(death.status)
        kind, error = ("exit", "Exit") if death.status >= 0 else ("crash", how)
        if death.status == -signal.SIGKILL:
            how += ", perhaps for want of memory"
        fault = self._sites.raised(kind, error, frames, how)
        why = "worn" if self.process.shared.words[shared_state.ENDED] == shared_state.WORN else "died"
        stop = replace(self._stop(why, seconds, fault, f"the process ended with {how}", frames), status=death.status)
        if report := read_report(self.process.dumped, fault):
            stop.fault, stop.message, stop.report = report
        return stop
