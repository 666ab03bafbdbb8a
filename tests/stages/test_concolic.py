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
