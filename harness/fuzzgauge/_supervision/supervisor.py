"""Gets a batch run, whatever the target does: a hang or a dead worker becomes a failure with its input."""

from __future__ import annotations

import linecache
import math
import pickle
from collections import Counter
from dataclasses import replace
from time import monotonic

from .._errors import SetupError
from .._messages.batch import Batch, Explore, Given, News, Shrink, Use
from .._messages.tally import Example, Failures, Stopped, Stray, Survey, Tally
from .._paths import is_ours
from .._profile.model import Profile
from .._profile.subject import Subject
from .._targets.kinds import kind_of, show_call
from .._values.spec import same
from .process import Launcher
from .watchdog import Stop, Watchdog

_LONG_SECONDS = 0.5  # a test that is cut off after this may well have been a hang
_CHANCE_STALLS = 2  # more stalls than this at one place are the target's doing, even if none repeats
_RETRY_SHARE = 0.15  # of the time, for running slow tests again with the whole timeout
_MOST_IDLE_DEATHS = 3  # in a row
_LIBFUZZER_GAVE_UP = 77  # its exit status, as when the target has left it no memory


def _stack_of(stop: Stop) -> str:
    frames = [frame for frame in stop.frames if not is_ours(frame.file) and not frame.file.startswith("<")][-30:]
    lines = "".join(f'  File "{file}", line {n}\n    {linecache.getline(file, n).strip()}\n' for file, n in frames)
    return (lines and f"Stack (most recent call last):\n{lines}") + stop.report


class Supervisor:
    """Of one worker at a time. `run` blocks, so each supervisor is used from a thread of its own."""

    def __init__(self, subject: Subject, launcher: Launcher | None = None) -> None:
        self._watchdog = Watchdog(subject, launcher)
        self._known = self._watchdog.known
        self._repeated: set[str] = set()  # hangs and deaths that have come again in a fresh worker
        self._stalls: Counter[str] = Counter()
        self._born, self._retrying, self._idle_deaths = monotonic(), 0.0, 0

    def survey(self) -> Survey:
        """Waits until the target is imported."""
        survey = self._watchdog.survey()
        self.signature = survey.signature
        return survey

    def digests(self, keys: list[str]) -> dict[str, str]:
        """Today's, for these parts of a footprint. Ask before `brief`."""
        return self._watchdog.process.digests(keys)

    def brief(self, profile: Profile, w: int) -> None:
        self.profile = profile
        self._watchdog.brief(profile, w)

    def tell(self, news: News) -> None:
        """For the workers that start from now on."""
        self._known.extend(news)

    def interrupt(self) -> None:
        self._watchdog.interrupt()

    def close(self) -> None:
        self._watchdog.process.close()

    def _attempt(self, batch: Batch) -> tuple[list[Tally], Stop | None]:
        """A test that the guard stops is neither a pass nor a failure, and is not tried again."""
        tallies, stop = self._watchdog.attempt(batch)
        if not stop or stop.why != "stopped":
            return tallies, stop
        call = operation = ""
        if stop.values is not None:
            call = f"{show_call(self.profile, stop.values):.300}"
            operation = kind_of(self.profile.subject).operation_at(stop.values, stop.begun)
        return [*tallies, Tally(batch.stage, stopped=Stopped(stop.message, call, operation))], None

    def run(self, batch: Batch) -> list[Tally]:
        """Where a worker stops part-way, the tallies cover only the start of the batch."""
        self.tell(batch.news)
        started, was_careful = monotonic(), self._known.careful
        tallies, stop = self._attempt(batch)
        rest = replace(batch, news=News(), cutoff=batch.cutoff - (monotonic() - started))
        latest = self._watchdog.process.shared.announced() if stop or any(t.strays for t in tallies) else []
        if stop and stop.values is None and stop.why != "cut":
            tallies += self._after_idle_death(batch, stop)
        else:
            self._idle_deaths = 0
        if stop and stop.values is not None:
            # A fresh worker begins by running all that is known, and must not die of this again.
            self._known.inputs = [values for values in self._known.inputs if not same(values, stop.announced)]
            tallies += self._after_draw(rest, tallies, stop) if isinstance(rest, Use) else self._after_test(rest, stop)
        if stop and tallies and batch.stage != "remote":
            self._watchdog.process.add_footprint(tallies[-1])
        if self._known.careful and not was_careful and isinstance(batch, Explore):
            # Other stages run again what was not counted. These inputs would never come back.
            examples = [Example(values) for values in latest]
            tallies += self.run(Given(stage=batch.stage, examples=examples, seconds=batch.seconds, cutoff=rest.cutoff))
        return tallies

    def _after_idle_death(self, batch: Batch, stop: Stop) -> list[Tally]:
        """Freeing an earlier test's garbage may have ended the worker, or a thread that one had left running."""
        if stop.why != "died":  # a slow test that ended just as its worker was stopped
            return []
        self._idle_deaths += 1
        cause = f"workers keep ending outside any test ({stop.message})"
        if batch.stage == "remote":
            if self._idle_deaths < _MOST_IDLE_DEATHS:
                return []
            advice = "look at the generators, and at threads that the target leaves running"
            raise SetupError(f"{cause}; {advice}", self.profile.subject.file)
        if batch.stage == "search" and stop.status == _LIBFUZZER_GAVE_UP:
            tally = Tally(
                batch.stage, notices={"libfuzzer": "libFuzzer ended a worker between tests; it was replaced."}
            )
        else:
            tally = self._stray(batch, stop, None)
        if self._idle_deaths >= _MOST_IDLE_DEATHS:
            tally.broken, self._idle_deaths = cause, 0
        return [tally]

    def _stray(self, batch: Batch, stop: Stop, suspect: Example | None) -> Tally:
        self._known.careful = True
        if self._watchdog.process.has_worker:
            self._watchdog.process.end_worker()  # so that the next is told
        return Tally(batch.stage, strays=[Stray(stop.fault, stop.message, _stack_of(stop), suspect)])

    def _wants_retry(self, batch: Batch, stop: Stop) -> bool:
        """A stall may be the machine's fault, and a death or a lack of memory that of earlier tests."""
        if stop.why == "cut" or stop.fault.id in self._repeated or batch.stage in ("shrink", "replay"):
            return False
        if stop.why == "died":
            return not self._known.careful and batch.stage != "remote"
        if stop.why == "slow":
            affordable = self._retrying < _RETRY_SHARE * (monotonic() - self._born)
            return batch.stage == "given" or (affordable and batch.cutoff > self.profile.timeout)
        if stop.why == "worn":
            return True
        return batch.cutoff > self.profile.timeout and self._stalls[stop.fault.id] < _CHANCE_STALLS

    def _retry(self, alone: Batch, first: Stop) -> tuple[list[Tally], Stop | None]:
        """Runs the one test again in a fresh worker, with the whole timeout."""
        started = monotonic()
        tallies, stop = self._attempt(replace(alone, patience=math.inf, seconds=math.inf, cutoff=math.inf))
        self._retrying += monotonic() - started
        note = Tally(alone.stage, lost=first.seconds if first.why != "died" else 0)
        if stop and stop.why in ("hung", "died"):
            self._repeated.add(stop.fault.id)
        elif first.why == "died":
            assert first.values is not None
            note = self._stray(alone, first, Example(first.values, stage=alone.stage))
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
        if final and final.values is None:
            return tallies + self._after_idle_death(batch, final)
        if final and final.why == "cut":
            tallies.append(self._cut_off(batch, final))
            if not tallies[-1].unresolved:
                return tallies
        elif final:
            tallies += self._attempt(replace(alone, verdict=final.fault, begun=final.begun))[0]
            tallies[-1].lost = final.seconds if final.why == "hung" else 0
            for failures in tallies[-1].failures.values():
                self._describe(failures, final, batch)
        while done < stop.position and not any(tally.broken or tally.stopped for tally in tallies):
            before = self.run(replace(alone, start=done, stop=stop.position))
            done, tallies = max([done, *(tally.drawn[1] for tally in before)]), before + tallies
        return tallies

    def _after_test(self, batch: Batch, stop: Stop) -> list[Tally]:
        assert stop.values is not None
        example = batch.examples[stop.position] if isinstance(batch, Given) else Example(stop.values)
        tallies = [Tally(batch.stage, tests=stop.uncounted)]
        final: Stop | None = stop
        if self._wants_retry(batch, stop):
            retried, final = self._retry(Given(stage=batch.stage, examples=[example]), stop)
            tallies += retried
            if final and final.values is None:
                return tallies + self._after_idle_death(batch, final)
        tallies.append(last := Tally(batch.stage, stopped_at=stop.position))
        if final and final.why == "cut":
            return [*tallies[:-1], self._cut_off(batch, final)]
        if final:
            last.tests, last.lost = 1, 0 if final.why == "died" else final.seconds
            suspected = isinstance(batch, Shrink) and batch.fault.id == final.fault.id
            if final.why != "slow" or suspected:
                failures = Failures(final.fault, 1, examples=[Example(example.values, example.drawn_from)])
                last.failures[final.fault.id] = self._describe(failures, final, batch)
            else:
                last.slow = 1
        return tallies

    def _describe(self, failures: Failures, stop: Stop, batch: Batch) -> Failures:
        example = failures.examples[0]
        example.values = stop.values or example.values
        example.message, example.traceback, example.stage = stop.message, _stack_of(stop), batch.stage
        example.output = self._watchdog.output if batch.capture else ""
        example.size = len(pickle.dumps(example.values, 5))
        return failures

    def _cut_off(self, batch: Batch, stop: Stop) -> Tally:
        assert stop.values is not None
        notice = (
            f"The budget ended {stop.seconds:.1f} s into this test, which counts as neither a pass nor a failure: "
            f"{show_call(self.profile, stop.values):.200}"
        )
        if stop.seconds < _LONG_SECONDS:
            return Tally(batch.stage, lost=stop.seconds)
        tally = Tally(batch.stage, lost=stop.seconds, notices={"cut": notice})
        if isinstance(batch, Use):
            tally.usage, tally.unresolved = batch.usage, [stop.position]
        return tally
