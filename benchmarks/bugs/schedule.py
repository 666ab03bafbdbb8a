"""Makes the runs that the results still lack, each on a core of its own."""

import dataclasses
import importlib.metadata
import os
import platform
import queue
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from results import RAN, Run
from scoring import attempt


def run_missing(cases, tools, seconds, seeds, results, cache, cores):
    """Goes seed by seed, so that a benchmark that is stopped has treated the cases and the tools alike."""
    wanted = [(case, Run(case.id, tool, seconds, seed)) for seed in seeds for case in cases for tool in tools]
    missing = [(case, run) for case, run in wanted if run not in results.outcomes]
    print(f"{len(missing)} of {len(wanted)} runs are still to do; results go to {results.path}", file=sys.stderr)
    versions, free_cores = _versions(), queue.SimpleQueue()
    for core in cores:
        free_cores.put(core)

    def take_a_core():
        os.sched_setaffinity(0, {free_cores.get()})  # binds this thread, and every process that it starts

    def make(case, run):
        outcome = attempt(case, run.tool, run.seconds, run.seed, cache)
        results.add(run, dataclasses.replace(outcome, versions=versions))
        news = f"{outcome.cured} of {outcome.findings} findings cured" if outcome.status == RAN else outcome.status
        sys.stderr.write(f"seed {run.seed}, {run.case}, {run.tool}: {news}\n")

    pool = ThreadPoolExecutor(len(cores), initializer=take_a_core)
    try:
        for future in [pool.submit(make, case, run) for case, run in missing]:
            future.result()
    except KeyboardInterrupt:
        print("stopping after the runs that have begun", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)


def _versions():
    """The table lists these, which shows up a results file that mixes revisions."""
    names = [f"Python {platform.python_version()}"]
    for package in ("atheris", "hypothesis", "z3-solver"):
        names += [f"{package} {found.version}" for found in importlib.metadata.distributions(name=package)][:1]
    try:
        git = ["git", "describe", "--always", "--dirty"]
        revision = subprocess.check_output(git, cwd=Path(__file__).parent, text=True, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        revision = "unknown"
    return ", ".join([*names, f"revision {revision.strip()}"])
