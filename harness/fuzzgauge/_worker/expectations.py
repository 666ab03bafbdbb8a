"""What the class of an input expects of the target. Finding that class is costly, so some stages ration it."""

from __future__ import annotations

from .. import _clock
from .._execution.budget import Budget
from .._profile.model import UNCLASSIFIED, Input, InputClass
from .._profile.space import Space
from .._values.spec import YES

_SHARE_FOR_VERDICTS, _SHARE_FOR_LABELS = 0.1, 0.05  # of the worker's time


class Expectations:
    def __init__(self, space: Space, budget: Budget) -> None:
        self.profile = profile = space.profile
        self.space, self._budget = space, budget
        self._strict = {word: [c.spec for c in profile.classes if c.expect == word] for word in ("accept", "reject")}
        self.some_accept, self.some_reject = (
            bool(specs) or profile.unclassified == word for word, specs in self._strict.items()
        )
        self._spent = 0.0

    def class_that_expects(self, word: str, values: Input, kind: InputClass | None, thorough: bool) -> str | None:
        """The name of the input's class, if that class expects this. Unless `thorough`, the search may be skipped."""
        if kind is None:
            if not thorough and self._spent > _SHARE_FOR_VERDICTS * self._budget.age:
                return None
            start = _clock.now()
            possible = self.profile.unclassified == word or any(
                spec.contains(values) == YES for spec in self._strict[word]
            )
            kind, expect = self.space.classify(values) if possible else (None, "")
            self._spent += _clock.now() - start
        else:
            expect = kind.expect
        if expect != word:
            return None
        return kind.name if kind else UNCLASSIFIED

    def class_holding(self, values: Input, thorough: bool) -> str | None:
        if not thorough and self._spent > _SHARE_FOR_LABELS * self._budget.age:
            return None
        start = _clock.now()
        kind, _ = self.space.classify(values)
        self._spent += _clock.now() - start
        return kind.name if kind else None
