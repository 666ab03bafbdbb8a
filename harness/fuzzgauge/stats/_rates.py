"""Rates that are counted, and so need no K."""

import math
import statistics
from collections.abc import Sequence

from . import _checks as check
from ._estimate import Estimate, bounded


def normal_quantile(confidence: float) -> float:
    """The z of a two-sided interval: 1.96 at 95%."""
    return -statistics.NormalDist().inv_cdf((1 - confidence) / 2)


def share(count: int, total: int, confidence: float = 0.95) -> Estimate:
    """The share `count / total` with its exact two-sided (Clopper–Pearson) interval.

    With a total of 0 the value is None and the interval runs from 0 to 1.
    """
    count, total = check.count("count", count), check.count("total", total)
    check.fraction("confidence", confidence)
    if count > total:
        raise ValueError(f"count ({count}) cannot exceed total ({total})")
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(count, total - count + 1, tail) if count else 0.0
    high = betaincinv(count + 1, total - count, 1 - tail) if count < total else 1.0
    return bounded(count / total if total else None, low, high, confidence, "measured")


def failure_rate(failures: int, tests: int, confidence: float = 0.95) -> Estimate:
    """Failures per test with the exact two-sided interval.

    No failure seen is not a rate of 0: the value is then None and the upper bound about 3.7 / tests at 95%.
    For a one-sided bound at 95%, ask for a confidence of 0.90 and read `high`.
    """
    if check.count("failures", failures) > check.count("tests", tests):
        raise ValueError(f"failures ({failures}) cannot exceed tests ({tests})")
    rate = share(failures, tests, confidence)
    return Estimate(rate.value or None, rate.low, rate.high, confidence, "measured")


def failure_rate_after_fixes(
    tests: int, hits: Sequence[int], *, known_hits: Sequence[int] = (), found_again: int = 0, confidence: float = 0.95
) -> Estimate:
    """The failure rate that remains once the faults in `hits` are fixed (Good–Turing).

    Faults not yet seen fail about as often as the faults seen exactly once did together. The faults in
    `known_hits` will not be fixed, so their hits stay in the rate. With neither, there is only an upper bound.

    `found_again` is how many of the faults with one hit were also found by other tests, which owe nothing to that
    hit. Those tests would have found unseen faults of that kind too, so these lower the estimate, but not its bound.
    """
    tests = check.count("tests", tests)
    fixed, known = checked_hits("hits", hits, tests), sum(checked_hits("known_hits", known_hits, tests))
    kept = failure_rate(min(known, tests), tests, confidence)
    once, twice = fixed.count(1), fixed.count(2)
    if check.count("found_again", found_again) > once:
        raise ValueError(f"found_again ({found_again}) cannot exceed the {once} faults with one hit")
    if not once and not twice:
        return kept
    assert kept.low is not None and kept.high is not None
    # The target moves with the sample, so a Poisson interval on `once` alone would be too narrow.
    error = normal_quantile(confidence) * math.sqrt(once + 2 * twice) / tests
    value, kept_value = min(1.0, (once + known) / tests), kept.value or 0.0
    below = math.hypot(min(error, once / tests), kept_value - kept.low)
    unseen = -math.log((1 - confidence) / 2) / tests
    above = unseen + math.hypot(error, max(0.0, kept.high - kept_value - unseen))
    # Fixing cannot raise the rate, so the bound on today's rate holds afterwards too.
    ceiling = failure_rate(min(sum(fixed) + known, tests), tests, confidence).high or 1.0
    best = min(1.0, (once - found_again + known) / tests)
    low = max(best - below, kept.low) if found_again else best - below
    return bounded(best or None, low if low > 1e-9 * best else 0.0, min(ceiling, value + above), confidence, "measured")


def checked_hits(name: str, hits: Sequence[int], tests: int) -> list[int]:
    """The counts above 0. A finding that no independent test hit says nothing about the profile."""
    counts = [check.count(f"each of {name}", hit) for hit in hits]
    if max(counts, default=0) > tests:
        raise ValueError(f"{name} holds {max(counts)}, but a fault cannot be hit by more than the {tests} tests")
    return [hit for hit in counts if hit]


def cost_rate(classes: Sequence[tuple[float, float, int, int]], confidence: float = 0.95) -> Estimate:
    """The expected cost of failures per call, from (share of use, cost of a failure, failures, tests) per class.

    The interval is Fay and Feuer's for a weighted sum of counts. An untested class might always fail, so its
    whole cost goes into the upper bound. The value is None until a failure that costs something is seen.
    """
    check.fraction("confidence", confidence)
    if not len(classes):
        raise ValueError("classes is empty: give (share, cost, failures, tests) for at least one class")
    mean = variance = heaviest = untested = ceiling = 0.0
    for used, cost, failures, tests in classes:
        check.probability("a class's share", used)
        check.at_least("a class's cost", cost)
        if check.count("a class's failures", failures) > check.count("a class's tests", tests):
            raise ValueError(f"a class's failures ({failures}) cannot exceed its tests ({tests})")
        ceiling += used * cost
        if not tests:
            untested += used * cost
            continue
        weight = used * cost / tests
        mean += weight * failures
        variance += weight**2 * failures
        heaviest = max(heaviest, weight)
    tail = (1 - confidence) / 2
    low = _gamma_quantile(mean, variance, tail)
    high = _gamma_quantile(mean + heaviest, variance + heaviest**2, 1 - tail) + untested
    return bounded(mean or None, low, min(high, ceiling), confidence, "measured")


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    from scipy.special import gammaincinv

    return float(gammaincinv(mean**2 / variance, level)) * variance / mean if variance else 0.0


def detection_probability(rate: float, tests: float) -> float:
    """The probability that a fault of this failure rate shows in so many tests: 1 − (1 − rate)^tests."""
    check.probability("rate", rate)
    check.at_least("tests", tests)
    return float(tests > 0) if rate == 1 else -math.expm1(tests * math.log1p(-rate))


def tests_needed(rate: float, confidence: float = 0.95) -> int:
    """How many tests must all pass to show a failure rate below `rate`, one-sided.

    Fix this number before testing. Checking again and again until a bound passes breaks the confidence.
    """
    check.fraction("rate", rate)
    check.fraction("confidence", confidence)
    return max(1, check.round_up(math.log1p(-confidence) / math.log1p(-rate)))


def failures_needed(precision: float, confidence: float = 0.95, *, kappa: float = 1.0) -> int:
    """How many failures must be counted to know their rate to ± `precision` (0.1 for 10%): κ · (z / precision)²."""
    check.fraction("precision", precision)
    check.fraction("confidence", confidence)
    check.above("kappa", kappa)
    return check.round_up(kappa * check.power(normal_quantile(confidence) / precision, 2))
