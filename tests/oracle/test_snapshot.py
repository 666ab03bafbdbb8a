import argparse
import array
import collections
import dataclasses
import datetime
import enum
import functools
import hashlib
import io
import math
import re
import uuid
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzgauge._oracle.partings import Likeness
from fuzzgauge._oracle.snapshot import OPAQUE, developed, snapshot
from fuzzgauge._oracle.transcript import path_of

Pair = collections.namedtuple("Pair", "left right")
Colour = enum.Enum("Colour", "RED BLUE")


@dataclasses.dataclass(frozen=True)
class Point:
    x: object
    y: object = 0


class Hidden:
    __slots__ = ("_value",)

    def __init__(self, value):
        self._value = value


class Lazy:
    @functools.cached_property
    def size(self):
        return 1


class Tagged(str):
    pass


def ring(value):
    first = argparse.Namespace(value=value)
    first.next = [first]
    return first


def paths(old, new, **options):
    found = Likeness(**options).partings(developed(snapshot(old)), developed(snapshot(new)), ("0", "result"))
    return list(dict.fromkeys(path_of(parting.trail) for parting in found))


MAKERS = {
    "result": [
        *(int, float, str, Decimal, Fraction, complex(0).__add__, np.float32, Tagged, bytes, bytearray, range),
        lambda n: Path(str(n)),
        lambda n: uuid.UUID(int=n),
        lambda n: datetime.datetime(2000, 1, n, tzinfo=datetime.UTC),
        lambda n: io.StringIO(str(n)),
    ],
    "result.x": [Point],
    "result._value": [Hidden],
    "result.right": [lambda n: Pair(0, n)],
    "result.value": [ring],
    "result.name": [lambda n: list(Colour)[n - 1]],
    "result.pattern": [lambda n: re.compile("a" * 300 + str(n))],
    "result[1]": [lambda n: [math.nan, n], lambda n: np.array([np.nan, n]), lambda n: collections.deque([0, n])],
    "result['a'][0].x": [lambda n: {"a": [Point(n)]}, lambda n: collections.defaultdict(list, a=[Point(n)])],
    "result[?].x": [lambda n: {Point(n)}, lambda n: {Point(n): 0}],
    "result.shape": [lambda n: np.zeros((n, 0))],
    "result.args[0]": [KeyError],
}
MAKERS["result.real"] = [MAKERS["result"].pop(5)]


@pytest.mark.parametrize(("path", "make"), [(path, make) for path, makers in MAKERS.items() for make in makers])
def test_values_are_told_apart_at_their_place(path, make):
    assert paths(make(1), make(1)) == []
    assert paths(make(1), make(2))[0] == path


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (1, 1.0),
        (1, True),
        ([1], (1,)),
        (b"a", bytearray(b"a")),
        ("a", Tagged("a")),
        ([], [None]),
        ({"a": None}, {}),
        ({1: 0}, {True: 0}),
        ("a b", "a  b"),
        (np.zeros(2, int), np.zeros(2)),
        (collections.OrderedDict(a=1, b=1), collections.OrderedDict(b=1, a=1)),
        (array.array("i", [1]), array.array("i", [2])),
        (ElementTree.Element("a", b="1"), ElementTree.Element("a", b="2")),
        (functools.partial(max, 1), functools.partial(max, 2)),
        (collections.deque(maxlen=1), collections.deque()),
        (collections.defaultdict(list), collections.defaultdict(set)),
        ({((((((((((1,),),),),),),),),),)}, {((((((((((2,),),),),),),),),),)}),
    ],
)
def test_these_differ(old, new):
    assert paths(old, new)


def test_these_do_not():
    used = Lazy()
    assert used.size
    assert paths([{"a": 1, "b": 2}, -0.0, Lazy(), np.float64(1)], [{"b": 2, "a": 1}, 0.0, used, 1.0]) == []


def test_what_cannot_be_seen_is_named_and_is_no_difference():
    deep = functools.reduce(lambda inner, _: [inner], range(100_000), [])
    assert paths(deep, [[]]) == paths(hashlib.sha256(b"a"), hashlib.sha256(b"b")) == []
    assert {"a very deep value", "HASH"} <= OPAQUE


def test_tolerance_and_ignored_fields():
    old, new = {"a": Point(1.0, Decimal(5)), "n": 10**12}, {"a": Point(1.0 + 1e-9, Decimal("5.0")), "n": 10**12 + 1}
    assert paths(old, new, tolerance=1e-6) == ["result['n']"]
    assert paths(Decimal(1), 1.0, tolerance=1e-6) == ["result"]
    assert paths(old, new, ignore=("a.x", "n", "b.y")) == ["result['a'].y"]


scalars = st.none() | st.integers() | st.text("ab 1-") | st.floats(allow_nan=False).filter(lambda x: not x.is_integer())
values = st.recursive(scalars, lambda v: st.lists(v) | st.dictionaries(scalars, v) | st.builds(Point, v), max_leaves=6)


@given(values, values)
def test_it_agrees_with_equality(old, new):
    assert (old == new) == (not paths(old, new))
