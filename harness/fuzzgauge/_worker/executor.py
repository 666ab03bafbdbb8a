"""Runs the tests of any stage in this process: announces them, calls the target, and has each outcome counted."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

from .. import _clock
from .._errors import SetupError, TwinError
from .._execution.budget import Budget, Spent
from .._execution.observer import Observer
from .._findings.grouping.tracing import why_false
from .._findings.recorder import Recorder, count_failure, failures_of
from .._messages.batch import Batch, Explore, RemoteCall, Use
from .._messages.shared_state import BEGUN, ENDED, POSITION, RUNNING, WORN, SharedState
from .._messages.tally import Example, Fault, Tally
from .._oracle.loop import UNSETTLED
from .._probes.runtime import ENTERED, LATEST, STAMPS
from .._probes.stamps import ADDRESSES, SCOPE, STAMP
from .._profile.model import Input, InputClass
from .._profile.space import Space
from .._targets.interface import Caller
from . import limits
from .aftermath import Aftermath
from .expectations import Expectations
from .reporter import Reporter
from .survey import CodeNews
from .verdicts import Verdicts


class InProcessExecutor:
    """The `Executor` of a worker. A hang or a crash is the supervisor's to notice."""

    def __init__(self, caller: Caller, space: Space, code: CodeNews, shared: SharedState, w: int) -> None:
        profile, loaded = caller.profile, caller.loaded
        self.caller, self.shared, self.budget = caller, shared, Budget()
        self.observer = Observer(loaded.probes, w, (kind.name for kind in profile.counted))
        self.tally, self.discarded, self.refused, self.thorough = Tally(""), False, False, True
        self.result: Any = None  # of the latest test of a remote call
        self.error: BaseException | None = None  # what that raised
        self.growth = limits.Growth(profile.memory)
        expectations = Expectations(space, self.budget)
        find_class = expectations.class_holding if len(space.regions) > 1 else None
        self.recorder = Recorder(loaded, self.observer, self.budget, find_class)
        self.aftermath, self._verdicts = (
            Aftermath(profile.subject.discovery is not None),
            Verdicts(caller.rules, expectations),
        )
        self.reporter = Reporter(self.observer, self.budget, self.recorder, self.aftermath, self.growth, code)
        self.reporter.intent = caller.rules.intent
        self._call: Callable[[Input], Any] = caller.call
        self.expect: Callable[[Sequence[Input]], None] | None = None  # hears of the tests that come next
        self._own_call = caller.call  # it stays in this process, also in a comparison
        loaded.probes.off_the_clock = shared.off_the_clock
        caller.rules.why_false = self._why_false

    def _why_false(self, check: Callable[[], object]) -> str:
        with self.shared.off_the_clock():  # tracing slows the check down
            return why_false(check)

    def begin(self, batch: Batch) -> None:
        self.tally, self.thorough = Tally(batch.stage), True
        self.result = self.error = None
        if isinstance(batch, RemoteCall):
            self._call = self._call_and_keep
        else:
            self._call = self.caller.quick_call if isinstance(batch, Use | Explore) else self.caller.call
        self.caller.begun = self.shared.words[BEGUN : BEGUN + 1]
        self.caller.trail, self.caller.is_replay = self.shared.extend_trail, batch.stage == "replay"
        self.caller.is_shrinking = batch.stage == "shrink"
        self.aftermath.begin(batch)
        self.observer.settle(batch.news.settled)
        self.observer.aim(batch.news.ws)
        self.reporter.begin()
        self.budget.begin(batch)

    def detach(self, caller: Caller, batch: Batch) -> None:
        """For a fork of the worker: from here on, tests go to this caller, and the supervisor hears nothing of them."""
        self.caller, self._own_call, self.shared = caller, caller.call, SharedState(-1)
        self.reporter.send = lambda _tally: None
        self.begin(batch)

    def _call_and_keep(self, values: Input) -> None:
        self.result = self.error = None
        try:
            self.result = self.caller.call(values)
        except BaseException as error:
            self.error = error
            raise

    def report(self, last: bool = False) -> None:
        """Sends what has been counted so far, and starts a new tally."""
        self.tally = self.reporter.report(self.tally, last)

    def set_position(self, position: int) -> None:
        self.shared.words[POSITION] = position

    def run(self, values: Input, kind: InputClass | None = None, marks: Sequence[int] = ()) -> Fault | None:
        (fault,) = self.run_each([values], [kind], [marks])
        return fault

    def call(self, values: Input) -> object:
        return self._own_call(values)

    def run_draws(self, inputs: Sequence[Input], kinds: Sequence[InputClass], draws: range) -> None:
        marks = self.caller.classes_run(inputs, kinds, self.observer.class_slots)
        self.set_position(draws.start)
        tests = self.run_each(inputs, kinds, marks, draws)
        for _, draw, names in zip(tests, draws, self._names_run(inputs, kinds)):
            tally = self.tally
            tally.drawn = tally.drawn[0], draw + 1
            if not self.discarded:
                for name in names:
                    tally.classes[name] += 1

    def count_death(self, values: Input, kind: InputClass, draw: int, fault: Fault, begun: int) -> None:
        tally, self.caller.begun[0] = self.tally, begun
        count_failure(tally, fault, self.caller.class_at_failure(values, kind))
        failures_of(tally, fault).examples.append(Example(values, kind.name, stage="use"))
        tally.tests += 1
        tally.drawn = tally.drawn[0], draw + 1
        tally.classes.update(self._names_run([values], [kind])[0])

    def _names_run(self, inputs: Sequence[Input], kinds: Sequence[InputClass]) -> Sequence[Iterable[str]]:
        return self.caller.classes_run(inputs, kinds, {name: name for name in self.observer.class_slots})

    def run_each(
        self,
        inputs: Sequence[Input],
        kinds: Iterable[InputClass | None] = repeat(None),
        marks: Iterable[Iterable[int]] = repeat(()),
        draws: Iterable[int] = repeat(-1),
    ) -> Iterator[Fault | None]:
        """Every line of this loop shows in the speed of a small target, so it calls as little as it can."""
        observer, probes, budget = self.observer, self.observer.probes, self.budget
        words, call, copy_slots = self.shared.words, self._call, ADDRESSES.take
        refusals, may_pass_wrongly = self._verdicts.plain_refusals, self._verdicts.may_pass_wrongly
        careful = self.aftermath.careful
        self.shared.announce(inputs, budget.tests_run + 1)
        if self.expect:
            self.expect(inputs[: int(min(len(inputs), budget.last_test - budget.tests_run))])
        for values, kind, slots, draw in zip(inputs, kinds, marks, draws):
            if budget.tests_run >= budget.last_test or _clock.now() >= budget.next_pause:
                self._pause()
            words[RUNNING] = budget.tests_run = budget.tests_run + 1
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
            words[RUNNING], self.discarded, self.refused = 0, False, was_refused
            if ENTERED or observer.size != probes.size:
                observer.catch_up()
            for slot in slots:
                STAMPS[slot] = stamp
            row = len(observer.inputs)
            copy_slots(observer.columns, None, observer.places[row], "wrap")
            if errors or (may_pass_wrongly and not was_refused):
                fault = self._judged(values, kind, errors or [])
                if self.discarded:
                    self.tally.discards += 1
                    yield None
                    continue
            elif was_refused:
                self.tally.refusals += 1
            if self.refused:
                observer.refused.append(row)
            self.tally.tests += 1
            observer.inputs.append(values)
            if draw >= 0:
                observer.draws.append(draw)
            if row + 1 == observer.rows:
                observer.flush()
            yield fault

    def _pause(self) -> None:
        """Between two tests: reports, or raises Spent."""
        budget = self.budget
        if budget.tests_run >= budget.last_test:
            raise Spent
        now = _clock.now()
        if now < budget.deadline and self.tally.tests:
            self.report()
        budget.go_on(now)

    def _with_background(self, raised: list[BaseException], was_refused: bool) -> list[BaseException]:
        """What the call raised, and the failures of the threads and tasks that it started."""
        errors = self.aftermath.settle(self.shared)
        if self.aftermath.has_lost_thread:
            self.budget.allow(deadline=0)
        if self.reporter.comparison:  # which has waited for all that it can compare
            return raised
        return raised + errors if raised or was_refused else self.caller.rules.unheard(errors)

    def _judged(self, values: Input, kind: InputClass | None, errors: list[BaseException]) -> Fault | None:
        """Empties `errors`. What they hold is freed as part of the test, since that may fail too."""
        fault = self._recorded(values, kind, self._failures(values, kind, errors))
        if errors:
            self.shared.words[RUNNING] = self.budget.tests_run
            errors.clear()
            errors += self.aftermath.settle(self.shared)
            self.shared.words[RUNNING] = 0
            if not fault and not self.discarded:
                fault = self._recorded(values, kind, self._verdicts.unexcused(errors))
        return fault

    def _failures(self, values: Input, kind: InputClass | None, errors: list[BaseException]) -> list[BaseException]:
        if self.reporter.comparison and errors and isinstance(errors[0], SetupError | TwinError):
            raise errors[0]
        failures, was_refused, self.discarded = self._verdicts.of(values, kind, errors, self.thorough)
        self.tally.refusals += was_refused
        self.refused |= was_refused
        for error in failures:
            if isinstance(error, MemoryError) and self.budget.tests_run > 1:
                error.__traceback__ = limits.without_locals(error.__traceback__)
                if self.growth.is_large():
                    self._leave_worn()
        return failures

    def _recorded(self, values: Input, kind: InputClass | None, failures: list[BaseException]) -> Fault | None:
        if not failures:
            return None
        class_name, example = self.caller.class_at_failure(values, kind), self.caller.example_for(values)
        return self.recorder.record(self.tally, example, kind, class_name, failures)

    def _leave_worn(self) -> None:
        """Earlier tests may have used up the memory, so the supervisor is to try this one in a fresh process."""
        self.report()
        self.shared.words[RUNNING], self.shared.words[ENDED] = self.budget.tests_run, WORN
        os._exit(0)
