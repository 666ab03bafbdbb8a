"""A finding with one use hit stays in the rate after fixes, unless another stage finds it without that test."""

import ast
import hashlib

import pytest

import fuzzgauge
from fuzzgauge._store.database import Store

PROFILE = """
inputs: {text: {regex: '[a-z]{12}'}, n: {int: [0, 1000000000]}}
stages: {use: 1, boundary: 2, search: 8, weighted: 2}
"""
USE_TESTS = 200
# Only that text fails, whatever n is. A digest gives the search nothing to follow, so it can only copy the text.
HIDDEN = """
import hashlib
def f(text, n):
    if hashlib.sha256(text.encode()).digest()[:6] == {digest!r}:
        raise KeyError
"""


def run(seed=1, tests=13 * USE_TESTS, **options):
    return fuzzgauge.run("p.yaml", tests=tests, seed=seed, jobs=1, **options)


def a_use_input(project):
    """One that the use stage of `run` draws."""
    project.profile("def f(text, n):\n    if n % 7 == 3: raise KeyError(text, n)", PROFILE)
    with Store(project.folder / run(tests=USE_TESTS, stages="use", out="first").folder) as store:
        kept = [ast.literal_eval(entry.inputs) for entry in store.campaign.corpus.values()]
    return next(inputs for inputs in kept if inputs["n"] % 7 == 3)


@pytest.fixture
def hidden(project):
    digest = hashlib.sha256(a_use_input(project)["text"].encode()).digest()[:6]
    project.profile(HIDDEN.format(digest=digest), PROFILE)


def test_no_stage_gets_a_second_discovery_out_of_the_failing_input(project, hidden):
    report = run()
    (finding,), figures = report.findings, report.profiles["default"]
    assert (finding.hits, finding.use_hits) == (1, 1)
    assert figures.failure_rate_after_fixes.value == finding.rate.value == 1 / USE_TESTS

    report = run()  # now the input is in the corpus, and is replayed
    (finding,), figures = report.findings, report.profiles["default"]
    assert finding.hits > 1 == finding.use_hits
    assert figures.failure_rate_after_fixes.value == 1 / figures.tests


def test_a_finding_that_another_stage_finds_by_itself_leaves_the_rate(project):
    code = f"def f(text, n):\n    if n in (0, {a_use_input(project)['n']}): raise KeyError"
    project.profile(code, PROFILE)
    alone = run(tests=USE_TESTS, stages="use", out="alone").profiles["default"].failure_rate_after_fixes
    report = run()
    after = report.profiles["default"].failure_rate_after_fixes
    assert [finding.use_hits for finding in report.findings] == [1]
    assert (alone.value, after.value, after.high) == (1 / USE_TESTS, None, alone.high)


def test_each_finding_has_its_rate_and_they_come_in_that_order(project):
    code = """
    def f(n):
        if n == 0: raise OSError
        if n % 100 == 1: raise IndexError
        if n % 10 == 2: raise KeyError
    """
    project.profile(code, "inputs: {n: {int: [0, 1000000000]}}")
    report = run(tests=8000)
    assert [finding.error for finding in report.findings] == ["KeyError", "IndexError", "OSError"]
    common, seldom, edge = (finding.rate for finding in report.findings)
    assert common.low < 0.1 < common.high and seldom.low < 0.01 < seldom.high
    assert edge.value is None and edge.high == pytest.approx(3.69 / report.profiles["default"].tests, rel=0.01)
    shown = " ".join(project.cli("report", "p.yaml").stdout.split())
    assert "rarer than 1 in 540" in shown and "% of calls, found by use" in shown


def test_an_exported_copy_of_the_use_test_is_no_second_discovery(project, hidden):
    run(tests=USE_TESTS, stages="use", out="earlier")
    project.write("p.yaml", (project.folder / "p.yaml").read_text() + "corpus: saved")
    (project.folder / "saved").mkdir()
    fuzzgauge.export("p.yaml", corpus=True, out="earlier")
    report = run()
    figures = report.profiles["default"]
    assert report.findings[0].hits > 1 and figures.failure_rate_after_fixes.value == 1 / figures.tests


def test_a_known_finding_beside_a_new_one_stays_in_the_rate(project):
    code = "def f(n):\n    if n % 10 == 1: raise ExceptionGroup('', [KeyError(), IndexError()])"
    project.profile(code, "inputs: {n: {int: [0, 1000000000]}}")
    second = next(each for each in run(tests=500, stages="use").findings if each.error == "IndexError")
    project.profile(code, f"inputs: {{n: {{int: [0, 1000000000]}}}}\nknown: [{second.id}]")
    figures = fuzzgauge.report("p.yaml").profiles["default"]
    assert figures.failure_rate_after_fixes.value == figures.failure_rate.value == second.rate.value
