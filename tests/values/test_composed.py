"""Kinds within kinds, also ones that make no sense: each is refused with a message, or works in every stage."""

import contextlib
import pickle
import random
from itertools import islice
from pathlib import Path

import pytest

from fuzzgauge._errors import SetupError
from fuzzgauge._execution.witnesses import input_hash
from fuzzgauge._profile.document import parse_document, to_yaml
from fuzzgauge._profile.specs import SpecReader
from fuzzgauge._values.corner import STYLES, Corner
from fuzzgauge._values.dice import Dice
from fuzzgauge._values.literal import literal, parse
from fuzzgauge._values.records import Tuple
from fuzzgauge._values.spec import DrawError

DEFINE = "tree: {choice: [{int: [0, 9]}, {list: {use: tree}, length: [0, 3]}, {map: [{text: 1}, {use: tree}]}]}"
LEAVES = [
    *("1", "''", "a", "null", "true", ".nan", "{const: [1, {a: 2}]}", "{const: []}", "{default: true}"),
    *("{int: 5}", "{int: [0, 1]}", "{int: [0, 1e18]}", "{int: [-1e308, 1e308]}", "{int: [-.inf, .inf]}"),
    *("{int: [1, 1e308], dist: log}", "{int: [-1e308, 1e308], dist: normal}", "{int: [0, 3], step: 7}"),
    *("{int: [0, 1e30], step: 1e28}", "{int: 0, dist: log}", "{int: 3, dist: normal}", "{int: [0, 9], edges: [1e300]}"),
    *("{float: [-.inf, .inf], nan: true}", "{float: 0}", "{float: .inf}", "{float: [0, 5e-324], dist: log}"),
    *("{float: [-1e308, 1e308], dist: normal}", "{float: [1e308, .inf]}", "{float: [-1, -0.0]}"),
    *("{decimal: [-1e200, 1e200], places: 100}", "{decimal: 1, places: 0}", "{decimal: [0, 1e30], dist: log}"),
    *("{bool: 0.5}", "{bool: 0}", "{bits: 1}", "{bits: 63}", "{bits: 1100}", "{bits: 15000}", "{bits: 4, p: 1}"),
    *("{text: 0}", "{text: [0, 40]}", "{text: 3, alphabet: '[a]'}", "{text: [200, 300], alphabet: ascii}"),
    *("{text: [0, 5], typos: 0.5}", "{text: 2, edges: [longer, '']}", "{bytes: 0}", "{bytes: [1, 300]}"),
    *("{regex: ''}", "{regex: '(?i)[a-c]+x?'}", r"{regex: '(\d{19}){18}.*'}", r"{regex: '(a|)\1(?=b)b'}"),
    *(r"{regex: '(?u)\w{1,3}'}", r"{regex: '(?s)[^a]\b'}", "{regex: 'a{0}'}", "{regex: '(?i)é'}"),
    *("{date: [0001-01-01, 9999-12-31]}", "{date: 2024-02-29}", "{date: [9999-12-01, 9999-12-31]}"),
    "{datetime: [0001-01-01, 9999-12-31 23:59:59], tz: [UTC, Europe/Berlin, '+02:00', null]}",
    *("{datetime: [0001-01-01, 0001-01-03], tz: [Asia/Tokyo]}", "{datetime: [9999-12-30, 9999-12-31], tz: [UTC]}"),
    *("{time: [00:00, 23:59:59], tz: [Europe/Berlin, null]}", "{timedelta: [-999999999d, 999999999d]}"),
    *("{samples: [one, '', three], typos: 0.5}", "{samples: [[1, 2], 3.5, {a: 1}, null]}", "{samples: [1]}"),
    *("{grammar: {start: ['<start>+<n>', '(<start>)', '<n>'], n: {int: [-3, 300]}}, depth: 5}", "{use: tree}"),
    *("{grammar: {start: ['', '<a><a>'], a: ['', x], unused: [y]}}", "{grammar: {start: {int: [0, 9]}}}"),
    *(f"{{strategy: 'hypothesis.strategies:{name}'}}" for name in ("booleans", "decimals", "fractions", "floats")),
    *(f"{{strategy: 'hypothesis.strategies:{name}'}}" for name in ("complex_numbers", "timedeltas", "binary")),
]
SHAPES = [
    *("{list: $, length: [0, 3]}", "{list: $, length: 0}", "{list: $, length: [19, 20]}", "{set: $, length: [0, 3]}"),
    *("{set: $, length: 2}", "{map: [$, $], length: [0, 3]}", "{tuple: []}", "{tuple: [$, $, $]}", "{dict: {}}"),
    *("{dict: {a: $, 1: $}, optional: [a]}", "{choice: [$, $]}", "{choice: [$, $], weights: [0, 1]}"),
    *("{choice: [$, $], typos: 0.3}", "{choice: [$], edges: [0, x, [1]]}", "{list: $, length: [1, 2], edges: [[]]}"),
    *("{join: [$]}", "{join: [$, $]}", "{join: [{text: [0, 9]}, '-', $]}", "{join: [{list: $}, {const: [7]}]}"),
    *("{grammar: {start: ['<a>', '<a>,<b>'], a: {choice: [$]}, b: {choice: [$]}}}", "{build: 'builtins:str'}"),
    *("{build: 'builtins:slice', args: [$, $]}", "{build: 'builtins:dict', args: {a: $, b: $}}"),
]


def composed(chance, depth):
    if not depth or chance.random() < 0.25:
        return chance.choice(LEAVES)
    first, *rest = chance.choice(SHAPES).split("$")
    return first + "".join(composed(chance, depth - 1) + piece for piece in rest)


def read(text):
    reader = SpecReader(Path(), parse_document(DEFINE, "define").named("define"), lambda name: name.value)
    return reader.read(parse_document(text, "spec"))


def explore(spec, dice):
    """What the stages make of a spec."""
    made = spec.draw(dice.rng, 3)
    edges = dice.edges(spec)
    for _ in range(20 if edges else 0):
        made.append(dice.pick(edges).place(dice.pick(made), dice))
    made += [spec.corner(Corner(dice, dice.pick(STYLES))) for _ in range(6)]
    for _ in range(10):
        made += [spec.mutate(dice.pick(made), dice), spec.cross(dice.pick(made), dice.pick(made), dice)]
    made += spec.mutants(dice.pick(made), dice, 30)
    made += islice(spec.shrink(dice.pick(made)), 10)
    return made


def learn(spec, example, dice):
    """What the weighted stage makes of one, and how it is written down."""
    trials = iter(range(60))
    share = dice.pick((0, 0.5, 0.9))
    dice.may_narrow = lambda: next(trials, None) is not None
    narrow = spec.narrow(example, lambda _value: dice.random() < share, dice)
    assert float(narrow.count()) >= 1
    drawn = narrow.draw(dice.rng, 3) + [narrow.corner(Corner(dice, dice.pick(STYLES))) for _ in range(3)]
    for value in filter(spec.contains, drawn):
        spec.mutate(value, dice)
    to_yaml(parse(literal(narrow.describe())))


def exercise(texts, seed):
    dice = Dice(seed)
    dice.words, dice.numbers, dice.texts = ["if", "€"], [42, -2.5, 10**400, 1e308, float("inf")], ["x = [1]\n"]
    with contextlib.suppress(SetupError, DrawError):
        spec = pickle.loads(pickle.dumps(Tuple([read(text) for text in texts])))
        assert float(spec.count()) >= 1
        made = explore(spec, dice)
        for value in (dice.pick(made) for _ in range(5)):
            spec.contains(value)
            input_hash(parse(literal(value)))
        for _ in range(2):
            learn(spec, dice.pick(made), dice)
        return True
    return False


@pytest.mark.parametrize("first_seed", [0, 20, 40])
def test_no_spec_breaks_a_stage(first_seed):
    worked = 0
    for seed in range(first_seed, first_seed + 20):
        chance = random.Random(seed)
        worked += exercise([composed(chance, 2), composed(chance, 0)], seed)
    assert worked >= 10
