from pathlib import Path

import pytest

import fuzzgauge

pytestmark = pytest.mark.heavy

RESIDUES = "n % 1009 == 17 and n % 1013 == 404 and n % 1019 == 911"
NUMBER = "inputs: {n: {int: [0, 1e12]}}"


@pytest.fixture(autouse=True)
def solver(no_solver, monkeypatch):
    monkeypatch.delenv("FUZZGAUGE_SOLVER")


def search_until(path, is_done):
    """The solver's turns go by the clock, so there is room to spare."""
    for seconds in (2, 4, 8, 30):
        report = fuzzgauge.run(path, time=seconds, stages="search", seed=1, jobs=1)
        if is_done(report):
            break
    return report


def test_the_answer_keeps_to_the_profile_and_no_test_sees_a_stand_in(project):
    code = f"""
    import functools
    SEEN = []
    def f(n):
        assert not SEEN or type(SEEN.pop()) is int
        assert n % 7 == 3 and n > 10**10
        SEEN.append(n)
        if {RESIDUES}:
            raise KeyError
    """
    path = project.profile(code, "inputs: {n: {int: [3, 1e12], step: 7}}\nwhen: n > 10**10")
    report = search_until(path, lambda report: report.findings)
    assert [(finding.error, finding.status) for finding in report.findings] == [("KeyError", "confirmed")]
    assert fuzzgauge.run(path, tests=10, jobs=1).release == 1  # Z3 is no dependency of the target


def test_numbers_in_a_text_change_their_length(project):
    code = """
    def f(s):
        a, _, b = s.partition("x")
        if s.isascii() and a.isdigit() and b.isdigit() and int(a) % 9973 == 5 * int(b) % 9973 == 777 and int(a) > 1e5:
            raise KeyError
    """
    report = search_until(project.profile(code, "inputs: {s: {text: [0, 30]}}"), lambda report: report.findings)
    assert [finding.error for finding in report.findings] == ["KeyError"]


def test_a_target_that_crashes_on_stand_ins_has_no_finding_and_gets_a_notice(project):
    code = f"""
    import os
    def f(n):
        if n.__class__ is not int:
            os.abort()
        if {RESIDUES}:
            pass
    """
    report = search_until(project.profile(code, NUMBER), lambda report: report.notices)
    assert not report.findings
    assert any("without the solver" in notice for notice in report.notices)


def test_without_z3_a_notice_names_the_extra_where_it_would_help(project):
    hidden = "import fuzzgauge._stages.search.concolic.client as c\nc.is_installed = lambda: False\n"
    stuck = project.profile(f"{hidden}def f(n):\n    if n * n % 1_000_003 == n + 12_345_678:\n        pass", NUMBER)
    (notice,) = search_until(stuck, lambda report: report.notices).notices
    assert "fuzzgauge[solver]" in notice and "subject.py:4" in notice
    easy = project.profile(f"{hidden}def f(n):\n    if n > 500:\n        pass", NUMBER)
    assert fuzzgauge.run(easy, time=1.5, stages="search", seed=1, jobs=1, out="easy").notices == []


STAND_IN = "n.__class__ is not int"  # true in the helper alone


@pytest.mark.parametrize(
    "effect",
    [
        "os.mkdir('left')",
        "open('left', 'w')",
        "pathlib.Path('left').touch()",
        "os.mkfifo('left')",
        "sqlite3.connect('left').execute('create table t (x)')",
        "subprocess.run(['touch', 'left'])",
    ],
)
def test_the_helper_is_stopped_at_an_effect_and_solves_what_came_before(project, effect):
    code = f"""
    import os, pathlib, sqlite3, subprocess
    def f(n):
        if {RESIDUES}:
            raise KeyError
        if {STAND_IN}:
            {effect}
    """
    path = project.profile(code, NUMBER)
    report = search_until(path, lambda report: report.findings)
    assert [finding.error for finding in report.findings] == ["KeyError"]
    assert any("follows a call only until" in notice for notice in report.notices)
    assert not Path("left").exists()


def test_the_helper_shares_no_memory_with_the_tests(project):
    code = f"""
    import mmap
    SHARED = mmap.mmap(-1, 8)
    SHARED[1] = 7
    def f(n):
        if {STAND_IN}:
            SHARED[0] = 1
        else:
            assert SHARED[0] == 0
        if SHARED[1] == 7 and {RESIDUES}:
            raise KeyError
    """
    report = search_until(project.profile(code, NUMBER), lambda report: report.findings)
    assert [finding.error for finding in report.findings] == ["KeyError"]


def test_the_guard_lets_the_helper_start(project):
    code = f"def f(n):\n    if {RESIDUES}:\n        raise KeyError"
    report = search_until(project.profile(code, f"{NUMBER}\nguard: true"), lambda report: report.exit_code)
    assert (report.ended, [finding.error for finding in report.findings]) == ("time", ["KeyError"])


def test_the_targets_handler_does_not_hear_of_the_helpers_start(project):
    code = f"""
    import signal
    signal.signal(signal.SIGCHLD, lambda *_: 1 / 0)
    def f(n):
        if {RESIDUES}:
            raise KeyError
    """
    report = search_until(project.profile(code, NUMBER), lambda report: report.exit_code)
    assert (report.exit_code, [finding.error for finding in report.findings]) == (1, ["KeyError"])


def test_a_target_with_an_open_database_goes_without_the_solver(project):
    code = f"""
    import sqlite3
    DATABASE = sqlite3.connect("own.db")
    DATABASE.execute("create table if not exists t (x)")
    def f(n):
        if {RESIDUES}:
            pass
    """
    report = search_until(project.profile(code, NUMBER), lambda report: "solver" in str(report.notices))
    assert any("without the solver" in notice and "own.db" in notice for notice in report.notices)


def test_a_helper_whose_alarm_is_cancelled_is_killed(project):
    code = f"""
    import signal, time
    from fuzzgauge._stages.search.concolic import client, helper
    helper.ANSWER_SECONDS = client._SPARE_SECONDS = 0.05
    def f(n):
        if {STAND_IN}:
            signal.alarm(0)
            time.sleep(1000)
    """
    report = search_until(project.profile(code, NUMBER), lambda report: report.notices)
    assert any("kept crashing or hanging" in notice for notice in report.notices)
