"""From where a program stands to the tests that each goal takes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from .. import stats
from .._stage_table import NEAR_COPIERS
from ..stats import Estimate
from .criteria import use_tests_needed
from .results import Result
from .standing import Standing
from .strength import MOST_W, Strength, own_w

_FURTHEST = 1e30  # times the tests so far; beyond it a number means nothing
# Releases are forecast for K in so many steps over its interval. Where that is open, these are its ends.
_K_STEPS = 8
_LEAST_K, _GREATEST_K = 1e-9, 10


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
    w: int = 0  # its own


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
    reachable_coverage: Estimate | None = None  # the share of the faults that `reachable_w` finds
    reachable_w: int | None = None  # `w`; or, if `fault_coverage` is out of reach, the most that a run aims at
    new_faults: Estimate | None = None  # that ten times the use tests so far will show


def _seconds(standing: Standing, tests: float | None) -> float | None:
    return tests / standing.speed if tests is not None and standing.speed else None


def _demonstration(standing: Standing, rate: float) -> PlannedGoal:
    """The tests without a failure that demonstrate this rate. Every usage needs them."""
    tests = stats.tests_needed(rate, standing.confidence)
    more = max(0, tests - standing.passed)
    note = (
        "All must pass. Use tests have failed, so the count starts afresh after the fixes." if standing.failed else ""
    )
    return PlannedGoal(rate, tests, more, _seconds(standing, more * standing.usages), None, None, note)


def _factor(formula: Callable[[float, float], float], amount: float | None, k: float | None) -> float | None:
    """The factor on the tests so far that `formula(amount, k)` gives, or None if it is unknown or out of reach."""
    if amount is None or k is None:
        return None
    try:
        factor = max(1.0, formula(amount, k))
    except ValueError:  # this K never gets there
        return None
    return factor if factor < _FURTHEST else None


def _by_factor(standing: Standing, goal: float, factor: Estimate, field_share: float, why_not: str) -> PlannedGoal:
    """`field_share` is what a call in the field is worth, in tests. `why_not` is the note if there is no factor."""
    if factor.value is None:
        return PlannedGoal(goal, None, None, None, factor, None, why_not)
    if not standing.tests:
        return PlannedGoal(goal, None, None, None, factor, None, "")
    tests = math.ceil(round(factor.value * standing.tests, 6))
    more = tests - standing.tests
    calls = more / field_share if field_share else None
    return PlannedGoal(goal, tests, more, _seconds(standing, more * standing.usages), factor, calls, "")


def _gain(standing: Standing, gain: float, field_share: float) -> PlannedGoal:
    k = standing.k
    # The known findings' part of the rate stays, so the rest has to fall by more than `gain`.
    room = 1 / gain - standing.known_share
    needed = (1 - standing.known_share) / room if room > 0 else None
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


def _short(standing: Standing, common_w: int) -> list[ShortCriterion]:
    short = []
    for row in standing.criteria:
        w = own_w(common_w, standing.demand.get(row.id, 1))
        # Distinct inputs are counted only up to the campaign's own w. Beyond it, all tests but near copies count.
        independent = sum(tests for stage, tests in row.tests.items() if stage not in NEAR_COPIERS)
        had = independent if row.status == "covered" else row.distinct
        if had < w and row.status not in ("exhausted", "stalled"):
            needed = use_tests_needed(w, standing.use_tests, row.tests.get("use", 0))
            more = None if needed is None else max(0, needed - standing.use_tests)
            seconds = _seconds(standing, more)
            short.append(ShortCriterion(row.id, row.where, row.what, row.distinct, needed, seconds, w))
    return sorted(short, key=lambda row: -(row.use_tests_needed or 0))


def _releases(standing: Standing, n: int, per_release: float, new_per_fix: float) -> list[PlannedRelease]:
    """The intervals span the forecasts at the ends of the intervals of K and of the faults."""
    k, faults = standing.k, standing.faults
    if not faults or faults.value is None or not k.value or k.value <= 0:
        standing.notices.append("Releases need a number of faults left and a K above 0. --faults and --k set them.")
        return []
    first = max(_LEAST_K, k.low or 0)
    last = k.high or max(k.value, _GREATEST_K)
    shapes = [k.value, *(first + (last - first) * step / _K_STEPS for step in range(_K_STEPS + 1))]
    for_one_fault = [
        stats.forecast_releases(
            1, n, shape, tests_per_release=per_release, head_start=standing.tests / per_release, new_per_fix=new_per_fix
        )
        for shape in shapes
    ]

    def scaled(shares: list[float], most: float = math.inf) -> Estimate:
        """From the figures for one fault, at each of `shapes`, to the estimate for the faults that are left."""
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
    strength: Strength,
    fault_coverage: float | None,
    releases: int,
    calls: float,
    fix_probability: float,
    new_per_fix: float,
) -> Plan:
    """Plans for each goal that is given. Numbers that the formulas cannot take raise ValueError."""
    goals = {}
    field_share = fix_probability if calls else 0.0
    if failure_rate:
        goals["failure_rate"] = _demonstration(standing, failure_rate)
    if faults_left:
        goals["faults_left"] = _faults_left(standing, faults_left, field_share)
    if gain:
        goals["gain"] = _gain(standing, gain, field_share)
    tests = [goal.tests for goal in goals.values() if goal.tests is not None]
    seconds = [goal.seconds for goal in goals.values() if goal.seconds is not None]
    w = strength.w_needed(fault_coverage) if fault_coverage else None
    whole_w = int(w.value) if w and w.value else None
    reachable_w = (whole_w or MOST_W) if w else None
    if w and standing.usages > 1 and standing.criteria:
        standing.notices.append("The use tests that a criterion needs are those of all usages together.")
    per_release = stats.effective_tests(0, calls, fix_probability)
    return Plan(
        tests=max(tests, default=None) if len(tests) == len(goals) else None,
        seconds=max(seconds, default=None) if len(seconds) == len(goals) else None,
        goals=goals,
        w=whole_w,
        w_needed=w,
        fault_coverage=fault_coverage,
        short_criteria=_short(standing, reachable_w) if reachable_w else [],
        releases=_releases(standing, releases, per_release, new_per_fix) if releases else [],
        calls=calls,
        fix_probability=fix_probability,
        new_per_fix=new_per_fix,
        k=standing.k,
        confidence=standing.confidence,
        tests_so_far=standing.tests,
        speed=standing.speed,
        notices=standing.notices,
        reachable_coverage=strength.share(reachable_w) if reachable_w else None,
        reachable_w=reachable_w,
        new_faults=standing.new_faults,
    )
