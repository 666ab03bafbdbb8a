"""The soak objects where it should. A soak that cannot object would vouch for anything."""

import importlib.util
import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

SUBJECT = """
def f(x):
    if x < 0:
        raise ValueError
    return 6 // x
def other(x):
    return 6
def is_even(result, x):
    return result % 2 == 0
"""


@pytest.fixture
def soak(monkeypatch):
    monkeypatch.syspath_prepend(folder := Path(__file__).parent.parent / "benchmarks" / "endurance")
    monkeypatch.delitem(sys.modules, "catalog", raising=False)  # the bug benchmark has one too
    spec = importlib.util.spec_from_file_location("soak", folder / "soak.py")
    monkeypatch.setitem(sys.modules, "soak", module := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(module)
    del sys.modules["catalog"]
    return module


@pytest.mark.parametrize(
    ("keys", "true", "false"),
    [
        ({}, ["f(0)", "f(x=decimal.Decimal('0'))"], ["f(1)", "f(-1)", "f(unknown)"]),
        ({"check": "subject:is_even"}, ["f(2)"], ["f(3)"]),
        ({"same_as": "subject:other"}, ["f(2)", "f(-1)"], ["f(1)"]),
        (
            {"target": "builtins:list", "steps": 2},
            ["obj = list([1]); obj.pop(); obj.pop()"],
            ["obj = list([1]); obj.pop()"],
        ),
    ],
)
def test_only_calls_that_fail_in_plain_python_stand(soak, project, monkeypatch, keys, true, false):
    project.write("subject.py", SUBJECT)
    monkeypatch.setenv("PYTHONPATH", str(project.folder))
    target = soak.Target("own", "", {"target": "subject:f", "raises": ["ValueError"], "inputs": []} | keys)
    findings = [{"call": call, "error": "E", "kind": "exception", "status": "confirmed"} for call in true + false]
    findings.append({"call": false[0], "status": "flaky"})
    objections = soak.false_findings({"findings": findings}, target, project.folder)
    assert [text.removeprefix("E from ").partition("; plainly")[0] for text in objections] == false


def test_trouble_counts_also_where_the_run_survived_it(soak):
    report = {"notices": ["Most of the use tests fail."]}
    assert not soak.internal_errors(1, "importing the target", report)
    assert soak.internal_errors(70, "", report)
    assert soak.internal_errors(1, "", {})
    assert soak.internal_errors(0, "Traceback (most recent call last):", report)
    assert soak.internal_errors(0, "", {"notices": ["That is fuzzgauge's fault and no finding; please report it."]})


@pytest.mark.parametrize(
    ("code", "testing", "confirming", "unreported", "call", "objections"),
    [
        (1, 2.9, 30, 1, "f(0)", []),
        (70, 1, 0, 1, "f(0)", ["internal error"]),
        (1, 3.1, 0, 1, "f(0)", ["over budget"]),
        (1, 1, 0, 11, "f(0)", ["over budget"]),
        (1, 1, 0, 1, "f(1)", ["false finding"]),
    ],
)
def test_each_check_fails_the_soak(soak, project, monkeypatch, code, testing, confirming, unreported, call, objections):
    project.write("subject.py", SUBJECT)
    finding = {"call": call, "error": "E", "kind": "exception", "status": "confirmed"}
    report = {"findings": [finding], "release": 1, "stages": {}}
    report |= {"seconds": testing + confirming, "confirm_seconds": confirming}
    clock, execute = [0.0], soak.execute

    def staged(command, *args, **variables):
        if "run" not in command:
            return execute(command, *args, **variables)
        clock[0] += report["seconds"] + unreported
        return code, json.dumps(report), ""

    target = soak.Target("own", "", {"target": "subject:f", "inputs": []})
    monkeypatch.setenv("PYTHONPATH", str(project.folder))
    monkeypatch.setattr(sys, "argv", ["soak.py", "--campaigns", "1", "--out", "out"])
    stand_ins = {"execute": staged, "all_targets": lambda: [target], "BUDGETS": {1.0: 1}, "RESUMED": 0}
    vars(soak).update(stand_ins, time=SimpleNamespace(monotonic=lambda: clock[0]))
    assert soak.main() == bool(objections)
    logged = json.loads((project.folder / "out" / "log.jsonl").read_text())
    assert [kind for kind, _ in logged["violations"]] == objections


def test_there_are_thirty_libraries(soak):
    assert len({target.library for target in soak.all_targets()}) >= 30
