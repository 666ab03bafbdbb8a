"""Two long campaigns, each on a core of its own: do memory and the store level off, and does the speed hold?

    pip install -r benchmarks/endurance/requirements.txt
    python benchmarks/endurance/hour.py [--minutes 60] [--out DIR]

Memory is that of all the run's processes, with shared pages counted once. Stages take turns and differ in speed, so
speeds are given for each stage, over the thirds of its own time. It needs Linux.
"""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import psutil
from catalog import TARGETS

CAMPAIGNS = {"tomlkit's parser": str(TARGETS / "tomlkit-parse.yaml"), "the package boltons": "boltons"}
SAMPLES, PARTS = 120, 6
FUZZGAUGE = [sys.executable, "-m", "fuzzgauge"]


def megabytes(run: psutil.Process) -> tuple[float, float]:
    """Of the coordinator, and of all processes."""
    sizes = []
    for process in (run, *run.children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            sizes.append(process.memory_full_info().pss / 1e6)
    return sizes[0], sum(sizes)


def sample(run: psutil.Process, folder: Path) -> dict:
    """`stages` has the tests and seconds so far, by target and stage."""
    stages, size = {}, 0
    for path in folder.rglob("campaign.sqlite"):
        size += path.stat().st_size
        with contextlib.closing(sqlite3.connect(path, timeout=30)) as database, contextlib.suppress(sqlite3.Error):
            for (data,) in database.execute("SELECT data FROM releases").fetchall():
                for name, stage in json.loads(data)["stages"].items():
                    key = f"{name} {path.parent.name}"
                    tests, seconds = stages.get(key, (0, 0))
                    stages[key] = tests + stage["tests"], seconds + stage["seconds"]
    coordinator, memory = megabytes(run)
    return {"coordinator": coordinator, "memory": memory, "store": size / 1e6, "stages": stages}


def speeds(samples: list[dict], key: str) -> list[float] | None:
    """Tests a second in each third of the stage's time. None if the samples do not tell the thirds apart."""
    points = sorted({(0, 0), *(tuple(each["stages"][key][::-1]) for each in samples if key in each["stages"])})
    cuts = [min(points, key=lambda point: abs(point[0] - points[-1][0] * third / 3)) for third in range(4)]
    if len({seconds for seconds, _ in cuts}) < 4 or len({tests for _, tests in cuts}) < 4:
        return None
    return [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(cuts)]


def summary(name: str, samples: list[dict], opening: float, ending: str) -> str:
    lines, size = [f"{name}: {ending}"], len(samples) / PARTS
    parts = [samples[round(i * size) : round((i + 1) * size)] for i in range(PARTS)]
    for key, pick in (("coordinator", statistics.median), ("memory", statistics.median), ("store", max)):
        figures = (f"{pick(each[key] for each in part):.1f}" for part in parts)
        lines.append(f"  {key}, MB in each sixth: {', '.join(figures)}")
    last, tests = samples[-1]["stages"], Counter()
    for key, (n, _) in last.items():
        tests[key.split()[0]] += n
    for stage, n in tests.items():
        thirds = [own for key in last if key.split()[0] == stage and (own := speeds(samples, key))]
        if thirds:
            ratios = (f"{statistics.median(own[i] / own[0] for own in thirds):.2f}" for i in (1, 2))
            lines.append(
                f"  {stage}: {n:,} tests; later thirds over the first, median of {len(thirds)}: {', '.join(ratios)}"
            )
    return "\n".join([*lines, f"  `report` took {opening:.1f} s"])


def campaign(name: str, core: int, minutes: float, out: Path) -> str:
    (folder := out / str(core)).mkdir(parents=True)
    pinned, target = ["taskset", "-c", str(core), *FUZZGAUGE], [CAMPAIGNS[name], "--out", "campaign"]
    samples, started = [], time.monotonic()
    with (folder / "output.txt").open("w") as output, (folder / "samples.jsonl").open("w") as log:
        flags = ["--time", f"{minutes * 60}s", "--seed", "1", "--jobs", "1"]
        run = psutil.Popen([*pinned, "run", *target, *flags], cwd=folder, stdout=output, stderr=output)
        while True:
            with contextlib.suppress(psutil.TimeoutExpired):
                code = run.wait(minutes * 60 / SAMPLES)
                break
            with contextlib.suppress(psutil.Error, IndexError):  # it has just ended
                samples.append(sample(run, folder / "campaign"))
                print(json.dumps(samples[-1]), file=log, flush=True)
    ending, started = f"exit code {code} after {time.monotonic() - started:.0f} s", time.monotonic()
    subprocess.run([*pinned, "report", *target], cwd=folder, capture_output=True)
    return summary(name, samples, time.monotonic() - started, ending)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--out", type=Path, help="for the campaigns and samples; by default a temporary folder")
    given = parser.parse_args()
    out, cores = given.out or Path(tempfile.mkdtemp(prefix="hour-")), sorted(os.sched_getaffinity(0))
    if len(cores) < len(CAMPAIGNS):
        parser.error("it needs two cores")
    with ThreadPoolExecutor() as threads:
        print(*threads.map(lambda name, core: campaign(name, core, given.minutes, out), CAMPAIGNS, cores), sep="\n")


if __name__ == "__main__":
    main()
