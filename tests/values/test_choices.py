"""Whatever is done to a test's choices, each strategy gets a value that it allows."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.control import BuildContext
from hypothesis.errors import StopTest
from hypothesis.internal.conjecture.choice import choice_permitted
from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.internal.conjecture.provider_conformance import choice_types_constraints

from fuzzgauge._targets.properties.provider import Provider
from fuzzgauge._values.choice_tree import Choices, complexity
from fuzzgauge._values.choices.reader import LEANS, Reader, rebuilt
from fuzzgauge._values.choices.spec import ChoiceSpec
from fuzzgauge._values.dice import Dice
from fuzzgauge._values.literal import literal, parse

ANY_CHOICE = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.binary()
RICH = st.recursive(ANY_CHOICE, lambda inner: st.lists(inner, min_size=1) | st.dictionaries(st.dates(), inner))


def drawn(strategy, choices):
    trail = []
    reader = Reader(choices, trail.append)
    data = ConjectureData(random=None, provider=Provider(reader))
    with BuildContext(data, wrapped_test=None):
        value = data.draw(strategy)
    assert repr(rebuilt(trail)) == repr(reader.tree)
    choices.complete(reader.tree)
    return value


@given(st.lists(st.tuples(choice_types_constraints(), ANY_CHOICE), min_size=4, max_size=4))
def test_every_answer_is_permitted(cases):
    for (kind, constraints), wanted in cases:
        constraints.pop("forced", None)
        for seed, lean in [(None, LEANS[0]), *enumerate(LEANS * 3)]:
            provider = Provider(Reader(Choices([wanted], seed, (lean,), ("é", -1, math.inf, b"x")), lambda _: None))
            for _ in range(2):  # the second is drawn
                assert choice_permitted(getattr(provider, f"draw_{kind}")(**constraints), constraints)


@pytest.mark.heavy
def test_what_has_run_gives_the_same_value_again_also_from_its_text():
    spec, dice, choices, checked = ChoiceSpec(), Dice(1), Choices(seed=1), 0
    for _ in range(300):
        mutant = spec.mutate(choices, dice)
        try:
            value = drawn(RICH, mutant)
        except StopTest:
            continue
        choices, checked = mutant if dice.random() < 0.8 else Choices(), checked + 1
        assert repr(drawn(RICH, parse(literal(mutant)))) == repr(value)
    assert checked > 250


def test_a_change_to_one_argument_leaves_the_next_as_it_was():
    pair, choices = st.tuples(st.lists(st.integers(), min_size=2), st.text(min_size=5)), Choices(seed=3)
    first, second = drawn(pair, choices)
    (((_, text),),) = choices.tree
    again = drawn(pair, Choices([[[None, text]]], 4))
    assert again[0] != first
    assert again[1] == second


def test_shrinking_only_offers_what_is_simpler():
    drawn(st.lists(st.lists(ANY_CHOICE, max_size=3), min_size=3), choices := Choices(seed=5))
    sizes = [complexity(candidate.tree) for candidate in ChoiceSpec().shrink(choices)]
    assert sizes
    assert max(sizes) < complexity(choices.tree)


@pytest.mark.parametrize("text", ["Choices(tree=5)", "Choices([{}])", "Choices([], 'a')", "Choices(other=1)"])
def test_a_malformed_stored_one_is_refused(text):
    with pytest.raises(ValueError, match="not a valid value"):
        parse(text)
