import datetime as dt
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzgauge import SetupError
from fuzzgauge._profile import keys
from fuzzgauge._profile.document import Item, parse_document
from fuzzgauge._profile.draft import Draft
from fuzzgauge._profile.subject import Signature
from fuzzgauge._targets.kinds import assemble, read_draft, with_kind
from fuzzgauge._values.recipes import OMITTED, Built

SIGNATURE = Signature(names=("x", "y"), optional=("x", "y"), any_name=False, any_place=False)


def load(text):
    return assemble(with_kind(Draft(parse_document(f"target: m:f\n{text}\n", "p.yaml"), Path.cwd(), "p")), SIGNATURE)


def drawn(spec, more=""):
    return [x for (x,) in load(f"inputs:\n  x: {spec}\n{more}").draw("default", np.random.default_rng(0), 300)[1]]


SPECS = {
    "1e-4": [1e-4],
    "no": ["no"],
    "12:30": ["12:30"],
    "null": [None],
    "{const: [1, {a: 2}]}": [[1, {"a": 2}]],
    "{int: [0, 10], step: 5}": [0, 5, 10],
    "{int: 1e30}": [10**30],
    "{int: [1, 2], dist: normal, mean: 1.5, sd: 1, edges: [7]}": [1, 2],
    "{float: -.5, nan: true}": [-0.5],
    "{decimal: [0.10, 0.11]}": [Decimal("0.10"), Decimal("0.11")],
    "{bool: 100%}": [True],
    "{bits: 3, p: [1, 0, 0.5]}": [1, 5],
    "{choice: [a, {int: 2}, b], weights: [1, 1, 0]}": ["a", 2],
    "{text: 2, alphabet: '[ab]'}": ["aa", "ab", "ba", "bb"],
    "{bytes: 0}": [b""],
    "{regex: 'a[01]?'}": ["a", "a0", "a1"],
    "{date: [2024-02-28, 2024-02-29]}": [dt.date(2024, 2, 28), dt.date(2024, 2, 29)],
    "{datetime: 2024-01-01 12:00, tz: UTC}": [dt.datetime(2024, 1, 1, 12, tzinfo=dt.UTC)],
    "{time: 9:30, tz: '+02:00'}": [dt.time.fromisoformat("09:30+02:00")],
    "{timedelta: 1h30m}": [dt.timedelta(minutes=90)],
    "{default: true}": [OMITTED],
    "{list: 1, length: [0, 2]}": [[], [1], [1, 1]],
    "{set: {int: [1, 2]}, length: 2}": [{1, 2}],
    "{tuple: [1, a]}": [(1, "a")],
    "{dict: {a: 1, b: 2}, optional: [b]}": [{"a": 1}, {"a": 1, "b": 2}],
    "{map: [k, 1], length: 1}": [{"k": 1}],
    "{join: [a, {choice: [b, c]}]}": ["ab", "ac"],
    "{samples: [1, '1']}": [1, "1"],
    "{grammar: {start: ['<n><b>', {weight: 2, is: x}], n: {int: 4}}}": ["4<b>", "x"],
    "{build: 'm:g', args: {a: 1}}": [Built("m:g", (1,), ("a",))],
}


@pytest.mark.parametrize("spec", SPECS)
def test_each_spec_draws_just_its_values(spec):
    assert set(map(repr, drawn(spec))) == set(map(repr, SPECS[spec]))


def test_recursion_typos_and_infinite_ends():
    trees = drawn("{use: t}", "define: {t: {choice: [0, {list: {use: t}, length: [1, 2]}]}}")
    assert 0 in trees and [[0]] in trees
    assert 120 < drawn("{const: abcdef, typos: 0.5}").count("abcdef") < 190
    assert 2**100 < max(drawn("{int: [0, .inf]}")) <= 2**128
    assert np.isfinite(drawn("{float: [-.inf, .inf], nan: true}")).all()


def test_sample_files(project):
    Path("s.txt").write_bytes("größe\r\n\r\nb\r\n".encode("cp1252"))
    project.write("s.csv", "Prices\n\nName;Price\na;1,5\nb;2\n")
    project.write("folder/one", "a\nb")
    assert set(drawn("{samples: s.txt, encoding: cp1252}")) == {"größe", "b"}
    assert set(drawn("{samples: s.csv, column: price, as: float}")) == {1.5, 2.0}
    assert set(drawn("{samples: folder, as: bytes}")) == {b"a\nb"}
    with pytest.raises(SetupError, match=r"s.txt:1: .*`encoding`"):
        drawn("{samples: s.txt}")


def test_settings(project):
    project.write("w.dict", '# words\nkw="a\\x00"\n')
    profile = load("""
format: 1
classes: {a: &a {weight: 30%, cost: 2, inputs: {x: 1}}, b: {<<: *a, weight: 0.1, expect: reject}}
profiles: {batch: {b: 1}}
timeout: 500ms
memory: 1GiB
goal: {failure_rate: 1e-5, confidence: 99%}
model: {w: 8, k: 0.5}
stages: {use: 40, search: 60}
boundary: {width: 1, share: 0.5}
weightings: {odd: {inputs: {x: 1}}}
unclassified: reject
known: [f123]
dictionary: w.dict""")
    assert profile.usages == {"default": pytest.approx([0.75, 0.25]), "batch": [0, 1]}
    assert [(kind.cost, kind.expect) for kind in profile.classes] == [(2, "either"), (2, "reject")]
    assert (profile.timeout, profile.memory, profile.edge_width, profile.edge_share) == (0.5, 2**30, 1, 0.5)
    assert (profile.goal.failure_rate, profile.goal.confidence, profile.model) == (1e-5, 0.99, {"w": 8, "k": 0.5})
    assert (profile.stages, profile.known, profile.words) == ({"use": 40, "search": 60}, {"f123"}, ["a\0"])
    assert (profile.unclassified, profile.weightings[0].name) == ("reject", "odd")


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("clases: {}", 2, "did you mean `classes`?"),
        ("timeout: 1s\ntimeout: 2s", 3, "given twice; the first is on line 2"),
        ("timeout: soon", 2, "such as 500ms"),
        ("inputs:\n\tx: 1", 3, "indent with spaces"),
        ("inputs:\n  xx: 1", 3, "has no argument `xx`; did you mean `x`?"),
        ("inputs: [1, 2, 3]", 2, "takes (x, y)"),
        ("inputs:\n  x: [1, 2]", 3, "did you mean {int: [lo, hi]}"),
        ("inputs:\n  x: {int: [2, 1]}", 3, "did you mean [1, 2]?"),
        ("inputs:\n  x: {string: 3}", 3, "did you mean `text`?"),
        ("inputs:\n  x: {int: 1, dist: lgo}", 3, "did you mean `log`?"),
        ('inputs:\n  x: {regex: "\\d"}', 3, "single quotes"),
        ("inputs:\n  x: {regex: '('}", 3, "not a valid regular expression"),
        ("inputs:\n  x: {choice: [1], weights: [1, 2]}", 3, "2 weights for 1 choices"),
        ("inputs:\n  x: {samples: none.txt}", 3, "relative to the profile"),
        ("inputs:\n  x: {date: 31.12.2024}", 3, "such as 2024-01-31"),
        ("inputs:\n  x: {text: [0, 1e9]}", 3, "10,000,000"),
        ("inputs:\n  x: {list: {text: 1e6}, length: 1e6}", 3, "lower the lengths"),
        ("inputs: {x: 1}\nwhen: z > 1", 3, "`z`, which is not an input"),
        ("define:\n  t: {tuple: [{use: t}]}", 3, "can never end"),
        ("classes:\n  a:\n    weight: 0,5", 4, "decimal point"),
        ("classes:\n  a:\n    weight:", 4, "found nothing"),
        ("inputs:\n  x:\xa01\n  y: 2", 4, "no-break space"),
        ("```", 2, "remove the ```"),
        ("classes:\n  a: {expect: acept}", 3, "did you mean `accept`?"),
        ("classes:\n  a: {next: {a: 1}}", 3, "needs `steps`"),
        ("classes:\n  (unclassified): {}", 3, "another name"),
        ("classes:\n  1: {}\n  '1': {}", 4, "given twice"),
        ("classes: {a: {}}\nprofiles:\n  p: {aa: 1}", 4, "did you mean `a`?"),
        ("check: checks.fine", 2, "`checks:fine`"),
        ("format: 2", 2, "newer fuzzgauge"),
        ("known: !!python/name:len ''", 2, "is not supported"),
        ("known: " + "[" * 100, 2, "nested more than 60 deep"),
        ("known: [&a0 [1, 1]" + "".join(f", &a{i + 1} [*a{i}, *a{i}]" for i in range(40)) + "]", 2, "200,000 values"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_gives_file_line_and_advice(text, line, message):
    with pytest.raises(SetupError, match=rf"^p\.yaml:{line}: .*{re.escape(message)}"):
        load(text)


def test_a_huge_profile_is_refused(project):
    with pytest.raises(SetupError, match="limit of 1,048,576 bytes"):
        read_draft(project.write("p.yaml", "#" * 2**21))


def test_opposite_expectations_that_overlap_draw_a_warning():
    def warnings(start):
        ok = "{expect: accept, inputs: {x: {int: [0, 1e6]}, y: {text: [0, 9]}}}"
        return load(
            f"classes: {{ok: {ok}, big: {{expect: reject, inputs: {{x: {{int: [{start}, 1e9]}}, y: a}}}}}}"
        ).warnings

    assert "`ok` (accept) and `big` (reject) overlap, as in f(x=1000000, y='a')" in warnings(10**6)[0]
    assert warnings(10**6 + 1) == []


_WORDS = st.sampled_from([*keys.KINDS, *keys.OPTIONS, *keys.CLASS, "x", "start", "log", "normal", "m:g", "a\0"])
_SCALARS = st.sampled_from([None, True, 0, 1, -1, 0.5, 1e308, float("inf"), float("nan"), "", "2024-01-01", b"a"])
_DATA = st.recursive(
    _SCALARS | _WORDS, lambda part: st.lists(part, max_size=2) | st.dictionaries(_WORDS, part, max_size=2), max_leaves=4
)
_SPEC = st.sampled_from(list(keys.KINDS)).flatmap(
    lambda kind: st.fixed_dictionaries({kind: _DATA}, optional=dict.fromkeys((*keys.KINDS[kind][1], "edges"), _DATA))
)


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(list(keys.PROFILE)), _DATA, max_size=1) | _SPEC.map(lambda s: {"inputs": [s]}))
def test_nonsense_gives_a_message_and_no_traceback(data):
    try:
        draft = Draft(Item.of({"target": "m:f", **data}, "p.yaml"), Path("/nonexistent"), "p")
        assemble(with_kind(draft), SIGNATURE)
    except SetupError as error:
        assert error.file
