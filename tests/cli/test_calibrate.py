import pytest

import fuzzgauge

QUICK = {"tests": 100, "jobs": 1}


def statuses(result):
    return {fault.what: fault.status for fault in result.faults}


def test_every_fate_of_a_model_fault(project):
    code = """
        import functools, os

        @functools.cache  # would hide model faults if the original had run in the same process
        def f(n):
            if n < 0:
                return n - n
            left = n
            while left > 0:
                left -= True
            if left is None:
                os._exit(n)
            return [n, left][False] * n

        def unused(a):
            return a + a
    """
    profile = project.profile(code, "inputs: {n: {int: [0, 50]}}")
    before = (project.folder / "subject.py").read_bytes()
    result = fuzzgauge.calibrate(profile, **QUICK)
    fates = statuses(result)
    assert fates["`left -= True` is dropped"] == "hang"
    assert fates["`left is None` becomes `left is not None`"] == "crash"
    assert fates["`n < 0` becomes `n <= 0`"] == "never killed"
    assert fates["`[n, left][False] * n` becomes `[n, left][False] + n`"] == "unnoticed"
    counts = result.model_faults, result.killed, result.never_killed, result.hanging, result.crashing, result.unreached
    assert counts == (14, 3, 6, 4, 1, 3)
    assert (project.folder / "subject.py").read_bytes() == before


def test_a_check_notices_what_raises_alone_does_not(project):
    code = """
        def f(items):
            items.sort()
            items.append(len(items) + 1)

        def right(result, items):
            return result is None and 1 + 1 == 2
    """
    inputs = "inputs: {items: {list: {int: [0, 9]}}}\n"
    weak = fuzzgauge.calibrate(project.profile(code, inputs + "check: subject:right"), **QUICK)
    assert (weak.model_faults, weak.killed, weak.noticed) == (5, 5, 0)  # seen in the argument; the check is spared
    code = "def f(n):\n    return 2 * n\n\ndef twice(n):\n    return n + n\n"
    strong = fuzzgauge.calibrate(project.profile(code, "inputs: {n: {int: [0, 99]}}\nsame_as: subject:twice"), **QUICK)
    assert (strong.model_faults, strong.killed, strong.noticed) == (3, 3, 3)


@pytest.mark.heavy
def test_runs_use_the_calibration_until_the_code_changes(project):
    # Ever rarer branches, so that many model faults have few kills.
    branches = "".join(f"    if n % {p} == 1:\n        out += n\n" for p in range(30, 250, 23))
    code = f"def f(n):\n    out = n\n{branches}    return out\n"
    profile = project.profile(code, "inputs: {n: {int: [0, 1000000]}}")
    made = project.json("calibrate", profile, "--tests", 400, "--jobs", 1, "--faults", 45, exit_code=0)
    assert made["model_faults"] == 45
    assert made["k"]["source"] == "model faults"
    assert -0.5 < made["k"]["value"] < 1.5
    assert fuzzgauge.plan(profile, fault_coverage=0.95).w == made["w_needed"]["value"]

    report = fuzzgauge.run(profile, tests=200, stages="use", jobs=1).to_json()
    assert report["profiles"]["default"]["k"] == made["k"]
    assert report["criteria"]["w_needed"] == made["w_needed"]
    assert report["criteria"]["w"] >= 64

    project.write("subject.py", code + "\nEDITED = True\n")
    report = fuzzgauge.run(profile, tests=200, stages="use", jobs=1)
    assert (report.criteria.w, report.criteria.w_needed.source) == (64, "assumed")
    assert report.profiles["default"].k.source != "model faults"


def test_words_for_a_target_with_memory_and_a_finding(project, examples):
    done = project.cli("calibrate", examples / "ring.yaml", "--tests", 60, "--faults", 8, "--jobs", 1)
    assert done.returncode == 0, done.stderr
    assert "8 model faults in" in done.stdout
    assert "Your checks would notice" in done.stdout
    assert "that the original fails too" in done.stdout


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import os\ndef f(n):\n    return os.urandom(8), n + 1\n", "another outcome when run again"),
        ("def f(n):\n    return n\n", "no Python code that a model fault could change"),
    ],
)
def test_what_cannot_be_calibrated_is_said(project, code, cause):
    with pytest.raises(fuzzgauge.SetupError, match=cause):
        fuzzgauge.calibrate(project.profile(code, "inputs: {n: {int: [0, 99]}}"), **QUICK)
