"""Huge spaces and long values: numbers stay in bounds, and so does the work between two tests."""

import math
from itertools import islice

import pytest

import fuzzgauge
from fuzzgauge._profile.space import Space
from fuzzgauge._stages.weighted.weighting import Weighting
from fuzzgauge._values.choice import Choice
from fuzzgauge._values.dice import Dice
from fuzzgauge._values.join import Join
from fuzzgauge._values.lists import List
from fuzzgauge._values.numbers.integers import Int
from fuzzgauge._values.records import Build, Tuple
from fuzzgauge._values.spec import Const, DrawError
from fuzzgauge._values.strategy import Strategy
from fuzzgauge._values.text.grammar import Grammar
from fuzzgauge._values.text.regex import Regex
from fuzzgauge._values.text.strings import Bytes, Text
from fuzzgauge._values.wrappers import Where

MANY = [Int(0, 10**18)] * 30


class Counted(Text):
    looks = 0

    def contains(self, value):
        self.looks += 1
        return super().contains(value)


def test_counts_beyond_a_float_are_infinite():
    wide = [Tuple([*MANY, Text(0, 40)]), Join([Bytes(7, 7)] * 30), Choice([Tuple(MANY), Text(0, 40)])]
    assert {spec.count() for spec in [*wide, Regex(r"\d{18}-" * 30 + ".")]} == {math.inf}
    assert Tuple([Int(1, 10**9), List(Int(0, 1), 0, 2)]).count() == 7 * 10**9


def test_the_weighted_stage_copes_with_more_values_than_a_float_can_count(project):
    profile = project.profile(
        "def f(numbers, name):\n    if len(numbers) == 30:\n        return name",
        "inputs: {numbers: {list: {int: [0, 1e18]}, length: [29, 30]}, name: {text: [0, 40]}}",
    )
    assert fuzzgauge.run(profile, tests=1500, stages="weighted", seed=1, jobs=1).stages["weighted"].tests == 1500


def test_a_long_value_is_narrowed_in_few_tests_and_freed_in_its_middle():
    def holds(data):
        tried.append(data)
        return len(data) > 3900 and data[-1] == 7 and data[0] == 5

    tried, dice = [], Dice(1)
    narrow = Bytes(0, 4096).narrow(b"\5" + bytes(3899) + b"\7", holds, dice)
    assert len(tried) < 400
    drawn = narrow.draw(dice.rng, 200)
    assert len({data[1000:1010] for data in drawn if holds(data)}) > 20


def test_narrowing_does_nothing_more_once_its_time_is_up():
    def keeps(_value):
        tried.append(1)
        return False

    tried, dice, text = [], Dice(1), Counted(0, 5000)
    dice.may_narrow = lambda: len(tried) < 10
    example = ("a " * 2000, list(range(500)))
    narrow = Tuple([text, List(Int(0, 999), 0, 500)]).narrow(example, keeps, dice)
    assert len(tried) == 10 >= text.looks
    assert narrow.draw(dice.rng, 1) == [example]


def test_a_long_join_is_cut_up_in_few_looks():
    text = Counted(0, 2000)
    assert Join([text, Const("="), text, text]).contains("a" * 1500 + "=" + "b" * 3000)
    assert text.looks < 10


def test_parsing_gives_up_on_a_text_with_countless_readings():
    word = Counted(0, 5000)
    grammar = Grammar({"start": [("<word><word><word>!", 1)], "word": word})
    assert not grammar.contains("z" * 4000)
    assert word.looks < 30_000
    assert grammar.contains("z" * 100 + "!")


def test_a_rule_of_a_grammar_gives_a_value_and_never_its_recipe():
    flags = Grammar({"start": List(Strategy("hypothesis.strategies:booleans"), 1, 1)})
    assert set(flags.draw(Dice(1).rng, 20)) == {"[True]", "[False]"}
    with pytest.raises(DrawError, match="cannot be a `build`"):
        Grammar({"start": Build("builtins:str", [], [], False)}).draw(Dice(1).rng, 1)


def test_shrinking_gives_up_where_nothing_is_allowed():
    looks = []
    assert list(islice(Where(Text(0, 10**5), looks.append, "never").shrink("ab" * 20_000), 1)) == []
    assert len(looks) <= 2000


def test_slow_draws_of_a_weighting_come_a_few_at_a_time(monkeypatch):
    draws = []
    monkeypatch.setattr("fuzzgauge._clock.now", lambda: len(draws))  # each takes a second
    slow = Where(Tuple([Int(0, 9)]), lambda values: not draws.append(values), "slow")
    space = object.__new__(Space)
    space.regions = [slow.base]
    assert [len(block) for block in Weighting(slow).blocks(space, Dice(1), 64)] == [2] * 32


def test_a_weighting_whose_condition_seldom_holds_hands_back_control_and_gives_up_in_the_end():
    tries = []
    blocks = Weighting(Where(Tuple([Int(0, 9)]), tries.append, "never")).blocks(object.__new__(Space), Dice(1), 64)
    assert next(blocks) == []
    assert len(tries) == 2
    with pytest.raises(DrawError, match="never holds for hardly any draw"):
        list(blocks)


@pytest.mark.parametrize("spec", ["{join: [a, {int: [0, 9]}]}", "{grammar: {start: {bits: 20000}}}"])
def test_a_spec_that_cannot_give_values_is_a_mistake_in_the_profile(project, spec):
    with pytest.raises(fuzzgauge.SetupError, match=r"cannot put int and str|too long to print"):
        fuzzgauge.run(project.profile("def f(x): pass", f"inputs: [{spec}]"), tests=10, jobs=1)
