"""Whether a test passed, was refused, was discarded or failed: the oracle's rules, and what its class expects."""

from __future__ import annotations

from typing import NamedTuple

from .._oracle.intent import is_clean_exit
from .._oracle.rules import Rules, is_discard, not_refused, refused
from .._profile.model import Input, InputClass
from .._values.spec import DrawError
from .expectations import Expectations


class Verdict(NamedTuple):
    failures: list[BaseException]  # empty unless it failed
    was_refused: bool = False  # rightly or not
    was_discarded: bool = False


_PASSED = Verdict([])


class Verdicts:
    def __init__(self, rules: Rules, expectations: Expectations) -> None:
        self._rules, self._expectations = rules, expectations
        # With these two, the executor can do without `of` for most tests.
        self.plain_refusals: set[type] = set()  # exceptions that are refusals whatever the input
        self.may_pass_wrongly = expectations.some_reject  # some inputs have to be refused

    def unexcused(self, errors: list[BaseException]) -> list[BaseException]:
        return [leaf for error in errors for leaf in self._rules.unexcused(error)]

    def of(self, values: Input, kind: InputClass | None, errors: list[BaseException], thorough: bool) -> Verdict:
        """For a test that raised these errors, or none. A DrawError is the profile's mistake, and is raised."""
        if not errors:
            name = self._expectations.class_that_expects("reject", values, kind, thorough)
            return Verdict([not_refused(name)]) if name else _PASSED
        unexcused = self.unexcused(errors)
        if not unexcused:
            if self._rules.intent and is_clean_exit(errors[0]):
                return _PASSED
            return Verdict(self._wrong_refusal(values, kind, errors[0], thorough), was_refused=True)
        failures = [error for error in unexcused if not is_discard(error)]
        for error in failures:
            if type(error) is DrawError:
                raise error
        return Verdict(failures, was_discarded=not failures)

    def _wrong_refusal(
        self, values: Input, kind: InputClass | None, error: BaseException, thorough: bool
    ) -> list[BaseException]:
        if not self._expectations.some_accept:
            # The next group may hold other errors, and the next of an undeclared type may be an accident.
            if isinstance(error, self._rules.refusals) and not isinstance(error, BaseExceptionGroup):
                self.plain_refusals.add(type(error))
            return []
        is_wrong = self._expectations.class_that_expects("accept", values, kind, thorough)
        return [refused(error)] if is_wrong else []
