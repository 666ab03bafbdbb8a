"""How fast is `calibrate`, and how far do its figures depend on the seed and on the number of tests?

    python benchmarks/calibration.py [PROFILE] [--jobs 2]

The second run has another seed than the first, and the third has thirty times its tests.
"""

import argparse
import tempfile
from pathlib import Path

import fuzzgauge

TOMLLIB = Path(__file__).parent.parent / "profiles" / "tomllib.yaml"


def shown(figure: fuzzgauge.Estimate) -> str:
    value, low, high = ("-" if x is None else f"{x:.3g}" for x in (figure.value, figure.low, figure.high))
    return f"{value} ({low} to {high})"


def run(profile: Path, **options: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        result = fuzzgauge.calibrate(profile, out=folder, faults=100, time=120, **options)
    print(
        f"seed {result.seed}, {result.stages['use'].tests} use tests, {result.seconds} s: {result.killed} of "
        f"{result.model_faults} killed, {result.survivors} survivors\n"
        f"  K {shown(result.k)}, DS {shown(result.ds)}, K_w {shown(result.k_w)}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("profile", nargs="?", type=Path, default=TOMLLIB)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    for seed, tests in ((0, 100), (1, 100), (0, 3000)):
        run(arguments.profile, seed=seed, jobs=arguments.jobs, tests=tests)


if __name__ == "__main__":
    main()
