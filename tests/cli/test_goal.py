import fuzzgauge

INPUTS = "inputs: {n: {int: [0, 9999]}}\n"
SOUND = "def f(n):\n    return n\n"
USE = {"stages": "use", "seed": 1, "jobs": 1}


def test_until_runs_the_number_fixed_beforehand(project):
    profile = project.profile(SOUND, INPUTS)
    report = project.json("run", profile, "--until", "1e-3", "--stages", "use", "--jobs", 1, exit_code=0)
    assert report["profiles"]["default"]["tests"] == 2995
    assert report["goal"] == {"failure_rate": 1e-3, "confidence": 0.95, "tests_needed": 2995, "met": True}


def test_a_goal_one_test_short_exits_with_3_and_the_next_run_completes_it(project):
    profile = project.profile(SOUND, INPUTS + "goal: {failure_rate: 1e-2, confidence: 99%}")
    report = project.json("run", profile, "--tests", 458, "--stages", "use", "--jobs", 1, exit_code=3)
    assert (report["goal"]["tests_needed"], report["goal"]["met"]) == (459, False)
    again = fuzzgauge.run(profile, **USE)
    assert (again.profiles["default"].tests, again.exit_code) == (459, 0)


def test_running_on_never_turns_a_miss_into_a_pass(project):
    code = "def f(n):\n    return 1 // (n % 250)\n"
    first = fuzzgauge.run(project.profile(code, INPUTS), until=5e-3, **USE)
    assert (first.ended, first.exit_code) == ("missed", 1)
    assert first.profiles["default"].tests < first.goal.tests_needed == 598
    known = project.profile(code, f"{INPUTS}known: [{first.findings[0].id}]")
    later = fuzzgauge.run(known, until=5e-3, tests=60_000, **USE)
    assert later.profiles["default"].failure_rate.high < 5e-3
    assert (later.goal.met, later.exit_code) == (False, 3)


def test_other_stages_change_no_reliability_figure(project):
    rare = "".join(f"    if n % {p} == 5:\n        total += 1\n" for p in range(101, 400, 20))
    code = f"def f(n):\n    total = 1 // (n % 300 - 7)\n{rare}    return [total][n == 9999]\n"
    profile = project.profile(code, INPUTS)
    before = fuzzgauge.run(profile, tests=1000, **USE)
    after = fuzzgauge.run(profile, tests=3000, stages="given,boundary,search,weighted", jobs=1)
    assert all(after.stages[stage].tests for stage in ("boundary", "search", "weighted"))
    assert (len(before.findings), len(after.findings)) == (1, 2)
    figures = [report.profiles["default"].to_json() for report in (before, after)]
    assert figures[0]["failures"]
    assert figures[0] == figures[1]
