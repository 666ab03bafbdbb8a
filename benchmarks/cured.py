"""Findings in an old release that a later release cures: with every stage, and with each left out.

    python benchmarks/cured.py [--seconds 10] [--seeds 2] [--columns all,no-boundary] [CASE_FOLDER ...]

A finding counts when one of its kept inputs fails on the old release and passes on the new one, so a mistake in a
profile or its check never does. Each run has one core.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ablation import COLUMNS, installed, owed

FUZZGAUGE = (sys.executable, "-B", "-m", "fuzzgauge")
CASES = sorted(path.parent for path in Path(__file__).with_name("releases").glob("*/*/releases.json"))


def cured(case, old, new, stages, seconds, seed):
    """The findings that count."""
    with tempfile.TemporaryDirectory() as scratch:

        def findings(environment, command, *flags):
            line = [*FUZZGAUGE, command, case / "profile.yaml", "--out", "out", "--json", *flags]
            done = subprocess.run(list(map(str, line)), cwd=scratch, env=environment, capture_output=True, text=True)
            if done.returncode > 1:
                sys.exit(f"{case.name}: {done.stderr[-2000:]}")
            return json.loads(done.stdout)["findings"]

        if not findings(old, "run", "--time", f"{seconds}s", "--seed", seed, "--jobs", 1, "--stages", ",".join(stages)):
            return []
        before, after = ({f["id"]: f for f in findings(release, "replay")} for release in (old, new))
    return [
        f"{f['error']} at {f['where']} ({f['id']})" for f in before.values() if after[f["id"]]["failing"] < f["failing"]
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", type=lambda path: Path(path).resolve(), default=CASES)
    parser.add_argument("--seconds", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--columns", type=lambda text: text.split(","), default=list(COLUMNS))
    args = parser.parse_args()
    seeds, totals = range(1, args.seeds + 1), Counter()
    print(f"{'cured findings a run':32}", *(f"{column:>12}" for column in args.columns))
    for case in args.cases:
        pins = json.loads((case / "releases.json").read_text())
        with tempfile.TemporaryDirectory() as libraries, ThreadPoolExecutor(os.cpu_count()) as pool:
            old, new = pool.map(installed, (pins["old"], pins["new"]), (f"{libraries}/old", f"{libraries}/new"))
            runs = {
                (column, seed): pool.submit(cured, case, old, new, COLUMNS[column], args.seconds, seed)
                for seed in seeds
                for column in args.columns
            }
        counts = Counter({key: len(run.result()) for key, run in runs.items()})
        totals += counts
        means = [sum(counts[column, seed] for seed in seeds) / args.seeds for column in args.columns]
        print(f"{case.name:32}", *(f"{mean:12.1f}" for mean in means), flush=True)
        for line in owed({column: [runs[column, seed].result() for seed in seeds] for column in args.columns}):
            print(line)
    for seed in seeds:
        print(f"{f'in all, seed {seed}':32}", *(f"{totals[column, seed]:12}" for column in args.columns))


if __name__ == "__main__":
    main()
