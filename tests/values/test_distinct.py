"""One input counts once, however it was made."""

import numpy as np
import pytest

import fuzzgauge
from fuzzgauge._execution.witnesses import input_hash
from fuzzgauge._values.identity import digest
from fuzzgauge._values.literal import literal, parse
from fuzzgauge._values.recipes import OMITTED, Built, Drawn, realise
from fuzzgauge._values.strategy import Strategy

STRATEGIES = """
from hypothesis import strategies as st
class Bare:
    def __init__(self, x):
        self.x, self.own = {x}, self
class Shy(Bare):
    def __repr__(self):
        raise ValueError
flags = st.booleans()
bare = st.builds(Bare, flags)
shy = st.builds(Shy, flags)
def f(x):
    return 1
"""


@pytest.mark.parametrize(
    ("spec", "distinct"),
    [
        ("{choice: [{strategy: 'subject:flags'}, true]}", 2),
        ("{tuple: [{list: {strategy: 'subject:bare'}, length: 1}, {strategy: 'subject:shy'}]}", 4),
        ("{set: {choice: [0, 8, 16]}, length: 2}", 3),
    ],
)
def test_a_campaign_counts_as_many_distinct_tests_as_there_are_values(project, spec, distinct):
    report = fuzzgauge.run(project.profile(STRATEGIES, f"inputs: [{spec}]"), tests=60, stages="use", seed=1, jobs=1)
    assert max(row.distinct for row in report.criteria.rows) == distinct


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({0, 8}, {8, 0}),
        ([frozenset([0, 8])], [frozenset([8, 0])]),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
        (Drawn("m:s", b"a", (["{", 1.5, (None,)],)), ["{", 1.5, (None,)]),
        (Drawn("m:s", b"a", (1,)), 1),
        (Drawn("m:s", b"a", (2**20_000,)), 2**20_000),
        (Built("m:f", (OMITTED, {0, 8})), Built("m:f", ({8, 0}, OMITTED))),
        (Built("m:f", (1, 2), ("a", "b")), Built("m:f", (2, 1), ("b", "a"))),
    ],
    ids=lambda value: type(value).__name__,
)
def test_inputs_that_are_the_same(one, other):
    assert input_hash((one,)) == input_hash((other,))


def test_inputs_that_differ():
    values = [1, 1.0, True, "1", {1}, frozenset({1}), {True}, {1: 1}, [1], (1,), Built("m:f", (1,)), Built("m:g", (1,))]
    assert len({input_hash((value,)) for value in values}) == len(values)


def test_objects_differ_in_what_their_text_leaves_out():
    zeros, other = np.zeros(5000), np.zeros(5000)
    assert digest(zeros) == digest(other)
    other[2500] = 1
    assert repr(zeros) == repr(other)
    assert digest(zeros) != digest(other)


def test_a_stored_object_is_the_one_that_was_drawn():
    (drawn,) = Strategy("hypothesis.strategies:fractions").draw(np.random.default_rng(1), 1)
    stored = parse(literal(drawn))
    realise(stored)
    assert input_hash((stored,)) == input_hash((drawn,))
