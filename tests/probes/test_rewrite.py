"""Each test is a tiny program and the criteria that it should meet."""

import itertools
import textwrap
import traceback

import pytest

from fuzzgauge._probes import runtime
from fuzzgauge._probes.compiler import compile_with_probes
from fuzzgauge._probes.stamps import is_stamped, use_stamp


@pytest.fixture
def probed(tmp_path):
    def load(source):
        path = tmp_path / "program.py"
        path.write_text(textwrap.dedent(source).lstrip("\n"))
        code, table = compile_with_probes("program", str(path), 0)
        runtime.install()
        runtime.make_room(table.size)
        runtime.WATCHED[:] = [False] * len(runtime.WATCHED)
        plain, namespace = {}, {}
        exec(compile(path.read_text(), str(path), "exec"), plain)
        exec(code, namespace)

        def met(*args):
            use_stamp(object())
            namespace["f"](*args)
            return {c.what for slot, c in table.criteria.items() if is_stamped(slot) and c.kind != "function"}

        met.table, met.namespace, met.plain = table, namespace, plain
        return met

    return load


def test_branches_and_operands(probed):
    met = probed("def f(a, b, c):\n if a and (b or c): return 1")
    assert met(0, 0, 0) == {"`a` is false", "`a and (b or c)` is false"}
    assert met(1, 0, 0) == {"`b or c` is false", "`a and (b or c)` is false"}
    assert met(1, 0, 1) == {"`c` is true", "`a and (b or c)` is true"}


def test_expressions_and_filters(probed):
    met = probed("def f(xs, y):\n return [x for x in xs if x] if y else (xs or None)")
    assert met([0], 1) == {"`y` is true", "`x` is false"}
    assert met([], 0) == {"`y` is false", "`None` is evaluated"}


def test_loops_count_their_rounds_however_they_end(probed):
    met = probed("def f(xs):\n for x in xs:\n  if x: return")
    rounds = [{what for what in met(xs) if "loop" in what} for xs in ([], [1, 1], [0, 0, 1])]
    assert rounds == [{"the loop does not run"}, {"the loop runs once"}, {"the loop runs many times"}]


def test_the_equal_case_of_an_ordering(probed):
    met = probed("def f(a, b):\n return 0 <= a < len(b), a > 7")
    assert met(2, "ab") == {"`a` equals `len(b)`"}
    assert met(0.0, "ab") == {"`0` equals `a`"}
    assert met(7, "") == {"`a` equals `7`"}
    assert met(1, "ab") == set()


def test_ties_of_computed_operands_also_in_inner_scopes(probed):
    met = probed("def f(s):\n return len(s) < abs(len(s) > 5) + 2, [c for c in s[: len(s) >= 3] if ord(c) <= ord('b')]")
    assert {what for what in met("ab") if "equals" in what} == {"`len(s)` equals `abs(len(s) > 5) + 2`"}
    assert {what for what in met("bcd") if "equals" in what} == {"`len(s)` equals `3`", "`ord(c)` equals `ord('b')`"}


def test_handlers_and_cases(probed):
    met = probed(
        """
        def f(x):
            try:
                match 1 / x:
                    case 1.0: pass
            except ZeroDivisionError: pass
        """
    )
    assert [met(x) for x in (0, 1, 2)] == [{"ZeroDivisionError is caught"}, {"`case 1.0` matches"}, {"no case matches"}]


def test_code_that_runs_at_import_has_no_criteria(probed):
    assert probed("x = 1 if True else 2\nclass C:\n  if x > 0: y = 1\ndef f(): ...").table.criteria == {}


PROGRAM = """
import re
log = []
class Loud:
    def __init__(self, v): self.v = v
    def __bool__(self): log.append(("bool", self.v)); return bool(self.v)
    def __lt__(self, o): log.append("lt"); return Loud(self.v)
    def __eq__(self, o): log.append("eq"); return True
    def get(self, k): log.append("get"); return k
def g(xs):
    "doc"
    for x in xs:
        yield x
def h(n):
    for i in range(n): pass
    return sorted(locals())
def counter():
    n = 0
    def step():
        if n_calls > 1:
            nonlocal n
            n += 1
        return n
    global n_calls
    n_calls = len(log) + (len(log) < 3)
    return step(), step()
def f(a, b, c):
    log.append(counter())
    a, b, c = Loud(a), Loud(b), Loud(c)
    if not a or b and c: log.append(1)
    kept = (a and b or c).v
    while a < b < c: break
    log.append([kept, (y := a.get(3)) > 2, y, list(g("ab")), g.__doc__, h(2), bool(re.match("a", "ab"))])
    return {}[
        "".startswith("x")
    ]
"""


@pytest.mark.parametrize("watched", [False, True])
def test_probed_code_does_what_the_original_does(probed, watched):
    met = probed(PROGRAM)
    runtime.WATCHED[:] = [watched] * len(runtime.WATCHED)

    def behaviour(namespace):
        places = []
        for args in itertools.product((0, 1), repeat=3):
            with pytest.raises(KeyError) as raised:
                namespace["f"](*args)
            places += [(f.lineno, f.end_lineno, f.colno) for f in traceback.extract_tb(raised.tb)[1:]]
        return namespace["log"], places, sorted(namespace)

    assert behaviour(met.namespace) == behaviour(met.plain)


def test_constants_are_harvested_but_not_prose(probed):
    table = probed('def f(x):\n "doc"\n y = "other"\n if x == "key" or x > 17: raise ValueError("bad")').table
    assert (table.words, table.numbers) == (["key", "other"], [17])


def test_a_text_with_inline_flags_is_harvested_as_a_pattern(probed):
    table = probed('RULES = ["(?i)colou?r$", "(?s:x)y", "what (?)"]').table
    assert (table.patterns, table.words) == (["(?i)colou?r$", "(?s:x)y"], ["what (?)"])
