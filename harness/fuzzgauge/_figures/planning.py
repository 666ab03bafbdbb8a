"""From where a program stands to the tests that each goal takes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from .. import stats
from ..stats import Estimate
from .results import CriterionRow, Result

_FURTHEST = 1e30  # times the tests so far; beyond it a number means nothing
_LEAST_K = 1e-9


@dataclass
class Standing:
    confidence: float
    k: Estimate
    usages: int = 1
    tests: int = 0  # use tests of the usage that is planned for
    passed: int = 0  # use tests that every usage has had without a failure
    failed: bool = False
    kept: float = 0.0  # the known findings' share of the rate after fixes
    faults: Estimate | None = None
    speed: float | None = None
    criteria: list[CriterionRow] = field(default_factory=list)
    use_tests: int = 0  # of all usages, as the criteria count them
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class PlannedGoal(Result):
    goal: float
    tests: int | None  # use tests in all; None where they cannot be told, and `note` says why
    more_tests: int | None
    seconds: float | None  # for those, at the speed
    factor: Estimate | None  # the tests in all over the tests so far, where the answer rests on K
    calls: float | None  # in the field, that do as much as `more_tests`
    note: str


@dataclass(frozen=True)
class ShortCriterion(Result):
    id: str
    where: str
    what: str
    distinct: int
    use_tests_needed: int | None  # in all, to reach w by use alone; None if use has never met it
    seconds: float | None


@dataclass(frozen=True)
class PlannedRelease(Result):
    number: int
    faults_left: Estimate
    failure_rate: Estimate


@dataclass(frozen=True)
class Plan(Result):
    """The result of `plan`. What was not asked for is None or empty."""

    tests: int | None  # use tests in all that meet every one of `goals`
    seconds: float | None  # from now until then
    goals: dict[str, PlannedGoal]  # failure_rate, faults_left, gain
    w: int | None
    w_needed: Estimate | None
    fault_coverage: float | None
    short_criteria: list[ShortCriterion]  # the costliest first
    releases: list[PlannedRelease]
    calls: float  # for each release
    fix_probability: float
    new_per_fix: float
    k: Estimate
    confidence: float
    tests_so_far: int
    speed: float | None  # use tests a second
    notices: list[str]


def _seconds(standing: Standing, tests: float | None) -> float | None:
    return tests / standing.speed if tests is not None and standing.speed else None


def _demonstration(standing: Standing, rate: float) -> PlannedGoal:
    tests = stats.tests_needed(rate, standing.confidence)
    more = max(0, tests - standing.passed)
    note = "All must pass. Use tests have failed, so the count starts afresh after the fixes." * standing.failed
    return PlannedGoal(rate, tests, more, _seconds(standing, more * standing.usages), None, None, note)


def _factor(formula: Callable[[float, float], float], amount: float | None, k: float | None) -> float | None:
    if amount is None or k is None:
        return None
    try:
        factor = max(1.0, formula(amount, k))
    except ValueError:  # this K never gets there
        return None
    return factor if factor < _FURTHEST else None


def _by_factor(standing: Standing, goal: float, factor: Estimate, field_share: float, why_not: str) -> PlannedGoal:
    if factor.value is None or not standing.tests:
        return PlannedGoal(goal, None, None, None, factor, None, why_not * (factor.value is None))
    tests = math.ceil(round(factor.value * standing.tests, 6))
    more = tests - standing.tests
    calls = more / field_share if field_share else None
    return PlannedGoal(goal, tests, more, _seconds(standing, more * standing.usages), factor, calls, "")


def _gain(standing: Standing, gain: float, field_share: float) -> PlannedGoal:
    k, room = standing.k, 1 / gain - standing.kept
    needed = (1 - standing.kept) / room if room > 0 else None  # of the part of the rate that will be fixed
    value, low, high = (_factor(stats.factor_for_gain, needed, end) for end in (k.value, k.high, k.low))
    why_not = "Out of reach while the known findings stay." if room <= 0 else "Out of reach at this K."
    return _by_factor(standing, gain, Estimate(value, low, high, k.confidence, k.source), field_share, why_not)


def _faults_left(standing: Standing, goal: float, field_share: float) -> PlannedGoal:
    k, faults = standing.k, standing.faults
    assert faults

    def formula(now: float, shape: float) -> float:
        return stats.factor_for_faults_left(now, goal, shape) if now > goal else 1.0

    pairs = (faults.value, k.value), (faults.low, k.high), (faults.high, k.low)
    value, low, high = (_factor(formula, *pair) for pair in pairs)
    why_not = (
        "The campaign cannot tell how many faults are left. --faults sets a number to plan with."
        if faults.value is None
        else "Out of reach at this K: the faults left fall too slowly, though the failure rate still falls."
    )
    return _by_factor(standing, goal, Estimate(value, low, high, k.confidence, k.source), field_share, why_not)


def _short(standing: Standing, w: int) -> list[ShortCriterion]:
    short = []
    for row in standing.criteria:
        uses = row.tests.get("use", 0)
        # Distinct inputs are only counted up to the campaign's own w.
        had = row.distinct if row.status != "covered" else sum(row.tests.values()) - row.tests.get("search", 0)
        if had < w and row.status != "exhausted":
            needed = math.ceil(w * standing.use_tests / uses) if uses else None
            more = None if needed is None else max(0, needed - standing.use_tests)
            short.append(ShortCriterion(row.id, row.where, row.what, row.distinct, needed, _seconds(standing, more)))
    return sorted(short, key=lambda row: -(row.use_tests_needed or 0))


def _releases(standing: Standing, n: int, per_release: float, new_per_fix: float) -> list[PlannedRelease]:
    """The intervals span the forecasts at the ends of the intervals of K and of the faults."""
    k, faults = standing.k, standing.faults
    if not faults or faults.value is None or not k.value or k.value <= 0:
        standing.notices.append("Releases need a number of faults left and a K above 0. --faults and --k set them.")
        return []
    first, last = max(_LEAST_K, k.low or 0), k.high or max(k.value, 10)
    shapes = [k.value, *(first + (last - first) * step / 8 for step in range(9))]
    for_one_fault = [
        stats.forecast_releases(
            1, n, shape, tests_per_release=per_release, head_start=standing.tests / per_release, new_per_fix=new_per_fix
        )
        for shape in shapes
    ]

    def scaled(shares: list[float], most: float = math.inf) -> Estimate:
        pairs = (faults.value, shares[0]), (faults.low, min(shares)), (faults.high, max(shares))
        value, low, high = (None if count is None else min(most, count * share) for count, share in pairs)
        return Estimate(value, low, high, k.confidence, k.source)

    return [
        PlannedRelease(number, scaled([r.faults_left for r in cases]), scaled([r.failure_rate for r in cases], 1))
        for number, cases in enumerate(zip(*for_one_fault), 1)
    ]


def make_plan(
    standing: Standing,
    *,
    failure_rate: float | None,
    faults_left: float | None,
    gain: float | None,
    w: Estimate | None,
    fault_coverage: float | None,
    releases: int,
    calls: float,
    fix_probability: float,
    new_per_fix: float,
) -> Plan:
    goals, field_share = {}, fix_probability * bool(calls)
    if failure_rate:
        goals["failure_rate"] = _demonstration(standing, failure_rate)
    if faults_left:
        goals["faults_left"] = _faults_left(standing, faults_left, field_share)
    if gain:
        goals["gain"] = _gain(standing, gain, field_share)
    tests = [goal.tests for goal in goals.values() if goal.tests is not None]
    seconds = [goal.seconds for goal in goals.values() if goal.seconds is not None]
    whole_w = int(w.value) if w and w.value else None
    per_release = stats.effective_tests(0, calls, fix_probability)
    return Plan(
        tests=max(tests, default=None) if len(tests) == len(goals) else None,
        seconds=max(seconds, default=None) if len(seconds) == len(goals) else None,
        goals=goals,
        w=whole_w,
        w_needed=w,
        fault_coverage=fault_coverage,
        short_criteria=_short(standing, whole_w) if whole_w else [],
        releases=_releases(standing, releases, per_release, new_per_fix) if releases else [],
        calls=calls,
        fix_probability=fix_probability,
        new_per_fix=new_per_fix,
        k=standing.k,
        confidence=standing.confidence,
        tests_so_far=standing.tests,
        speed=standing.speed,
        notices=standing.notices,
    )
