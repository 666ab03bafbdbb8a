"""Which failures are one finding. Each case names the inputs of each bug."""

import contextlib
import logging
import re
import runpy
import subprocess
import sys
import textwrap

import pytest

import fuzzgauge
from fuzzgauge._findings.grouping.faults import Faults, traceback_of
from fuzzgauge._findings.grouping.sites import Sites
from fuzzgauge._findings.grouping.source import Frame
from fuzzgauge._findings.grouping.tracing import why_false
from fuzzgauge._loading.roots import Roots
from fuzzgauge._probes.runtime import LATEST, STAMPS

DEEP = 3000
TWO_CALLERS = "\ndef f(n):\n    if n == 0: {0}\n    if n == 1: {0}\n"
TWO_BUGS = "\ndef work(n):\n    if n % 2: [][n]\n    if n >= 0: [][n]\n"
LOGGED = """
import logging
log = logging.getLogger("app")
def serve(n):
    try:
        work(n)
    except Exception as error:
        {}
        return 500
def f(n):
    assert serve(n) < 500
"""

RECURSIONS = {
    "no function in every cycle": (
        """
        def a(s): return b(s) if s == "ab" else None
        def b(s): return a(s) if s == "ab" else c(s)
        def c(s): return b(s) if s == "bc" else d(s)
        def d(s): return c(s)
        def f(s): return {"ab": a, "bc": b, "cd": d}[s](s)
        """,
        [["ab", "bc", "cd"]],
    ),
    "two apart": (
        "def up(n): return up(n + 1)\ndef down(n): return down(n - 1)\ndef f(n): return up(n) if n > 0 else down(n)",
        [[1, 2], [0, -1]],
    ),
    "two under one decorator": (
        """
        def a_trace(function):
            def call(n): return function(n)
            return call
        @a_trace
        def up(n): return up(n + 1)
        @a_trace
        def down(n): return down(n - 1)
        def f(n): return up(n) if n > 0 else down(n)
        """,
        [[1, 2], [0, -1]],
    ),
    "behind a deep one that ends": (
        "def loop(): loop()\ndef a_pad(n): return a_pad(n - 1) if n else loop()\ndef f(n): a_pad(n)",
        [[0, 5, 50]],
    ),
    "a visitor": (
        """
        class V:
            def visit(self, s): return getattr(self, "on_" + s[0])(s[1:])
            def on_a(self, s): return self.visit(s)
            def on_b(self, s): return [self.visit(s) for _ in "x"]
        def f(s): V().on_b(s)
        """,
        [["a" * DEEP, "b" * DEEP, "ab" * DEEP]],
    ),
    "a table": (
        """
        def a(s): return step(s)
        def b(s): return step(s)
        TABLE = {"a": a, "b": b}
        def step(s): return TABLE[s[0]](s[1:])
        def f(s): b(s)
        """,
        [["a" * DEEP, "b" * DEEP]],
    ),
    "deep data in C and in libraries": (
        """
        import copy
        class Leaf:
            def __repr__(self): return (lambda: str([[[[[1]]]]]))()
        def f(way):
            data = other = []
            for _ in range(100_000):
                data, other = [Leaf() if way == "leaves" else 0, data], [0, other]
            if way == "compare": return data == other
            return copy.deepcopy(data) if way == "copy" else repr(data)
        """,
        [["repr", "leaves", "compare", "copy"]],
    ),
    "deep objects of two classes": (
        """
        class A:
            def __repr__(self): return f"A({self.inner!r})"
        class B:
            def __repr__(self): return f"B({self.inner!r})"
        def f(s):
            inner = None
            for letter in s:
                outer = {"a": A, "b": B}[letter]()
                outer.inner, inner = inner, outer
            repr(inner)
        """,
        [["a" * DEEP, "b" * DEEP, "ab" * DEEP]],
    ),
}

HELPERS = {
    "three deep, logging and formatting": textwrap.dedent("""
        import logging
        def fail(why, *args):
            text = why % args
            logging.getLogger("x").debug(text)
            return _report(text)
        def _report(text):
            try:
                text = text.upper()
            except AttributeError:
                pass
            _die(text)
        def _die(text): raise RuntimeError(text)""")
    + TWO_CALLERS.format("fail('a')"),
    "require over fail": "def fail(why): raise KeyError(why)\ndef require(ok, why):\n    if not ok:\n        fail(why)"
    + TWO_CALLERS.format("require(False, 'a')"),
    "require over require": "def need(ok):\n    assert ok\ndef same(a, b):\n    need(a == b)"
    + TWO_CALLERS.format("same(1, 2)"),
    "an early return": textwrap.dedent("""
        def require(value, why):
            if value:
                return value
            text = f"bad: {why}"
            print(text)
            len(text)
            raise KeyError(text)""")
    + TWO_CALLERS.format("require(0, 'a')"),
    "a limit of its own, a reason of the caller's": textwrap.dedent("""
        def fail(why): raise KeyError(why)
        def positive(x, name):
            if x <= 0:
                fail(f"{name} must be positive")""")
    + TWO_CALLERS.format("positive(0, 'a')"),
    "methods": textwrap.dedent("""
        class P:
            def error(self, why): return KeyError(why)
            def _stop(self, why): raise self.error(why)
            def fail(self, why):
                self.failed = True
                self._stop(why)""")
    + TWO_CALLERS.format("P().fail('a')"),
    "an error that is only made": "def error(): return KeyError()" + TWO_CALLERS.format("raise error()"),
    "exit": "import sys\ndef die(why):\n    print(why)\n    sys.exit(2)" + TWO_CALLERS.format("die('a')"),
    "two raises": "def fail(why, cause=None):\n    if cause: raise KeyError(why) from cause\n    raise KeyError(why)"
    + TWO_CALLERS.format("fail('a')"),
    "decorated": textwrap.dedent("""
        def counted(function):
            def call(*args):
                return function(*args)
            return call
        @counted
        def fail(why): raise KeyError(why)""")
    + TWO_CALLERS.format("fail('a')"),
    "two that always fail, from a table": "def a(): raise KeyError\ndef b(): raise KeyError\ndef f(n): [a, b][n]()",
    "two that always fail, in one statement": textwrap.dedent("""
        def fail(): raise KeyError
        def a(): fail()
        def b(): fail()
        def f(n): return a() if n else b()"""),
}

SHARED_BUGS = {
    "an accident": "def shared(n): return 1 / (n - n)",
    "its own condition": "def fail(why): raise KeyError(why)\ndef shared(n):\n    if n < 3:\n        fail('small')",
    "its own requirement": "def need(ok):\n    assert ok\ndef shared(n):\n    need(n > 3)",
    "amid its work": textwrap.dedent("""
        def fail(why): raise KeyError(why)
        def shared(n, seen=[]):
            if n is not None:
                fail(n)
            seen.append(n)"""),
}

DECORATOR = """
def guard(function):
    def call(n):
        try:
            return function(n)
        except Exception as error:
            {}
        {}
    return call
"""
WRAPPERS = {
    "from error": DECORATOR.format("raise KeyError from error", ""),
    "from None": DECORATOR.format("raise KeyError from None", ""),
    "after the block": DECORATOR.format("kept = error", "raise KeyError('failed')"),
    "after the block, by a helper": DECORATOR.format("kept = [error]", "fail()") + "def fail(): raise KeyError",
    "around a group": DECORATOR.format("kept = ExceptionGroup('all', [error])", "raise KeyError from kept"),
    "a generator's context": """
import contextlib
@contextlib.contextmanager
def guarded():
    try:
        yield
    except Exception:
        raise KeyError from None
guard = guarded()
""",
    "a class's context": """
import contextlib
class Guard(contextlib.ContextDecorator):
    def __enter__(self): pass
    def __exit__(self, kind, error, trace):
        if kind:
            raise KeyError from None
guard = Guard()
""",
}

ASSERTS = {
    "logged with its traceback": (LOGGED.format("log.exception('failed')") + TWO_BUGS, [[0, 2], [1, 3]]),
    "logged as text": (LOGGED.format("log.error('failed: %s', error)") + TWO_BUGS, [[0, 2], [1, 3]]),
    "logged by an earlier test": (
        LOGGED.format("n or log.exception('failed')") + "def work(n): [][n]",
        [[0], [1, 2]],
    ),
    "kept in a result": (
        """
        class Result:
            def __init__(self, n):
                try:
                    [][n] if n % 2 else {}[n]
                except Exception as error:
                    self.code, self.exception = 1, error
        def f(n):
            result = Result(n)
            assert result.code == 0
        """,
        [[0, 2], [1, 3]],
    ),
    "operands": (
        """
        class Box: pass
        def f(n):
            box, text = Box(), str(n)
            box.items = [n]
            assert box.items[0] % 2 and (
                len(text) < 2 and not text.startswith("7")
            )
        """,
        [[0, 2, 10], [11, 333], [7]],
    ),
    "an operand that calls the target": (
        "def odd(n): return n % 2\ndef f(n):\n    assert odd(n) and n < 9",
        [[0, 2], [11, 13]],
    ),
}

BRANCHES = "def f(n):\n    {}\n    if n:\n        {}\n    else:\n        {}"
ONE_VALUE = [
    ("user = None", "return user.name", "return user.mail"),
    ("price = {}.get(n)", "return price * 2", "return 1 + price"),
    ("row = {'a': 1}", "return row['a'] + row['b']", "print(row['b'])"),
    ("row, key = {}, n + 7", "return row[key]", "return -row[key]"),
    ("it = object()", "return it.size", "return it.size + 1"),
    ("row = {'user': None}", "return row['user'].name", "return row['user'].mail"),
]
TWO_VALUES = [
    ("a = b = None", "return a.name", "return b.name"),
    ("row = {}", "return row['a']", "return row['b']"),
    ("it = object()", "return it.size", "return it.name"),
    ("a = None", "a = {}.get(1); a.name", "a.name"),
    ("a = None", "a.name", "a = {}.get(1); a.name"),
    ("pass", "n.size", "n.size"),
    ("pass", "{}['a']", "{}['a']"),
]


@pytest.fixture
def judged(tmp_path):
    """Gives the fault and the traceback for each input of some code, without a campaign."""

    def judge_all(code, inputs):
        file = tmp_path / "subject.py"
        file.write_text(textwrap.dedent(code))
        function, faults = runpy.run_path(str(file))["f"], Faults(Roots((str(file),), (), "f"))

        def judge_one(value):
            STAMPS[LATEST] = object()
            with pytest.raises((Exception, SystemExit)) as caught:
                function(value)
            return faults.of(caught.value), traceback_of(caught.value)

        return list(map(judge_one, inputs))

    with contextlib.ExitStack() as undo:
        undo.callback(logging.setLogRecordFactory, logging.getLogRecordFactory())
        undo.callback(STAMPS.__setitem__, LATEST, STAMPS[LATEST])
        yield judge_all


def assert_grouped(judged, code, bugs):
    inputs = [value for bug in bugs for value in bug]
    found = {}
    for value, (fault, _) in zip(inputs, judged(code, inputs)):
        found.setdefault(fault.id, []).append(value)
    assert list(found.values()) == bugs


@pytest.mark.parametrize("case", RECURSIONS)
def test_connected_recursions_are_one(judged, case):
    assert_grouped(judged, *RECURSIONS[case])


@pytest.mark.parametrize("case", HELPERS)
def test_bugs_that_share_helpers_are_two(judged, case):
    assert_grouped(judged, HELPERS[case], [[0], [1]])


@pytest.mark.parametrize("case", SHARED_BUGS)
def test_a_bug_in_a_shared_function_is_one(judged, case):
    assert_grouped(judged, SHARED_BUGS[case] + TWO_CALLERS.format("shared(n)"), [[0, 1]])


@pytest.mark.parametrize("case", WRAPPERS)
def test_bugs_under_a_wrapper_are_apart_however_often_it_wraps(judged, case):
    code = WRAPPERS[case] + TWO_BUGS + "@guard\ndef f(n): return f(n - 10) if n >= 10 else work(n)"
    assert_grouped(judged, code, [[0, 2, 10, 20, 50], [1, 11, 41]])


def test_a_wrapper_that_keeps_only_the_message_tells_functions_apart(judged):
    code = DECORATOR.format("text = str(error)", "raise KeyError(text)")
    code += "@guard\ndef a(n): [][n]\n@guard\ndef b(n): [][n]\ndef f(n): (a if n % 2 else b)(n)"
    assert_grouped(judged, code, [[0, 2], [1, 3]])


@pytest.mark.parametrize("case", ASSERTS)
def test_bugs_under_one_assert_are_apart(judged, case):
    assert_grouped(judged, *ASSERTS[case])


@pytest.mark.parametrize("handler", ["raise", "raise KeyError from error"])
def test_what_a_library_catches_by_itself_splits_nothing(judged, handler):
    code = f"""
    import tomllib
    def f(text):
        try:
            tomllib.loads(text)
        except ValueError as error:
            {handler}
    """
    faults = [fault for fault, _ in judged(code, ["[a]\n[a]", "[a]\n[[a]]", "a = 1\n[a.b]", "a = 'b"])]
    assert {(fault.id, fault.former) for fault in faults} == {(faults[0].id, "")}


def test_a_cause_that_python_hides_is_shown(judged):
    ((_, shown),) = judged(LOGGED.format("log.exception('failed')") + TWO_BUGS, [1])
    assert "    if n % 2: [][n]\nIndexError\n\nTraceback" in shown


def test_an_exception_left_by_an_earlier_test_is_no_cause(judged):
    code = """
    class State: error = None
    STATE = State()
    def f(n):
        state = STATE
        if n == 1:
            try:
                [][0]
            except IndexError as error:
                state.error = error
        assert state is None
    """
    before, _, after = (fault.id for fault, _ in judged(code, [0, 1, 2]))
    assert before == after


def test_judging_runs_none_of_the_targets_code(judged, capsys):
    code = """
    class Loud:
        def __eq__(self, other): print("compared"); return True
        @property
        def size(self): print("asked"); return 1
    def f(n):
        it = Loud()
        assert [it] == [1] and it.size and n
    """
    judged(code, [0])
    assert capsys.readouterr().out.split() == ["compared", "asked"]


@pytest.mark.parametrize("parts", ONE_VALUE)
def test_one_bad_value_at_two_statements_is_one(judged, parts):
    assert_grouped(judged, BRANCHES.format(*parts), [[0, 1]])


@pytest.mark.parametrize("parts", TWO_VALUES)
def test_values_that_may_differ_are_not_merged(judged, parts):
    code = BRANCHES.format(*parts).replace("; ", "\n        ")
    assert_grouped(judged, code, [[0], [1]])


ENDLESS = {
    "counts past its end": "    while n != 0:\n        n -= 2  # here",
    "waits": "    while True:\n        pass  # here",
    "counts from below zero": "    while n:\n        n -= 1  # here",
    "grows its list": "    for item in n:\n        n.append(item)  # here",
    "skips its step": "    while n < 9:\n        if n == 3:\n            continue  # here\n        n += 1",
}
DISPATCHERS = {
    "for": "    for op in ops:",
    "pop": "    while ops:\n        op = ops.pop()",
    "index": "    while i < len(ops):\n        i += 1",
    "break": "    while True:\n        op = next(ops, None)\n        if not op: break",
}


def hang(tmp_path, code, *samples):
    """The fault for stacks that are given by the numbers of their marked lines."""
    file = tmp_path / "subject.py"
    file.write_text(code)
    marked = [Frame(str(file), n) for n, line in enumerate(code.split("\n"), 1) if line.endswith("# here")]
    return Sites(Roots((str(file),), (), "f")).stalled([[marked[i] for i in sample] for sample in samples])[0]


@pytest.mark.parametrize("inner", ENDLESS)
@pytest.mark.parametrize("outer", DISPATCHERS)
def test_two_hangs_under_one_loop_are_two(tmp_path, outer, inner):
    code = f"def a(n):\n{ENDLESS[inner]}\ndef b(n):\n{ENDLESS[inner]}\ndef f(ops):\n{DISPATCHERS[outer]}\n"
    code += "        TABLE[op](1)  # here\n"
    nested = textwrap.indent(ENDLESS[inner], " " * 8)
    code += f"def g(ops):\n{DISPATCHERS[outer]}\n        if op:\n{nested}\n        else:\n{nested}"
    assert len({hang(tmp_path, code, stack).id for stack in ([2, 0], [2, 1], [3], [4])}) == 4


@pytest.mark.parametrize(
    "inner", ["for c in n:\n        pass", "while n:\n        n //= 10", "while i < len(n) and n[i]:\n        i += 1"]
)
@pytest.mark.parametrize("outer", ["while True:", "while n != 1:\n        n += 2", "for n in itertools.count():"])
def test_an_endless_loop_is_one_wherever_its_samples_fall(tmp_path, outer, inner):
    code = f"def a(n):\n    {inner}  # here\ndef b(n):\n    {inner}  # here\n"
    code += f"def f(n):\n    {outer}\n        a(n)  # here\n        b(n)  # here"
    samplings = [[[2, 0], [2, 0]], [[3, 1], [3, 1]], [[2, 0], [3, 1]], [[2, 0], [2]], [[3]]]
    assert len({hang(tmp_path, code, *samples).id for samples in samplings}) == 1


def test_two_blocked_calls_under_one_loop_are_two(tmp_path):
    code = (
        "def a():\n    sleep(99)  # here\ndef b():\n    sleep(99)  # here\ndef f():\n    for op in a, b: op()  # here"
    )
    assert hang(tmp_path, code, [2, 0], [2, 0]).id != hang(tmp_path, code, [2, 1], [2, 1]).id


def test_following_a_stalled_test_shows_the_loop_that_goes_round(project):
    code = """
    import os, signal
    from fuzzgauge._findings.grouping.tracing import follow_on
    def inner(n):
        if not n: signal.raise_signal(signal.SIGURG)
    def outer():
        for n in range(50):
            inner(n)
        os._exit(0)
    follow_on(signal.SIGURG, 1)
    outer()
    """
    frozen = "import fuzzgauge._clock as c, runpy; c.now = lambda: 0; runpy.run_path('stall.py')"
    project.write("stall.py", code)
    dumps = subprocess.run([sys.executable, "-c", frozen], capture_output=True, text=True, check=True).stdout
    assert re.findall(r"line (\d+) in outer", dumps) == ["6", "7", "8"]


def test_a_check_is_asked_why_it_gave_false():
    def is_small(n):
        if n > 99:
            return False
        return n < 50

    def check(n):
        if n == 3:
            return False
        return n % 2 == 1 and n < 9

    def plain(n):
        return is_small(n) == 2

    reasons = [why_false(lambda n=n: check(n)) for n in (3, 2, 4, 11, 13)]
    assert [reasons.index(reason) for reason in reasons] == [0, 1, 1, 3, 3]
    assert [why_false(lambda n=n: plain(n)) for n in (60, 100)] == ["", ""]


CAMPAIGNS = {
    "recursion": (
        """
        def value(s, i):
            if s[i : i + 1] == "[": return items(s, i + 1)
            if s[i : i + 1] == "(": return group(s, i + 1)
        def items(s, i): return value(s, i)
        def group(s, i): return items(s, i)
        def f(n): value(["[", "(", "[(", ""][n] * 2000, 0)
        """,
        ["f(n=0)"],
    ),
    "helpers": (HELPERS["three deep, logging and formatting"], ["f(n=0)", "f(n=1)"]),
    "logged": (ASSERTS["logged with its traceback"][0], ["f(n=0)", "f(n=1)"]),
    "operands": ("def f(n):\n    assert n != 1 and n < 3", ["f(n=1)", "f(n=3)"]),
    "one value": (BRANCHES.format(*ONE_VALUE[1]), ["f(n=0)"]),
    "hangs": (
        """
        def a(n):
            while n != 0: n -= 2
        def b(n):
            while n != 0: n -= 2
        def f(n):
            ops = [[], [a], [], [b]][n]
            while ops:
                ops.pop()(n)
        """,
        ["f(n=1)", "f(n=3)"],
    ),
}


@pytest.mark.heavy
@pytest.mark.parametrize("case", CAMPAIGNS)
def test_a_campaign_confirms_each_bug_once(project, case):
    code, calls = CAMPAIGNS[case]
    profile = "inputs: {n: {int: [0, 3]}}\n" + ("timeout: 100ms" if case == "hangs" else "")
    report = fuzzgauge.run(project.profile(code, profile), tests=12, stages="use", seed=1, jobs=1)
    assert sorted((f.call, f.status) for f in report.findings) == [(call, "confirmed") for call in calls]


COLLECTING = """
def f(n):
    errors = []
    for bit in (1, 2, 4):
        try:
            if n & bit == 1: [][n]
            if n & bit == 2: raise KeyError(n)
        except Exception as error:
            errors.append(error)
    if n & 4:
        errors.append(TypeError(n))
    if errors:
        raise ExceptionGroup("all", errors)
"""
TASKS = """
import asyncio
def fail(why): stop(why)
def stop(why): raise KeyError(why)
async def a(n):
    if n & 1: fail("a")
async def b(n):
    if n & 2: fail("b")
async def f(n):
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(a(n))
        tasks.create_task(b(n))
"""


@pytest.mark.parametrize(
    ("code", "errors"), [(COLLECTING, ["IndexError", "KeyError", "TypeError"]), (TASKS, ["KeyError", "KeyError"])]
)
def test_a_leaf_is_one_finding_whatever_else_is_in_its_group(project, code, errors):
    profile = project.profile(code, "inputs: {n: {int: [0, 7]}}")
    report = fuzzgauge.run(profile, tests=60, stages="use", seed=1, jobs=1)
    assert sorted((f.error, f.status) for f in report.findings) == [(error, "confirmed") for error in errors]


@pytest.mark.parametrize("address", ["at {id(marker):#x}", "{id(marker)}"])
def test_an_address_in_the_name_of_generated_code_makes_no_second_finding(project, address):
    code = f"""
    marker = object()
    exec(compile("def f(x): return 1 // x", f"<made {address}>", "exec"))
    """
    report = fuzzgauge.run(project.profile(code, "inputs: {x: {int: [0, 1]}}"), tests=50, stages="use", jobs=1, seed=1)
    assert [finding.status for finding in report.findings] == ["confirmed"]
