"""Hypothesis tests run unchanged."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import fuzzgauge

HEAD = """
import pytest, unittest
from hypothesis import *
from hypothesis import strategies as st
from hypothesis.stateful import *
"""


@pytest.fixture
def tests(project, monkeypatch):
    """Writes test_p.py. Hypothesis keeps no database where it sees a CI service."""
    project.write("conftest.py", "from hypothesis import settings\nsettings.load_profile('default')")

    def write(code):
        path = project.write("test_p.py", code)
        path.write_text(HEAD + path.read_text())

    return write


def run(name, **options):
    return fuzzgauge.run(f"test_p.py::{name}", **{"jobs": 1, "seed": 1, "tests": 300} | options)


def plain_pytest(*words):
    return subprocess.run([sys.executable, "-m", "pytest", "-q", *words], capture_output=True, text=True)


@pytest.mark.heavy
def test_a_finding_is_searched_for_shrunk_and_then_fails_under_plain_pytest(project, tests):
    project.write("src/shop.py", "def price(n, code):\n    if n * 3 + 1 == 370_370_368 and code: return {}[n]")
    project.write("pytest.ini", "[pytest]\npythonpath = src\nfilterwarnings = error")
    tests("""
    import shop
    @given(st.integers(), st.lists(st.booleans()))
    def test_price(n, code):
        assume(n)
        note(f"half is {n // 2}")
        shop.price(n, code)
    """)
    report = run("test_price", tests=2500)
    (finding,) = report.findings
    assert (finding.where, finding.call) == ("shop.py:2", "test_price(n=123456789, code=[False])  # half is 61728394")
    assert report.profiles == {}
    assert "n=123456789" in plain_pytest().stdout
    assert "\n@example(n=123456789, code=[False])\n" in project.cli("export", "test_p.py").stdout
    project.write("src/shop.py", "def price(n, code): pass")
    assert "fixed" in project.cli("replay", "test_p.py").stdout


@pytest.mark.heavy
def test_a_file_with_fixtures_parameters_methods_and_skips(project, tests):
    tests("""
    @pytest.fixture(scope="module")
    def limit():
        open("log", "a").write("+")
        yield 5
        open("log", "a").write("-")
    @pytest.mark.parametrize("by", [0, 1])
    @given(n=st.integers(0, 5))
    def test_limit(limit, by, n):
        assert n + by <= limit
    class TestCase(unittest.TestCase):
        def setUp(self): self.bad = 3
        @given(st.integers(0, 5))
        def test_sub(self, n):
            with self.subTest(): self.assertNotEqual(n, self.bad)
    @pytest.mark.xfail
    @given(st.integers())
    def test_known(n): assert False
    def test_plain(): assert False
    """)
    done = project.cli("run", "test_p.py", "--tests", 60, "--jobs", 1, "--json")
    lines = {line["profile"].partition("::")[2]: line for line in map(json.loads, done.stdout.splitlines())}
    assert {name: [f["call"] for f in line.get("findings", ())] for name, line in lines.items()} == {
        "test_limit[0]": [],
        "test_limit[1]": ["test_limit(n=5)"],
        "TestCase::test_sub": ["test_sub(n=3)"],
        "test_known": [],
    }
    assert (done.returncode, lines["test_known"]["skipped"]) == (1, "it is expected to fail")
    assert sorted(Path("log").read_text()) == sorted("+-" * 5)  # for each test a plain run and a host; one host more


def test_examples_are_run_first(tests):
    tests("""
    @example(-1).xfail(raises=KeyError)
    @example(-2)
    @given(st.integers(0))
    def test_n(n):
        if n < 0: raise (KeyError if n == -1 else IndexError)
    """)
    assert [(f.error, f.stage, f.call) for f in run("test_n", tests=30).findings] == [
        ("IndexError", "given", "test_n(n=-2)")
    ]


@pytest.mark.heavy
def test_a_state_machine_shows_its_steps_and_gives_a_line_to_paste(tests):
    code = """
    PASTE
    class Stack(RuleBasedStateMachine):
        items = Bundle("items")
        @rule(target=items, n=st.integers())
        def push(self, n): return n
        @rule(a=consumes(items), b=consumes(items))
        def add(self, a, b): assert not a == b > 9
    TestStack = Stack.TestCase
    TestStack.settings = settings(database=None, deadline=None, max_examples=1)
    """
    tests(code.replace("PASTE", ""))
    report = run("TestStack", tests=400)
    assert report.findings[0].call.count("state.push(n=") >= 2
    assert report.findings[0].call.count("state.") <= 6
    assert any("not in Hypothesis's database" in notice for notice in report.notices)
    tests(code.replace("PASTE", fuzzgauge.export("test_p.py::TestStack").notices[0].split("\n")[1]))
    assert "state.push(n=10)" in plain_pytest().stdout


def test_a_crash_has_its_arguments(tests):
    tests("""
    import os
    @given(st.data())
    def test_dies(data):
        if data.draw(st.integers(0, 3)) > 1: os.abort()
    """)
    (finding,) = run("test_dies", tests=10, stages="use").findings
    assert (finding.kind, finding.status, finding.call) == (
        "crash",
        "confirmed",
        "test_dies(data=data(...))  # Draw 1: 2",
    )


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("@given(n=st.integers())\ndef test_x(n, absent): pass", "fixture 'absent' not found"),
        ("import absent", "No module named 'absent'"),
        ("def test_x(): pass", "no `@given` test"),
        ("@given(st.integers())\ndef test_y(n): pass", "did you mean `test_y`"),
        ("@given(st.integers())\ndef test_x(n): reject()", "Every input was discarded"),
    ],
)
def test_what_cannot_run_is_no_pass(tests, code, words):
    tests(code)
    with pytest.raises(fuzzgauge.SetupError, match=words):
        run("test_x", tests=None, time=0.3)


@pytest.mark.heavy
def test_pytest_hands_over_the_tests_that_it_is_asked_to(tests):
    tests("""
    @pytest.mark.fuzzgauge
    @settings(max_examples=1)
    @given(st.integers(0, 3))
    def test_marked(n): assert n < 3
    @settings(max_examples=1)
    @given(st.integers(0, 3))
    def test_other(n): assert n < 3
    """)
    done = plain_pytest("--fuzzgauge-time", "0.5s")
    assert "test_marked(n=3)" in done.stdout
    assert "1 failed, 2 passed" in done.stdout
    assert "test_other(n=3)" in plain_pytest("--fuzzgauge-time", "0.5s", "--fuzzgauge-hypothesis", "-k", "other").stdout


def test_a_profiles_strategy_may_draw_later_and_assume(project):
    code = """
    from hypothesis import assume, strategies as st
    def f(data):
        assume(n := data.draw(st.integers(0, 9)))
        assert n != 7 and 1 / n
    """
    profile = project.profile(code, "inputs: {data: {strategy: 'hypothesis.strategies:data'}}")
    assert [f.error for f in fuzzgauge.run(profile, tests=100, stages="use", jobs=1, seed=1).findings] == [
        "AssertionError"
    ]


@pytest.mark.heavy
def test_the_verdict_is_that_of_plain_pytest(project):
    project.write(
        "test_odd.py",
        """
        import functools, math, os, sys, pytest
        from hypothesis import HealthCheck, example, given, settings, strategies as st
        lax = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], database=None)

        @given(st.integers())
        def test_bad_generator(x):
            yield

        @pytest.fixture(scope="module")
        def errors():
            yield (found := [])
            assert not found

        @given(x=st.integers())
        def test_unsure_teardown(errors, x):
            errors.append(x)

        @lax
        @given(x=st.integers())
        def test_good_capture(capfd, x):
            os.write(1, b"a")
            print("b", file=sys.stderr)
            assert tuple(capfd.readouterr()) == ("a", "b\\n")

        @lax
        @given(x=st.integers())
        def test_bad_subtest(subtests, x):
            with subtests.test():
                assert x < 10**6

        @example([1])
        @given(st.lists(st.integers(), min_size=1))
        def test_good_mutation(xs):
            xs.pop()

        @given(st.floats())
        def test_bad_nan(x):
            assert x == x or math.copysign(1, x) > 0
        """,
    )
    done = project.cli("run", "test_odd.py", "--tests", 600, "--seed", 1, "--jobs", 1, "--json")
    codes = {
        line["profile"].partition("::")[2]: line["exit_code"] for line in map(json.loads, done.stdout.splitlines())
    }
    assert len(codes) == 6
    assert codes == {name: ["good", "bad", "unsure"].index(name.split("_")[1]) for name in codes}


def test_a_slow_first_example_leaves_time_for_the_others(tests):
    tests("""
    import functools, time
    warm_up = functools.cache(lambda: time.sleep(1))
    @given(st.integers())
    @settings(deadline=None)
    def test_x(n): warm_up()
    """)
    assert sum(stage.tests for name, stage in run("test_x", tests=None, time=0.8).stages.items() if name != "given")
