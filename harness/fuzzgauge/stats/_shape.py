"""The posterior of the fault rates' distribution.

Rates are gamma distributed with shape K. With θ hits expected at the distribution's scale, the number of items
hit r times goes as Γ(r + K) / r! · q^r, where q = θ / (1 + θ). A well-tested program has q = 1, the pure power
law. Leaving q free lets the same family reach short samples and, as K grows, items of equal rate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .._constants import RARE
from ._estimate import Estimate, bounded

Floats = NDArray[np.float64]
Prior = Literal["code", "wide"]

DRAWS = 2001  # from each posterior; odd, so that the median is one of them
LEVELS: Floats = (np.arange(DRAWS, dtype=np.float64) + 0.5) / DRAWS  # evenly spaced quantiles, one for each draw
K_MIN, K_MAX = -0.99, 100.0
# Above this, no sample of a practical size tells K from infinity, which is equal rates.
K_UNBOUNDED = 10.0

# The priors. The heavy-tailed parts are centred on K = 0.3.
_CENTRE = 1.3  # as 1 + K
_EQUAL_RATES_SD = 0.5  # over ln(1 + K), of the wide prior's bump at K_MAX
_CODE_MEAN, _CODE_SD = 0.2, 0.15  # of K; these forecast best on real parsers
_LARGE_THETA = 1000  # the prior falls off above it

# The grid on which a posterior is computed.
_K_CELLS, _THETA_CELLS = 96, 48
_MOST_REFOCUSINGS = 40
_NEGLIGIBLE = 1e-6  # a cell's density, relative to the peak
_MARGIN = 3  # cells kept on each side of the mass when closing in


@dataclass(frozen=True)
class Shape:
    """Equally likely draws of K and q."""

    k: Floats
    q: Floats

    def estimate(self, confidence: float, source: str) -> Estimate:
        low, high = interval(self.k, confidence)
        return bounded(float(np.median(self.k)), low, high if high < K_UNBOUNDED else None, confidence, source)


def generator(purpose: str) -> np.random.Generator:
    """A fixed stream for each purpose, so that equal data give equal figures and the purposes stay independent."""
    return np.random.default_rng(list(purpose.encode()))


def interval(draws: Floats, confidence: float) -> tuple[float, float]:
    """The central interval of draws, which may be infinite. It is rounded outwards, never interpolated."""
    ordered = np.sort(draws)
    outside = int((1 - confidence) / 2 * (len(ordered) - 1))
    return float(ordered[outside]), float(ordered[-1 - outside])


def log_prior(k: Floats, prior: Prior) -> Floats:
    """The prior's log density over ln(1 + K)."""

    def heavy_tailed(scale: float) -> Floats:
        return (2 + ((np.log1p(k) - math.log(_CENTRE)) / scale) ** 2) ** -1.5 / scale

    if prior == "wide":
        # Equal rates lie at the family's edge, where no central interval would reach without a weight of their own.
        z = np.log((1 + k) / (1 + K_MAX)) / _EQUAL_RATES_SD
        equal_rates: Floats = np.exp(-0.5 * z**2) * 2 / (_EQUAL_RATES_SD * math.sqrt(2 * math.pi))
        return np.log(0.85 * heavy_tailed(1.0) + 0.15 * equal_rates)
    # The normal part alone would rule out K = 0.8 against any likely sample, so it is mixed with a heavy tail.
    usual = np.exp(-0.5 * ((k - _CODE_MEAN) / _CODE_SD) ** 2) / (_CODE_SD * math.sqrt(2 * math.pi)) * (1 + k)
    return np.log(0.7 * usual + 0.3 * heavy_tailed(0.25))


def sample(log_density: Callable[[Floats, Floats], Floats], k_max: float = K_MAX) -> Shape:
    """Draw from a density of (K, θ) over ln(1 + K) and ln((1 + K) · θ), on a grid that closes in on its mass.

    The density is called with a column of K and a matrix of θ.
    """
    box = limits = [(math.log1p(K_MIN), math.log1p(k_max)), (math.log(1e-3), math.log(1e6))]
    for _ in range(_MOST_REFOCUSINGS):
        edges = [np.linspace(*box[0], _K_CELLS + 1), np.linspace(*box[1], _THETA_CELLS + 1)]
        u, v = ((edge[1:] + edge[:-1]) / 2 for edge in edges)
        density = log_density(np.expm1(u)[:, None], np.exp(v[None, :] - u[:, None]))
        weight = np.exp(density - density.max())
        better = [_refocus(edges[axis], weight.max(axis=1 - axis), limits[axis]) for axis in (0, 1)]
        if better == box:
            break
        box = better
    # Draw K from its marginal distribution, and then θ from the row of the grid that each K falls in.
    rng = generator("shape")
    rows = weight.sum(axis=1)
    u_draws = np.interp(LEVELS * rows.sum(), np.append(0, rows.cumsum()), edges[0])
    within = weight.cumsum(axis=1)[np.clip(np.searchsorted(edges[0], u_draws) - 1, 0, len(u) - 1)]
    column = (within < rng.random((DRAWS, 1)) * within[:, -1:]).sum(axis=1)
    v_draws = v[column] + (rng.random(DRAWS) - 0.5) * (v[1] - v[0])
    return Shape(np.expm1(u_draws), 1 / (1 + np.exp(u_draws - v_draws)))


def _refocus(edges: Floats, weight: Floats, limits: tuple[float, float]) -> tuple[float, float]:
    """The range that one axis of the grid should span next."""
    first, last = np.flatnonzero(weight > _NEGLIGIBLE)[[0, -1]]
    low, high = float(edges[0]), float(edges[-1])
    # A coarse grid can mistake where a narrow ridge peaks, so mass at an edge must be followed outwards.
    wider = (
        max(limits[0], 2 * low - high) if first == 0 else low,
        min(limits[1], 2 * high - low) if last == len(weight) - 1 else high,
    )
    if wider != (low, high) or last - first >= len(weight) // 4:
        return wider
    return float(edges[max(first - _MARGIN, 0)]), float(edges[min(last + 1 + _MARGIN, len(weight))])


def rare_per_single(k: Floats, q: Floats, rare: int) -> Floats:
    """How many items with 1 to `rare` hits are expected for each item with one hit."""
    total = np.ones_like(q)
    for r in range(rare - 1, 0, -1):
        total = 1 + total * q * ((r + k) / (r + 1))
    return total


def fit_shape(frequencies: Floats, prior: Prior, kappa: float = 1.0, k_max: float = K_MAX) -> Shape:
    """The posterior given `frequencies[r − 1]` items with r hits. Clumped items count for 1/κ each."""
    r = np.arange(1, len(frequencies), dtype=np.float64)
    beyond = frequencies[::-1].cumsum()[::-1][1:]

    def log_density(k: Floats, theta: Floats) -> Floats:
        q = theta / (1 + theta)
        likelihood = (np.log(r + k) * beyond).sum(axis=1, keepdims=True) + beyond.sum() * np.log(q)
        likelihood -= frequencies.sum() * np.log(rare_per_single(k, q, len(frequencies)))
        # Rare counts cannot tell one large θ from another, so the prior must not pile its weight up there.
        density: Floats = likelihood / kappa + log_prior(k, prior) - np.log1p(theta / _LARGE_THETA)
        if prior == "code":
            # Code has frequent paths as well as rare ones, so θ is seldom small.
            density += np.log(0.1 + 0.9 / (1 + RARE / theta))
        return density

    return sample(log_density, k_max)
