"""What further tests will bring, as draws that hold both the doubt about the model and the luck of the tests.

`singles` is the expected number of items hit exactly once, which is also N times the rate of the unseen items.
A `horizon` is the total number of tests as a multiple of N.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ._estimate import Estimate, bounded
from ._shape import DRAWS, K_MAX, Floats, Shape, generator, interval

# Later than this many times N, a gain counts as out of reach.
_FURTHEST = 1e4
_STEPS: Floats = np.exp(math.log(_FURTHEST) * np.linspace(0, 1, 25) ** 2)
_NEARLY_ZERO = 1e-12  # stands in for K = 0, at which the formulas have a limit but no value
_HUGE_MEAN = 1e12  # NumPy refuses to draw from much larger ones, and the noise is negligible there anyway


def yield_per_single(k: Floats, q: Floats, horizon: float | Floats) -> Floats:
    """New items up to the horizon for each single: (1 − (1 + q·t)^−K) / (K·q), with t = horizon − 1."""
    k = np.where(np.abs(k) < _NEARLY_ZERO, _NEARLY_ZERO, k)
    return -np.expm1(-k * np.log1p(q * (horizon - 1))) / (k * q)


def left_per_single(k: Floats, q: Floats) -> Floats:
    """Unseen items for each single. They have no finite total where K ≤ 0."""
    return np.where(k > 0, 1 / (np.maximum(k, _NEARLY_ZERO) * q), np.inf)


def draw_mean(count: float, kappa: float, rng: np.random.Generator) -> Floats:
    """Draws of the mean behind a count: Jeffreys's posterior, but at 0 the one that gives the exact bound."""
    return kappa * rng.gamma(max(count / kappa + 0.5, 1.0), size=DRAWS)


def _poisson(mean: Floats, rng: np.random.Generator) -> Floats:
    huge = mean > _HUGE_MEAN
    return np.where(huge, mean, rng.poisson(np.where(huge, 0, mean)))


@dataclass(frozen=True)
class Future:
    """Forecasts from draws of the shape and of the singles. Values are for the `observed` number of singles.

    `doubles` is the number of items that were hit exactly twice.
    """

    shape: Shape
    singles: Floats
    observed: float
    doubles: float
    kappa: float
    confidence: float
    source: str

    def with_equal_rates(self) -> "Future":
        """The case in which the rare items share one rate. No spread of rates leaves fewer to find (Chao's bound)."""
        expected_hits = 2 * draw_mean(self.doubles, self.kappa, generator("doubles")) / self.singles
        return replace(self, shape=Shape(np.full(DRAWS, K_MAX), np.minimum(1, expected_hits / (K_MAX + 1))))

    def left(self) -> Estimate:
        """Items that no test has hit. Without a single there is nothing to scale, so they are unknown."""
        if not self.observed:
            return Estimate(None, 0.0, None, self.confidence, self.source)
        modelled = self._count(left_per_single(self.shape.k, self.shape.q))
        # The total extrapolates to rates that no sample shows, where the gamma tail may simply stop.
        equal = self.with_equal_rates().shape
        least = self._count(left_per_single(equal.k, equal.q))
        low = min((end for end in (modelled.low, least.low) if end is not None), default=None)
        return bounded(modelled.value, low, modelled.high, self.confidence, self.source)

    def new(self, horizon: float) -> Estimate:
        """Items that will first be hit between now and the horizon."""
        return self._count(yield_per_single(self.shape.k, self.shape.q, horizon))

    def _count(self, per_single: Floats) -> Estimate:
        """The estimate of a count, given draws of how many items there are for each single."""
        rng = generator("count")
        mean = self.singles * per_single
        if self.kappa > 1:  # clumps: a gamma-distributed mean makes the count's variance κ times its mean
            usable = mean < _HUGE_MEAN
            spread = rng.gamma(np.where(usable, mean, 0) / (self.kappa - 1)) * (self.kappa - 1)
            mean = np.where(usable, spread, mean)
        low, high = interval(_poisson(mean, rng), self.confidence)
        value = self.observed * float(np.median(per_single))
        return bounded(value or None, low, high, self.confidence, self.source)

    def gains(self, tests: int, horizon: float, kept: int) -> tuple[Estimate, Estimate]:
        """The gain at the horizon, and the total tests for a tenfold gain, if new faults are fixed when found.

        `kept` hits belong to faults that are never fixed. Values follow the expected rate. Intervals are for the
        rate of this one program, which falls in jumps and may reach 0. Both suppose that there is a rate left to cut.
        """
        steps = np.union1d(_STEPS, [horizon])
        rng = generator("rates")
        rates = self._rates(steps, rng) + (draw_mean(kept, 1.0, rng) if kept else 0.0)
        if not rates[0].any():
            unknown = Estimate(None, None, None, self.confidence, self.source)
            return unknown, unknown
        rates = rates[:, rates[0] > 0]
        with np.errstate(divide="ignore", over="ignore"):
            gains = rates[0] / rates
        reached = gains >= 10
        step = np.maximum(reached.argmax(axis=0), 1)
        ever = reached.any(axis=0)
        soonest = interval(np.where(ever, steps[step - 1], np.inf), self.confidence)[0]
        latest = interval(np.where(ever, steps[step], np.inf), self.confidence)[1]
        low, high = interval(gains[np.searchsorted(steps, horizon)], self.confidence)
        gain, tenfold = self._expected_gains(horizon, kept)
        return (
            bounded(gain, low, high, self.confidence, self.source),
            bounded(
                np.ceil(tests * tenfold),
                np.floor(tests * soonest),
                np.ceil(tests * latest),
                self.confidence,
                self.source,
            ),
        )

    def _expected_gains(self, horizon: float, kept: int) -> tuple[float, float]:
        """The gain at the horizon, and the horizon for a tenfold gain, by the expected rate."""
        k, q = self.shape.k, self.shape.q
        floor = kept / (kept + self.observed) if kept else 0.0  # the share of the rate that no fix removes
        remaining = floor + (1 - floor) * float(np.median((1 + q * (horizon - 1)) ** -(k + 1)))
        gain = 1 / remaining if remaining > 1e-100 else math.inf
        if floor >= 0.1:
            return gain, math.inf
        with np.errstate(over="ignore"):
            return gain, float(np.median(1 + (((1 - floor) / (0.1 - floor)) ** (1 / (k + 1)) - 1) / q))

    def _rates(self, steps: Floats, rng: np.random.Generator) -> Floats:
        """N times the rate of the faults still unseen: a row for each step and a column for each draw."""
        k, q = self.shape.k, self.shape.q
        clumps = self.singles / self.kappa
        age = 1 + q * (steps[:, None] - 1)
        # Row j is for the faults found from step j to the next, and the last row for all later ones.
        expected_rate = age ** -(k + 1)
        rate_found = -np.diff(expected_rate, axis=0, append=0)
        to_next = yield_per_single(k, q / age[:-1], 1 + np.diff(steps)[:, None])
        count = expected_rate * np.vstack([to_next, np.minimum(left_per_single(k, q / age[-1]), 1e100)])
        # A fault found at a given time has a gamma distributed rate of shape K + 1.
        found = rng.gamma(_poisson(clumps * count, rng) * (k + 1)) / (k + 1)
        rates: Floats = self.kappa * found * rate_found / np.maximum(count, 1e-300)
        return rates[::-1].cumsum(axis=0)[::-1]
