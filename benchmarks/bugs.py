"""Findings in old releases of real parsers: with every stage, with each left out, and by plain atheris.

    python benchmarks/bugs.py [--seconds 10] [--seeds 2] [LIBRARY ...]

Each run has one core and starts from the same samples. The inputs on which atheris saw a failure are replayed by
fuzzgauge, so that both sides' findings are told apart in the same way.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ablation
import numpy as np
import yaml
from arcs import PEERS

CASES = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text())
LONGEST = 300
COLUMNS = ablation.COLUMNS | {"atheris": ("given",)}


def profile_of(case):
    rest = [{"const": value} for value in case.get("rest", ())]
    return {
        "target": case["target"],
        "raises": case.get("raises", []),
        "corpus": "failing",
        "inputs": [{"text": [0, LONGEST]}, *rest],
        "classes": {"usual": {"inputs": [{"samples": case["samples"]}, *rest]}},
    }


def run_atheris(case, seconds, seed, folder, environment):
    (folder / "corpus").mkdir()
    for i, text in enumerate(case["samples"]):
        (folder / "corpus" / str(i)).write_text(text)
    # libFuzzer ends at a hang, so it is started again for the time that is left.
    while seconds > 1:
        started = time.monotonic()
        command = [sys.executable, PEERS, "atheris_on_bugs", seconds, json.dumps(case), LONGEST, seed]
        done = subprocess.run(list(map(str, command)), cwd=folder, env=environment, capture_output=True)
        if done.returncode and b"libFuzzer: timeout" not in done.stderr:
            sys.exit(done.stderr.decode(errors="replace")[-2000:])
        seconds, seed = seconds - (time.monotonic() - started), seed + 1000


def outcome(case, column, seconds, seed, environment):
    """Findings, criteria in the code that were reached, and those of them with w tests."""
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "failing").mkdir()
        (Path(scratch) / "p.yaml").write_text(json.dumps(profile_of(case)))
        if column == "atheris":
            run_atheris(case, seconds, seed, Path(scratch), environment)
            if not any((Path(scratch) / "failing").iterdir()):
                return [], 0, 0
        flags = ["--time", f"{seconds}s", "--seed", str(seed), "--jobs", "1", "--stages", ",".join(COLUMNS[column])]
        command = [sys.executable, "-m", "fuzzgauge", "run", "p.yaml", "--json", "--exit-zero", *flags]
        done = subprocess.run(command, cwd=scratch, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-2000:])
    report = json.loads(done.stdout)
    statuses = [row["status"] for row in report["criteria"]["rows"] if row["kind"] not in ("class", "boundary")]
    findings = [f"{f['error']} at {f['where']}" for f in report["findings"] if f["status"] == "confirmed"]
    return findings, len(statuses) - statuses.count("unreached"), statuses.count("covered")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("libraries", nargs="*", default=list(CASES))
    parser.add_argument("--seconds", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    totals, seeds = np.zeros((len(COLUMNS), 3)), range(1, args.seeds + 1)
    print(f"{'findings a run':16}", *(f"{column:>12}" for column in COLUMNS))
    for name in args.libraries:
        with tempfile.TemporaryDirectory() as libraries:
            environment = ablation.installed(CASES[name]["install"], libraries)
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                runs = {
                    column: [pool.submit(outcome, CASES[name], column, args.seconds, s, environment) for s in seeds]
                    for column in COLUMNS
                }
        results = [[run.result() for run in runs[column]] for column in COLUMNS]
        totals += (means := np.array([[(len(found), *rest) for found, *rest in row] for row in results]).mean(axis=1))
        print(f"{name:16}", *(f"{mean:12.1f}" for mean in means[:, 0]), flush=True)
        for line in ablation.owed({column: [set(run[0]) for run in row] for column, row in zip(COLUMNS, results)}):
            print(line)
    print(f"{'in all':16}", *(f"{total:12.1f}" for total in totals[:, 0]))
    for what, row in (("criteria reached", totals[:-1, 1]), ("criteria at w", totals[:-1, 2])):
        print(f"{what:16}", *(f"{total:12,.0f}" for total in row))


if __name__ == "__main__":
    main()
