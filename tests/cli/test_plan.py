import pytest

import fuzzgauge
from fuzzgauge import SetupError, plan


def test_reference_values_from_flags_alone(project):
    assert project.json("plan", "--failure-rate", "1e-6", "--confidence", "99%", exit_code=0)["tests"] == 4_605_168
    assert plan(failure_rate=1e-3).tests == 2995
    assert plan(failure_rate=1e-5, speed=1000).seconds == pytest.approx(299.572)
    assert [plan(fault_coverage=x, ds=0.6, k_w=0.5).w for x in (0.9, 0.95, 0.99, 0.995)] == [16, 64, 1600, 6400]
    assert plan(fault_coverage=0.99, ds=0.9, k_w=0.5).w == 100
    assert plan(gain=100, k=0.585).goals["gain"].factor.value == pytest.approx(18.3, abs=0.05)
    assert plan(faults_left=5, faults=40, tests=100, k=0.430677).tests == pytest.approx(12_500, abs=1)


def test_field_usage_and_releases():
    field = plan(gain=100, k=0.3, tests=100_000, calls=1e5, fix_probability=0.02)
    assert field.goals["gain"].calls / 1e5 == pytest.approx(1678, abs=0.5)
    releases = plan(releases=5, faults=100, tests=100_000, calls=1e7, fix_probability=0.1, k=0.4).releases
    assert [r.faults_left.value for r in releases] == pytest.approx([44.49, 33.21, 28.18, 25.13, 22.99], abs=0.01)
    assert releases[-1].failure_rate.value == pytest.approx(2.83e-6, rel=0.01)


def test_an_assumed_k_is_named_and_widens_the_answer():
    factor = plan(faults_left=1, faults=10).goals["faults_left"].factor
    assert (factor.source, factor.high) == ("assumed", None)
    assert plan(faults_left=1, faults=10, tests=100, k=-0.2).tests is None


def test_from_a_campaign(project):
    profile = project.profile("def f(n):\n    if n < 100:\n        return 1\n", "inputs: {n: {int: [0, 9999]}}")
    report = fuzzgauge.run(profile, tests=1000, stages="use", seed=1, jobs=1)
    result = plan(profile, failure_rate=1e-3, fault_coverage=0.95, gain=8, k=0.5)
    assert (result.tests, result.goals["failure_rate"].more_tests) == (4000, 1995)
    assert result.seconds == pytest.approx(3000 / result.speed)
    hits = next(row.tests["use"] for row in report.criteria.rows if row.what == "`n < 100` is true")
    short = next(row for row in result.short_criteria if row.what == "`n < 100` is true")
    assert short.use_tests_needed == pytest.approx(result.reachable_w * 1000 / hits, abs=1)
    assert "cannot tell" in plan(profile, faults_left=1).goals["faults_left"].note
    words = " ".join(project.cli("plan", profile).stdout.split())
    assert "To divide the failure rate by 10" in words
    assert "`n < 100` is true" in words


def test_failures_restart_the_count_and_known_ones_block_a_gain(project):
    code, inputs = "def f(n):\n    return 1 // (n % 10)\n", "inputs: {n: {int: [0, 9999]}}\n"
    report = fuzzgauge.run(project.profile(code, inputs), tests=200, stages="use", seed=1, jobs=1)
    goals = plan(project.profile(code, f"{inputs}known: [{report.findings[0].id}]"), failure_rate=1e-3, gain=2).goals
    assert goals["failure_rate"].more_tests == 2995
    assert (goals["gain"].tests, goals["gain"].note) == (None, "Out of reach while the known findings stay.")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({}, "name a profile, or a goal"),
        ({"failure_rate": 0}, "--failure-rate takes a rate"),
        ({"failure_rate": 1e-3, "confidence": 95}, "such as 0.95 or 95%"),
        ({"gain": float("nan")}, "--gain takes"),
        ({"faults_left": 1}, "give --faults"),
        ({"releases": 3, "faults": 5}, "needs --calls"),
    ],
)
def test_wrong_flags(flags, cause):
    with pytest.raises(SetupError, match=cause):
        plan(**flags)
