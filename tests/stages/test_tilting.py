import numpy as np
import pytest

from fuzzgauge._stages.weighted.tilting import tilted
from fuzzgauge._values.choice import Choice
from fuzzgauge._values.lists import List
from fuzzgauge._values.numbers.integers import Bool, Int
from fuzzgauge._values.records import Dict, Tuple
from fuzzgauge._values.spec import Const
from fuzzgauge._values.text.grammar import Grammar
from fuzzgauge._values.text.regex import Regex
from fuzzgauge._values.text.strings import Text


def grammar():
    return Grammar(
        {"start": [("<n>", 5), ("(<start>+<start>)", 1), ("<w>", 1)], "n": Int(0, 99, step=3), "w": Regex("a+")}
    )


SPECS = {
    "grammar": grammar,
    "list": lambda: List(Tuple([Bool(0.1), Text(2, 9), Choice([Const(None), Int(5, 500, step=5)])]), 2, 6),
    "dict": lambda: Dict({"a": List(grammar(), 0, 3), "b": Bool(1)}, optional=["a"]),
}


@pytest.mark.parametrize("name", SPECS)
def test_tilted_draws_stay_in_the_space(name):
    spec, rng = SPECS[name](), np.random.default_rng(1)
    for n in (1, 2, 5, 10):
        drawn = tilted(spec, spec.draw(rng, n)).draw(rng, 50)
        assert all(map(SPECS[name]().contains, drawn))  # a new spec, which remembers no draws


def test_the_examples_options_and_lengths_become_likely():
    spec = List(Choice([Const("usual"), Const("rare")], [999, 1]), 0, 50)
    drawn = tilted(spec, [["rare"] * 7]).draw(np.random.default_rng(1), 200)
    assert {len(items) for items in drawn} == {7, 8}
    assert 0.8 < np.mean([item == "rare" for items in drawn for item in items]) < 0.95
