"""The speed of this checkout over that of an earlier revision, in the same run.

    python benchmarks/revisions.py REVISION [--seconds 2] [--rounds 7]

The two run in turns, each going first half of the time, and the median ratio is shown with the middle half of them.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from speed import write

ROOT = Path(__file__).resolve().parent.parent
ROWS = [
    *(("use", name) for name in ("numbers", "regex", "grammar", "dateutil")),
    *(("search", name) for name in ("metric", "precisedelta", "grammar", "dateutil")),
    *((stage, "metric") for stage in ("boundary", "weighted")),
]
RUN = """
import sys, tempfile
source, path, stage, seconds, seed = sys.argv[1:]
sys.path.insert(0, source)
import fuzzgauge
assert fuzzgauge.__file__.startswith(source)
report = fuzzgauge.run(path, time=float(seconds), stages=stage, jobs=1, seed=int(seed), out=tempfile.mkdtemp(dir="."))
print(report.stages[stage].tests / report.stages[stage].seconds)
"""


def speed(source, *args):
    command = [sys.executable, "-c", RUN, str(source), *map(str, args)]
    return float(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", help="a stage")
    args = parser.parse_args()
    archive = subprocess.run(["git", "archive", args.revision, "harness"], cwd=ROOT, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        subprocess.run(["tar", "x"], input=archive.stdout, check=True)
        sources = [ROOT / "harness", Path(folder, "harness")]
        subprocess.run([sys.executable, "-m", "compileall", "-q", *sources], check=True)
        print(f"{'tests a second':24}{'now':>10}{args.revision:>10}{'ratio':>8}")
        for stage, name in (row for row in ROWS if args.only in (None, row[0])):
            pairs = []
            for seed in range(args.rounds):
                order = -1 if seed % 2 else 1
                pairs.append([speed(one, write(name), stage, args.seconds, seed) for one in sources[::order]][::order])
            low, middle, high = statistics.quantiles([now / then for now, then in pairs])
            now, then = map(statistics.median, zip(*pairs))
            what = f"{stage}, {name}"
            print(f"{what:24}{now:10,.0f}{then:10,.0f}{middle:8.2f}  ({low:.2f} to {high:.2f})", flush=True)


if __name__ == "__main__":
    main()
