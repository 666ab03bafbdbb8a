"""Do probes change behaviour? Runs the standard library's own test suites with and without them.

    python benchmarks/probed_suites.py [MODULE ...]

It needs a Python that ships its `test` package.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
import unittest

MODULES = [
    *("tomllib", "textwrap", "ipaddress", "fractions", "configparser", "difflib", "dataclasses", "enum"),
    *("argparse", "contextlib", "pprint", "plistlib", "shlex", "calendar", "json", "email"),
]
# These test the language, so the probes go into the tests themselves.
LANGUAGE = [
    *("scope", "generators", "grammar", "class", "coroutines", "super", "named_expressions", "with", "frame"),
    *("raise", "yield_from", "funcattrs", "richcmp", "contains", "except_star"),
]
MODES = ("plain", "probed", "recording")


def run_suite(module, mode):
    """In a child: prints the outcome of every test."""
    criteria = 0
    if mode != "plain":
        from fuzzgauge._probes import runtime
        from fuzzgauge._probes.importer import Probes

        (probes := Probes([f"test.test_{module}" if module in LANGUAGE else module])).install()
    suite = unittest.defaultTestLoader.loadTestsFromName(f"test.test_{module}")
    if mode != "plain":
        runtime.WATCHED[:] = [mode == "recording"] * len(runtime.WATCHED)

    class Result(unittest.TextTestResult):
        def startTest(self, test):
            if mode == "recording":  # else it would stop after a few hundred records
                runtime.start_recording(True)
            super().startTest(test)

    result = unittest.TextTestRunner(io.StringIO(), buffer=True, resultclass=Result).run(suite)
    if mode != "plain":
        assert not probes.warnings, probes.warnings
        criteria = sum(runtime.STAMPS[slot] is not None for slot in probes.criteria)
    failed = sorted(str(test) for test, _ in result.failures + result.errors)
    print(json.dumps({"outcome": [result.testsRun, len(result.skipped), failed], "criteria": criteria}))


def main(modules):
    print(f"{'module':18}{'tests':>7}{'failing':>9}{'criteria met':>14}  with probes, and recording operands")
    differing = 0
    for module in modules:
        with tempfile.TemporaryDirectory() as folder:
            commands = [[sys.executable, os.path.abspath(__file__), "--child", module, mode] for mode in MODES]
            outputs = [subprocess.run(c, cwd=folder, stdout=subprocess.PIPE, check=True).stdout for c in commands]
        plain, *probed = (json.loads(output.splitlines()[-1]) for output in outputs)
        verdicts = ["same" if run["outcome"] == plain["outcome"] else f"DIFFERS {run['outcome']}" for run in probed]
        differing += verdicts != ["same", "same"]
        tests, _, failed = plain["outcome"]
        print(f"{module:18}{tests:7}{len(failed):9}{probed[0]['criteria']:14}  {', '.join(verdicts)}", flush=True)
    return bool(differing)


if __name__ == "__main__":
    sys.exit(run_suite(*sys.argv[2:]) if sys.argv[1:2] == ["--child"] else main(sys.argv[1:] or MODULES + LANGUAGE))
