"""Gets a batch run, whatever the target does: a hang or a dead worker becomes a failure with its input."""

from __future__ import annotations

import linecache
import math
import pickle
import signal
from collections import Counter
from dataclasses import dataclass, replace
from time import monotonic, sleep

from .._errors import SetupError
from .._profile.model import Input, Profile
from .._profile.subject import Subject
from .._values.spec import same
from .._worker import pulse
from .._worker.batch import Batch, Given, News, Shrink, Use
from .._worker.sites import Fault, Frame, is_ours
from .._worker.tally import Example, Failures, Survey, Tally
from .process import Death, Process, ending

_QUIET_SECONDS = 120  # without a test, after which the worker is stuck in a generator
_LONG_SECONDS = 0.5  # a test that is cut off after this may well have been a hang
_CHANCE_STALLS = 2  # more stalls than this at one place are the target's doing, even if none repeats


@dataclass
class Stop:
    """How a worker ended in the middle of a batch."""

    why: str  # died, worn, slow (past the batch's patience), hung (past the timeout), or cut (by the budget's end)
    values: Input | None  # the test in flight
    position: int
    uncounted: int  # tests that ran before it and are in no tally
    seconds: float
    fault: Fault
    message: str
    frames: list[Frame]


class Supervisor:
    """Of one worker at a time. `run` blocks, so each supervisor is used from a thread of its own."""

    def __init__(self, subject: Subject) -> None:
        self.process = Process(subject)
        self._known = News()  # all that a fresh worker has to be told
        self._used = False
        self._hangs: set[str] = set()  # that have repeated in a fresh worker
        self._stalls: Counter[str] = Counter()
        self._born, self._retrying, self._idle_deaths = monotonic(), 0.0, 0

    def survey(self) -> Survey:
        self._survey = self.process.survey()
        return self._survey

    def brief(self, profile: Profile, w: int) -> None:
        self.profile = profile
        self.process.brief(profile, w)

    def interrupt(self) -> None:
        self.process.interrupt()

    def close(self) -> None:
        self.process.close()

    def run(self, batch: Batch) -> list[Tally]:
        """Where a worker stops part-way, the tallies cover only the start of the batch."""
        self._known.extend(batch.news)
        started = monotonic()
        tallies, stop = self._attempt(batch)
        if stop and stop.values is None and stop.why != "cut":
            self._idle_deaths += 1
            if self._idle_deaths >= 3:
                raise SetupError(
                    f"workers keep ending outside any test ({stop.message}); look at the generators, and at "
                    "threads that the target leaves running",
                    self.profile.subject.file,
                )
            return tallies
        self._idle_deaths = 0
        if stop:
            # A fresh worker begins by running all that is known, and must not die of this again.
            self._known.inputs = [values for values in self._known.inputs if not same(values, stop.values)]
            rest = replace(batch, news=News(), cutoff=batch.cutoff - (monotonic() - started))
            tallies += self._after_draw(rest, tallies, stop) if isinstance(rest, Use) else self._after_test(rest, stop)
        return tallies

    def _attempt(self, batch: Batch) -> tuple[list[Tally], Stop | None]:
        process = self.process
        if batch.fresh and self._used and process.has_worker:
            process.end_worker()
        if not process.has_worker:
            process.start_worker()
            batch, self._counted = replace(batch, news=self._known), 0
        self._used = True
        process.send(batch)
        tallies: list[Tally] = []
        stop = self._watch(batch, tallies)
        if batch.capture:
            self._output = process.take_output()
            for example in (e for tally in tallies for failures in tally.failures.values() for e in failures.examples):
                example.output = self._output
        if not stop and any(tally.worn for tally in tallies):
            process.end_worker()
        return tallies, stop

    def _watch(self, batch: Batch, tallies: list[Tally]) -> Stop | None:
        process, words, timeout = self.process, self.process.pulse.words, self.profile.timeout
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
                raise message
            elif isinstance(message, Death):
                return self._died(message, now - since)
            elif words[pulse.RUNNING] != running:
                running, since, heard = words[pulse.RUNNING], now, now
            elif running and now - since > patience:
                if stop := self._stalled("hung" if patience >= timeout else "slow", running, now - since):
                    return stop
            elif not running and now - heard > _QUIET_SECONDS and batch.stage != "errand":
                process.end_worker()
                raise SetupError(
                    f"drawing an input did not end in {_QUIET_SECONDS} s; look at `when`, `regex` and `strategy`",
                    self.profile.subject.file,
                )
            elif now - started > batch.cutoff and (running or now - started > batch.cutoff + 5):
                process.end_worker()
                return self._stop("cut", now - since, self._survey.sites.stalled([]), "", [])

    def _stop(self, why: str, seconds: float, fault: Fault, message: str, frames: list[Frame]) -> Stop:
        beat = self.process.pulse
        uncounted = max(0, beat.words[pulse.RUNNING] - 1 - self._counted)
        return Stop(why, *beat.in_flight(), uncounted, seconds, fault, message, frames)

    def _stalled(self, why: str, running: int, seconds: float) -> Stop | None:
        process = self.process
        for _ in range(12):
            process.signal(pulse.STACK_SIGNAL)
            sleep(0.002)
        if process.pulse.words[pulse.RUNNING] != running:  # it got there in the end
            process.take_stacks()
            return None
        process.end_worker()
        stacks = process.take_stacks()
        stop = self._stop(
            why,
            seconds,
            self._survey.sites.stalled(stacks),
            f"no answer within {self.profile.timeout:g} s",
            stacks[-1] if stacks else [],
        )
        if process.pulse.words[pulse.RUNNING] != running:
            stop.values = None
        return stop

    def _died(self, death: Death, seconds: float) -> Stop:
        stacks = self.process.take_stacks()
        frames, how = stacks[-1] if stacks else [], ending(death.status)
        kind, error = ("exit", "Exit") if death.status >= 0 else ("crash", how)
        if death.status == -signal.SIGKILL:
            how += ", perhaps for want of memory"
        fault = self._survey.sites.raised(kind, error, frames, how)
        why = "worn" if self.process.pulse.words[pulse.ENDED] == pulse.WORN else "died"
        return self._stop(why, seconds, fault, f"the process ended with {how}", frames)

    def _wants_retry(self, batch: Batch, stop: Stop) -> bool:
        """A stall may be the machine's fault, and a lack of memory that of earlier tests."""
        if stop.why in ("died", "cut") or stop.fault.id in self._hangs or batch.stage in ("shrink", "replay"):
            return False
        if stop.why == "slow":
            affordable = self._retrying < 0.15 * (monotonic() - self._born)
            return batch.stage == "given" or (affordable and batch.cutoff > self.profile.timeout)
        return stop.why == "worn" or (
            batch.cutoff > self.profile.timeout and self._stalls[stop.fault.id] < _CHANCE_STALLS
        )

    def _retry(self, alone: Batch, first: Stop) -> tuple[list[Tally], Stop | None]:
        """Runs the one test again in a fresh worker, with the whole timeout."""
        started = monotonic()
        tallies, stop = self._attempt(replace(alone, patience=math.inf, seconds=math.inf, cutoff=math.inf))
        self._retrying += monotonic() - started
        note = Tally(alone.stage, lost=first.seconds)
        if stop and stop.why == "hung":
            self._hangs.add(stop.fault.id)
        elif first.why == "hung":
            self._stalls[first.fault.id] += 1
            note.notices["stall"] = (
                f"A test stalled at {first.fault.where}, but not when it was run again in a fresh worker, so it "
                "is no finding."
            )
        elif first.why == "worn" and not any(tally.failures for tally in tallies):
            note.notices["growth"] = (
                "Memory growth: a worker ran out of memory over many tests and was replaced. The target may leak."
            )
        return [*tallies, note], stop

    def _after_draw(self, batch: Use, earlier: list[Tally], stop: Stop) -> list[Tally]:
        """Every draw before the fatal one has to be counted as well, or failures would weigh more than passes."""
        done = max([batch.start, *(tally.drawn[1] for tally in earlier)])
        alone = replace(batch, start=stop.position, stop=stop.position + 1, seconds=math.inf, cutoff=math.inf)
        tallies: list[Tally] = []
        final: Stop | None = stop
        if self._wants_retry(batch, stop):
            tallies, final = self._retry(alone, stop)
        if final and final.why == "cut":
            if final.values is None:
                return []
            tallies.append(self._cut_off(batch, final))
            if not tallies[-1].unresolved:
                return tallies
        elif final:
            tallies += self._attempt(replace(alone, verdict=final.fault))[0]
            tallies[-1].lost = final.seconds * (final.why == "hung")
            for failures in tallies[-1].failures.values():
                self._describe(failures, final)
        while done < stop.position:
            before = self.run(replace(alone, start=done, stop=stop.position))
            done, tallies = max([done, *(tally.drawn[1] for tally in before)]), before + tallies
        return tallies

    def _after_test(self, batch: Batch, stop: Stop) -> list[Tally]:
        if stop.values is None:
            return []
        example = batch.examples[stop.position] if isinstance(batch, Given) else Example(stop.values)
        tallies = [Tally(batch.stage, tests=stop.uncounted)]
        final: Stop | None = stop
        if self._wants_retry(batch, stop):
            retried, final = self._retry(Given(stage=batch.stage, examples=[example]), stop)
            tallies += retried
        tallies.append(last := Tally(batch.stage, stopped_at=stop.position))
        if final and final.why == "cut":
            return [*tallies[:-1], self._cut_off(batch, final)]
        if final:
            last.tests, last.lost = 1, final.seconds * (final.why != "died")
            suspected = isinstance(batch, Shrink) and batch.fault.id == final.fault.id
            if final.why != "slow" or suspected:
                examples = [Example(example.values, example.drawn_from, 0, len(pickle.dumps(example.values, 5)))]
                last.failures[final.fault.id] = self._describe(Failures(final.fault, 1, examples), final, batch.capture)
            else:
                last.slow = 1
        return tallies

    def _describe(self, failures: Failures, stop: Stop, captured: bool = False) -> Failures:
        frames = [frame for frame in stop.frames if not is_ours(frame.file) and not frame.file.startswith("<")][-30:]
        lines = "".join(f'  File "{file}", line {n}\n    {linecache.getline(file, n).strip()}\n' for file, n in frames)
        example, failures.verified = failures.examples[0], stop.fault.id in self._hangs
        example.message, example.traceback = stop.message, lines and f"Stack (most recent call last):\n{lines}"
        example.output, example.size = self._output if captured else "", len(pickle.dumps(example.values, 5))
        return failures

    def _cut_off(self, batch: Batch, stop: Stop) -> Tally:
        assert stop.values is not None
        notice = (
            f"The budget ended {stop.seconds:.1f} s into this test, which counts as neither a pass nor a failure: "
            f"{self.profile.call(stop.values):.200}"
        )
        if stop.seconds < _LONG_SECONDS:
            return Tally(batch.stage, lost=stop.seconds)
        tally = Tally(batch.stage, lost=stop.seconds, notices={"cut": notice})
        if isinstance(batch, Use):
            tally.usage, tally.unresolved = batch.usage, [stop.position]
        return tally
