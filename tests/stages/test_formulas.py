"""The stand-ins have to behave as the values do, and Z3 has to agree with Python about their formulas."""

import operator
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzgauge._stages.search.concolic import models, smt
from fuzzgauge._stages.search.concolic.flipping import Flipper
from fuzzgauge._stages.search.concolic.numbers import plain
from fuzzgauge._stages.search.concolic.terms import PATH, Term
from fuzzgauge._stages.search.concolic.variables import Variables
from fuzzgauge._values.numbers.integers import Int
from fuzzgauge._values.records import Tuple
from fuzzgauge._values.text.strings import Bytes, Text

NUMBERS = Tuple([Int(-300, 300)] * 2)
OPERATIONS = [getattr(operator, name) for name in ("add", "sub", "mul", "floordiv", "mod", "and_", "or_", "xor")] + [
    lambda a, b: (a << 3) - (b >> 2),
    lambda a, b: abs(a) * ~b,
    lambda a, b: pow(a, 3, 7) + -b // 7 + (b & 0x3F),
    lambda a, b: models.item([5, -9, 200], a % 3) - b,
]


def pinned(variables, values):
    return [Term("eq", Term("var", i), value) for i, value in enumerate(values[: len(variables.all)])]


@pytest.mark.parametrize("operation", OPERATIONS)
@settings(max_examples=6)
@given(st.integers(-300, 300), st.integers(-300, 300).filter(bool))
def test_a_formula_has_the_value_that_python_gives_and_no_other(operation, a, b):
    variables = Variables(NUMBERS, (a, b))
    result = operation(*variables.stand_in)
    assert plain(result) == operation(a, b)
    holds = Term("eq", result.term, operation(a, b))
    for more in ([], [Term("eq", Term("xor", Term("var", 0), 0), a)]):  # as whole numbers, and as bits
        assert smt.solve([*pinned(variables, (a, b)), *more, holds], variables.all, 60) == {0: a, 1: b}
        assert smt.solve([*pinned(variables, (a, b)), *more, Term("not", holds)], variables.all, 60) is None


ON_TEXT = [
    lambda s: s.split(":"),
    lambda s: s.strip(" a").rpartition(":"),
    lambda s: s.upper()[::-1] + "x",
    lambda s: (s.count("a"), s.startswith(("a", "1:")), s.isdigit(), "a:" in s, s < "b"),
    lambda s: s.replace(":", "--").encode().decode().split(),
]


@pytest.mark.parametrize("operation", ON_TEXT)
@given(st.text("a1: é", max_size=6))
def test_a_text_stands_in_for_itself(operation, text):
    (stand_in,) = Variables(Tuple([Text(0, 9)]), (text,)).stand_in
    assert operation(stand_in) == operation(text)


def flipped(home, values, function):
    variables = Variables(home, values)
    PATH.clear()
    function(*variables.stand_in)
    return list(Flipper().answers(PATH[:], variables, {}))


def test_an_answer_keeps_to_the_range_and_step():
    home = Tuple([Int(3, 1000, step=10)])
    assert flipped(home, (13,), lambda n: n % 97 == 0) == [(873,)]
    assert flipped(home, (13,), lambda n: n % 10 == 4) == []


def test_packed_fields_are_followed_through_struct():
    def check(data):
        return models.callee(struct.unpack)("<xhB", data)[0] == -12345

    ((data,),) = flipped(Tuple([Bytes(4, 4)]), (b"wxyz",), check)
    assert data == b"w" + struct.pack("<h", -12345) + b"z"


@pytest.mark.parametrize("low, pair", [(2, (999_983, 1_000_003)), (-(10**7), (-1_000_003, -999_983))])
def test_a_product_is_split_into_its_factors(low, pair):
    variables = Variables(Tuple([Int(low, low + 10**7 - 2)] * 2), (low, low))
    a, b = (one.term for one in variables.stand_in)
    conditions = [Term("lt", a, b), Term("eq", Term("mul", a, b), 999_983 * 1_000_003)]
    assert smt.solve(conditions, variables.all, 60) == dict(enumerate(pair))


def test_a_count_of_digits_is_no_goal_and_may_change():
    def check(n):
        return sum(models.callee(map)(int, models.callee(str)(n))) == 27 and n < 1000

    assert (999,) in flipped(Tuple([Int(0, 10**6)]), (99_900,), check)
    assert flipped(Tuple([Int(0, 10**6)]), (99_900,), models.callee(str)) == []


@pytest.mark.parametrize(("digits", "base"), [("c9F0", 16), ("0b1", 16), ("101", 2), ("zA", 36), ("17", 10)])
def test_a_number_in_any_base_is_followed(digits, base):
    variables = Variables(Tuple([Text(0, 9)]), (digits,))
    result = models.callee(int)(variables.stand_in[0], base)
    assert plain(result) == int(digits, base)
    differs = Term("not", Term("eq", result.term, int(digits, base)))
    assert smt.solve([*pinned(variables, list(map(ord, digits))), differs], variables.all, 60) is None
