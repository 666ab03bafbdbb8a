"""The speed of this checkout over that of an earlier revision, in the same run.

    python benchmarks/revisions.py REVISION [--seconds 4] [--rounds 4]

The two run at once on one core, so that both feel every change in the machine's speed, and each gets half of the core.
The median ratio of the rounds is shown, with the lowest and the highest. It needs Linux.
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
CORES = sorted(os.sched_getaffinity(0))
ROWS = [
    *(("use", name) for name in ("numbers", "regex", "grammar", "dateutil")),
    *(("search", name) for name in ("metric", "precisedelta", "grammar", "dateutil")),
    *((stage, "metric") for stage in ("boundary", "weighted")),
]
RUN = """
import os, sys, tempfile
source, core, path, stage, seconds, seed = sys.argv[1:]
os.sched_setaffinity(0, [int(core)])
sys.path.insert(0, source)
import fuzzgauge
assert fuzzgauge.__file__.startswith(source)
report = fuzzgauge.run(path, time=float(seconds), stages=stage, jobs=1, seed=int(seed), out=tempfile.mkdtemp(dir="."))
print(report.stages[stage].tests / report.stages[stage].seconds)
"""


def speeds(sources, path, stage, seconds, seeds):
    """For each seed, the tests a second of each source. Every seed takes a core."""

    def start(source, core, seed):
        command = [sys.executable, "-c", RUN, *map(str, (source, core, path, stage, seconds, seed))]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)

    running = [[start(source, core, seed) for source in sources] for core, seed in zip(CORES, seeds)]
    return [[float(child.communicate()[0]) for child in pair] for pair in running]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--seconds", type=float, default=4)
    parser.add_argument("--rounds", type=int, default=4)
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
            pairs, path = [], write(name)
            for first in range(0, args.rounds, len(CORES)):
                pairs += speeds(sources, path, stage, args.seconds, range(first, args.rounds))
            ratios = [now / then for now, then in pairs]
            low, middle, high = min(ratios), statistics.median(ratios), max(ratios)
            now, then = map(statistics.median, zip(*pairs))
            what = f"{stage}, {name}"
            print(f"{what:24}{now:10,.0f}{then:10,.0f}{middle:8.2f}  ({low:.2f} to {high:.2f})", flush=True)


if __name__ == "__main__":
    main()
