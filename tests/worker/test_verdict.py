"""A pass means that the code ran to its end, and a finding is the target's fault."""

import contextlib
import sqlite3
import subprocess
import sys

import pytest

import fuzzgauge

NUMBER = "inputs: {n: {int: [0, 99]}}\n"


def run(project, code, profile=NUMBER, **options):
    options = {"tests": 500, "stages": "use", "seed": 1, "jobs": 1} | options
    return fuzzgauge.run(project.profile(code, profile), **options)


def found(report):
    return sorted((finding.error, finding.call, finding.status) for finding in report.findings)


def says(report, words):
    return any(words in notice for notice in report.notices)


LATE_FAILURES = {
    "thread": "import threading\ndef f(n): threading.Thread(target=lambda: 1 // (n - 77)).start()",
    "task": "import asyncio\nasync def g(n): 1 // (n - 77)\nasync def f(n): asyncio.create_task(g(n))",
    "coroutine": "async def g(n): 1 // (n - 77)\nasync def f(n): return g(n)",
    "finaliser": """
        class f:
            def __init__(self, n): self.n, self.cycle = n, self
            def __del__(self): 1 // (self.n - 77)
        """,
}


@pytest.mark.heavy
@pytest.mark.parametrize("case", LATE_FAILURES)
def test_a_failure_outside_the_call_counts_as_one_inside_would(project, case):
    plain = run(project, "def f(n): 1 // (n - 77)", tests=300, out="plain")
    report = run(project, LATE_FAILURES[case], tests=300)
    assert found(report) == [("ZeroDivisionError", "f(n=77)", "confirmed")]
    assert report.profiles["default"].failures == plain.profiles["default"].failures > 0


@pytest.mark.parametrize("cycle", [False, True])
def test_a_crash_while_a_result_is_freed_is_blamed_on_its_input(project, cycle):
    code = f"""
    import os
    class f:
        def __init__(self, n): self.n, self.cycle = n, {cycle} and self
        def __del__(self): self.n == 77 and os.abort()
    """
    assert found(run(project, code, tests=300)) == [("SIGABRT", "f(n=77)", "confirmed")]
    assert fuzzgauge.replay("p.yaml").exit_code == 1


def test_a_crash_that_no_input_repeats_is_reported_and_the_goal_is_not_met(project):
    code = """
    import os
    class Node:
        def __init__(self): self.cycle = self
        def __del__(self):
            open("died", "w").close()
            os.abort()
    def f(n):
        if n == 77 and not os.path.exists("died"): Node()
    """
    report = run(project, code, NUMBER + "goal: {failure_rate: 1e-2}", tests=1000)
    assert [(finding.error, finding.status) for finding in report.findings] == [("SIGABRT", "flaky")]
    assert (report.goal.met, report.exit_code) == (False, 1)


def test_work_that_never_ends_is_named(project):
    code = "import threading\ndef serve(): threading.Event().wait()\ndef f(n): threading.Thread(target=serve).start()"
    report = run(project, code, tests=5)
    assert (report.exit_code, says(report, "serve still running")) == (0, True)


def test_what_is_left_unrun_is_named(project):
    code = """
    import asyncio
    IDS = iter(range(10**6))
    async def f(n):
        asyncio.get_running_loop().call_later(600, print)
        return next(IDS), IDS
    """
    report = run(project, code, tests=200)
    assert (report.exit_code, says(report, "a timer of"), says(report, "in use elsewhere")) == (0, True, True)


def test_an_error_in_a_thread_is_no_refusal(project):
    report = run(project, LATE_FAILURES["thread"], NUMBER + "raises: [ZeroDivisionError]", tests=300)
    assert found(report) == [("ZeroDivisionError", "f(n=77)", "confirmed")]


def test_tests_do_not_go_on_without_a_service_that_has_died(project):
    code = """
    import queue, threading
    jobs = queue.Queue()
    def serve():
        while True:
            1 // (jobs.get() - 7)
            jobs.task_done()
    (server := threading.Thread(target=serve, daemon=True)).start()
    def f(n):
        jobs.put(n)
        while jobs.unfinished_tasks and server.is_alive(): server.join(0.001)
    """
    profile = "inputs: {n: {int: [0, 9]}}"
    plain = run(project, "def f(n): 1 // (n - 7)", profile, tests=30, out="plain")
    report = run(project, code, profile, tests=30)
    assert found(report) == [("ZeroDivisionError", "f(n=7)", "confirmed")]
    assert report.profiles["default"].failures == plain.profiles["default"].failures > 1


def test_the_leaves_of_a_group_are_findings_and_their_test_one_failure(project):
    code = """
    import asyncio, fuzzgauge
    async def ratio(n): 1 // n
    async def lookup(n): n or {}[n]
    async def skip(n): n < 2 and fuzzgauge.discard()
    async def f(n):
        async with asyncio.TaskGroup() as group:
            for work in (skip, ratio, lookup): group.create_task(work(n))
    """
    report = run(project, code, "inputs: {n: {int: [0, 1]}}", tests=20)
    assert [(error, call) for error, call, _ in found(report)] == [
        ("KeyError", "f(n=0)"),
        ("ZeroDivisionError", "f(n=0)"),
    ]
    assert report.profiles["default"].failures == report.profiles["default"].tests == 20


SEES_PROBES = """
import sys
def sized(n):
    if n == 77 and len(sys._getframe().f_code.co_code) > 200: raise KeyError
def f(n):
    sized(n)
    if n == 5: raise IndexError
"""


def test_a_failure_that_only_the_probes_cause_is_ours_and_counts_for_nothing(project):
    plain = run(project, "def f(n):\n    if n == 5: raise IndexError", tests=2000, out="plain")
    report = run(project, SEES_PROBES, tests=2000)
    assert found(report) == [("IndexError", "f(n=5)", "confirmed")]
    assert says(report, "only with fuzzgauge's probes")
    use = report.profiles["default"]
    assert (use.tests, use.failures) == (2000, plain.profiles["default"].failures)


def test_the_message_belongs_to_the_call_even_where_it_is_empty(project):
    code = "def f(name, n):\n    if n > 50: raise OSError(name)"
    (finding,) = run(project, code, "inputs: {name: {text: [0, 12], alphabet: '[XY]'}, n: {int: [0, 99]}}").findings
    assert (finding.call, finding.message) == ("f(name='', n=51)", "")


def test_only_operations_that_ran_are_tests(project):
    code = """
    class f:
        def __init__(self, n):
            if n: raise ValueError
        def put(self):
            with open("calls", "a") as file: file.write("x")
    """
    report = run(project, code, "raises: ValueError\ninputs: {n: {int: [0, 4]}}\nsteps: 2\nclasses: {put: {}}")
    assert 0 < report.profiles["default"].classes["put"].tests == len((project.folder / "calls").read_text()) < 400


def test_a_factory_that_raises_in_a_step_is_a_mistake_in_the_profile(project):
    code = "class f:\n    def put(self, item): pass\ndef make(): return typo"
    profile = "raises: [Exception]\nsteps: 2\nclasses: {put: {inputs: {item: {build: 'subject:make'}}}}"
    with pytest.raises(fuzzgauge.SetupError, match="NameError"):
        run(project, code, profile)


def test_a_stage_that_breaks_is_dropped_and_the_others_go_on(project):
    code = """
    from fuzzgauge._stages.boundary.stage import BoundaryStage
    BoundaryStage.run = None
    def f(n): return n
    """
    report = run(project, code, stages=None, tests=2000)
    assert (report.exit_code, says(report, "The boundary stage was dropped")) == (70, True)
    assert all(report.stages[stage].tests for stage in ("use", "search"))
    assert "TypeError" in (project.folder / ".fuzzgauge/p/errors.log").read_text()
    assert (project.folder / ".fuzzgauge/p/report.html").is_file()


def test_every_stage_runs_under_a_frozen_clock(project):
    code = """
    import time
    time.time = time.monotonic = time.perf_counter = lambda: 0.0
    def f(n): return n
    """
    report = run(project, code, stages=None, tests=None, time="2s")
    assert (report.ended, report.exit_code) == ("time", 0)
    assert report.stages["use"].tests


def test_beside_a_plateau_the_time_is_a_ceiling(project):
    assert run(project, "def f(n): return n", stages="search", tests=None, time="1h", plateau=0.2).ended == "plateau"


def test_two_bugs_under_one_check_are_two_findings_and_one_can_be_known(project):
    code = "def f(n): return n\ndef ok(result, n):\n    return result != 5 and result != 77"
    first, second = run(project, code, NUMBER + "check: subject:ok").findings
    report = run(project, code, f"{NUMBER}check: subject:ok\nknown: [{first.id}]")
    assert {finding.id: finding.status for finding in report.findings} == {first.id: "known", second.id: "confirmed"}
    assert {finding.id: finding.known for finding in fuzzgauge.replay("p.yaml").findings} == {
        first.id: True,
        second.id: False,
    }


@pytest.mark.heavy
def test_two_awaits_that_never_return_are_two_findings(project):
    code = """
    import asyncio
    async def reply(): await asyncio.Event().wait()
    async def message(): await asyncio.Queue().get()
    async def f(n):
        await asyncio.gather((reply, message)[n]())
    """
    report = run(project, code, "inputs: {n: {int: [0, 1]}}\ntimeout: 200ms", tests=4, seed=2)
    assert sorted(finding.where for finding in report.findings) == ["subject.py:2", "subject.py:3"]


def test_a_coroutine_that_is_never_awaited_is_named(project):
    report = run(project, "async def save(n): pass\nasync def f(n): save(n)", tests=5)
    assert says(report, "save was made but never awaited")


def test_a_reference_that_crashes_where_the_target_refuses_is_named(project):
    code = "def f(n): raise ValueError\ndef g(n): return typo"
    report = run(project, code, NUMBER + "raises: [ValueError]\nsame_as: subject:g", tests=5)
    assert says(report, "reference raised NameError")


def test_a_finding_that_needs_earlier_tests_is_not_called_fixed(project):
    code = "seen = set()\ndef f(n):\n    assert n or 1 not in seen\n    seen.add(n)"
    (finding,) = run(project, code, "inputs: {n: {int: [0, 1]}}", tests=50).findings
    replayed, exported = fuzzgauge.replay("p.yaml"), fuzzgauge.export("p.yaml")
    assert (finding.status, replayed.findings[0].status, replayed.exit_code) == ("flaky", "not reproduced", 1)
    assert exported.left_out == [finding.id]


def test_a_record_may_refuse_what_its_hints_allow(project):
    code = """
    import dataclasses
    @dataclasses.dataclass
    class Line:
        quantity: int
        def __post_init__(self):
            if self.quantity < 0: raise ValueError
    def f(line: Line): assert line.quantity >= 0
    """
    project.write("subject.py", code)
    assert fuzzgauge.run("subject:f", tests=500, seed=1, jobs=1).exit_code == 0


def test_a_commit_that_is_still_in_sqlites_log_starts_a_release(project):
    code = "import sqlite3\nD = sqlite3.connect('r.db').execute('select d from t').fetchone()[0]\ndef f(n): n // D"
    with contextlib.closing(sqlite3.connect("r.db")) as database:
        database.executescript("pragma journal_mode=wal; create table t(d); insert into t values(1);")
        assert run(project, code, tests=20).profiles["default"].tests == 20
        database.executescript("update t set d=2;")
        assert run(project, code, tests=20).profiles["default"].tests == 20


def test_only_the_id_of_version_0_1_makes_both_bugs_under_one_check_known(project):
    code = "def f(n): return n\ndef ok(result, n):\n    return result != 5 and result != 77"
    check = NUMBER + "check: subject:ok\n"
    for number, finding in enumerate(run(project, code, check).findings):
        other = "{int: [77, 78]}" if "5" in finding.call else "{int: [5, 6]}"
        profile = f"inputs: {{n: {other}}}\ncheck: subject:ok\nknown: [{finding.id}]"
        assert run(project, code, profile, out=f"fresh{number}").exit_code == 1
    report = run(project, code, check + "known: [f031ff5e]", out="as before")
    assert [finding.status for finding in report.findings] == ["known", "known"] and says(report, "version 0.1")


def test_a_check_gets_the_real_default_of_an_argument_that_is_left_out(project):
    code = """
    import enum
    Mode = enum.Enum("Mode", "UP DOWN")
    def f(n, mode=Mode.UP): return mode if n != 7 else None
    def ok(result, n, mode): return result is mode
    """
    report = run(project, code, "inputs: {n: {int: [0, 99]}, mode: {default: true}}\ncheck: subject:ok")
    assert [(finding.call, finding.other_calls) for finding in report.findings] == [("f(n=7)", [])]
    (file,) = fuzzgauge.export("p.yaml").files
    command = [sys.executable, "-m", "pytest", "-q", file]
    assert subprocess.run(command, capture_output=True).returncode == 1
    project.write("subject.py", code.replace("n != 7", "True"))
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_a_docstring_that_denies_an_exception_makes_it_no_refusal(project):
    project.write("m.py", 'def f(n: int):\n    "This never raises KeyError."\n    return {}[n]')
    assert [each.error for each in fuzzgauge.run("m:f", tests=20, stages="use", jobs=1).findings] == ["KeyError"]


def test_an_argument_that_can_only_be_none_gets_a_notice(project):
    project.write("m.py", "import socket\ndef f(n: int, line: socket.socket | None = None): return n")
    assert says(fuzzgauge.run("m:f", tests=20, stages="use", jobs=1), "No test passes `line`")


def test_samples_from_a_call_log_are_the_recorded_values(project):
    project.write("calls.jsonl", '{"n": {"$bytes": "AP8="}}\n')
    profile = "inputs: {n: {samples: calls.jsonl, column: n, as: bytes}}"
    assert found(run(project, "def f(n): raise KeyError", profile)) == [("KeyError", r"f(n=b'\x00\xff')", "confirmed")]


def test_a_recorded_object_is_no_sample_and_another_programs_tags_stay_as_they_are(project):
    profile = "inputs: {n: {samples: calls.jsonl, column: n}}"
    project.write("calls.jsonl", '{"n": {"$set": {"a": 1}}}\n')
    assert not run(project, "def f(n): n['$set']['a']", profile).findings
    project.write("calls.jsonl", '{"n": 1}\n{"n": {"$set": [{"$object": ["m:Thing"]}]}}\n')
    with pytest.raises(fuzzgauge.SetupError, match=r"calls\.jsonl:2: a recorded object"):
        run(project, "def f(n): pass", profile)


def test_a_recorded_value_that_cannot_be_read_is_no_sample(project):
    project.write("calls.jsonl", '{"n": {"$datetime": "2020-01-01T00:00:00[No/Where]"}}\n')
    with pytest.raises(fuzzgauge.SetupError, match=r"calls\.jsonl:1: .* is not a valid \$datetime"):
        run(project, "def f(n): pass", "inputs: {n: {samples: calls.jsonl, column: n}}")


def test_another_spelling_of_a_grammars_text_starts_a_new_release(project):
    profiles = (f"inputs: {{n: {{grammar: {{start: [a, {text}]}}}}}}" for text in ("7", "007"))
    assert [run(project, "def f(n): return n", profile, tests=20).release for profile in profiles] == [1, 2]


def test_a_campaign_in_which_no_test_ran_is_no_pass_for_replay(project):
    with pytest.raises(fuzzgauge.SetupError, match="no test ran"):
        run(project, "def f(n): raise KeyError", stages="given")
    with pytest.raises(fuzzgauge.SetupError, match="no test has been saved"):
        fuzzgauge.replay("p.yaml")


def test_a_lazy_part_of_an_object_that_cannot_be_copied_is_compared(project):
    code = """
    class Rows:
        def __init__(self, items): self._source, self.rows = items, map(str, items)
        def __getattr__(self, name): return getattr(self._source, name)
        def __eq__(self, other): return list(self.rows) == list(other.rows)
    def f(n): return Rows([n])
    def g(n): return Rows([n + (n == 7)])
    """
    assert [finding.call for finding in run(project, code, NUMBER + "same_as: subject:g").findings] == ["f(n=7)"]


def test_a_crash_is_found_where_the_import_has_the_ends_of_children_ignored(project):
    code = "import os, signal\nsignal.signal(signal.SIGCHLD, signal.SIG_IGN)\ndef f(n):\n    if n == 7: os.abort()"
    assert found(run(project, code, tests=200)) == [("SIGABRT", "f(n=7)", "confirmed")]
