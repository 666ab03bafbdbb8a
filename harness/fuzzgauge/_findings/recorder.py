"""Puts a worker's failing tests into its tally, by fault and with examples."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from functools import partial

from .._execution.budget import Budget
from .._execution.observer import Observer
from .._loading.load import Loaded
from .._messages.tally import Example, Failures, Fault, Stray, Tally
from .._oracle.intent import Intent
from .._oracle.rules import Broken
from .._profile.hints.raises import name_under_raises
from .._profile.model import Input, InputClass
from .._profile.routes import masked
from .example_filter import ExampleFilter
from .grouping.faults import Faults, message_of, traceback_of, wording_of

MOST_FAULTS = 20  # of one test; a group may hold thousands of errors

# Gives the name of the class that holds an input. Unless told that it has to look, it may give None to save time.
ClassFinder = Callable[[Input, bool], str | None]


def failures_of(tally: Tally, fault: Fault) -> Failures:
    if fault.id not in tally.failures:
        tally.failures[fault.id] = Failures(fault, first=tally.tests)
    return tally.failures[fault.id]


def count_failure(tally: Tally, fault: Fault, class_name: str | None) -> None:
    failures = failures_of(tally, fault)
    failures.hits += 1
    if class_name is not None:
        failures.classes[class_name] += 1


class Recorder:
    def __init__(self, loaded: Loaded, observer: Observer, budget: Budget, find_class: ClassFinder | None) -> None:
        """`find_class` is None where the space has one region, so that classes tell no examples apart."""
        self._faults, self._observer, self._budget, self._find_class = (
            Faults(loaded.roots),
            observer,
            budget,
            find_class,
        )
        self._masked = partial(masked, secrets=loaded.secrets)
        self._intent = Intent(tuple(name.partition(".")[0] for name in loaded.probes.cover))
        self._filters: dict[tuple[str, str], ExampleFilter] = {}  # by fault and stage
        self.wordings: dict[str, str] = {}  # of the messages of the latest failing test, by fault

    def stray(self, error: BaseException) -> Stray:
        return Stray(self._faults.of(error), self._masked(message_of(error)), self._masked(traceback_of(error)))

    def record(
        self, tally: Tally, values: Input, kind: InputClass | None, class_name: str | None, errors: list[BaseException]
    ) -> Fault | None:
        """Records the test that the observer has just copied. It is one failure, of its first fault, which is returned.

        `kind` is the class that the input was drawn from, and `class_name` the class to count the failure for.
        """
        first, self.wordings, row = None, {}, len(self._observer.inputs)
        for error in errors:
            fault = self._faults.of(error)
            if fault.id in self.wordings or len(self.wordings) == MOST_FAULTS:
                continue
            if first is None:
                first = fault
                count_failure(tally, fault, class_name)
                self._observer.failed[fault.id].append(row)
            else:
                failures_of(tally, fault).beside += 1
            self.wordings[fault.id] = self._masked(wording_of(error))
            example = Example(values, kind.name if kind else None, self._observer.path(row), stage=tally.stage)
            self._offer(tally, fault, example, error)
        return first

    def _offer(self, tally: Tally, fault: Fault, example: Example, error: BaseException) -> None:
        """Adds the example to the tally, if it shows something that earlier ones did not."""
        key, is_replay = (fault.id, tally.stage), tally.stage == "replay"
        # Each stage sends its own examples, since a finding is shown with one from the stage that found it.
        if is_first := key not in self._filters:
            self._filters[key] = ExampleFilter()
            self._budget.next_pause = 0  # a new fault is reported at once
        example.size, example.wording = len(pickle.dumps(example.values, 5)), self.wordings[fault.id]
        if self._find_class:
            example.inside = example.drawn_from or self._find_class(example.values, is_replay)
        if self._filters[key].is_news(example) or is_replay:
            example.message = self._masked(message_of(error))
            example.sides = error.sides if type(error) is Broken else ()
            if is_first or is_replay:  # a traceback costs more than a thousand tests
                example.traceback = self._masked(traceback_of(error))
                example.deliberate = name_under_raises(type(error)) if self._intent.reason(error) else ""
            failures_of(tally, fault).examples.append(example)
