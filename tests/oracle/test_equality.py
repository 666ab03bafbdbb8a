import copy
import math
from collections import Counter, OrderedDict, deque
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


DATA = st.recursive(
    st.none() | st.integers(0, 1) | st.sampled_from([0.0, 1.0, math.inf, "", "a"]),
    lambda inner: st.lists(inner, max_size=2) | st.tuples(inner) | st.dictionaries(st.integers(0, 1), inner),
    max_leaves=4,
)


@given(DATA, DATA)
def test_it_agrees_with_python_on_plain_data(a, b):
    assert equal(a, b) == (a == b)
    assert equal(a, copy.deepcopy(a))
