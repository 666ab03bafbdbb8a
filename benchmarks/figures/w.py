"""What share of the real findings do w tests for each criterion show, and is that the share that fuzzgauge promises?

python benchmarks/figures/w.py

DS and K_w are fitted to the tuning half. Their intervals come from drawing its libraries again at random.
"""

from collections import defaultdict

import numpy as np
import sieve
import streams
import subjects

from fuzzgauge._figures.strength import strength_of
from fuzzgauge._store.records import Setting

WS = np.array([1, 2, 4, 8, 16, 32, 64, 128, 256])
TRIALS, RESAMPLES = 10, 2000


def fitted(rows):
    """DS and K_w: the missed share, 1 − DS at w = 1, falls as w^−K_w."""
    slope, start = np.polyfit(np.log(WS), np.log(np.maximum(1 - np.mean(rows, axis=0), 0.01)), 1)
    return 1 - np.exp(start), -slope


def line(name, shares):
    print(f"{name:44}" + "".join(f"{share:6.0%}" for share in shares))


def main():
    subjects.for_each(streams.searched, subjects.select([]))
    by_library = {half: defaultdict(list) for half in subjects.HALVES}
    in_use, releases, elsewhere = defaultdict(list), defaultdict(set), 0
    for stream in streams.each():
        findings, beyond = sieve.real_findings(stream)
        elsewhere += beyond
        if findings:
            trials = [[sieve.shown(one.tests(int(w)), findings) for w in WS] for one in sieve.sieves(stream, TRIALS)]
            rows = np.mean(trials, axis=0).T
            by_library[stream.half][subjects.library_of(stream.case)] += list(rows)
            in_use[stream.half] += [row for row, draws in zip(rows, findings.values()) if len(draws)]
            releases[stream.half].add(stream.case.pins("old")[0])
    print(f"{'w':44}" + "".join(f"{w:6}" for w in WS))
    line("promised", [strength_of(Setting(), None).share(w).value for w in WS])
    for half, libraries in by_library.items():
        rows = [row for own in libraries.values() for row in own]
        line(f"{half}: {len(rows)} findings in {len(releases[half])} releases", np.mean(rows, axis=0))
        line(f"  the {len(in_use[half])} that the streams show at all", np.mean(in_use[half], axis=0))
    print(f"{elsewhere} more real findings lie behind criteria that no draw met.")
    tuning, rng = list(by_library[subjects.HALVES[0]].values()), np.random.default_rng(1)
    samples = (rng.integers(len(tuning), size=len(tuning)) for _ in range(RESAMPLES))
    ends = np.quantile([fitted(np.vstack([tuning[i] for i in sample])) for sample in samples], [0.025, 0.975], axis=0)
    for name, value, (low, high) in zip(("DS", "K_w"), fitted(np.vstack(tuning)), ends.T):
        print(f"{name} = {value:.2f} ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    main()
