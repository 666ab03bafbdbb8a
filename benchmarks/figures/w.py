"""What share of the real findings do w tests for each criterion show, and is that the share that fuzzgauge promises?

python benchmarks/figures/w.py

Libraries differ widely, so the promise is fitted to the lower end of what the tuning half shows. The ends of all
intervals come from drawing the libraries again at random.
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


def fitted(shares):
    """DS and K_w: the missed share, 1 − DS at w = 1, falls as w^−K_w."""
    slope, start = np.polyfit(np.log(WS), np.log(np.maximum(1 - shares, 0.01)), 1)
    return 1 - np.exp(start), -slope


def resampled(libraries):
    """The shares that other draws of as many libraries would show."""
    rng = np.random.default_rng(1)
    samples = (rng.integers(len(libraries), size=len(libraries)) for _ in range(RESAMPLES))
    return np.array([np.vstack([libraries[i] for i in sample]).mean(axis=0) for sample in samples])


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
    tuning, held_out = (list(by_library[half].values()) for half in subjects.HALVES)
    print("best fit to the tuning half: DS = {:.2f}, K_w = {:.2f}".format(*fitted(np.vstack(tuning).mean(axis=0))))
    print("fit to its lower end: DS = {:.2f}, K_w = {:.2f}".format(*fitted(np.quantile(resampled(tuning), 0.025, 0))))
    ends = np.quantile(list(map(fitted, resampled(tuning + held_out))), [0.025, 0.975], axis=0)
    print("both halves: DS {:.2f} to {:.2f}, K_w {:.2f} to {:.2f}".format(*ends.T.ravel()))


if __name__ == "__main__":
    main()
