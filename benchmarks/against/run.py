"""Does `--against` find the known change between two releases, stay quiet on one release, and at what speed?

    python benchmarks/against/run.py [LIBRARY ...] [--seconds 20] [--jobs 2] [--seed 1]

Each run has a core of its own. It needs Linux and pip, and prints Markdown tables.
"""

import argparse
import json
import os
import queue
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml

from fuzzgauge._against.release import installed

HERE = Path(__file__).resolve().parent
PAIRS = yaml.safe_load((HERE / "pairs.yaml").read_text())
CORES = queue.Queue()
PLANTED_SEEDS, PLANTED_TESTS = 20, 5000
PRICE = "def price(grams):\n    return {{'cents': 490 + grams // {step} * 50 if grams >= 9800 else 490}}\n"


def run(folder, path, *words):
    core = CORES.get()
    try:
        command = [
            "taskset",
            "-c",
            str(core),
            sys.executable,
            "-m",
            "fuzzgauge",
            "run",
            "p.yaml",
            "--json",
            *map(str, words),
        ]
        out = ["--out", tempfile.mkdtemp(dir=folder)]
        done = subprocess.run(
            [*command, *out], cwd=folder, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
        )
    finally:
        CORES.put(core)
    if not done.stdout:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout)


def speed(report):
    stages = report["stages"].values()
    return sum(stage["tests"] for stage in stages) / sum(stage["seconds"] for stage in stages)


def measured(name, seconds, seed):
    pair = PAIRS[name]
    old, new = (f"{name}=={version}" for version in pair["releases"])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.yaml").write_text(json.dumps(pair["profile"]))
        shutil.copy(HERE / "wrappers.py", folder)
        changed = run(folder, str(installed(new)), "--against", old, "--time", seconds, "--seed", seed)
        short = "--time", seconds / 5, "--seed", seed
        plain = run(folder, str(installed(new)), *short)
        # Copies, since a folder is not compared with itself.
        copies = {
            release: shutil.copytree(installed(release), Path(folder, f"{release}.copy")) for release in (new, old)
        }
        same = [run(folder, str(copy), "--against", release, *short) for release, copy in copies.items()]
    findings = [each for each in changed["findings"] if each["status"] != "fixed"]
    is_found = any(re.search(pair["shows"], f"{each['call']} | {each['old']} | {each['new']}") for each in findings)
    false = sum(len(report["findings"]) + bool(report["exit_code"]) for report in same)
    for each in findings:
        print(f"{name}: {each['where']} {each['call']} | {each['old']} | {each['new']}"[:250], file=sys.stderr)
    return is_found, len(findings), false, speed(changed) / speed(plain), speed(same[0]) / speed(plain)


def holds_planted_share(seed):
    """2% of the draws get another price."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "old").mkdir()
        Path(folder, "old/shop.py").write_text(PRICE.format(step=1000))
        Path(folder, "shop.py").write_text(PRICE.format(step=500))
        Path(folder, "p.yaml").write_text("target: shop:price\ninputs: {grams: {int: [0, 9999]}}")
        report = run(folder, "", "--against", "old", "--stages", "use", "--tests", PLANTED_TESTS, "--seed", seed)
    rate = report["profiles"]["default"]["failure_rate"]
    return rate["low"] <= 0.02 <= rate["high"], rate["value"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(PAIRS))
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    for core in sorted(os.sched_getaffinity(0))[: args.jobs]:
        CORES.put(core)
    for name in args.names:
        for version in PAIRS[name]["releases"]:
            installed(f"{name}=={version}")
    with ThreadPoolExecutor(args.jobs) as threads:
        rows = list(threads.map(lambda name: measured(name, args.seconds, args.seed), args.names))
        planted = list(threads.map(holds_planted_share, range(PLANTED_SEEDS))) if args.names == list(PAIRS) else []
    print("| releases | known change | found | findings | against themselves | speed | speed against itself |")
    print("|---" * 7 + "|")
    for name, (is_found, findings, false, *speeds) in zip(args.names, rows):
        releases = f"{name} {', '.join(PAIRS[name]['releases'])}"
        cells = (
            releases,
            PAIRS[name]["change"],
            "yes" if is_found else "no",
            findings,
            false,
            *(f"{s:.2f}" for s in speeds),
        )
        print(f"| {' | '.join(map(str, cells))} |")
    found, findings, false, *speeds = zip(*rows)
    medians = " | ".join(f"{statistics.median(column):.2f}" for column in speeds)
    print(f"| **all; median** | | {sum(found)} of {len(rows)} | {sum(findings)} | {sum(false)} | {medians} |")
    if planted:
        held, values = zip(*planted)
        print(f"\nThe interval held the planted 2% in {sum(held)} of {len(held)}; mean {statistics.mean(values):.2%}.")


if __name__ == "__main__":
    main()
