"""All the figures for one operational profile, from the counts of its independent tests."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .._constants import RARE
from . import _checks as check
from ._clumps import merge_clumps
from ._counts import cautious_future, fitted_future, frequencies
from ._estimate import Estimate, bounded
from ._forecast import by_rule, weighed
from ._future import Future, draw_mean
from ._rates import checked_hits, failure_rate, failure_rate_after_fixes, normal_quantile
from ._shape import DRAWS, K_MAX, K_MIN, LEVELS, Floats, Prior, Shape, fit_shape, generator

# With fewer rare items a fit mostly repeats the prior, and should not be named after the data.
_ENOUGH_FAULTS = 30
_ENOUGH_CRITERIA = 10
# The criteria's K stands in for the faults'. This standard deviation between the two is assumed, not measured.
_BORROWING_ERROR = 0.15
# A larger K describes a bump of similar rates, not a tail that carries over to other items.
_BORROWED_K_MAX = 2.0
_PRIORS: tuple[Prior, ...] = ("code", "wide")


@dataclass(frozen=True)
class Reliability:
    """The result of `reliability`. The figures hold for the tested profile and for failures that can be seen.

    Attributes:
        failure_rate: Failures per call now.
        failure_rate_after_fixes: Failures per call once the findings are fixed.
        gain_from_fixes: The first over the second. All three numbers are None when there is nothing to fix.
        gain_from_more_tests: By what further factor the rate falls with `horizon` times as many tests, if what
            they find is fixed too. The value is the ideal case. A few faults do not thin out smoothly, so with
            fewer than 30 rare findings the interval starts at 1.
        k: The shape factor behind the forecasts.
        faults_left: Faults that no test has shown. Unknown (no value, no upper bound) unless a finding has
            exactly one hit, and without a value where the fitted K is not above 0.
        new_faults: How many of them `horizon` times as many tests will show. It always has both ends.
        tests_for_tenfold_gain: The tests in all, those so far included, that cut the rate after fixes to a tenth.
            It is the ideal case too, and has no value where the known findings alone stay above that.
        kappa: The variance inflation seen in the criteria; 1 without any.
        horizon: As passed.
    """

    failure_rate: Estimate
    failure_rate_after_fixes: Estimate
    gain_from_fixes: Estimate
    gain_from_more_tests: Estimate
    k: Estimate
    faults_left: Estimate
    new_faults: Estimate
    tests_for_tenfold_gain: Estimate
    kappa: float
    horizon: float


def reliability(
    tests: int,
    hits: Sequence[int],
    *,
    known_hits: Sequence[int] = (),
    found_again: int = 0,
    criteria: Sequence[Sequence[int]] = (),
    k: Estimate | None = None,
    confidence: float = 0.95,
    horizon: float = 10,
) -> Reliability:
    """Estimate how reliable a program is, and what fixes and more tests will bring. Equal input gives equal output.

    Only independent draws from one profile, run on unchanged code, may be counted.

    Args:
        tests: The number of such draws.
        hits: For each finding that will be fixed, the tests that it failed. A failing test counts for one finding.
        known_hits: The same for the findings that will not be fixed.
        found_again: As for `failure_rate_after_fixes`.
        criteria: For each criterion hit at most `RARE` times, the ids of the tests that hit it.
        k: A K from model faults or from the user. Without it, K is fitted to the findings if 30 are rare, else to
            the criteria if 10 are rare after merging, and is otherwise assumed.
        confidence: Of each interval.
        horizon: Look ahead to this many times `tests`.
    """
    tests = check.count("tests", tests)
    check.above("horizon", horizon, 1)
    fixed, known = checked_hits("hits", hits, tests), checked_hits("known_hits", known_hits, tests)
    now = failure_rate(min(sum(fixed) + sum(known), tests), tests, confidence)
    after = failure_rate_after_fixes(tests, fixed, known_hits=known, found_again=found_again, confidence=confidence)

    # In a short run, 30 hits are not rare: the limit is then a tenth of the tests.
    rare = min(RARE, max(2, tests // 10))
    faults = frequencies(Counter(fixed + known), rare)
    merged, kappa = merge_clumps(tests, [ids for ids in criteria if len(ids) <= rare])
    is_few = faults.sum() < _ENOUGH_FAULTS  # K then comes from the criteria, or is assumed
    is_set = k is not None and k.low is not None and k.low == k.high  # by the user, so it goes into the forecast too
    wide = None
    if k is None and not is_few:
        # The prior for code forecasts better on real programs. The intervals also span what the wide one allows.
        future, wide = (fitted_future(faults, prior, kappa, confidence, "faults") for prior in _PRIORS)
        k = _spanning(*(each.shape.estimate(confidence, "faults") for each in (future, wide)))
    else:
        shape, source = (_given(k), k.source) if k else _borrowed(frequencies(Counter(merged), rare), kappa)
        k = k or shape.estimate(confidence, source)
        singles = draw_mean(faults[0], kappa, generator("singles"))
        future = Future(shape, singles, float(faults[0]), float(faults[1]), kappa, confidence, source)

    new, gain, tenfold = _forecasts(future, tests, horizon, sum(known))
    left = future.left()
    if wide:
        new, gain, tenfold = map(_spanning, (new, gain, tenfold), _forecasts(wide, tests, horizon, sum(known)))
        left = _spanning(left, wide.left())
    if tests and not is_set:
        unmatched = faults - np.eye(len(faults))[0] * found_again
        rule = by_rule(unmatched, horizon, confidence, "faults")
        new = rule if is_few else weighed(rule, new, cautious_future(faults, kappa, confidence).new(horizon))
    if is_few and tests:
        # Nothing shows that these few faults have a tail of ever rarer ones. Without one they run out sooner, or
        # the next tests meet none of those that are left.
        fewest, _, soonest = _forecasts(future.with_equal_rates(), tests, horizon, sum(known))
        new, gain = _lowered(new, fewest.low), replace(_lowered(gain, 1.0), high=None)
        tenfold = replace(_lowered(tenfold, soonest.low), high=None)
    return Reliability(
        failure_rate=now,
        failure_rate_after_fixes=after,
        gain_from_fixes=_ratio(now, after) if fixed else Estimate(None, None, None, confidence, "measured"),
        gain_from_more_tests=gain,
        k=k,
        faults_left=left,
        new_faults=new,
        tests_for_tenfold_gain=tenfold,
        kappa=kappa,
        horizon=horizon,
    )


def _forecasts(future: Future, tests: int, horizon: float, kept: int) -> list[Estimate]:
    """The new faults, the gain at the horizon, and the tests for a tenfold gain."""
    if not tests:
        return [Estimate(None, None, None, future.confidence, future.source)] * 3
    return [future.new(horizon), *future.gains(tests, horizon, kept)]


def _lowered(estimate: Estimate, low: float | None) -> Estimate:
    """The estimate with its interval widened down to `low`."""
    ends = [end for end in (estimate.low, low) if end is not None]
    return bounded(estimate.value, min(ends, default=None), estimate.high, estimate.confidence, estimate.source)


def _spanning(estimate: Estimate, other: Estimate) -> Estimate:
    """The estimate with its interval widened to hold the other's."""
    high = None if estimate.high is None or other.high is None else max(estimate.high, other.high)
    return replace(_lowered(estimate, other.low), high=high)


def _ratio(now: Estimate, after: Estimate) -> Estimate:
    assert now.value and now.low and now.high and after.high
    value = now.value / after.value if after.value else None
    high = now.high / after.low if after.low else None
    return bounded(value, max(1.0, now.low / after.high), high, now.confidence, "measured")


def _power_law(k: Floats) -> Shape:
    return Shape(np.clip(k, K_MIN, K_MAX), np.ones(DRAWS))


@cache
def _assumed() -> Shape:
    return _power_law(fit_shape(np.zeros(2), "code", k_max=_BORROWED_K_MAX).k)


def _borrowed(criteria: Floats, kappa: float) -> tuple[Shape, str]:
    """The shape and its source: fitted to the criteria if there are enough and they show a tail, or else assumed."""
    if criteria.sum() >= _ENOUGH_CRITERIA:
        k = fit_shape(criteria, "code", kappa, _BORROWED_K_MAX).k
        if np.median(k) < (1 + _BORROWED_K_MAX) / 2:
            return _power_law(k + _BORROWING_ERROR * generator("borrowing").standard_normal(DRAWS)), "criteria"
    return _assumed(), "assumed"


def _given(k: Estimate) -> Shape:
    """Draws that have the estimate's value as their median and its interval as theirs."""
    from scipy.special import ndtri

    if k.value is None or k.value <= -1:
        raise ValueError(f"k needs a value above -1; got {k.value!r}. Leave k out to have it fitted")
    low = K_MIN if k.low is None else k.low
    high = max(k.value, _BORROWED_K_MAX) if k.high is None else k.high
    z = ndtri(LEVELS) / normal_quantile(k.confidence)
    return _power_law(k.value + z * np.where(z < 0, k.value - low, high - k.value))
