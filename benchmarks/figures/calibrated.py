"""What does `calibrate` promise on releases with real findings, and does a w for each criterion show more of them?

python benchmarks/figures/calibrated.py

Both ways of setting w get the same number of tests. Only calibrations with enough survivors count.
"""

from collections import defaultdict

import numpy as np
import sieve
import streams
import subjects

from fuzzgauge import Estimate
from fuzzgauge._figures import strength
from fuzzgauge._store.database import Store
from fuzzgauge._store.records import Setting

WS = (1, 4, 16, 64)
TRIALS = 10


def calibration_of(case):
    """None if the case cannot be calibrated."""
    folder = subjects.folder_of(case) / "calibration"
    if not folder.exists():
        flags = ["--time", "16s", "--faults", 100, "--tests", 100, "--jobs", 1, "--out", folder]
        subjects.python(case, "old", "-m", "fuzzgauge", "calibrate", "profile.yaml", *flags, exit_codes=(0, 2))
    with Store(folder, create=True) as store:
        return next(iter(store.campaign.calibrations.values()), None)


def for_the_same_tests(one, w, demand):
    """The picks of a w for each criterion, scaled to as many tests as one w takes."""
    wanted, low, high = one.tests(w).sum(), w / 8, w * 8

    def picks(scale):
        return one.tests({name: strength.own_w(scale, demand.get(name, 1)) for name in one.picks})

    for _ in range(10):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if picks(middle).sum() <= wanted else (low, middle)
    return picks(low)


def main():
    cases = [stream.case for stream in streams.each() if sieve.real_findings(stream)[0]]
    table, usable = defaultdict(list), 0
    for case, stored in zip(cases, subjects.for_each(calibration_of, cases)):
        if not stored or stored["survivors"] < strength.ENOUGH_SURVIVORS:
            continue
        usable, stream = usable + 1, streams.load(case)
        findings, sieves = sieve.real_findings(stream)[0], list(sieve.sieves(stream, TRIALS))
        own = strength.Strength(Estimate(**stored["ds"]), Estimate(**stored["k_w"]))
        for name, promise in (("the survivors say", own), ("promised", strength.strength_of(Setting(), stored))):
            table[stream.half, name] += [[promise.share(w).value for w in WS]] * len(findings)
        for name, pick in (
            ("shown by one w", lambda one, w: one.tests(w)),
            ("shown by a w for each", lambda one, w, stored=stored: for_the_same_tests(one, w, stored["demand"])),
        ):
            trials = [[sieve.shown(pick(one, w), findings) for w in WS] for one in sieves]
            table[stream.half, name] += list(np.mean(trials, axis=0).T)
    print(f"{usable} of {len(cases)} calibrations had enough survivors")
    print(f"{'w':46}" + "".join(f"{w:7}" for w in WS))
    for (half, name), rows in sorted(table.items(), key=lambda item: item[0][0]):
        print(f"{f'{half}, {len(rows)} findings: {name}':46}" + "".join(f"{x:7.1%}" for x in np.mean(rows, axis=0)))
    gains = np.vstack(
        [np.subtract(table[half, "shown by a w for each"], table[half, "shown by one w"]) for half in subjects.HALVES]
    )[:, 1:].mean(axis=1)
    error = 1.96 * gains.std(ddof=1) / len(gains) ** 0.5
    print(f"A w for each criterion gains {100 * gains.mean():+.1f} ± {100 * error:.1f} points, at w = 4 to 64.")


if __name__ == "__main__":
    main()
