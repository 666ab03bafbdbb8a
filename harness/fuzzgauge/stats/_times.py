"""Reliability growth from the times at which faults were found, each being fixed at once.

With time as a share s of the whole observation, faults are found at a rate that goes as (1 + θ·s)^−(K + 1).
K = 0 is Musa and Okumoto's logarithmic model, and Goel and Okumoto's exponential one is the limit of a large K.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from . import _checks as check
from ._estimate import Estimate, bounded
from ._future import Future, draw_mean, yield_per_single
from ._rates import normal_quantile
from ._shape import K_MAX, K_MIN, K_UNBOUNDED, Floats, generator, interval, log_prior, sample

_SCANNED = 25  # points at which a function is tried before its maximum is refined
_LOG_THETA_RANGE = (-16, 24)  # from a nearly constant rate to nearly all failures at the start
_LEAST_DECAY = 1e-4  # over the whole observation; a curve with less is a constant rate


@dataclass(frozen=True)
class GrowthCurve:
    """A maximum-likelihood curve with two parameters, for comparison.

    Attributes:
        a, b: The faults expected by time t are a · (1 − e^(−b·t)) for Goel–Okumoto and a · ln(1 + b·t) for K = 0.
        failure_rate: Failures per unit of time at the end of the observation.
        new_faults: Faults expected between then and the horizon.
        log_likelihood: Comparable with that of the other fits to the same times.
    """

    a: float
    b: float
    failure_rate: float
    new_faults: float
    log_likelihood: float


@dataclass(frozen=True)
class FailureTimeFit:
    """The result of `fit_failure_times`.

    Attributes:
        growth: Whether failures became significantly rarer (Laplace's trend test, one-sided). If not, there is
            nothing to extrapolate, and `k`, `faults_left` and `new_faults` have no value.
        k: The maximum-likelihood shape factor, with its profile-likelihood interval. An end that the times do not
            determine is None. So is the value where K is not identified, as when there is little growth.
        faults_left: Faults not yet found. It has no upper bound where K ≤ 0 cannot be excluded.
        new_faults: Faults that will be found by `horizon` times the observed time.
        failure_rate_after_fixes: Failures per unit of time at the end of the observation.
        log_likelihood: Of the best curve.
        goel_okumoto, k0: The simpler curves, each None where a constant rate fits better.
        horizon: As passed.
    """

    growth: bool
    k: Estimate
    faults_left: Estimate
    new_faults: Estimate
    failure_rate_after_fixes: Estimate
    log_likelihood: float
    goel_okumoto: GrowthCurve | None
    k0: GrowthCurve | None
    horizon: float


def fit_failure_times(
    times: Sequence[float], *, quiet: float = 0.0, horizon: float = 10, confidence: float = 0.95
) -> FailureTimeFit:
    """Fit growth curves to failure times, and forecast to `horizon` times the observed time.

    `times` count from the start of testing, in any unit. `quiet` is the failure-free time after the last one.
    """
    check.at_least("quiet", quiet)
    check.above("horizon", horizon, 1)
    check.fraction("confidence", confidence)
    for time in times:
        check.above("each failure time", time)
    if len(times) < 3:
        raise ValueError(f"a growth curve needs at least 3 failure times; got {len(times)}")
    if np.any(np.diff(times) < 0):
        raise ValueError("failure times must not decrease: add up gaps first, as with itertools.accumulate")
    end = float(times[-1] + quiet)
    s = np.asarray(times, dtype=np.float64) / end
    # A last failure that ends the observation is not a random point within it.
    inner = s if quiet else s[:-1]
    # Laplace's statistic; uniform times have variance 1/12.
    trend = (0.5 - float(inner.mean())) * math.sqrt(12 * len(inner))
    growth = trend > normal_quantile(2 * confidence - 1)

    shape = sample(lambda k, theta: _log_likelihood(s, k, theta) + log_prior(k, "wide"))
    # The rate at the end, in faults per whole observation, plays the part of the singles among hit counts.
    per_fault = -1 / yield_per_single(shape.k, shape.q, 0.0)
    singles = draw_mean(len(s), 1.0, generator("singles")) * per_fault
    observed = len(s) * float(np.median(per_fault))
    doubles = observed * float(np.median(shape.q * (shape.k + 1))) / 2
    future = Future(shape, singles, observed, doubles, 1.0, confidence, "faults")
    k, best = _profile_k(s, confidence)
    left, new = future.left(), future.new(horizon)
    low, high = interval(singles, confidence)
    if not growth:
        k = Estimate(None, None, None, confidence, "faults")
        new = Estimate(None, new.low, None, confidence, "faults")
        # The curves can only fall, which would flatter a rate that does not.
        observed = len(s)
        high = max(high, interval(draw_mean(len(s), 1.0, generator("singles")), confidence)[1])
    finite = k.value is not None and k.value > 0
    bound = k.low is not None and k.low > 0
    constant = len(s) * (math.log(len(s) / end) - 1)
    return FailureTimeFit(
        growth=growth,
        k=k,
        faults_left=Estimate(
            left.value if finite else None, left.low, left.high if bound else None, confidence, "faults"
        ),
        new_faults=new,
        failure_rate_after_fixes=bounded(observed / end, low / end, high / end, confidence, "faults"),
        log_likelihood=constant + best,
        goel_okumoto=_goel_okumoto(s, end, horizon, constant),
        k0=_logarithmic(s, end, horizon, constant),
        horizon=horizon,
    )


def _log_likelihood(s: Floats, k: Floats, theta: Floats) -> Floats:
    """Relative to a constant rate, with the curve scaled to the number of failures."""
    logs = np.array([np.log1p(row[:, None] * s).sum(axis=1) for row in theta])
    likelihood: Floats = -(k + 1) * logs - len(s) * np.log(yield_per_single(k, theta, 2.0))
    return likelihood


def _maximum(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Where a function is largest, and its value there. The scan guards against plateaus and a second peak."""
    from scipy.optimize import minimize_scalar

    grid = np.linspace(low, high, _SCANNED)
    peak = int(np.argmax([function(x) for x in grid]))
    around = grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)]
    found = minimize_scalar(lambda x: -function(x), bounds=around, method="bounded", options={"xatol": 1e-8})
    return float(found.x), -float(found.fun)


def _best_theta(s: Floats, k: float) -> tuple[float, float]:
    column = np.array([[k]])
    log_theta, best = _maximum(
        lambda x: _log_likelihood(s, column, np.array([[math.exp(x)]])).item(), *_LOG_THETA_RANGE
    )
    return math.exp(log_theta), best


def _profile_k(s: Floats, confidence: float) -> tuple[Estimate, float]:
    """K with its profile-likelihood interval, and the best log-likelihood relative to a constant rate."""
    from scipy.optimize import brentq

    def profile(u: float) -> float:
        return _best_theta(s, math.expm1(u))[1]

    peak, best = _maximum(profile, math.log1p(K_MIN), math.log1p(K_MAX))
    level = best - normal_quantile(confidence) ** 2 / 2
    low, high = (
        math.expm1(brentq(lambda u: profile(u) - level, peak, edge, xtol=1e-5)) if profile(edge) < level else None
        for edge in (math.log1p(K_MIN), math.log1p(K_MAX))
    )
    value = math.expm1(peak)
    determined = value < K_UNBOUNDED and (low, high) != (None, None)
    return bounded(value if determined else None, low, high, confidence, "faults"), best


def _goel_okumoto(s: Floats, end: float, horizon: float, constant: float) -> GrowthCurve | None:
    from scipy.optimize import brentq

    def mean_time(decay: float) -> float:
        return 1 / decay + math.exp(-decay) / math.expm1(-decay)

    mean = float(s.mean())
    if mean >= mean_time(_LEAST_DECAY):
        return None
    decay = float(brentq(lambda x: mean_time(x) - mean, _LEAST_DECAY, 2 / mean))
    a = len(s) / -math.expm1(-decay)
    left = a * math.exp(-decay)
    better = len(s) * (math.log(a * decay / len(s)) - decay * mean)
    return GrowthCurve(a, decay / end, left * decay / end, left * -math.expm1(decay * (1 - horizon)), constant + better)


def _logarithmic(s: Floats, end: float, horizon: float, constant: float) -> GrowthCurve | None:
    theta, better = _best_theta(s, 0.0)
    if better < 1e-9:
        return None
    a, q = len(s) / math.log1p(theta), theta / (1 + theta)
    return GrowthCurve(a, theta / end, a * q / end, a * math.log1p(q * (horizon - 1)), constant + better)
