import subprocess
import sys

import pytest

import fuzzgauge

NUMBER = "inputs: {n: {int: [0, 1e6]}}\n"


def findings(project, code, profile=NUMBER, tests=2000, **options):
    return fuzzgauge.run(project.profile(code, profile), tests=tests, seed=1, jobs=1, **options).findings


@pytest.mark.parametrize(
    "helper", ["def need(ok):\n    if not ok:\n        raise KeyError", "def need(ok):\n    'Doc.'\n    assert ok"]
)
def test_two_bugs_that_raise_through_one_helper_are_two(project, helper):
    found = findings(project, f"def f(n):\n    need(n > 9)\n    need(n < 999_000)\n{helper}")
    assert sorted((f.where, f.call) for f in found) == [("subject.py:2", "f(n=0)"), ("subject.py:3", "f(n=999000)")]


def test_one_bug_with_a_thousand_messages_is_one(project):
    assert len(findings(project, "def f(n):\n    raise KeyError(f'{n} {chr(97 + n % 26) * 3}')")) == 1


def test_an_overflow_at_shifting_frames_is_one(project):
    code = """
    def leaf(n): return [n][0]
    def even(n): return leaf(n) and odd(n - 1)
    def odd(n): return n < 1 or even(n - 1)
    def pad(depth, n): return pad(depth - 1, n) if depth else even(n)
    def f(n): return pad(n % 5, n)
    """
    (finding,) = findings(project, code, tests=600)
    assert (finding.error, finding.status) == ("RecursionError", "confirmed")


def test_the_chained_cause_counts(project):
    code = """
    def f(n):
        try:
            return 1 / (n % 7), [0][n % 2]
        except Exception as error:
            raise RuntimeError from error
    """
    assert [finding.error for finding in findings(project, code)] == ["RuntimeError"] * 2


def test_ids_survive_edits_elsewhere_and_tell_equal_statements_apart(project):
    code = "def f(n):\n    if n < 9:\n        n.x\n    if n > 99:\n        n.x"
    before = {finding.id for finding in findings(project, code, out="before")}
    edited = "import os\n\ndef g(): pass\n" + code.replace("n.x", "(n . x)  # note").replace(
        "if n < 9", "n += 0\n    if n < 9"
    )
    assert len(before) == 2
    assert {finding.id for finding in findings(project, edited, out="after")} == before


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("spec", "condition", "smallest"),
    [
        ("{int: [-1e18, 1e18]}", "n * 3 > 3 * 123_457", "123458"),
        ("{int: [-1e6, -10]}", "n < -4321", "-4322"),
        ("{float: [0, 1e9]}", "n > 250.25", "300.0"),
        ("{list: {int: [0, 99]}, length: [0, 50]}", "sum(x >= 60 for x in n) >= 3", "[60, 60, 60]"),
        ("{list: {int: [0, 99]}, length: [0, 50]}", "sum(n) >= 90", "[90]"),
        ("{text: [0, 200]}", "'(' in n and ')' in n[n.index('('):]", "'()'"),
        (r"{regex: '[a-z]{3,9}-\d+'}", "True", "'aaa-0'"),
        ("{grammar: {start: ['<start>+<start>', '(<start>)', '<d>'], d: {int: [0, 99]}}}", "'((' in n", "'((0))'"),
        ("{date: [1900-01-01, 2100-01-01]}", "n.year > 2050", "datetime.date(2051, 1, 1)"),
    ],
)
def test_shrinking_ends_at_the_smallest_input(project, spec, condition, smallest):
    (finding,) = findings(
        project, f"def f(n):\n    assert not ({condition})", f"inputs: {{n: {spec}}}", 300, stages="use"
    )
    assert finding.call == f"f(n={smallest})"


def test_shrinking_files_another_failure_on_its_own(project):
    found = findings(project, "def f(n):\n    1 / n\n    assert n < 5000", tests=50, stages="use")
    assert [(f.call, f.stage, f.use_hits > 0) for f in found] == [
        ("f(n=5000)", "use", True),
        ("f(n=0)", "shrink", False),
    ]


def test_findings_point_to_their_cause_and_are_ordered_by_rate_times_cost(project):
    code = """
    def f(n):
        table = {0: 0}
        if n % 2:
            table = {}
        if n >= 1000:
            return table[0]
        assert n % 2
    """
    profile = """
    classes:
      cheap: {weight: 9, inputs: {n: {int: [0, 999]}}}
      dear: {weight: 1, cost: 100, inputs: {n: {int: [1000, 1999]}}}
    """
    first, second = findings(project, code, profile, stages="use")
    assert (first.class_name, second.class_name) == ("dear", "cheap")
    assert first.hits < second.hits
    assert "`n >= 1000` is true" in [suspect.what for suspect in first.suspects]


TWO_PATHS = "def f(n):\n    if n % 2:\n        d = {}\n    else:\n        d = {}\n    return d['k']"


def test_replay_tells_fixed_from_partly_fixed(project):
    (finding,) = findings(project, TWO_PATHS)
    statuses = []
    for fixes in range(3):
        project.write("subject.py", TWO_PATHS.replace("{}", "{'k': 1}", fixes))
        (replayed,) = project.json("replay", "p.yaml", finding.id[:4], exit_code=int(fixes < 2))["findings"]
        statuses.append((replayed["status"], replayed["failing"], replayed["examples"]))
    assert statuses == [("still failing", 2, 2), ("partly fixed", 1, 2), ("fixed", 0, 2)]


def test_a_second_cause_on_the_same_path_is_kept_where_it_lies_in_a_class(project):
    profile = "inputs: {n: {int: [0, 1e9]}}\nclasses: {usual: {inputs: {n: {int: [5000, 2e6]}}}}"
    path = project.profile("def f(n):\n    1 / (n // 1000 * (n - 2_000_000))", profile)
    assert len(fuzzgauge.run(path, tests=3000, stages="boundary", seed=1, jobs=1).findings) == 1
    project.profile("def f(n):\n    1 / (n // 1000 * (n - 2_000_000.5))", profile)
    (finding,) = fuzzgauge.replay(path).findings
    assert (finding.examples, finding.failing) == (2, 1)


def test_known_findings_are_counted_and_do_not_fail_the_run(project):
    (finding,) = findings(project, "def f(n):\n    assert n % 10")
    report = fuzzgauge.run(
        project.profile("def f(n):\n    assert n % 10", NUMBER + f"known: [{finding.id}]"), tests=2000, jobs=1
    )
    assert (report.exit_code, report.findings[0].status, report.release) == (0, "known", 1)
    assert report.profiles["default"].failure_rate_after_fixes.value == pytest.approx(0.1, abs=0.03)


def test_changed_code_starts_new_counts_and_keeps_the_findings(project):
    findings(project, "def f(n):\n    assert n % 10", stages="use")
    report = fuzzgauge.run(project.profile("def f(n):\n    return n", NUMBER), tests=501, stages="given,use", jobs=1)
    assert ([finding.status for finding in report.findings], report.exit_code) == (["fixed"], 0)
    assert (report.profiles["default"].tests, report.stages["given"].tests) == (500, 1)
    assert [(r.tests, r.findings, r.failure_rates["default"].value is None) for r in report.releases] == [
        (2000, 1, False),
        (501, 0, True),
    ]
    assert "2 (this)" in project.cli("report", "p.yaml").stdout


def test_an_input_that_the_profile_has_ruled_out_is_no_longer_a_finding(project):
    findings(project, "def f(n):\n    1 / n")
    assert [f.status for f in findings(project, "def f(n):\n    1 / n", "inputs: {n: {int: [1, 9]}}")] == ["fixed"]


EXPORTS = {
    "exception": ("def f(n):\n    if n > 9:\n        n.BUG\n    raise ValueError", NUMBER + "raises: [ValueError]"),
    "check": ("def f(n): return 'BUG'\ndef ok(result, n): return result == 'real'", NUMBER + "check: subject:ok"),
    "same_as": ("def f(n): return 'BUG'\ndef g(n): return 'real'", NUMBER + "same_as: subject:g"),
    "reject": ("def f(n): {'BUG': 0}['B' + 'UG']", NUMBER + "raises: [KeyError]\nclasses: {c: {expect: reject}}"),
    "lazy": ("def f(n): return (n.BUG for _ in 'x')", NUMBER),
    "async": ("async def f(n): n.BUG", NUMBER),
    "exit": ("import os\ndef f(n): 'BUG'.isupper() and os._exit(0)", "inputs: {n: 1}"),
    "hang": ("def f(n):\n    while 'BUG'.isupper(): pass", "inputs: {n: 1}\ntimeout: 100ms"),
    "objects": (
        "def f(n, s): 1 .BUG",
        """inputs: {n: {build: 'builtins:tuple', args: [{list: {date: 2020-01-01}, length: 1}]}, s: "'''\\"\\n#"}""",
    ),
    "steps": (
        "class f:\n    n = 0\n    def up(self):\n        self.n += 1\n        self.n > 2 and self.n.BUG",
        "steps: [1, 9]\nclasses: {up: {}}",
    ),
}


@pytest.mark.heavy
@pytest.mark.parametrize("case", EXPORTS)
def test_an_exported_test_fails_before_the_fix_and_passes_after(project, case):
    code, profile = EXPORTS[case]
    assert findings(project, code, profile, 3 if case in ("exit", "hang") else 50, stages="use")
    assert fuzzgauge.export("p.yaml", output="tests/test_found.py").tests >= 1
    project.write("tests/fuzzgauge.py", "raise ImportError('uninstalled')")
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload", "-p", "no:cacheprovider", "test_found.py"]
    before = subprocess.run(command, cwd="tests", capture_output=True, text=True)
    project.write("subject.py", code.replace("BUG", "real"))
    after = subprocess.run(command, cwd="tests", capture_output=True, text=True)
    assert (before.returncode, after.returncode) == (1, 0), before.stdout + after.stdout


def test_export_leaves_a_file_of_the_users_alone(project):
    findings(project, "def f(n):\n    1 / n")
    mine = project.write("test_fuzz_p.py", "mine")
    assert project.cli("export", "p.yaml").returncode == 2
    assert mine.read_text() == "mine"


def test_a_finding_saved_into_the_corpus_runs_first_in_a_new_campaign(project):
    findings(project, "def f(n):\n    1 / (n - 4242)", NUMBER + "corpus: kept")
    (file,) = project.json("export", "p.yaml", "--corpus", exit_code=0)["files"]
    assert (project.folder / file).read_text().splitlines()[::2] == ["# fuzzgauge input, format 1", "n = 4242"]
    assert [finding.call for finding in fuzzgauge.run("p.yaml", stages="given", out="new", jobs=1).findings] == [
        "f(n=4242)"
    ]


def test_an_input_kept_under_a_wider_profile_is_not_run(project):
    code = "def f(n):\n    if n < 0:\n        raise KeyError"
    findings(project, code, "inputs: {n: {int: [-99, 99]}}")
    assert [f.status for f in findings(project, code, "inputs: {n: {int: [0, 99]}}")] == ["fixed"]


def test_a_later_run_keeps_the_examples_that_still_fail(project):
    code = "def f(n):\n    if n == 77_777:\n        n = 0\n    1 / (n % 10)"
    (before,) = findings(project, code)
    (after,) = findings(project, code, stages="use")
    assert before.other_calls == after.other_calls == ["f(n=77777)"]


def test_a_flaky_finding_is_not_fixed_by_passing_once(project):
    code = "import itertools\nc = itertools.count(1)\ndef f(n):\n    assert n or next(c) % 9"
    findings(project, code, "inputs: {n: {int: [0, 1]}}", 100, stages="use")
    (finding,) = findings(project, code + "\n# edited", "inputs: {n: {int: [0, 1]}}", 1, stages="given")
    assert finding.status == "flaky"


def test_a_change_in_a_module_beside_the_profile_starts_new_counts(project):
    project.write("helper.py", "def g(n): 1 / n")
    findings(project, "import helper\ndef f(n): helper.g(n)")
    project.write("helper.py", "def g(n): pass")
    assert [f.status for f in findings(project, "import helper\ndef f(n): helper.g(n)")] == ["fixed"]


def test_an_endless_loop_around_a_finite_one_is_one_finding(project):
    code = "def h(n):\n    while n: n -= 1\ndef f(n):\n    while n > 4: h(60)"
    found = findings(project, code, "inputs: {n: {int: [0, 9]}}\ntimeout: 100ms", 16, stages="use")
    assert [(finding.call, finding.status) for finding in found] == [("f(n=5)", "confirmed")]


def test_a_given_test_that_crashes_does_not_stop_the_search(project):
    project.write("kept/one.fuzz", "# fuzzgauge input, format 1\nn = 123456")
    code = "import os\ndef f(n):\n    if hash(str(n)) == hash('123' + '456'): os.abort()"
    (finding,) = findings(project, code, NUMBER + "corpus: kept", 60, stages="given,weighted")
    assert finding.hits <= 2
