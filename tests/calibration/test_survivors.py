import pytest

import fuzzgauge

# Few inputs reach most of it, so a first batch leaves survivors.
CODE = (
    "def f(n):\n    out = n\n"
    + "".join(f"    if n % {p} == 1:\n        out += n // 3 - 1\n" for p in range(301, 700, 50))
    + "    return out * 2\n"
)
PROFILE = "inputs: {n: {int: [0, 1000000000]}}"


def calibrate(**options):
    return fuzzgauge.calibrate("p.yaml", **({"tests": 30, "faults": 15, "jobs": 1} | options))


@pytest.mark.heavy
def test_ds_and_k_w_do_not_depend_on_the_number_of_tests(project):
    project.profile(CODE, PROFILE)
    few, many = calibrate(), calibrate(tests=900)
    assert few.survivors >= 10 and few.screened and not few.project_tests
    assert (few.survivors, few.ds, few.k_w, few.w_needed) == (many.survivors, many.ds, many.k_w, many.w_needed)


def test_the_projects_own_tests_decide_what_survives(project):
    project.profile("def f(n):\n    if n > 5:\n        return n + 1\n    return n - 1\n", "inputs: {n: {int: [0, 9]}}")
    project.write("pyproject.toml", "[tool.pytest.ini_options]\naddopts = '-n 2 --junitxml=left.xml -m \"not live\"'")
    tests = """
    import pytest
    from subject import f

    def test_large(): assert (f(6), f(5) is not None) == (7, True)
    def test_already_broken(): assert f(1) == 99
    @pytest.mark.live
    def test_deselected(): open("ran", "w"); assert f(1) == 0
    """
    project.write("tests/test_subject.py", tests)
    result = calibrate()
    assert result.project_tests == 1
    assert result.survivors >= 3  # those in the last line, whose result no passing test looks at
    assert result.screened + result.survivors == result.killed
    assert not any((project.folder / name).exists() for name in ("ran", "left.xml", ".pytest_cache"))
    without = calibrate(project_tests=False)
    assert (without.project_tests, without.survivors) == (0, 0)


def test_tests_that_cannot_run_are_named_in_a_notice(project):
    project.profile("def f(n):\n    return n + 1\n", "inputs: {n: {int: [0, 9]}}")
    project.write("test_subject.py", "import subject, a_module_that_is_missing")
    result = calibrate()
    assert result.project_tests == 0 and any("none both passed" in notice for notice in result.notices)


def test_a_w_for_each_criterion(project):
    hard = "".join(f"    out += n % {p} == 1\n" for p in range(9, 17))
    code = f"def rare(n):\n    out = 0\n{hard}    return out\ndef f(n):\n    return rare(n) if n % 101 == 0 else n\n"
    project.profile(code, f"{PROFILE}\nmodel: {{w_per_criterion: true, w: 8}}")
    assert any("needs a calibration" in each for each in fuzzgauge.run("p.yaml", tests=50, jobs=1, seed=1).notices)
    assert calibrate().survivors >= 10
    criteria = fuzzgauge.run("p.yaml", tests=4000, jobs=1, seed=1, stages="use,weighted").criteria
    rows = {row.id: row for row in criteria.rows}
    rare, common = rows["subject:1:entry"], rows["subject:12:entry"]
    assert common.w < criteria.w < rare.w
    assert [(row.distinct, row.status) for row in (rare, common)] == [(rare.w, "covered"), (common.w, "covered")]


def test_the_projects_tests_clean_up_and_kill_nothing_by_their_order(project):
    code = "def f(n):\n    while n > 5:\n        n -= 1\n    return n + 1\n"
    project.profile(code, "inputs: {n: {int: [0, 9]}}")
    tests = """
    import os, pytest
    from subject import f
    STATE = []

    @pytest.fixture(scope="session", autouse=True)
    def database():
        os.mkdir("db")
        yield
        os.rmdir("db")

    def test_prepares(): STATE.append(1)
    def test_needs_the_one_before(): f(0); assert STATE
    def test_loop(): assert f(9) == f(8) == f(7)
    def test_last(): f(7)
    """
    project.write("test_subject.py", tests)
    project.write("scripts/load_test.py", "open('imported', 'w')")
    result = calibrate()
    assert result.screened and result.survivors >= 2  # no test looks at the 1 that is added
    assert not (project.folder / "db").exists() and not (project.folder / "imported").exists()


def test_the_targets_handler_does_not_hear_of_the_end_of_a_model_faults_process(project):
    handler = "import signal\nsignal.signal(signal.SIGCHLD, lambda *_: 1 / 0)\n"
    project.profile(handler + "def f(n):\n    return n + 1 if n > 5 else n - 1\n", "inputs: {n: {int: [0, 9]}}")
    assert calibrate(faults=3).screened
