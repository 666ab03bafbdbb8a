"""One contract for every kind of value: all that it produces lies in its space."""

import math
import pickle
import re
from datetime import timedelta
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzgauge._profile.document import parse_document, to_yaml
from fuzzgauge._profile.keys import KINDS
from fuzzgauge._profile.specs import SpecReader
from fuzzgauge._values.corner import STYLES, Corner
from fuzzgauge._values.dice import Dice
from fuzzgauge._values.literal import literal, parse
from fuzzgauge._values.recipes import realise
from fuzzgauge._values.text.regex import Regex, whole_pattern

DEFINE = "tree: {choice: [{int: [0, 9]}, {list: {use: tree}, length: [0, 3]}, {dict: {k: {use: tree}}}]}"
SPECS = [
    "{const: [1, {a: 2}]}",
    "{int: [-5, 1000]}",
    "{int: [10, 1000], step: 7, edges: [-1]}",
    "{int: [-.inf, .inf]}",
    "{int: [1e20, 1e30]}",
    "{int: [-100, -3], dist: log}",
    "{int: [0, 100], dist: normal, mean: 90, sd: 20}",
    "{float: [-.inf, .inf], nan: true}",
    "{float: [0, 1]}",
    "{float: [-1e6, -1e-3], dist: log}",
    "{float: [1, 2], dist: normal}",
    "{decimal: [-0.015, 99999999999999999999999999999999.99], places: 2}",
    "{bool: 0.2}",
    "{bool: 1}",
    "{bits: 70, p: 0.9}",
    "{bits: 3, p: [0, 0.5, 1]}",
    "{choice: [a, 1, null, {text: [2, 3]}], weights: [1, 0, 1, 5]}",
    "{text: [0, 30]}",
    "{text: 4, alphabet: '[x-z0-3]'}",
    "{text: [1, 9], alphabet: printable, typos: 0.5}",
    "{bytes: [2, 20]}",
    r"{regex: '20\d\d-(0[1-9]|1[0-2])(T\w+)?'}",
    r"{regex: '^(a|bb)[^x]{1,3}\1(?!b)\s*$'}",
    "{date: [0001-01-01, 9999-12-31]}",
    "{date: [2023-02-20, 2023-03-02]}",
    "{datetime: [1999-01-01, 2030-01-01 12:00:00], tz: [UTC, Europe/Berlin, null]}",
    "{time: [08:00, 17:30]}",
    "{date: [2023-02-20, 2024-03-02], as: text}",
    "{datetime: [2024-10-26, 2024-10-28], tz: [Europe/Berlin, null], as: text}",
    "{time: [08:00, 17:30], tz: [Europe/Berlin, '+02:00'], as: text}",
    "{grammar: {start: ['<w>;<w>'], w: {samples: [alpha, beta], typos: 0.5}}}",
    "{schema: {type: object, required: [a], properties: {a: {type: integer, minimum: 3}, b: {type: string}}}}",
    "{timedelta: [-2h, 30d]}",
    "{default: true}",
    "{list: {int: [0, 9]}, length: [2, 6]}",
    "{set: {int: [0, 5]}, length: [3, 5]}",
    "{tuple: [{int: [0, 9]}, {int: [5, 20]}, {text: [0, 2]}]}",
    "{dict: {a: {bool: 0.5}, b: {list: {float: [0, 1]}}}, optional: [b]}",
    "{map: [{text: [1, 2]}, {int: [0, 3]}], length: [1, 4]}",
    "{join: [id-, {text: [0, 3]}, {regex: '[0-9]+'}]}",
    "{join: [{list: {int: [0, 3]}}, {const: [7]}]}",
    "{samples: [one, three, seventeen], typos: 0.5}",
    "{samples: [[1, 2], 3.5]}",
    "{grammar: {start: ['<start>+<n>', '(<start>)', '<n>', '<b>'], n: {int: [-3, 300]}}, depth: 6}",
    "{grammar: {start: ['<d> <w>', ''], d: {date: [2020-01-01, 2021-01-01]}, w: {regex: '[a-z ]*'}}}",
    "{build: 'fractions:Fraction', args: [{int: [0, 9]}, {int: [1, 9]}]}",
    "{strategy: 'hypothesis.strategies:integers'}",
    "{use: tree}",
]


def read(item):
    return SpecReader(Path(), parse_document(DEFINE, "define").named("define"), lambda name: name.value).read(item)


def spec_of(text):
    return read(parse_document(text, "spec"))


def dice_of(seed):
    dice = Dice(seed)
    dice.words, dice.numbers, dice.texts = ["if", "€"], [42, 2.5, 10**40], ["x = [1]\n"]
    return dice


def test_every_kind_is_held_to_the_contract():
    assert {next(iter(parse_document(text, "spec").value)) for text in SPECS} == set(KINDS)


@pytest.mark.parametrize("text", SPECS)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_all_that_a_kind_produces_lies_in_its_space(text, seed):
    spec, dice = pickle.loads(pickle.dumps(spec_of(text))), dice_of(seed)
    values = spec.draw(dice.rng, 8)
    before = literal(values)
    edges = spec.edges(dice)
    made = list(values)
    made += [edge.place(dice.pick(values), dice) for edge in edges for _ in range(min(edge.variants, 12))]
    made += [spec.corner(Corner(dice, style)) for style in STYLES]
    for _ in range(60):
        made.append(spec.mutate(dice.pick(made), dice))
        made.append(spec.cross(dice.pick(made), dice.pick(made), dice))
    for n in (4, 40):
        made += spec.mutants(dice.pick(made), dice, n)
    for _ in range(3):
        made += islice(spec.shrink(dice.pick(made)), 20)
    assert [value for value in made if not spec.contains(value)] == []
    assert literal(values) == before
    assert literal(parse(literal(made))) == literal(made)
    realise(made)


@pytest.mark.parametrize("text", SPECS)
def test_a_seed_fixes_the_draws(text):
    first, second = (spec_of(text).draw(np.random.default_rng(5), 20) for _ in range(2))
    assert literal(first) == literal(second)


@pytest.mark.parametrize("text", SPECS)
def test_a_narrowed_spec_can_be_written_down_and_read_back(text):
    spec, dice = spec_of(text), dice_of(1)
    for value in spec.draw(dice.rng, 3):
        start = literal(value)[:3]
        narrow = spec.narrow(value, lambda other, start=start: literal(other)[:3] == start, dice)
        again = read(parse_document(to_yaml(narrow.describe(), flow=True), "written"))
        drawn = again.draw(dice.rng, 20)
        assert any(map(spec.contains, drawn))


@pytest.mark.parametrize(
    ("text", "outsiders"),
    [
        ("{int: [0, 9]}", [True, 3.0, 10, "3"]),
        ("{float: [0, 1]}", [1, float("nan"), 1.1]),
        (r"{regex: '\d+'}", ["", "1a", "\u0663", 1]),
        ("{text: [0, 3]}", ["four", "\ud800", b""]),
        ("{grammar: {start: ['(<start>)', x]}}", ["(x", "xx", ""]),
        ("{dict: {a: 1, b: 2}, optional: [b]}", [{}, {"a": 1, "c": 2}, {"a": True}]),
        ("{samples: [abcdefgh], typos: 1}", ["zzzzzzzz"]),
    ],
)
def test_values_outside_are_not_members(text, outsiders):
    assert not any(map(spec_of(text).contains, outsiders))


@pytest.mark.parametrize("text", ["{text: [0, 50]}", "{tuple: [{float: [0, 9]}, {text: [0, 5]}, {int: [1, 9]}]}"])
def test_a_block_of_mutants_is_not_padded_with_repeats(text):
    spec, dice = spec_of(text), dice_of(1)
    blocks = [spec.mutants(value, dice, 400) for value in spec.draw(dice.rng, 10)]
    assert sum(map(len, blocks)) > 2500
    assert sum(len(set(block)) for block in blocks) > 0.98 * sum(map(len, blocks))


def test_log_draws_are_even_in_order_of_magnitude():
    values = np.array(spec_of("{int: [-999, 999999], dist: log}").draw(np.random.default_rng(0), 90_000))
    decades = [np.mean((values >= 10**i) & (values < 10 ** (i + 1))) for i in range(6)]
    assert decades == pytest.approx([np.mean(values <= -100)] * 6, abs=0.006)


def test_a_left_recursive_grammar_knows_strings_that_it_did_not_draw():
    assert spec_of("{grammar: {start: ['<start>+<n>', '<n>'], n: {int: [0, 99]}}}").contains("1+22+3+44")


@pytest.mark.parametrize(
    "text", ["__import__('os').system('true')", "open('x')", "[].append", "1 + 1", "Built(1)", "bytearray(10**12)", "("]
)
def test_reading_a_literal_runs_nothing(text):
    with pytest.raises(ValueError, match=r"literal|valid value"):
        parse(text)


def test_a_stored_recipe_cannot_name_a_factory_that_the_profile_does_not():
    with pytest.raises(Exception, match="not named in the profile"):
        realise(parse("Built('os:getcwd', (), ())"))


@pytest.mark.parametrize(
    ("text", "example"),
    [
        ("{grammar: {start: ['<w>=<w>'], w: {regex: '[a-c]{2,4}'}}}", "ab=cab"),
        ("{grammar: {start: ['<open>n<close><n>'], open: ['<', x], close: ['>', x], n: {int: [0, 99]}}}", "<n>7"),
    ],
)
def test_a_narrowed_grammar_stays_inside_the_whole(text, example):
    dice = dice_of(1)
    narrow = spec_of(text).narrow(example, lambda other: other[:3] == example[:3], dice)
    drawn = narrow.draw(dice.rng, 100) + [narrow.corner(Corner(dice, style)) for style in STYLES]
    assert all(map(spec_of(text).contains, drawn))


def test_a_pinned_number_stays_in_draws_but_also_goes_to_its_edges_in_corners():
    dice = dice_of(1)
    narrow = spec_of("{tuple: [{int: [1, 1e6]}]}").narrow((500,), lambda other: other == (500,), dice)
    assert set(narrow.draw(dice.rng, 100)) == {(500,)}
    assert {(500,), (10**6,)} <= {narrow.corner(Corner(dice, style)) for style in STYLES * 10}


def test_the_edges_of_dates_as_text_are_texts():
    assert spec_of("{date: [2020-01-01, 2021-01-01], as: text, edges: [2024-02-29]}").values == ["2024-02-29"]


def test_a_fraction_of_a_second_is_never_sure_to_lie_in_a_range():
    spec = spec_of("{timedelta: [0, 60]}")
    assert spec.is_sure_of(timedelta(seconds=60)) and not spec.is_sure_of(timedelta(seconds=60.5))


@pytest.mark.parametrize(
    ("pattern", "is_search", "lengths"),
    [
        ("^https://", True, (0, None)),
        (r"\S", True, (0, None)),
        ("^a|b$", True, (0, None)),
        ("^[A-Z]+$", True, (30, 30)),
        ("(?i)ab+", False, (0, 4)),
        (re.compile("a + # comment", re.VERBOSE), False, (2, None)),
    ],
)
def test_a_pattern_from_a_schema_or_a_hint_gives_varied_texts_that_it_accepts(pattern, is_search, lengths):
    texts = Regex(whole_pattern(pattern, is_search, *lengths)).draw(dice_of(0).rng, 200)
    assert all((re.search if is_search else re.fullmatch)(pattern, text) for text in texts)
    assert all(lengths[0] <= len(text) <= (lengths[1] or math.inf) for text in texts)
    assert len(set(texts)) > (50 if is_search else 2)
