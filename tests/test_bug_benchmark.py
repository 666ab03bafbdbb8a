"""The bug benchmark scores what a later release cures and nothing else, on a made-up library that is already cached."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="the benchmark needs Linux")

pytestmark = pytest.mark.heavy

BENCHMARK = Path(__file__).parent.parent / "benchmarks" / "bugs"
TOOLS = ["fuzzgauge", "hypothesis", "sampling", *(["atheris"] if find_spec("atheris") else [])]
RELEASES = {
    "buggy": "def f(x): return 6 // x",
    "fixed": "def f(x): return 6 // x if x else 0",
    "changed": "def f(x): return {1: 6}[x]",  # fails on the same input, in another way
    "missing": "",
    "crashing": "import os\ndef f(x): return 6 // x if x else os._exit(3)",
    "pinned": "import os\ndef f(x): assert len(os.sched_getaffinity(0)) > 1",
}
PROFILE = "target: madeup:f\ncover: [madeup]\ninputs: {x: {int: [0, 1]}}\n"


@pytest.fixture
def benchmark(project):
    """Runs the command on one case, and returns its exit code and the case's cells by column."""
    for version, code in RELEASES.items():
        project.write(f"cache/{sys.implementation.cache_tag}/madeup-{version}/madeup.py", code)

    def run(old, new, *flags, tools=TOOLS, profile=PROFILE):
        project.write("cases/own/one/profile.yaml", profile)
        project.write("cases/own/one/releases.json", json.dumps({"old": [f"madeup=={old}"], "new": [f"madeup=={new}"]}))
        command = [sys.executable, BENCHMARK / "run.py", "--cases", "cases", "--cache", "cache", "--seconds", "0.5"]
        command += ["--seeds", "1", "--tools", ",".join(tools), *flags]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.stdout, done.stderr
        head, _, row = (line.strip("| ").split(" | ") for line in done.stdout.splitlines()[:3])
        return done.returncode, dict(zip(head[1:], row[1:]))

    return run


def test_a_cured_failure_scores(benchmark):
    columns = [*TOOLS, "fuzzgauge without search"]
    assert benchmark("buggy", "fixed", "--without", "search") == (0, dict.fromkeys(columns, "1 of 1"))


@pytest.mark.parametrize(("old", "new"), [("buggy", "changed"), ("fixed", "buggy")])
def test_nothing_else_scores(benchmark, old, new):
    tools = ["fuzzgauge", "sampling"]
    assert benchmark(old, new, tools=tools) == (0, dict.fromkeys(tools, "0 of 1"))


def test_a_release_that_does_not_load_is_neither_a_cure_nor_a_miss(benchmark):
    tools = ["fuzzgauge", "sampling"]
    assert benchmark("buggy", "missing", tools=tools) == (1, dict.fromkeys(tools, "1 broke"))


def test_a_peer_that_dies_is_shown(benchmark):
    assert benchmark("crashing", "fixed", tools=["sampling"]) == (1, {"sampling": "1 broke"})


def test_a_profile_beyond_the_adapters_is_shown(benchmark):
    cells = {"sampling": "1 unsupported"}
    assert benchmark("buggy", "fixed", tools=["sampling"], profile=PROFILE + "when: x < 1\n") == (0, cells)


def test_a_run_has_one_core(benchmark):
    assert benchmark("pinned", "fixed", tools=["sampling"]) == (0, {"sampling": "1 of 1"})


def test_finished_runs_are_not_made_again(benchmark):
    assert benchmark("buggy", "fixed", "--table-only", tools=["sampling"]) == (0, {"sampling": "not run"})
    benchmark("buggy", "fixed", tools=["sampling"])
    # Only the second seed meets the release that cures nothing.
    assert benchmark("buggy", "buggy", "--seeds", "2", tools=["sampling"]) == (0, {"sampling": "1 of 2"})


def test_the_adapters_understand_every_case():
    program = "import catalog, profiles\nfor case in catalog.select([]): profiles.read(case.profile)"
    subprocess.run([sys.executable, "-B", "-c", program], cwd=BENCHMARK, check=True)
