import pytest

import fuzzgauge
from fuzzgauge._usage.counting import Count
from fuzzgauge._usage.measurement import measurement

CODE = "def f(n, unit='g'): return n"
PROFILE = """
classes:
  small:  # most parcels
    weight: 70%
    inputs: {n: {int: [0, 999]}}
  large:
    weight: 30%
    when: n % 2 == 0
    inputs: {n: {int: [1000, 9999]}, unit: {choice: [g, kg]}}
  never: {weight: 0, inputs: {n: {int: [-999, -1]}}}
"""
LOG = "Calls in May\n\nN;Unit;Host\n" + "5;g;a\n5;;a\n" * 25 + "2000;;b\n" * 40 + "-4;;a\n" * 2 + "2001;\x1b;a\n" * 8


def test_shares_coverage_and_update(project):
    profile, log = project.profile(CODE, PROFILE), project.write("calls.csv", LOG)
    before = profile.read_text()
    fuzzgauge.run(profile, tests=1000, stages="use", jobs=1, seed=1)
    result = project.json("measure", profile, log, exit_code=0)
    counts = {name: kind["calls"] for name, kind in result["classes"].items()}
    assert counts == {"small": 50, "large": 40, "never": 2, "(unclassified)": 8}
    small = result["classes"]["small"]
    assert (small["declared"], small["observed"], small["differs"]) == (0.7, 0.5, True)
    assert (small["share"]["low"], small["share"]["high"]) == pytest.approx((0.3983, 0.6017), abs=1e-4)
    assert (result["calls"], result["profile_coverage"], result["differs"]) == (100, 0.9, True)
    assert result["unclassified_examples"] == [{"line": 96, "call": "f(n=2001, unit='\\x1b')"}]
    assert profile.read_text() == before

    done = project.cli("measure", profile, log, "--update")
    assert "90.0% of these calls are in classes" in done.stdout
    assert profile.read_text() == before.replace("70%", "50").replace("30%", "40").replace("weight: 0", "weight: 2")


def test_a_log_that_is_read_in_several_turns(project):
    profile = project.profile(CODE, PROFILE.replace("n % 2 == 0", "not __import__('time').sleep(0.06)"))
    seen = []
    result = fuzzgauge.measure(profile, project.write("c.jsonl", '{"n": 1}\n{"n": 1000}\n' * 10), progress=seen.append)
    assert (result.classes["small"].calls, result.classes["large"].calls, result.profile_coverage) == (10, 10, None)
    assert len(seen) > 1 and seen[-1] == 20


@pytest.mark.parametrize(("calls", "p_value"), [((7, 3), 1.0), ((3, 7), 0.0212), ((0, 0), 1.0)])
def test_the_exact_test(calls, p_value):
    count = Count()
    count.classes.update({"a": calls[0], "b": calls[1], "(unclassified)": 5})
    result = measurement(count, {"a": 0.7, "b": 0.3}, None, 0.95)
    assert (result.p_value, result.differs) == (pytest.approx(p_value, abs=1e-4), p_value < 0.05)


def test_update_needs_classes(project):
    with pytest.raises(fuzzgauge.SetupError, match="needs a profile with `classes`"):
        fuzzgauge.measure(project.profile(CODE, "inputs: {n: 1}"), "calls.csv", update=True)
