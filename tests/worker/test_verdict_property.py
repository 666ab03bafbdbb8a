"""Generated profiles against generated targets, correct by construction or with planted faults, through all stages.

VERDICT_EXAMPLES in the environment asks for a longer run.
"""

import asyncio
import datetime
import decimal
import inspect
import itertools
import json
import os
import runpy
import sys
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import Phase, assume, given, note, settings
from hypothesis import strategies as st

import fuzzgauge

EXAMPLES = int(os.environ.get("VERDICT_EXAMPLES", "1"))  # for each way of failing, with and without faults
TESTS = 500  # use gets a quarter, and at least a tenth of its tests meet each fault
STAGES = {"use", "boundary", "search", "weighted"}

# The input `n` alone decides what happens: each of these is a value of it.
FAULTY, REFUSED, HIGHEST = (1, 2), 4, 4

SCALARS = [
    {"int": [-(10**20), 10**20]},
    {"int": [1, 10**6], "dist": "log"},
    {"float": [-1e9, 1e9], "nan": True},
    {"decimal": [0, 100]},
    {"bool": 0.3},
    {"bits": 70},
    {"text": [0, 30]},
    {"bytes": [0, 30]},
    {"regex": r"[a-z]{1,5}-\d+"},
    {"date": ["1900-01-01", "2100-01-01"]},
    {"timedelta": [0, 90_000]},
    {"samples": ["a b", "1/2"], "typos": 0.5},
    {"grammar": {"start": ["<start>+<start>", "(<start>)", "1"]}, "depth": 5},
    None,
]
specs = st.recursive(
    st.sampled_from(SCALARS),
    lambda inner: st.one_of(
        inner.map(lambda item: {"list": item, "length": [0, 4]}),
        inner.map(lambda item: {"map": [{"text": [0, 3]}, item], "length": [0, 3]}),
        inner.map(lambda item: {"dict": {"a": item, "b": 1}, "optional": ["b"]}),
        st.lists(inner, min_size=1, max_size=2).map(lambda items: {"tuple": items}),
        st.lists(inner, min_size=2, max_size=2).map(lambda items: {"choice": items}),
    ),
    max_leaves=3,
)

BUGS = {
    "IndexError": "[][n]",
    "ZeroDivisionError": "n // 0",
    "AttributeError": "n.size",
    "AssertionError": "assert n < 0",
    "RuntimeError": "fail('planted')",
    "RecursionError": "{work}(n)",
}
# The body of the branch that is taken for the faulty value. `work` is harmless in a correct target.
DELIVERIES = {
    "plain": "{work}(n)",
    "helper": "through({work}, n)",
    "thread": "thread = threading.Thread(target={work}, args=(n,)); thread.start(); thread.join()",
    "task": "asyncio.run(spawning({work}, n))",
    "group": "grouped({work}, n)",
    "generator": "return ({work}(n) for _ in range(2))",
    "nested generator": "return {{'rows': [({work}(n) for _ in range(2))]}}",
    "coroutine": "return later({work}, n)",
}
WRONG = "wrong result"
ORACLES = {"check": "CheckFailed", "same_as": "Mismatch"}  # with what each calls a wrong result
LIBRARY = """
import asyncio, threading

def fail(why):
    stop(why.upper())
def stop(why):
    raise RuntimeError(why)
def through(work, n):
    return [work(n) for _ in range(2)]
async def later(work, n):
    await asyncio.sleep(0)
    work(n)
async def spawning(work, n):
    await asyncio.wait([asyncio.create_task(later(work, n))])
def grouped(work, n):
    try:
        work(n)
    except Exception as error:
        caught = error
    else:
        return
    raise ExceptionGroup("all", [caught])
def size(x):
    if isinstance(x, dict):
        return size(list(x.values()))
    if isinstance(x, (list, tuple)):
        return sum(size(item) for item in x)
    return 1 if len(repr(x)) > 5 else 0
def good(result, n, x):
    return result != "wrong"
def intact(machine):
    return machine.last != "wrong"
"""


@dataclass
class Case:
    deliveries: list[str]  # one for each value in FAULTY
    errors: list[str | None]  # likewise; None where the code is correct
    spec: object
    oracle: str | None
    refuses: bool
    classes: bool
    steps: bool
    goal: bool
    seed: int

    def function(self, name, errors):
        lines = []
        for value, error in zip(FAULTY, errors):
            lines += [f"def {name}_{value}(n):", "    " + BUGS.get(error, "pass").format(work=f"{name}_{value}")]
        lines += [f"def {name}(n, x):"]
        if self.refuses:
            lines += [f"    if n == {REFUSED}:", "        raise ValueError(n)"]
        for value, delivery, error in zip(FAULTY, self.deliveries, errors):
            if delivery != WRONG:
                lines += [f"    if n == {value}:", "        " + DELIVERIES[delivery].format(work=f"{name}_{value}")]
            elif error:
                lines += [f"    if n == {value}:", "        return 'wrong'"]
        lines += ["    return n + size(x)", f"class {name.title()}:", "    last = None", "    def rest(self): pass"]
        lines += ["    def apply(self, n, x):", f"        self.last = {name}(n, x)", "        return self.last"]
        return "\n".join(lines) + "\n"

    def source(self):
        return LIBRARY + self.function("subject", self.errors) + self.function("reference", [None, None])

    def profile(self):
        spelt = str.title if self.steps else str
        profile = {"target": f"made:{spelt('subject')}", "timeout": "20s"}
        inputs = {"n": {"int": [0, HIGHEST]}, "x": self.spec}
        if self.steps:
            profile |= {"steps": [1, 3], "classes": {"apply": {"weight": 9, "inputs": inputs}, "rest": {}}}
        else:
            profile["inputs"] = inputs
        if self.classes and not self.steps:
            profile["classes"] = {
                "usual": {"weight": 3, "expect": "accept", "inputs": {"n": {"int": [0, REFUSED - 1]}}},
                "odd": {"expect": "reject" if self.refuses else "either", "inputs": {"n": REFUSED}},
            }
        if self.refuses:
            profile["raises"] = ["ValueError"]
        if self.oracle == "check":
            profile["check"] = "made:intact" if self.steps else "made:good"
        if self.oracle == "same_as":
            profile["same_as"] = f"made:{spelt('reference')}"
        if self.goal:
            profile["goal"] = {"failure_rate": 0.05}
        return profile


@st.composite
def cases(draw, way, is_faulty):
    oracle = way if way in ORACLES else draw(st.sampled_from([None, *ORACLES]))
    first = WRONG if way in ORACLES else way
    deliveries = [first, draw(st.sampled_from([other for other in DELIVERIES if other != first]))]
    errors = [None, None]
    if is_faulty:
        errors[0] = ORACLES.get(way) or dict(zip(DELIVERIES, itertools.cycle(BUGS)))[way]
        # Two bugs that fail through the same helpers are the hardest to keep apart.
        errors[1] = "RuntimeError" if errors[0] == "RuntimeError" else draw(st.sampled_from([None, None, *BUGS]))
    flags = [draw(st.booleans()) for _ in ("refuses", "classes", "steps", "goal")]
    return Case(deliveries, errors, draw(specs), oracle, *flags, draw(st.integers(0, 999)))


def run_out(result):
    if inspect.iscoroutine(result):
        asyncio.run(result)
    elif isinstance(result, dict | list) or inspect.isgenerator(result):
        for item in result.values() if isinstance(result, dict) else result:
            run_out(item)


def plain_failures(file, call):
    """What goes wrong when Python runs a shown call, with nothing of fuzzgauge's."""
    names, failures, tasks = runpy.run_path(str(file)), [], []
    subject, create_task = names["subject"], asyncio.create_task

    def watched(n, x):
        try:
            result = subject(n, x)
            run_out(result)
        except ValueError:
            return
        except Exception as error:
            failures.extend(type(leaf).__name__ for leaf in getattr(error, "exceptions", [error]))
        else:
            if result == "wrong":
                failures.append(WRONG)

    class Machine:
        def apply(self, n, x):
            watched(n, x)
            return self

        def rest(self):
            return self

    def noted_task(coroutine):
        tasks.append(create_task(coroutine))
        return tasks[-1]

    scope = {"subject": watched, "Subject": Machine, "datetime": datetime, "decimal": decimal}
    with (
        mock.patch.object(threading, "excepthook", lambda args: failures.append(args.exc_type.__name__)),
        mock.patch.object(asyncio, "create_task", noted_task),
    ):
        exec(call, scope | {"Decimal": decimal.Decimal})
    return failures + [type(task.exception()).__name__ for task in tasks if task.exception()]


def assert_counts_add_up(case, report):
    assert {name for name, stage in report.stages.items() if stage.tests} == STAGES
    assert sum(stage.tests for stage in report.stages.values()) <= TESTS
    use, figures = report.stages["use"], report.profiles["default"]
    assert (figures.tests, figures.failures) == (use.tests, use.failures)
    assert sum(finding.use_hits for finding in report.findings) == use.failures
    hits, failures = [f.hits for f in report.findings], sum(stage.failures for stage in report.stages.values())
    assert max(hits, default=0) <= failures <= sum(hits)  # a sequence goes on after a failure in the background
    if not case.steps:  # where classes count operations
        assert sum(hits) == failures
        assert sum(kind.tests for kind in figures.classes.values()) == use.tests
        assert sum(kind.failures for kind in figures.classes.values()) == use.failures
        assert bool(figures.refusals) == case.refuses


# So few examples would leave some of these out, were they drawn too.
@pytest.mark.parametrize("way", [*DELIVERIES, *ORACLES])
@pytest.mark.parametrize("is_faulty", [True, False], ids=["faulty", "correct"])
@settings(max_examples=EXAMPLES, phases=[Phase.generate])
@given(data=st.data())
def test_the_verdict_is_that_of_the_planted_faults(way, is_faulty, data):
    case = data.draw(cases(way, is_faulty))
    assume(case.seed)  # Hypothesis begins with the plainest case, which is much the same each time
    with tempfile.TemporaryDirectory() as name, mock.patch.object(sys, "dont_write_bytecode", True):
        folder = Path(name)
        (folder / "made.py").write_text(case.source())
        (folder / "p.yaml").write_text(json.dumps(case.profile()))
        note(case.source() + json.dumps(case.profile()))
        report = fuzzgauge.run(folder / "p.yaml", tests=TESTS, seed=case.seed, jobs=1, out=folder / "out")
        planted = sorted(filter(None, case.errors))
        assert sorted(finding.error for finding in report.findings) == planted
        assert report.exit_code == (1 if planted else 0), report.notices
        for finding in report.findings:
            assert (finding.status, finding.stage) == ("confirmed", "use")
            expected = finding.error if finding.error in BUGS else WRONG
            assert expected in plain_failures(folder / "made.py", finding.call), finding.call
    if case.goal:
        assert report.goal.met == (not planted)
    assert_counts_add_up(case, report)
