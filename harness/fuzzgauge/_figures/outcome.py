"""How each profile fared, in a command that may run several."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._exit_codes import FINDINGS, GOAL_MISSED, INTERRUPTED, OUR_FAULT, PASSED, WRONG_SETUP
from .results import FORMAT, Report

# A wrong set-up outranks findings, since it may hide more of them.
_GRAVEST_FIRST = (INTERRUPTED, OUR_FAULT, WRONG_SETUP, FINDINGS, GOAL_MISSED, PASSED)


@dataclass(frozen=True)
class Outcome:
    profile: str  # as the user named it
    exit_code: int
    report: Report | None = None
    error: str = ""  # why there is no report
    skipped: str = ""  # why a target of a package, or a Hypothesis test, was not tested
    package: tuple[str, str] | None = None  # that it is a target of: as the user named it, and its folder

    def to_json(self) -> dict[str, Any]:
        data = self.report.to_json() if self.report else {"format": FORMAT, "error": self.error}
        data |= {"skipped": self.skipped} if self.skipped else {}
        return data | {"profile": self.profile, "exit_code": self.exit_code}


def count_by_exit_code(outcomes: Sequence[Outcome]) -> dict[int, int]:
    """How many profiles ended with each exit code that occurs, the gravest first."""
    counts = Counter(outcome.exit_code for outcome in outcomes)
    return {code: counts[code] for code in _GRAVEST_FIRST if counts[code]}


def exit_code(outcomes: Sequence[Outcome]) -> int:
    """The exit code of the whole command: the gravest of the profiles'. There must be at least one."""
    return min((outcome.exit_code for outcome in outcomes), key=_GRAVEST_FIRST.index)
