"""Fits the model to data from outside a campaign. Data that cannot be fitted raise ValueError."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

from .. import stats
from ..stats import Estimate, GrowthCurve
from . import model
from .results import Result

_FEWEST_LENGTHS = 3


@dataclass(frozen=True)
class Fit(Result):
    """The result of `fit`. Rates are per test, or per unit of time for failure times."""

    data: str  # hit counts, detection lengths or failure times
    seen: int  # faults
    length: float | None  # the tests or the time observed
    horizon: float
    k: Estimate
    faults_left: Estimate
    new_faults: Estimate  # by `horizon` times the length
    failure_rate_after_fixes: Estimate
    growth: bool | None = None  # whether failures became rarer; None for hit counts
    goel_okumoto: GrowthCurve | None = None
    k0: GrowthCurve | None = None
    chao1: float | None = None  # a lower estimate of all faults, seen or not
    new_faults_chao1: float | None = None
    new_faults_k0: float | None = None
    notices: list[str] = field(default_factory=list)


def fit_counts(
    items: Counter[int], tail: tuple[int, int] | None, tests: int | None, horizon: float, confidence: float
) -> Fit:
    """`items` has the number of faults for each hit count. `tail` is a count, and the faults hit that often or more."""
    hits = [n for n in items.elements() if n]
    if tail:
        least_hits, faults = tail
        hits += [least_hits] * faults
    if tests and max(hits, default=0) > tests:
        raise ValueError(f"a fault has {max(hits):,} hits, which is more than --tests {tests:,}")
    unknown = model.unknown(confidence, "faults")
    rate = stats.failure_rate_after_fixes(tests, hits, confidence=confidence) if tests else unknown
    notices = [] if tests else ["--tests, the number of tests behind the counts, gives the failure rate."]
    result = Fit("hit counts", len(hits), tests, horizon, unknown, unknown, unknown, rate, notices=notices)
    rare = sum(faults for n, faults in items.items() if 0 < n <= stats.RARE)
    if not rare:
        notices.append(f"No fault was hit 1 to {stats.RARE} times, so nothing shows how many rarer ones there are.")
        return result
    source = "faults"
    if rare < model.ENOUGH_RARE:
        source = "assumed"
        notices.append(f"Fewer than {model.ENOUGH_RARE} faults are rare, so K is more assumed than fitted.")
    found = stats.fit_hit_counts(items, tail=tail, horizon=horizon, confidence=confidence, source=source)
    return replace(
        result,
        k=found.k,
        faults_left=found.faults_left,
        new_faults=found.new_faults,
        chao1=found.chao1,
        new_faults_chao1=found.new_faults_chao1,
        new_faults_k0=found.new_faults_k0,
    )


def fit_times(times: list[float], quiet: float, horizon: float, confidence: float) -> Fit:
    """`times` are counted from the start, in rising order. `quiet` is the time observed after the last of them."""
    found = stats.fit_failure_times(times, quiet=quiet, horizon=horizon, confidence=confidence)
    notices = []
    if not found.growth:
        notices.append("Failures have not become clearly rarer, so there is no growth to extrapolate.")
    elif found.k.value is None:
        notices.append("These times do not determine K: curves with very different tails fit them equally well.")
    return Fit(
        "failure times",
        len(times),
        times[-1] + quiet,
        horizon,
        found.k,
        found.faults_left,
        found.new_faults,
        found.failure_rate_after_fixes,
        found.growth,
        found.goel_okumoto,
        found.k0,
        new_faults_k0=found.k0.new_faults if found.k0 else None,
        notices=notices,
    )


def fit_lengths(lengths: list[float], tests: int | None, start: float | None, horizon: float, confidence: float) -> Fit:
    """`lengths` has, in rising order, the number of the test that first showed each fault."""
    if tests and tests < lengths[-1]:
        raise ValueError(f"a fault was found by test {lengths[-1]:,.0f}, which is beyond --tests {tests:,}")
    if len(lengths) < _FEWEST_LENGTHS:
        raise ValueError(f"a fit needs at least {_FEWEST_LENGTHS} detection lengths; got {len(lengths)}")
    k = stats.fit_detection_lengths(lengths, lengths[0] if start is None else start, confidence=confidence)
    # The Pareto fit knows nothing of the faults still unseen, so it cannot forecast them.
    quiet = tests - lengths[-1] if tests else 0
    curve = fit_times(lengths, quiet, horizon, confidence)
    notice = "K takes these to be all the faults. The forecasts allow for unseen ones"
    notice += "." if curve.k.value is None else f", and rest on K = {curve.k.value:.2f}."
    # Of the curve's notices, the one about its K does not apply here.
    notices = [notice] if curve.growth else [*curve.notices, notice]
    return replace(curve, data="detection lengths", k=k, notices=notices)


@dataclass(frozen=True)
class OtherModel:
    """What a classic model makes of the same data, for comparison."""

    name: str
    faults_left: float | None  # None if the model has no end of faults
    new_faults: float
    curve: GrowthCurve | None  # its parameters, if it was fitted to times


def other_models(fit: Fit) -> list[OtherModel]:
    models = []
    if fit.chao1 is not None:
        models.append(OtherModel("Chao1", fit.chao1 - fit.seen, fit.new_faults_chao1 or 0, None))
    if curve := fit.goel_okumoto:
        models.append(OtherModel("Goel–Okumoto", max(0, curve.a - fit.seen), curve.new_faults, curve))
    if fit.new_faults_k0 is not None:
        models.append(OtherModel("K = 0", None, fit.new_faults_k0, fit.k0))
    return models


def faults_may_be_endless(fit: Fit) -> bool:
    """Whether the faults left have no upper bound because K may be 0 or less."""
    return fit.k.low is not None and fit.k.low <= 0 and fit.faults_left.high is None
