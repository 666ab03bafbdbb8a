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
from .._probes.runtime import ENTERED, LATEST, STAMPS
from .._probes.stamps import ADDRESSES, SCOPE, STAMP
from .._probes.table import Criterion
from .._profile.model import UNCLASSIFIED, Input, InputClass, Profile
from .._profile.space import Space
from .._profile.subject import Signature
from .._values.recipes import Discard
from .._values.spec import YES, Dice, DrawError
from . import limits
from .batch import Batch, Explore, Use
from .calling import Caller, not_refused, refused
from .dictionary import fill_dictionary
from .judge import Judge, message_of, traceback_of, wording_of
from .loading import Loaded
from .meter import Meter
from .pulse import ENDED, RUNNING, WORN, Pulse
from .sightings import Sightings
from .sites import Fault
from .survey import CodeNews
from .tally import Example, Failures, Tally


class Spent(Exception):
    """The batch's budget is used up. Raised in place of running a test."""


class Bench:
    def __init__(
        self, profile: Profile, loaded: Loaded, signature: Signature, code: CodeNews, pulse: Pulse, w: int
    ) -> None:
        self.profile, self.loaded, self.probes, self.pulse, self.w = profile, loaded, loaded.probes, pulse, w
        self.space, self.judge, self.caller = Space(profile), Judge(loaded.sites), Caller(profile, loaded, signature)
        self.class_slots = {
            kind.name: self.probes.add(Criterion(f"class:{kind.name}", "class", f"the class {kind.name}"))
            for kind in profile.operations or profile.classes
        }
        self.meter = Meter(self.probes, w)
        self.send: Callable[[Tally], None] = lambda _tally: None
        self.tally, self.batch = Tally(""), Batch(stage="")
        self.inbox: list[Input] = []  # inputs that others have kept, not yet run here
        self.result: Any = None  # of the last test; `error` is what it raised
        self.error: BaseException | None = None
        self.call = self.caller.call
        self._refusals: set[type] = set()  # kinds of exception that have been refusals
        self.wording = ""  # of the latest failure's message
        self.thorough = True  # false lets the costly search for an input's class be skipped now and then
        self.tests_run = self._first_test = 0
        self.deadline = self.last_test = math.inf
        self._code, self._warnings = code, len(self.probes.warnings)
        self._sighted: dict[str, Sightings] = {}
        self._strict = {word: [c.spec for c in profile.classes if c.expect == word] for word in ("accept", "reject")}
        self._judges = {word: bool(specs) or profile.unclassified == word for word, specs in self._strict.items()}
        self._born = self._since = self._next_pause = _clock.now()
        self._classifying = 0.0
        self.growth = limits.Growth(profile.memory)

    @property
    def discarded(self) -> bool:
        return type(self.error) is Discard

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
        self.inbox += batch.news.inputs
        self.meter.settle(batch.news.settled)
        self._since = now = _clock.now()
        if not self.tests_run:
            self._born = now
        self.deadline, self.last_test = now + batch.seconds, self.tests_run + batch.tests
        self._first_test, self._next_pause = self.tests_run, 0

    def report(self, last: bool = False) -> None:
        """Sends what has been counted so far."""
        tally, now = self.tally, _clock.now()
        self.meter.report(tally)
        tally.seconds, tally.last = now - self._since, last
        if tally.stage != "errand":  # whose tally nobody enters
            tally.code = self._code.take()
        tally.notices.update((warning, warning) for warning in self.probes.warnings[self._warnings :])
        if notice := self.growth.notice(self.tests_run):
            tally.notices["growth"], tally.worn, self.deadline = notice, True, 0
        self.send(tally)
        self.tally, self._since = Tally(tally.stage, usage=tally.usage, drawn=(tally.drawn[1],) * 2), now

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
        marks: Iterable[Sequence[int]] = repeat(()),
        draws: Iterable[int] = repeat(-1),
    ) -> Iterator[Fault | None]:
        """The same for many, which is much quicker. `draws` are their places in the use stage's stream.

        No other test may run until the last is taken. Every line of the loop shows in the speed of a small target.
        """
        meter, probes, words, call, take = self.meter, self.probes, self.pulse.words, self.call, ADDRESSES.take
        judges_refusals, judges_results = self._judges["accept"], self._judges["reject"]
        self.pulse.announce(inputs, self.tests_run + 1)
        for values, kind, slots, draw in zip(inputs, kinds, marks, draws):
            if self.tests_run >= self.last_test or _clock.now() >= self._next_pause:
                self._pause()
            words[RUNNING] = self.tests_run = self.tests_run + 1
            error = failure = fault = self.error = None  # before the new stamp: a freed traceback may run finalisers
            SCOPE[STAMP] = STAMPS[LATEST] = stamp = object()
            try:
                self.result = call(values)
            except BaseException as raised:
                error = self.error = raised
            words[RUNNING] = 0
            if ENTERED or meter.size != probes.size:
                meter.catch_up()
            for slot in slots:
                STAMPS[slot] = stamp
            row = len(meter.inputs)
            take(meter.columns, None, meter.places[row], "wrap")
            if error is None and not judges_results:
                pass
            elif type(error) in self._refusals and not judges_refusals:
                self.tally.refusals += 1
            elif type(error) is Discard:
                self.tally.discards += 1
                yield None
                continue
            elif (failure := self._failure(values, kind, error)) is not None:
                fault = self._record(values, kind, failure, row)
            self.tally.tests += 1
            meter.inputs.append(values)
            if draw >= 0:
                meter.draws.append(draw)
            if row + 1 == meter.rows:
                meter.flush()
            yield fault

    def _failure(self, values: Input, kind: InputClass | None, error: BaseException | None) -> BaseException | None:
        if error is None:
            name = self._expects("reject", values, kind)
            return not_refused(name) if name else None
        if type(error) is DrawError:
            raise error
        if self.caller.is_refusal(error):
            self._refusals.add(type(error))
            self.tally.refusals += 1
            return refused(error) if self._judges["accept"] and self._expects("accept", values, kind) else None
        if isinstance(error, MemoryError) and self.tests_run > 1:
            error.__traceback__ = limits.without_locals(error.__traceback__)
            if self.growth.is_large():
                self._leave_worn()
        return error

    def _expects(self, word: str, values: Input, kind: InputClass | None) -> str | None:
        """The name of the input's class, if that class expects this."""
        if kind is None:
            start = _clock.now()
            if not self.thorough and self._classifying > 0.1 * (start - self._born):
                return None
            possible = self.profile.unclassified == word or any(
                spec.contains(values) == YES for spec in self._strict[word]
            )
            kind, expect = self.space.classify(values) if possible else (None, "")
            self._classifying += _clock.now() - start
        else:
            expect = kind.expect
        return (kind.name if kind else UNCLASSIFIED) if expect == word else None

    def _leave_worn(self) -> None:
        """Earlier tests may have used up the memory, so the supervisor is to try this one in a fresh process."""
        self.report()
        self.pulse.words[RUNNING], self.pulse.words[ENDED] = self.tests_run, WORN
        os._exit(0)

    def failures(self, fault: Fault, kind: InputClass | None) -> Failures:
        """Counts one more failure."""
        failures = self.tally.failures.get(fault.id)
        if failures is None:
            failures = self.tally.failures[fault.id] = Failures(fault, first=self.tally.tests)
        failures.hits += 1
        if name := self.caller.operation if self.profile.operations else kind and kind.name:
            failures.classes[name] += 1
        return failures

    def _record(self, values: Input, kind: InputClass | None, error: BaseException, row: int) -> Fault:
        fault = self.judge.fault(error)
        failures = self.failures(fault, kind)
        self.meter.failed[fault.id].append(row)
        if is_first := fault.id not in self._sighted:
            self._sighted[fault.id], self._next_pause = Sightings(), 0
        self.wording, is_replay = wording_of(error), self.batch.stage == "replay"
        drawn_from, size = kind.name if kind else None, len(pickle.dumps(values, 5))
        example = Example(values, drawn_from, self.meter.path(row), size, self.wording)
        if len(self.space.regions) > 1:
            example.inside = drawn_from or self._class_holding(values)
        if self._sighted[fault.id].is_news(example) or is_replay:
            # A traceback costs more than a thousand tests, and the replay will give a better one.
            example.message, example.traceback = message_of(error), traceback_of(error) if is_first or is_replay else ""
            failures.examples.append(example)
        return fault

    def _class_holding(self, values: Input) -> str | None:
        start = _clock.now()
        if self.batch.stage != "replay" and self._classifying > 0.05 * (start - self._born):
            return None
        kind, _ = self.space.classify(values)
        self._classifying += _clock.now() - start
        return kind.name if kind else None
