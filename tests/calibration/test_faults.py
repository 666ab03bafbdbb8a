import textwrap

import pytest

from fuzzgauge._calibration.faults import Module
from fuzzgauge._calibration.outcome import described
from fuzzgauge._messages.tally import Source


def module(text):
    return Module("m", Source("m.py", "m.py", textwrap.dedent(text)))


def test_each_kind_of_model_fault():
    text = """
        LIMIT = 3 + 4

        def f(a, b: int = 5):
            "Docstrings, headers and assertions stay."
            assert a > 0
            c = a + b
            if c < 9 and not b:
                c = True
            return "n" + c
    """
    assert [(fault.where, fault.kind, fault.what) for fault in module(text).faults()] == [
        ("m.py:7", "arithmetic", "`a + b` becomes `a - b`"),
        ("m.py:8", "negation", "`c < 9 and (not b)` becomes `not (c < 9 and (not b))`"),
        ("m.py:8", "boolean", "`c < 9 and (not b)` becomes `c < 9 or not b`"),
        ("m.py:8", "comparison", "`c < 9` becomes `c <= 9`"),
        ("m.py:8", "constant", "`9` becomes `10` in `c < 9`"),
        ("m.py:8", "constant", "`9` becomes `8` in `c < 9`"),
        ("m.py:8", "negation", "`not b` becomes `b`"),
        ("m.py:9", "dropped", "`c = True` is dropped"),
        ("m.py:9", "boolean", "`True` becomes `False` in `c = True`"),
    ]


def test_a_dropped_yield_leaves_a_generator():
    source = module("def f(x):\n    yield x\n")
    names = {}
    exec(source.with_fault(source.faults()[0]), names)
    assert list(names["f"](1)) == []


def test_checks_are_spared():
    source = module("def f(x):\n    return x + x\nclass Model:\n    def f(self, x):\n        return x * x\n")
    assert [fault.where for fault in source.faults(["Model"])] == ["m.py:2"]


class Node:
    def __init__(self, value):
        self.value, self.next = value, self


@pytest.mark.parametrize(
    ("a", "b", "same"),
    [
        (Node(1), Node(1), True),
        (Node(1), Node(2), False),
        ({8, 0}, {0, 8}, True),
        ([[1]] * 2, [[1], [1]], True),
        (float("nan"), float("nan"), True),
        (1, 1.0, False),
        ([1], (1,), False),
        (10**5000, 10**5000 + 1, False),
        (ValueError("a"), ValueError("b"), False),
        (ValueError(object()), ValueError(object()), True),
    ],
    ids=range(10),
)
def test_outcomes_differ_where_the_values_do(a, b, same):
    assert (ascii(described(a, {})) == ascii(described(b, {}))) is same
