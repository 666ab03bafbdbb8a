import array
import copy
import math
from collections import Counter, OrderedDict, UserDict, UserList, deque
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzgauge._oracle.equality import Incomparable, equal


@dataclass
class Reading:
    value: float
    taken: int = field(default=0, compare=False)


class Folded(dict):
    def __eq__(self, other):
        return {key.lower() for key in self} == {key.lower() for key in other}


class Ring:
    """Equal where the items are, from any starting point."""

    def __init__(self, items, unit=""):
        self.items, self.unit = items, unit

    def tolist(self):
        return self.items

    def __eq__(self, other):
        return (sorted(self.items), self.unit) == (sorted(other.items), other.unit)


def nan():
    return float("nan")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (Counter(p=1, q=0), Counter(p=1)),
        (OrderedDict(p=1, q=0), {"q": 0, "p": 1}),
        (Folded(A=1), Folded(a=2)),
        ({"a": [nan(), np.array([nan()])]}, {"a": [nan(), np.array([nan()])]}),
        ({nan()}, {nan()}),
        (deque([Decimal("NaN")]), deque([Decimal("NaN")])),
        (Reading(nan(), 1), Reading(nan(), 2)),
        (np.array([1, 2]), [1, 2]),
        (memoryview(b"ab"), b"ab"),
        (array.array("d", [nan()]), array.array("d", [nan()])),
        (Ring([1, 2]), Ring([2, 1])),
        (UserDict(a=np.array([1, 2])), {"a": np.array([1, 2])}),
        (UserList([nan()]), [nan()]),
        (np.array(["NaT"], "M8[ns]"), np.array(["NaT"], "M8[s]")),
    ],
)
def test_equal(a, b):
    assert equal(a, b)
    assert equal(b, a)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (OrderedDict(p=1, q=0), OrderedDict(q=0, p=1)),
        ([1], (1,)),
        (Ring([1], "m"), Ring([1], "s")),
        (Ring([1]), None),
        (UserDict(a=np.array([1, 2])), UserDict(a=np.array([1, 3]))),
        (nan(), 0.0),
        (Reading(1), Reading(2)),
        (np.array([1, 2]), [1, 3]),
        (np.array([1, 1]), 1),
        (np.zeros((0, 2)), np.zeros((0, 3))),
        (np.zeros((1, 2)), np.zeros(2)),
    ],
)
def test_unequal(a, b):
    assert not equal(a, b)
    assert not equal(b, a)


def test_a_cycle_ends():
    a = [1]
    a.append(a)
    assert equal(a, copy.deepcopy(a))


def test_an_answer_that_is_neither_true_nor_false_is_not_taken_for_one():
    class Column:
        def __eq__(self, other):
            return self

        def __bool__(self):
            raise TypeError

    with pytest.raises(Incomparable):
        equal(Column(), Column())


def test_an_error_in_comparing_is_not_taken_for_the_targets():
    class Image:
        def __eq__(self, other):
            return (np.zeros(2),) == (np.zeros(2),)

    with pytest.raises(Incomparable, match="ValueError"):
        equal(Image(), Image())


DATA = st.recursive(
    st.none() | st.integers(0, 1) | st.sampled_from([0.0, 1.0, math.inf, "", "a"]),
    lambda inner: st.lists(inner, max_size=2) | st.tuples(inner) | st.dictionaries(st.integers(0, 1), inner),
    max_leaves=4,
)


@given(DATA, DATA)
def test_it_agrees_with_python_on_plain_data(a, b):
    assert equal(a, b) == (a == b)
    assert equal(a, copy.deepcopy(a))
