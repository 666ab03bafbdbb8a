"""Runs the tests of any stage: announces them, calls the target, judges each outcome and counts it."""

from __future__ import annotations

import math
import os
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

from .. import _clock
from .._execution.observer import Observer
from .._findings.example_filter import ExampleFilter
from .._findings.grouping.faults import Judge, message_of, traceback_of, wording_of
from .._findings.grouping.tracing import why_false
from .._loading.load import Loaded
from .._messages.batch import Batch, Explore, RemoteCall, Use
from .._messages.shared_state import ENDED, RUNNING, STEPS, WORN, SharedState
from .._messages.tally import Example, Failures, Fault, Stray, Tally
from .._oracle.loop import UNSETTLED
from .._oracle.rules import is_discard, leaves, not_refused, refused
from .._probes.runtime import ENTERED, LATEST, STAMPS
from .._probes.stamps import ADDRESSES, SCOPE, STAMP
from .._probes.table import Criterion
from .._profile.model import Input, InputClass, Profile
from .._profile.space import Space
from .._profile.subject import Signature
from .._stages.dictionary import fill_dictionary
from .._targets.calling import Caller
from .._values.spec import Dice, DrawError
from . import limits
from .aftermath import Aftermath
from .expectations import Expectations
from .survey import CodeNews

_MOST_FAULTS = 20  # of one test; a group may hold thousands of errors


class Spent(Exception):
    """The batch's budget is used up. Raised in place of running a test."""


class Bench:
    def __init__(
        self, profile: Profile, loaded: Loaded, signature: Signature, code: CodeNews, shared: SharedState, w: int
    ) -> None:
        self.profile, self.loaded, self.probes, self.shared, self.w = profile, loaded, loaded.probes, shared, w
        self.space, self.judge, self.caller = Space(profile), Judge(loaded.roots), Caller(profile, loaded, signature)
        self.class_slots = {
            kind.name: self.probes.add(Criterion(f"class:{kind.name}", "class", f"the class {kind.name}"))
            for kind in profile.operations or profile.classes
        }
        self.observer = Observer(self.probes, w)
        self.send: Callable[[Tally], None] = lambda _tally: None
        self.tally, self.batch = Tally(""), Batch(stage="")
        self.inbox: list[Input] = []  # inputs that others have kept, not yet run here
        self.result: Any = None  # of a remote call's last test; `error` is what it raised
        self.error: BaseException | None = None
        self.discarded = False  # the last test was
        self.call = self.caller.call
        self._refusals: set[type] = set()  # kinds of exception that are refusals whatever the input
        self.wordings: dict[str, str] = {}  # of the messages of the latest failing test, by fault
        self.thorough = True  # false lets the costly search for an input's class be skipped now and then
        self.tests_run = self._first_test = 0
        self.deadline = self.last_test = math.inf
        self._code, self._warnings = code, len(self.probes.warnings)
        self._sighted: dict[tuple[str, str], ExampleFilter] = {}
        self._expectations, self._aftermath = Expectations(profile, self.space), Aftermath()
        self._born = self._since = self._next_pause = _clock.now()
        self.growth = limits.Growth(profile.memory)
        self.probes.off_the_clock = shared.off_the_clock
        self.caller.rules.why_false = self._why_false

    def _why_false(self, check: Callable[[], object]) -> str:
        with self.shared.off_the_clock():  # tracing slows the check down
            return why_false(check)

    @property
    def usual_seconds(self) -> float:
        return (_clock.now() - self._born) / max(1, self.tests_run)

    @cached_property
    def dice(self) -> Dice:
        dice = Dice(self.batch.seed, self.profile.edge_width)
        fill_dictionary(dice, self.probes, self.profile.words)
        return dice

    def begin(self, batch: Batch) -> None:
        self.batch, self.tally, self.thorough = batch, Tally(batch.stage), True
        self.call = self.caller.quick_call if isinstance(batch, Use | Explore) else self.caller.call
        if isinstance(batch, RemoteCall):
            self.call = self._call_and_keep
        self.caller.words, self.result, self.error = self.shared.words, None, None
        self._aftermath.begin(batch)
        self.inbox += batch.news.inputs
        self.observer.settle(batch.news.settled)
        self._since = now = _clock.now()
        if not self.tests_run:
            self._born = now
        self.deadline, self.last_test = now + batch.seconds, self.tests_run + batch.tests
        self._first_test, self._next_pause = self.tests_run, 0

    def _call_and_keep(self, values: Input) -> None:
        self.result = self.error = None
        try:
            self.result = self.caller.call(values)
        except BaseException as error:
            self.error = error
            raise

    def report(self, last: bool = False) -> None:
        """Sends what has been counted so far."""
        self._mind_strays()
        tally, now = self.tally, _clock.now()
        self._aftermath.report(tally)
        self.observer.report(tally)
        tally.seconds, tally.last = now - self._since, last
        if tally.stage != "remote":  # whose tally nobody enters
            tally.code = self._code.take()
        tally.notices.update((warning, warning) for warning in self.probes.warnings[self._warnings :])
        if notice := self.growth.notice(self.tests_run):
            tally.notices["growth"], tally.worn, self.deadline = notice, True, 0
        if self._aftermath.has_lost_thread:
            tally.worn, self.deadline = True, 0
        self.send(tally)
        self.tally, self._since = Tally(tally.stage, usage=tally.usage, drawn=(tally.drawn[1],) * 2), now

    def _mind_strays(self) -> None:
        """Where there are any, one of the tests since the last report may be to blame, so none of them is counted."""
        errors = [leaf for stray in self._aftermath.strays() for leaf in leaves(stray)]
        errors = [error for error in errors if not is_discard(error)][:_MOST_FAULTS]
        if not errors or self.batch.stage == "remote":
            return
        strays = [Stray(self.judge.fault(error), message_of(error), traceback_of(error)) for error in errors]
        if self._aftermath.careful:  # to run them again would show no more
            self.tally.strays += strays
        else:
            self.send(Tally(self.batch.stage, strays=strays, last=True, worn=True))
            os._exit(0)

    def _pause(self) -> None:
        if self.tests_run >= self.last_test:
            raise Spent
        now = _clock.now()
        if now < self.deadline and self.tally.tests:
            self.report()
        if now >= self.deadline and self.tests_run > self._first_test:
            raise Spent
        # A young process reports often: where the target keeps killing it, little is lost each time.
        self._next_pause = min(self.deadline, now + min(0.5, max(0.004, now - self._born)))

    def allow(self, deadline: float) -> None:
        self.deadline, self._next_pause = deadline, min(deadline, self._next_pause)

    def run(self, values: Input, kind: InputClass | None = None, marks: Sequence[int] = ()) -> Fault | None:
        """Tests the input. `kind` is the class that it was drawn from, and `marks` are further counters to set."""
        (fault,) = self.run_each([values], [kind], [marks])
        return fault

    def run_each(
        self,
        inputs: Sequence[Input],
        kinds: Iterable[InputClass | None] = repeat(None),
        marks: Iterable[Iterable[int]] = repeat(()),
        draws: Iterable[int] = repeat(-1),
    ) -> Iterator[Fault | None]:
        """The same for many, which is much quicker. `draws` are their places in the use stage's stream.

        No other test may run until the last is taken. Every line of the loop shows in the speed of a small target.
        """
        observer, probes, words, call, take = self.observer, self.probes, self.shared.words, self.call, ADDRESSES.take
        refusals, judges_results, careful = self._refusals, self._expectations.some_reject, self._aftermath.careful
        self.shared.announce(inputs, self.tests_run + 1)
        for values, kind, slots, draw in zip(inputs, kinds, marks, draws):
            if self.tests_run >= self.last_test or _clock.now() >= self._next_pause:
                self._pause()
            words[RUNNING] = self.tests_run = self.tests_run + 1
            SCOPE[STAMP] = STAMPS[LATEST] = stamp = object()
            # The result, or a refusal, is freed within the test: that may crash too.
            errors: list[BaseException] | None = None
            fault, was_refused = None, False
            try:
                call(values)
            except BaseException as raised:
                if not (was_refused := type(raised) in refusals):
                    errors = [raised]
            if UNSETTLED or careful:
                errors = self._with_background(errors or [], was_refused)
            words[RUNNING], self.discarded = 0, False
            if ENTERED or observer.size != probes.size:
                observer.catch_up()
            for slot in slots:
                STAMPS[slot] = stamp
            row = len(observer.inputs)
            take(observer.columns, None, observer.places[row], "wrap")
            if errors or (judges_results and not was_refused):
                fault = self._judged(values, kind, errors or [], row)
                if self.discarded:
                    self.tally.discards += 1
                    yield None
                    continue
            elif was_refused:
                self.tally.refusals += 1
            self.tally.tests += 1
            observer.inputs.append(values)
            if draw >= 0:
                observer.draws.append(draw)
            if row + 1 == observer.rows:
                observer.flush()
            yield fault

    def _with_background(self, raised: list[BaseException], was_refused: bool) -> list[BaseException]:
        errors = self._aftermath.settle(self.shared)
        if self._aftermath.has_lost_thread:
            self.allow(deadline=0)
        return raised + errors if raised or was_refused else self.caller.rules.unheard(errors)

    def _judged(self, values: Input, kind: InputClass | None, errors: list[BaseException], row: int) -> Fault | None:
        """Empties `errors`, and frees them as part of the test."""
        fault = self._enter(values, kind, self._failures(values, kind, errors), row)
        if errors:
            self.shared.words[RUNNING] = self.tests_run
            errors.clear()
            errors += self._aftermath.settle(self.shared)
            self.shared.words[RUNNING] = 0
            if not fault and not self.discarded:
                late = [leaf for error in errors for leaf in self.caller.rules.unexcused(error)]
                fault = self._enter(values, kind, late, row)
        return fault

    def _failures(self, values: Input, kind: InputClass | None, errors: list[BaseException]) -> list[BaseException]:
        """What is wrong with a test that raised these errors, or none."""
        expectations = self._expectations
        if not errors:
            name = expectations.class_that_expects("reject", values, kind, self._age(self.thorough))
            return [not_refused(name)] if name else []
        unexcused = [leaf for error in errors for leaf in self.caller.rules.unexcused(error)]
        if not unexcused:
            return self._wrong_refusal(values, kind, errors[0])
        failures = [error for error in unexcused if not is_discard(error)]
        self.discarded = not failures
        for error in failures:
            if type(error) is DrawError:
                raise error
            if isinstance(error, MemoryError) and self.tests_run > 1:
                error.__traceback__ = limits.without_locals(error.__traceback__)
                if self.growth.is_large():
                    self._leave_worn()
        return failures

    def _wrong_refusal(self, values: Input, kind: InputClass | None, error: BaseException) -> list[BaseException]:
        self.tally.refusals += 1
        if not self._expectations.some_accept:
            if not isinstance(error, BaseExceptionGroup):
                self._refusals.add(type(error))
            return []
        is_wrong = self._expectations.class_that_expects("accept", values, kind, self._age(self.thorough))
        return [refused(error)] if is_wrong else []

    def _age(self, thorough: bool) -> float | None:
        return None if thorough else _clock.now() - self._born

    def _leave_worn(self) -> None:
        """Earlier tests may have used up the memory, so the supervisor is to try this one in a fresh process."""
        self.report()
        self.shared.words[RUNNING], self.shared.words[ENDED] = self.tests_run, WORN
        os._exit(0)

    def failures(self, fault: Fault) -> Failures:
        if fault.id not in self.tally.failures:
            self.tally.failures[fault.id] = Failures(fault, first=self.tally.tests)
        return self.tally.failures[fault.id]

    def count_failure(self, fault: Fault, values: Input, kind: InputClass | None) -> None:
        failures = self.failures(fault)
        failures.hits += 1
        if not self.profile.operations:
            failures.classes.update([kind.name] if kind else [])
        elif steps := self.shared.words[STEPS]:
            failures.classes[values[-1][steps - 1][0]] += 1

    def _enter(self, values: Input, kind: InputClass | None, errors: list[BaseException], row: int) -> Fault | None:
        """A test is one failure, of its first fault, however many it shows."""
        if not errors:
            return None
        first, self.wordings = None, {}
        for error in errors:
            fault = self.judge.fault(error)
            if fault.id in self.wordings or len(self.wordings) == _MOST_FAULTS:
                continue
            if first is None:
                first = fault
                self.count_failure(fault, values, kind)
                self.observer.failed[fault.id].append(row)
            else:
                self.failures(fault).beside += 1
            self._record(values, kind, error, fault, row)
        return first

    def _record(self, values: Input, kind: InputClass | None, error: BaseException, fault: Fault, row: int) -> None:
        stage = self.batch.stage
        # Each stage sends its own examples, since a finding is shown with one from the stage that found it.
        if is_first := (fault.id, stage) not in self._sighted:
            self._sighted[fault.id, stage], self._next_pause = ExampleFilter(), 0
        self.wordings[fault.id], is_replay = wording_of(error), stage == "replay"
        drawn_from, size = kind.name if kind else None, len(pickle.dumps(values, 5))
        example = Example(values, drawn_from, self.observer.path(row), size, self.wordings[fault.id], stage=stage)
        if len(self.space.regions) > 1:
            example.inside = drawn_from or self._expectations.class_holding(values, self._age(is_replay))
        if self._sighted[fault.id, stage].is_news(example) or is_replay:
            # A traceback costs more than a thousand tests, and the replay will give a better one.
            example.message, example.traceback = message_of(error), traceback_of(error) if is_first or is_replay else ""
            self.failures(fault).examples.append(example)
