"""How many new items more tests will show. Campaigns, plans and fits all use this forecast.

On real code a fitted K forecasts worse than a fixed one, because rare items come in clumps. So the forecast is a
rule that was measured on real libraries, and the fit takes over only where the counts are plentiful.
"""

import math

import numpy as np

from ._estimate import Estimate, bounded
from ._future import yield_per_single
from ._rates import normal_quantile
from ._shape import Floats

# Ten times the tests show 1.2 · Σ 0.75^hits new items. The sum is a steadier stand-in for the items hit once.
_DECAY, _TENFOLD_YIELD = 0.75, 1.2
_USUAL_K = 0.2  # takes the rule to other horizons
# At 95%, the truth + 1 lies within a factor of the forecast + 1. Chance makes that larger for small forecasts.
_FACTOR, _FACTOR_AT_NOTHING, _PLENTY = 3.0, 4.5, 15.0
_YIELD_PER_SINGLE = 2.0  # where few items were hit once, they may be running out, so the low end follows those
USUAL_KAPPA = 3.0  # of criteria; the least that is assumed when a fit is weighed against the rule
_SHARP = 2.0  # a fit whose interval spans less than this factor knows better than the rule


def _yield(k: float, horizon: float) -> float:
    return float(yield_per_single(np.array(k), np.array(1.0), horizon))


def by_rule(counts: Floats, horizon: float, confidence: float, source: str) -> Estimate:
    """`counts[r − 1]` items were hit r times."""
    weight = float(counts @ _DECAY ** np.arange(1, len(counts) + 1))
    stretch = _yield(_USUAL_K, horizon) / _yield(_USUAL_K, 10)
    value = _TENFOLD_YIELD * weight * stretch
    least = min(value, _YIELD_PER_SINGLE * counts[0] * stretch)
    factor = float(np.interp(value, [0, _PLENTY], [_FACTOR_AT_NOTHING, _FACTOR]))
    factor **= normal_quantile(confidence) / normal_quantile(0.95)
    factor *= max(1.0, _yield(0, horizon) / _yield(0, 10))  # further ahead than was measured
    low, high = max(0, math.ceil((least + 1) / factor - 1)), math.floor((value + 1) * factor - 1)
    return bounded(value or None, min(low, math.floor(value)), max(high, math.ceil(value), 1), confidence, source)


def weighed(rule: Estimate, fitted: Estimate, cautious: Estimate) -> Estimate:
    """The rule's forecast; the fitted one where that is sharp; or the rule's, widened, where the two disagree.

    `cautious` is from a fit to the same counts with the wide prior, and a κ of at least USUAL_KAPPA.
    """
    low, high = cautious.low or 0, math.inf if cautious.high is None else cautious.high
    if high + 1 <= _SHARP * (low + 1) and low >= _PLENTY:
        return fitted
    if low <= (rule.value or 0) <= high:
        return rule
    # One large clump can mislead the fit as easily as items of equal rate mislead the rule.
    return bounded(rule.value, min(low, rule.low or 0), max(high, rule.high or 0), rule.confidence, rule.source)
