"""From N draws of a stream, forecast the new criteria and findings that 10·N draws show, and compare.

python benchmarks/figures/forecasts.py

The error is the median factor between forecast + 1 and truth + 1, and the width the median of (high + 1) / (low + 1).
"K = 0" is the error of 2.3 times the items that were hit once. No two trials of one size share a draw.
"""

import math
from collections import defaultdict

import numpy as np
import streams

from fuzzgauge import stats

SIZES, TRIALS, HORIZON = (100, 300, 1000, 3000), 3, 10


def trial(items, criteria, start, n):
    """`items` and `criteria` have a row of flags for each, and a column for each draw."""
    seen = items[:, start : start + n].sum(axis=1)
    truth = np.sum(items[:, start : start + HORIZON * n].any(axis=1) & (seen == 0))
    met = [np.flatnonzero(row).tolist() for row in criteria[:, start : start + n] if 0 < row.sum() <= stats.RARE]
    ours = stats.reliability(n, seen.tolist(), criteria=met, horizon=HORIZON).new_faults
    low, high = ours.low or 0, math.inf if ours.high is None else ours.high
    forecasts = ours.value or 0, math.log(HORIZON) * np.sum(seen == 1)
    errors = [math.exp(abs(math.log((forecast + 1) / (truth + 1)))) for forecast in forecasts]
    return truth, *errors, (high + 1) / (low + 1), low <= truth <= high


def main():
    results = defaultdict(list)
    for stream in streams.each():
        criteria = np.array([flags for name, flags in stream.criteria.items() if not name.startswith("class:")])
        faults = np.array([np.isin(np.arange(len(stream)), draws) for draws in stream.real.values()])
        for kind, items in (("criteria", criteria), ("real findings", faults)):
            for n in SIZES if len(items) else ():
                starts = range(0, len(stream) - HORIZON * n + 1, HORIZON * n)[:TRIALS]
                results[kind, stream.half] += [trial(items, criteria, start, n) for start in starts]
    print(f"{'':26}" + "".join(f"{head:>8}" for head in ("trials", "truth", "error", "K = 0", "width", "held")))
    for (kind, half), trials in sorted(results.items()):
        truth, error, plain, width, _ = np.median(trials, axis=0)
        held = np.mean([one[-1] for one in trials])
        print(f"{f'{kind}, {half}':26}{len(trials):8}{truth:8.0f}{error:8.2f}{plain:8.2f}{width:8.1f}{held:8.0%}")


if __name__ == "__main__":
    main()
