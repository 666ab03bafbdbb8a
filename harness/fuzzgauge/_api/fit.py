"""`fuzzgauge.fit`."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from .. import stats
from .._calibration.observations import HitCounts, Lengths, Times, read_observations
from .._errors import SetupError
from .._figures.results import Result
from ..stats import Estimate, GrowthCurve
from . import options
from .options import PathLike

_FEW = 10  # rare faults, below which K mostly repeats the prior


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


def fit(
    file: PathLike,
    *,
    tests: int | None = None,
    horizon: float = 10,
    start: float | None = None,
    confidence: float = 0.95,
    encoding: str | None = None,
) -> Fit:
    """Fits the model to a table of hit counts, detection lengths or failure times.

    The keywords are the flags of `fuzzgauge fit`. A file that cannot be used raises SetupError. For numbers that
    are already in memory, see `fuzzgauge.stats`.
    """
    options.at_least(tests, 1, "--tests")
    if not 1 < horizon <= 1e9:
        raise SetupError(f"--horizon takes a factor above 1, such as 2 for as long again, not {horizon:g}")
    if not 0.5 < confidence < 1:
        raise SetupError(f"--confidence takes a share above 0.5 and below 1, such as 0.95 or 95%, not {confidence:g}")
    try:
        data = read_observations(Path(file), encoding)
    except SetupError as error:
        raise SetupError(error.cause.replace("the `encoding` option", "--encoding"), file, error.line) from None
    try:
        if start is not None and not isinstance(data, Lengths):
            raise ValueError("--start is for detection lengths, in a column `length`")
        if isinstance(data, HitCounts):
            return _from_counts(data, tests, horizon, confidence)
        if isinstance(data, Lengths):
            return _from_lengths(data.lengths, tests, start, horizon, confidence)
        if tests:
            raise ValueError("--tests is not for failure times; a last row with `failure` 0 gives the time since")
        return _from_times(data, horizon, confidence)
    except ValueError as error:
        raise SetupError(str(error), file) from None


def _from_counts(counts: HitCounts, tests: int | None, horizon: float, confidence: float) -> Fit:
    hits = [n for n in counts.items.elements() if n] + ([counts.tail[0]] * counts.tail[1] if counts.tail else [])
    if tests and max(hits, default=0) > tests:
        raise ValueError(f"a fault has {max(hits):,} hits, which is more than --tests {tests:,}")
    unknown = Estimate(None, None, None, confidence, "faults")
    rate = stats.failure_rate_after_fixes(tests, hits, confidence=confidence) if tests else unknown
    notices = ["--tests, the number of tests behind the counts, gives the failure rate."] * (not tests)
    result = Fit("hit counts", len(hits), tests, horizon, unknown, unknown, unknown, rate, notices=notices)
    rare = sum(items for n, items in counts.items.items() if 0 < n <= stats.RARE)
    if not rare:
        notices.append(f"No fault was hit 1 to {stats.RARE} times, so nothing shows how many rarer ones there are.")
        return result
    if rare < _FEW:
        notices.append(f"Fewer than {_FEW} faults are rare, so K is more assumed than fitted.")
    source = "assumed" if rare < _FEW else "faults"
    found = stats.fit_hit_counts(counts.items, tail=counts.tail, horizon=horizon, confidence=confidence, source=source)
    return replace(
        result,
        k=found.k,
        faults_left=found.faults_left,
        new_faults=found.new_faults,
        chao1=found.chao1,
        new_faults_chao1=found.new_faults_chao1,
        new_faults_k0=found.new_faults_k0,
    )


def _from_times(data: Times, horizon: float, confidence: float) -> Fit:
    found = stats.fit_failure_times(data.times, quiet=data.quiet, horizon=horizon, confidence=confidence)
    notices = []
    if not found.growth:
        notices.append("Failures have not become clearly rarer, so there is no growth to extrapolate.")
    elif found.k.value is None:
        notices.append("These times do not determine K: curves with very different tails fit them equally well.")
    return Fit(
        "failure times",
        len(data.times),
        data.times[-1] + data.quiet,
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


def _from_lengths(
    lengths: list[float], tests: int | None, start: float | None, horizon: float, confidence: float
) -> Fit:
    if tests and tests < lengths[-1]:
        raise ValueError(f"a fault was found by test {lengths[-1]:,.0f}, which is beyond --tests {tests:,}")
    if len(lengths) < 3:
        raise ValueError(f"a fit needs at least 3 detection lengths; got {len(lengths)}")
    k = stats.fit_detection_lengths(lengths, lengths[0] if start is None else start, confidence=confidence)
    # The Pareto fit knows nothing of the faults still unseen, so it cannot forecast them.
    curve = _from_times(Times(lengths, tests - lengths[-1] if tests else 0), horizon, confidence)
    notice = "K takes these to be all the faults. The forecasts allow for unseen ones"
    notice += "." if curve.k.value is None else f", and rest on K = {curve.k.value:.2f}."
    return replace(curve, data="detection lengths", k=k, notices=[*curve.notices * (not curve.growth), notice])
