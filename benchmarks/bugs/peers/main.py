"""The process in which a peer runs. It works in the current folder, where `profile.pickle` holds the profile.

main.py search TOOL SECONDS SEED    keeps failing inputs, and prints the number of tests
main.py replay [FINDING ...]        prints how many inputs of each finding fail, and how many it has
"""

import json
import os
import pickle
import resource
import sys
import time
import warnings
from pathlib import Path

from drivers import DRIVERS

from oracle import Oracle

KEPT_FILE = Path("kept.pickle")
KEPT_PER_FINDING = 10  # as fuzzgauge does
MEMORY = 2 * 2**30  # likewise


class Search:
    """Judges the inputs that a driver hands it, keeps those that fail, and ends the process when the time is up."""

    def __init__(self, oracle, seconds, finish):
        self.oracle, self.seconds, self.finish = oracle, seconds, finish
        self.tests, self.deadline, self.kept = 0, None, {}

    def test(self, expect, inputs):
        # The clock starts at the first test, so that a peer's start-up is not held against it.
        self.deadline = self.deadline or time.monotonic() + self.seconds
        self.tests += 1
        record = pickle.dumps((expect, inputs))  # before the call, which may change its arguments
        if finding := self.oracle.finding(expect, inputs):
            records = self.kept.setdefault(finding, [])
            if len(records) < KEPT_PER_FINDING and record not in records:
                records.append(record)
        if time.monotonic() > self.deadline:
            self.end()

    def end(self):
        KEPT_FILE.write_bytes(pickle.dumps(self.kept))
        self.finish(self.tests)


def replay(oracle, findings):
    kept = pickle.loads(KEPT_FILE.read_bytes())
    if kept:
        oracle.load()
    return {
        finding: (sum(bool(oracle.finding(*pickle.loads(record))) for record in kept[finding]), len(kept[finding]))
        for finding in findings or kept
    }


def main(command, *arguments):
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a library prints stays out of the answer

    def finish(answer):
        print(json.dumps(answer), file=answers, flush=True)
        os._exit(0)  # the only way out of atheris's and Hypothesis's loops

    profile = pickle.loads(Path("profile.pickle").read_bytes())
    oracle = Oracle(profile)
    if command == "replay":
        finish(replay(oracle, arguments))
    tool, seconds, seed = arguments
    search = Search(oracle, float(seconds), finish)
    DRIVERS[tool](profile, oracle.load, search.test, int(seed))
    search.end()  # Hypothesis returns once it has tried every input


if __name__ == "__main__":
    main(*sys.argv[1:])
