"""Hypothesis tests, unchanged, under fuzzgauge and under Hypothesis alone: the same time, on one core.

    python benchmarks/existing/properties.py [PROJECT|planted ...] [--seconds 3] [--tests 6] [--seeds 2] [--jobs 2]

Prints Markdown tables: the arcs that each reaches in real projects, and the planted faults that each finds.
natsort's tests need the locale en_US.
"""

import argparse
import json
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sources import installed, on_one_core, source_of

from fuzzgauge._store.corpus import from_text
from fuzzgauge._store.database import Store

HERE = Path(__file__).resolve().parent
# Each has: the source package, what to install, the files to measure, and the tests.
PROJECTS = {
    "h2": ("h2==4.4.1", "hpack==4.2.0 hyperframe==6.1.0", "*/src/h2/*", "tests"),
    "hpack": ("hpack==4.2.0", "", "*/src/hpack/*", "tests"),
    "idna": ("idna==3.22", "", "*/idna/*", "tests/test_idna_properties.py"),
    "natsort": ("natsort==8.4.0", "pytest-mock==3.15.1", "*/natsort/*", "tests"),
    "packaging": ("packaging==26.4", "", "*/src/packaging/*", "tests/property"),
    "srt": ("srt==3.5.3", "", "*/srt.py", "tests/test_srt.py"),
}


class Project:
    def __init__(self, folder, pins, include):
        self.folder, self.include = folder, include
        paths = [folder / "src", folder, *([installed(pins)] if pins else []), HERE]
        self.env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths)), "PYTEST_ADDOPTS": "-m ''"}
        self.env.pop("CI", None)

    def run(self, *words, **env):
        command = [sys.executable, "-P", "-m", *map(str, words)]
        return subprocess.run(command, cwd=self.folder, env=self.env | env, capture_output=True, text=True)

    def tests(self, where, most):
        """Evenly spaced, and one of each test with parameters."""
        done = self.run("pytest", "--collect-only", "--verbosity=-1", "-m", "hypothesis", where)
        lines = [line for line in done.stdout.splitlines() if ".py::" in line and not line.startswith(" ")]
        found = list({line.partition("[")[0]: line for line in reversed(lines)}.values())[::-1]
        if not found:
            sys.exit(done.stdout[-2000:] + done.stderr[-2000:])
        return [found[i * len(found) // most] for i in range(most)] if len(found) > most else found

    def peer(self, test, scratch, **job):
        output = Path(scratch, job["what"])
        done = self.run("pytest", "-p", "hypothesis_peer", test, PEER=json.dumps(job | {"output": str(output)}))
        if not output.exists():
            sys.exit(f"{test} did not run:\n{done.stdout[-2000:]}")
        return pickle.loads(output.read_bytes())

    def contest(self, test, tool, seconds, seed):
        """The arcs, whether it failed, and the number of examples."""
        with tempfile.TemporaryDirectory() as scratch:
            if tool == "hypothesis":
                seen = self.peer(test, scratch, what="alone", seconds=seconds, seed=seed)
                inputs, failed, tests = seen["inputs"], seen["failed"], len(seen["inputs"])
            else:
                options = "--time", f"{seconds}s", "--seed", seed, "--out", scratch, "--json"
                done = self.run("fuzzgauge", "run", test, *options, HYPOTHESIS_STORAGE_DIRECTORY=scratch)
                if done.returncode > 1:
                    sys.exit(f"{test} did not run:\n{done.stderr[-2000:]}")
                with Store(Path(scratch)) as store:
                    inputs = [from_text(kept.inputs, store.path)["choices"] for kept in store.campaign.corpus.values()]
                failed, tests = (
                    bool(done.returncode),
                    sum(s["tests"] for s in json.loads(done.stdout)["stages"].values()),
                )
            if not self.include:
                return set(), failed, tests
            (kept := Path(scratch, "inputs")).write_bytes(pickle.dumps(inputs))
            return self.peer(test, scratch, what="arcs", inputs=str(kept), include=self.include), failed, tests


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=[*PROJECTS, "planted"], metavar="PROJECT")
    parser.add_argument("--seconds", type=float, default=3, help="for each test")
    parser.add_argument("--tests", type=int, default=6, help="of each real project, at most")
    parser.add_argument("--seeds", type=int, default=2, help="for the planted faults")
    parser.add_argument("--jobs", type=int, default=1)
    args, cores = parser.parse_args(), queue.Queue()
    for core in sorted(os.sched_getaffinity(0))[: args.jobs]:
        cores.put(core)

    def results(project, tests, seeds):
        """Ours, and Hypothesis's."""

        def submit(*job):
            return pool.submit(on_one_core, cores, lambda: project.contest(job[0], job[1], args.seconds, job[2] + 1))

        runs = [[submit(test, tool, n) for tool in ("fuzzgauge", "hypothesis")] for test in tests for n in range(seeds)]
        return [[run.result() for run in own] for own in zip(*runs)]

    with ThreadPoolExecutor(args.jobs) as pool, tempfile.TemporaryDirectory() as scratch:
        print("| project | tests | arcs, summed over the tests | Hypothesis's | tests ahead, behind | failing tests "
              "| Hypothesis's | examples, over Hypothesis's |\n" + "|---" * 8 + "|")  # fmt: skip
        for name in filter(PROJECTS.__contains__, args.names):
            pin, pins, include, where = PROJECTS[name]
            project = Project(shutil.copytree(source_of(pin), Path(scratch, f"source-{name}")), pins, include)
            both = results(project, tests := project.tests(where, args.tests), 1)
            gaps = [len(ours[0]) - len(theirs[0]) for ours, theirs in zip(*both)]
            arcs, failed, examples = (
                [sum(how(run[i]) for run in own) for own in both] for i, how in enumerate((len, int, int))
            )
            leads = f"{sum(gap > 0 for gap in gaps)}, {sum(gap < 0 for gap in gaps)}"
            cells = name, len(tests), *arcs, leads, *failed, f"{examples[0] / examples[1]:.1f}"
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
        if "planted" in args.names:
            (folder := Path(scratch, "planted")).mkdir()
            shutil.copy(HERE / "planted.py", folder / "test_planted.py")
            project, totals = Project(folder, "", ""), [0, 0]
            print(f"\n| planted fault, of {args.seeds} runs | fuzzgauge | Hypothesis |\n|---|---|---|")
            for test in project.tests("test_planted.py", 100):
                found = [sum(run[1] for run in own) for own in results(project, [test], args.seeds)]
                totals = [a + b for a, b in zip(totals, found)]
                print(f"| {test.split('::')[1]} | {found[0]} | {found[1]} |", flush=True)
            print(f"| **all** | {totals[0]} | {totals[1]} |")


if __name__ == "__main__":
    main()
