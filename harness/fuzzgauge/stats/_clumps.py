"""κ (kappa): how many times more counts vary than independent ones, as one test often hits several items."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence

from . import _checks as check


def kappa_from_repeats(counts: Sequence[float]) -> float:
    """κ as the variance over the mean of one count, taken in several independent repeats."""
    for count in counts:
        check.at_least("each count", count)
    if len(counts) < 2 or not any(counts):
        raise ValueError("kappa needs the counts of at least two repeats, and not all of them 0")
    values = [float(count) for count in counts]
    return statistics.variance(values) / statistics.fmean(values)


def merge_clumps(tests: int, items: Sequence[Sequence[int]]) -> tuple[list[int], float]:
    """Merge the items that exactly the same tests hit. Return the hit counts that remain, and their κ.

    `items` holds, for each criterion or model fault, the ids of the tests that hit it. κ is the variance of the
    sum of the standardised counts over what independent items would give, and at least 1.
    """
    tests = check.count("tests", tests)
    groups = [group for group in dict.fromkeys(map(frozenset, items)) if group]
    load: defaultdict[int, float] = defaultdict(float)
    varying = [group for group in groups if len(group) < tests]
    for group in varying:
        weight = 1 / math.sqrt(len(group) * (1 - len(group) / tests))
        for test in group:
            load[test] += weight
    counts = sorted(map(len, groups))
    if (named := max([len(load), *counts])) > tests:
        raise ValueError(f"at least {named} different test ids are listed, but there were only {tests} tests")
    if not varying:
        return counts, 1.0
    # The second term is the overlap that chance alone brings.
    variance = math.fsum(weight**2 for weight in load.values()) - math.fsum(load.values()) ** 2 / tests
    return counts, max(1.0, variance / len(varying))
