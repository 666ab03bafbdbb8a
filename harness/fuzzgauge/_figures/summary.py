"""Figures that follow from a Report alone. Reports show them, but the JSON has no key for them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .. import stats
from ..stats import Estimate
from .results import Criteria, CriterionRow, Finding, ProfileResult, Report

_WORTHWHILE = 3  # the least factor by which the next goal lies below what has been shown


def total_tests(report: Report) -> int:
    return sum(stage.tests for stage in report.stages.values())


def use_speed(report: Report) -> float:
    """Use tests a second, or 0 if none was timed."""
    use = report.stages.get("use")
    return use.tests / use.seconds if use and use.seconds else 0.0


def failing(report: Report) -> list[Finding]:
    """The findings that fail the run."""
    return [finding for finding in report.findings if finding.fails_run]


def unfixed(report: Report) -> list[Finding]:
    """The findings that fail the run, and the known ones."""
    return [finding for finding in report.findings if finding.status != "fixed"]


def highest_rate(rates: list[Estimate]) -> Estimate | None:
    """Among those that have no value, the one with the highest bound."""
    return max(rates, key=lambda rate: (rate.value or 0, rate.high or 1), default=None)


def worst_rate(report: Report) -> Estimate | None:
    """The failure rate of the worst usage, or None if no use test ran."""
    return highest_rate([profile.failure_rate for profile in report.profiles.values()])


def interval_exceeds_goal(report: Report) -> bool:
    """Whether the interval of some usage's failure rate reaches above the goal."""
    highs = [profile.failure_rate.high or 1 for profile in report.profiles.values()]
    return report.goal is not None and max(highs, default=0) > report.goal.failure_rate


def seconds_to_tenfold_gain(report: Report, profile: ProfileResult) -> float | None:
    """The time that the tests still lacking would take for all usages; None without their number or the speed."""
    needed, speed = profile.tests_for_tenfold_gain.value, use_speed(report)
    return max(0, needed - profile.tests) * len(report.profiles) / speed if needed and speed else None


def calls_ahead(profile: ProfileResult) -> float:
    """The further calls for which `new_faults` is forecast."""
    return profile.tests * (profile.horizon - 1)


def tests_to_show(report: Report, rate: float) -> int:
    """The use tests without a failure that demonstrate this rate."""
    worst = worst_rate(report)
    return stats.tests_needed(rate, worst.confidence if worst else 0.95)


def next_rate(report: Report) -> float | None:
    """A round failure rate that is worth demonstrating next, or None if no use test ran."""
    worst = worst_rate(report)
    return 10.0 ** math.floor(math.log10((worst.high or 1) / _WORTHWHILE)) if worst else None


def w_range(criteria: Criteria) -> tuple[int, int]:
    ws = [row.w or criteria.w for row in criteria.rows] or [criteria.w]
    return min(ws), max(ws)


def criteria_below_w(criteria: Criteria) -> dict[str, int]:
    """The number of criteria with each status other than covered."""
    return {
        "exhausted": criteria.exhausted,
        "stalled": criteria.stalled,
        "short": criteria.reached - criteria.at_w - criteria.exhausted - criteria.stalled,
        "unreached": criteria.total - criteria.reached,
    }


def needs_tests(row: CriterionRow) -> bool:
    """A stalled boundary or class is left out: most have a single input, or a handful."""
    return row.status in ("short", "unreached") or (row.status == "stalled" and bool(row.function))


@dataclass(frozen=True)
class Untested:
    """Where the criteria lie that need more tests."""

    boundaries: list[CriterionRow]  # that no test has tried
    in_called_functions: list[CriterionRow]
    in_uncalled_functions: int


def untested(criteria: Criteria) -> Untested:
    unreached = [row for row in criteria.rows if row.status == "unreached"]
    uncalled = {row.id for row in unreached if row.kind == "function"}
    in_code = [row for row in criteria.rows if row.function]
    return Untested(
        boundaries=[row for row in unreached if row.kind == "boundary"],
        in_called_functions=[row for row in in_code if needs_tests(row) and row.function not in uncalled],
        in_uncalled_functions=sum(row.function in uncalled for row in in_code),
    )
