import contextlib
import importlib.util
import json
import sqlite3

import pytest

import fuzzgauge

THREE_CLASSES = """
inputs: {x: {float: [0, 1]}}
classes:
  a: {weight: 70}
  b: {weight: 25}
  c: {weight: 5}
"""
TWO_FAULTS = """
def f(x):
    if x < 0.3:
        raise KeyError(x)
    if x > 0.999:
        return 1 // 0
"""


def test_shares_and_rates_are_those_of_the_profile(project):
    report = fuzzgauge.run(project.profile(TWO_FAULTS, THREE_CLASSES), tests=100_000, stages="use", seed=1)
    usage = report.profiles["default"]
    assert usage.tests == 100_000
    assert [kind.observed for kind in usage.classes.values()] == pytest.approx([0.70, 0.25, 0.05], abs=0.0075)
    common, rare = report.findings
    assert (common.error, rare.error) == ("KeyError", "ZeroDivisionError")
    assert common.hits == pytest.approx(30_000, abs=500)
    assert rare.hits == pytest.approx(100, abs=35)
    assert usage.failure_rate.low < 0.301 < usage.failure_rate.high
    assert usage.failure_rate_after_fixes.value is None
    assert (common.call, report.exit_code) == ("f(x=0.0)", 1)


@pytest.mark.heavy
def test_the_use_stage_counts_the_same_whatever_the_jobs(project):
    profile = project.profile(TWO_FAULTS, THREE_CLASSES + "profiles: {other: {c: 1}}")

    def counts(jobs):
        report = fuzzgauge.run(profile, tests=30_001, seed=7, jobs=jobs, out=f"out{jobs}")
        assert sum(stage.tests for stage in report.stages.values()) == 30_001
        used = {row.id: row.tests["use"] for row in report.criteria.rows if "use" in row.tests}
        return report.profiles, used, [finding.use_hits for finding in report.findings]

    assert counts(1) == counts(3)


def test_a_second_run_draws_on_where_the_first_stopped(project):
    profile = project.profile(TWO_FAULTS, THREE_CLASSES)
    fuzzgauge.run(profile, tests=3000, stages="use", seed=2, jobs=1, out="twice")
    twice = fuzzgauge.run(profile, tests=4000, stages="use", jobs=1, out="twice")
    once = fuzzgauge.run(profile, tests=7000, stages="use", seed=2, jobs=1, out="once")
    assert twice.profiles == once.profiles
    assert fuzzgauge.report(profile, out="twice") == twice


def test_each_stage_of_the_demo_finds_a_fault_that_the_earlier_ones_miss(project, examples):
    report = fuzzgauge.run(examples / "shipping.yaml", tests=120_000, seed=1, jobs=1)
    found = {finding.error: finding.stage for finding in report.findings}
    assert found == {"KeyError": "use", "IndexError": "boundary", "ZeroDivisionError": "search"}
    assert list(report.stages) == ["given", "use", "boundary", "search", "weighted"]
    assert report.engine == ("atheris" if importlib.util.find_spec("atheris") else "builtin")


@pytest.mark.parametrize("name", ["tomllib", "ipaddress", "textwrap"])
def test_the_profiles_of_the_standard_library_run(project, examples, name):
    report = fuzzgauge.run(examples / f"{name}.yaml", tests=3000, seed=1, jobs=1)
    assert report.profiles["default"].failures == 0
    assert report.criteria.reached > 30
    assert report.profiles["default"].profile_coverage >= 0.9


def test_expectations_hold_for_mutants_too(project):
    code = "def f(n):\n    if n == 500 or n < -9:\n        raise ValueError"
    profile = """
    raises: [ValueError]
    inputs: {n: {int: [-1000, 1000]}}
    classes:
      fine: {weight: 0, expect: accept, inputs: {n: {int: [0, 500]}}}
      negative: {expect: reject, inputs: {n: {int: [-1000, -9]}}, when: n % 2 == 1}
    """
    report = fuzzgauge.run(project.profile(code, profile), tests=3000, seed=1, jobs=1)
    found = {(finding.call, finding.error, finding.class_name) for finding in report.findings}
    assert found == {("f(n=500)", "ValueError", "fine"), ("f(n=-9)", "NotRefused", "negative")}


def test_probes_leave_no_bytecode_and_follow_late_imports(project, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE")
    project.write("pack/late.py", "def table():\n    return 1\nTABLE = table()\ndef g(n):\n    return 1 if n else 0")
    project.write("pack/__init__.py", "def f(n):\n    from .late import g\n    return g(n)")
    profile = project.write("p.yaml", "target: pack:f\ninputs: {n: {int: [0, 999]}}")
    report = fuzzgauge.run(profile, tests=3000, seed=1, jobs=1)
    assert [row.what for row in report.criteria.rows if row.kind == "function"] == ["f() is called", "g() is called"]
    assert not list(project.folder.rglob("*.pyc"))


def test_a_module_that_cannot_be_probed_runs_as_it_is(project):
    # Python limits the nesting of blocks, and the probe of the innermost loop needs one more.
    for depth in range(50, 0, -1):
        nested = "".join(f"{' ' * (i + 1)}with open(__file__):\n" for i in range(depth))
        code = f"def f(n):\n{nested}{' ' * (depth + 1)}for _ in [1]: 1 / n"
        with contextlib.suppress(SyntaxError):
            compile(code, "subject.py", "exec")
            break
    report = fuzzgauge.run(project.profile(code, "inputs: {n: {int: [0, 9]}}"), tests=200, seed=1, jobs=1)
    assert "subject runs without probes" in report.notices[0]
    assert [(finding.call, finding.where) for finding in report.findings] == [("f(n=0)", f"subject.py:{depth + 2}")]


def test_a_target_without_source_runs_with_a_notice(project):
    report = fuzzgauge.run(project.write("p.yaml", "target: math:isqrt\ninputs: [{int: [-5, 99]}]"), tests=500, jobs=1)
    assert any("no Python source" in notice for notice in report.notices)
    assert [finding.call for finding in report.findings] == ["isqrt(-1)"]


def test_the_builtin_engine_stands_in_where_atheris_is_broken(project):
    project.write("hide/atheris.py", "raise ImportError('no wheel')")
    project.profile("def f(s):\n    assert s != 'x' * 9", "inputs: {s: {text: [0, 9]}}")
    done = project.cli("run", "p.yaml", "--tests", 4000, "--stages", "search", "--json", env={"PYTHONPATH": "hide"})
    report = json.loads(done.stdout)
    assert (report["engine"], len(report["findings"])) == ("builtin", 1)
    assert "built-in engine" in report["notices"][0]


def test_the_command_line_prints_one_screen_in_order(project, examples):
    done = project.cli(
        "run", examples / "shipping.yaml", "--tests", 10_000, "--seed", 1, "--jobs", 1, env={"COLUMNS": "120"}
    )
    landmarks = ["findings in", "quote(grams=", "declared  observed", "failure rate now", "after fixes"]
    landmarks += ["gain from fixes", "faults left", "Reached", "Next"]
    places = [done.stdout.index(landmark) for landmark in landmarks]
    assert (done.returncode, places) == (1, sorted(places))
    assert len(done.stdout.splitlines()) <= 32
    assert "\x1b" not in done.stdout + done.stderr


def test_the_json_has_the_promised_keys(project):
    project.profile(TWO_FAULTS, THREE_CLASSES)
    report = project.json("run", "p.yaml", "--tests", 2000, "--seed", 1, exit_code=1)
    assert report.keys() >= {"format", "target", "seed", "seconds", "engine", "stages", "findings", "criteria"}
    assert report["findings"][0].keys() >= {"id", "kind", "error", "where", "call", "stage", "hits", "status"}
    assert report["criteria"]["rows"][0].keys() >= {"id", "kind", "where", "tests", "distinct", "use_tests_needed"}
    for name in ("failure_rate", "cost_rate", "gain_from_fixes", "gain_from_more_tests", "k", "new_faults"):
        assert report["profiles"]["default"][name].keys() == {"value", "low", "high", "confidence", "source"}
    assert project.json("report", "p.yaml", exit_code=1) == report
    with sqlite3.connect(".fuzzgauge/p/campaign.sqlite") as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--stages", "use,serch"], "did you mean `search`?"),
        (["--time", "soon"], "--time: `soon` is not a length of time"),
        (["--tests", "0"], "--tests must be"),
        (["--until", "5"], "--until takes a failure rate"),
    ],
)
def test_wrong_flags_exit_with_2(project, flags, complaint):
    done = project.cli("run", project.profile(TWO_FAULTS, THREE_CLASSES), *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_a_draw_that_is_cut_off_raises_the_bound_until_it_is_settled(project):
    code = "import os, time\ndef f(x):\n    if x > 0.99 and os.path.exists('slow'): time.sleep(60)"
    profile, slow = project.profile(code, "inputs: {x: {float: [0, 1]}}\ntimeout: 30s"), project.write("slow", "")
    fuzzgauge.run(profile, tests=1, stages="use", seed=1, jobs=1)
    usage = fuzzgauge.run(profile, time=0.5, stages="use", jobs=1).profiles["default"]
    assert usage.failures == 0
    assert usage.failure_rate.high == fuzzgauge.stats.failure_rate(1, usage.tests + 1).high
    slow.unlink()
    usage = fuzzgauge.run(profile, tests=2000, stages="use", jobs=1).profiles["default"]
    assert usage.failure_rate == fuzzgauge.stats.failure_rate(0, usage.tests)


def test_a_usage_whose_draws_are_all_discarded_is_a_mistake(project):
    code = "import fuzzgauge\ndef f(x):\n    if x < 0: fuzzgauge.discard()"
    profile = "classes: {a: {inputs: {x: 1}}, b: {weight: 0, inputs: {x: -1}}}\nprofiles: {void: {b: 1}}"
    with pytest.raises(fuzzgauge.SetupError, match="the usage `void` is discarded"):
        fuzzgauge.run(project.profile(code, profile), tests=4000, jobs=1)
