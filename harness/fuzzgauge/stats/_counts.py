"""K and forecasts from how often each item (a fault, a model fault, a criterion, a word) was hit."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._constants import RARE
from . import _checks as check
from ._estimate import Estimate
from ._forecast import USUAL_KAPPA, by_rule, weighed
from ._future import Future, draw_mean
from ._shape import DRAWS, Floats, Prior, fit_shape, generator, rare_per_single


@dataclass(frozen=True)
class HitCountFit:
    """The result of `fit_hit_counts`.

    Attributes:
        k: The shape factor. It has no upper bound where equal rates fit as well.
        faults_left: Items never hit. It has no upper bound where K ≤ 0 cannot be excluded.
        new_faults: Items that will first be hit by `horizon` times as many tests in all. It follows a rule that was
            measured on real code, unless the counts are plentiful; then it follows the fit.
        seen: Items hit at least once.
        singles: Items hit exactly once. Divided by the tests, this is the rate of the items never hit.
        chao1: For comparison, Chao's lower estimate of all items, seen or not.
        new_faults_chao1: For comparison, the forecast that follows from `chao1`.
        new_faults_k0: For comparison, the forecast with K = 0.
        horizon: As passed.
    """

    k: Estimate
    faults_left: Estimate
    new_faults: Estimate
    seen: int
    singles: int
    chao1: float
    new_faults_chao1: float
    new_faults_k0: float
    horizon: float


def fit_hit_counts(
    hits: Sequence[int] | Mapping[int, int],
    *,
    tail: tuple[int, int] | None = None,
    horizon: float = 10,
    prior: Prior = "wide",
    kappa: float = 1.0,
    confidence: float = 0.95,
    source: str = "faults",
) -> HitCountFit:
    """Fit K > −1 to the items hit at most `RARE` times, and forecast the new ones.

    Args:
        hits: One count for each item, or a mapping from a count to the number of items that have it.
            Items with no hits are ignored.
        tail: (count, items) for a last row that means "this often or more".
        horizon: Forecast to this many times the tests so far; 2 means as many again.
        prior: "wide" for data from anywhere. "code" leans to K near 0.2, which forecasts better from the few
            rare criteria or model faults of a program.
        kappa: The variance inflation, as from `merge_clumps`.
        confidence: Of each interval.
        source: What was counted, as the estimates should name it.
    """
    check.above("horizon", horizon, 1)
    check.at_least("kappa", kappa, 1)
    check.fraction("confidence", confidence)
    if prior not in ("wide", "code"):
        raise ValueError(f"prior must be 'wide' or 'code'; got {prior!r}")
    table = _table(hits)
    rare, seen, total = RARE, sum(table.values()), sum(r * items for r, items in table.items())
    if tail is not None:
        start, items = check.count("the tail's count", tail[0], 3), check.count("the tail's items", tail[1])
        rare, seen, total = min(RARE, start - 1), seen + items, total + start * items
    counts = frequencies(table, rare)
    if not counts.any():
        raise ValueError(f"no item was hit 1 to {rare} times, so there are no rare items to fit K to")
    future = fitted_future(counts, prior, kappa, confidence, source)
    rule = by_rule(counts, horizon, confidence, source)
    once, twice = table[1], table[2]
    unseen = (total - 1) / total * (once**2 / (2 * twice) if twice else once * (once - 1) / 2)
    new_chao1 = unseen * (1 - (1 - once / (total * unseen + once)) ** (total * (horizon - 1))) if unseen else 0.0
    return HitCountFit(
        k=future.shape.estimate(confidence, source),
        faults_left=future.left(),
        new_faults=weighed(rule, future.new(horizon), cautious_future(counts, kappa, confidence).new(horizon)),
        seen=seen,
        singles=once,
        chao1=seen + unseen,
        new_faults_chao1=new_chao1,
        new_faults_k0=once * math.log(horizon),
        horizon=horizon,
    )


def _table(hits: Sequence[int] | Mapping[int, int]) -> Counter[int]:
    rows = hits if isinstance(hits, Mapping) else Counter(hits)
    table = Counter({check.count("each hit count", r): check.count("each number of items", n) for r, n in rows.items()})
    del table[0]
    return table


def frequencies(table: Counter[int], rare: int) -> Floats:
    """The numbers of items with 1, 2, ..., `rare` hits."""
    return np.array([table[r] for r in range(1, rare + 1)], dtype=np.float64)


def fitted_future(counts: Floats, prior: Prior, kappa: float, confidence: float, source: str) -> Future:
    """Forecasts for the same items that K is fitted to."""
    shape = fit_shape(counts, prior, kappa)
    rng = generator("singles")
    # The fitted curve gives the singles more precisely and their own count more robustly, so use each in turn.
    fitted = draw_mean(counts.sum(), kappa, rng) / rare_per_single(shape.k, shape.q, len(counts))
    singles = np.where(np.arange(DRAWS) % 2, fitted, draw_mean(counts[0], kappa, rng))
    return Future(shape, singles, float(counts[0]), float(counts[1]), kappa, confidence, source)


def cautious_future(counts: Floats, kappa: float, confidence: float) -> Future:
    """The fit against which the forecast's rule is weighed."""
    return fitted_future(counts, "wide", max(kappa, USUAL_KAPPA), confidence, "faults")
