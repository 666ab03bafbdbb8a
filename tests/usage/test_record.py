import asyncio
import dataclasses
import datetime as dt
import importlib
import json
import random
import subprocess
import sys
import threading
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import fuzzgauge
from fuzzgauge._files.logged_values import Opaque, decode, encode

CODE = """
def f(a, b=2, *rest, **named):
    return a
def fact(n):
    return n * fact(n - 1) if n else 1
async def later(x):
    return x + 1
class Box:
    def __init__(self, size): self.size = size
    def put(self, item): return item
    @classmethod
    def of(cls, size): return cls(size)
    @staticmethod
    def twice(x): return 2 * x
"""


@pytest.fixture
def shop(project, monkeypatch):
    project.write("shop.py", CODE)
    project.write("till.py", "from shop import f")
    monkeypatch.syspath_prepend(project.folder)
    yield importlib.import_module("shop")
    for name in ("shop", "till"):
        sys.modules.pop(name, None)


def calls():
    return [json.loads(line) for line in Path("calls.jsonl").read_text().splitlines()]


def test_logs_arguments_by_name_and_restores_the_function(shop):
    till, original = importlib.import_module("till"), shop.f
    with fuzzgauge.record("shop:f", "calls.jsonl"):
        assert shop.f(1) == 1
        till.f("x", 3, 4, k=None)
        kept = shop.f
    kept(9)
    assert calls() == [{"a": 1}, {"a": "x", "b": 3, "arg2": 4, "k": None}]
    assert shop.f is till.f is original


def test_recursion_is_not_usage(shop):
    with fuzzgauge.record("shop:fact", "calls.jsonl"):
        assert shop.fact(5) == 120
    assert calls() == [{"n": 5}]


def test_methods_classes_and_coroutines(shop):
    before = dict(vars(shop.Box))
    for name, call in {
        "Box": lambda: shop.Box(1).size,
        "Box.put": lambda: shop.Box(0).put(1),
        "Box.of": lambda: shop.Box.of(1).size,
        "Box.twice": lambda: shop.Box(0).twice(0.5),
        "later": lambda: asyncio.run(shop.later(0)),
    }.items():
        with fuzzgauge.record(f"shop:{name}", "calls.jsonl"):
            assert call() == 1
    box = {"$object": ["shop:Box"]}
    assert calls() == [{"size": 1}, {"self": box, "item": 1}, {"size": 1}, {"x": 0.5}, {"x": 0}]
    assert dict(vars(shop.Box)) == before


def test_both_kinds_of_decorator(shop):
    @fuzzgauge.record("calls.jsonl")
    def own(word):
        return word

    @fuzzgauge.record("shop:f", "calls.jsonl")
    def main():
        return shop.f(7)

    assert (own("a"), main(), shop.f(8)) == ("a", 7, 8)
    assert calls() == [{"word": "a"}, {"a": 7}]


def test_threads_lose_no_line(shop):
    @fuzzgauge.record("shop:f", "calls.jsonl")
    def work(start):
        for i in range(start, start + 300):
            shop.f(i, "x" * 5000)

    threads = [threading.Thread(target=work, args=(300 * i,)) for i in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert sorted(call["a"] for call in calls()) == list(range(1200))


def test_the_rate_leaves_the_programs_random_stream_alone(shop):
    state = random.getstate()
    with fuzzgauge.record("shop:f", "calls.jsonl", rate=0.1):
        for i in range(10_000):
            shop.f(i)
    assert 800 < len(calls()) < 1200  # six standard deviations
    assert random.getstate() == state


@pytest.mark.parametrize(
    ("target", "file", "rate"),
    [("shop:f", "no/folder/x", 1), ("shop:g", "x", 1), ("nowhere:f", "x", 1), ("shop:f", "x", 7), ("f", "x", 1)],
)
def test_trouble_is_logged_once_and_never_raised(shop, caplog, target, file, rate):
    with fuzzgauge.record(target, file, rate=rate):
        assert [shop.f(1), shop.f(2)] == [1, 2]
    assert len(caplog.records) == 1


def test_awkward_arguments_are_left_untouched(shop):
    cycle, items = [], iter([1, 2])
    cycle.append(cycle)
    with fuzzgauge.record("shop:f", "calls.jsonl"):
        shop.f(cycle, items)
        with pytest.raises(TypeError, match="missing 1 required"):
            shop.f()
    assert calls()[0] == {"a": {"$object": ["builtins:list"]}, "b": {"$object": ["builtins:list_iterator"]}}
    assert list(items) == [1, 2]


def test_values_come_back_as_they_were():
    zoned = dt.datetime(2024, 7, 1, 12, tzinfo=ZoneInfo("Europe/Berlin"))
    value = [b"\0\xff", (1, {2}), {1: "a"}, {"$date": 1}, Decimal("1.10"), float("inf"), 2**3000, "\ud800"]
    value += [zoned, dt.date(2024, 2, 29), dt.time(1, 2), dt.timedelta(-1, 5, 7)]
    assert repr(decode(json.loads(json.dumps(encode(value), allow_nan=False)))) == repr(value)
    point = decode(encode(dataclasses.make_dataclass("Point", ["x"])(3)))
    assert (type(point), point.args) == (Opaque, {"x": 3})


def test_imports_nothing_heavy():
    code = "import sys, fuzzgauge; fuzzgauge.record; print({'numpy', 'yaml', 'click'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
