"""Profiles are read as YAML 1.2 and JSON say."""

import json

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import fuzzgauge
from fuzzgauge._profile.document import parse_document, to_yaml

LONG = "k" * 2000
READINGS = [
    ("{regex: colou?r}", {"regex": "colou?r"}),
    ("[a?, ?b, a ? b, ::1, :x, a:b, -x]", ["a?", "?b", "a ? b", "::1", ":x", "a:b", "-x"]),
    ("{? a : 1, b:, c, ?: 2}", {"a": 1, "b": None, "c": None, "?": 2}),
    ('{"a":1,\'b\':[2],"c" :x}', {"a": 1, "b": [2], "c": "x"}),
    ('{"a"\n:\n1, b\n  c: 2}', {"a": 1, "b c": 2}),
    (f'{{"{LONG}": 1}}', {LONG: 1}),
    ('\t{\n\t"a":\t[\n\t\t1\t]\n}\t\n', {"a": [1]}),
    ("a:\t1\t# note\n\t\n\t# note\nb:\n-\tx\ty\t\nc:\n \t2", {"a": 1, "b": ["x\ty"], "c": 2}),
    ("a: !!str\t1\nb: |\t# note\n  x\n  \ty\n", {"a": "1", "b": "x\n\ty\n"}),
    ("a: x\n \ty\n\n z # note\nb: x#y", {"a": "x y\nz", "b": "x#y"}),
    (r'["\ud83d\ude00", "\ud83d", "\ude00\ud83d", "\\ud83d\/"]', ["😀", "\ud83d", "\ude00\ud83d", "\\ud83d/"]),
    ('a: "x\\\n   y \\\n \\ z"', {"a": "xy  z"}),
    ("a: 'it''s \\ \"so\"'", {"a": 'it\'s \\ "so"'}),
    ('a: "x\x85 \u2028 y"\nb: x\u2029y # z\x85c: 1', {"a": "x\x85 \u2028 y", "b": "x\u2029y"}),
    ("[\"\x7f\x9f\uffff\", '\x80']", ["\x7f\x9f\uffff", "\x80"]),
    ("%YAML\t1.2\n---\na\n...\n", "a"),
    ("[&größe.1 5, *größe.1, &a:b 6, *a:b]", [5, 5, 6, 6]),
    ("- &k a\n- {*k: 1}", ["a", {"a": 1}]),
    ('{<<: {a: 1}, "<<": {b: 2}, c: <<}', {"a": 1, "<<": {"b": 2}, "c": "<<"}),
    ("[.Nan, -.Inf, !!float 1, !!int '2', 1E2, 0o17, 017, no]", [".Nan", float("-inf"), 1.0, 2, 100.0, 15, 17, "no"]),
]
MISTAKES = [
    ("a:\n\tb: 1", 2, "indent with spaces"),
    ("a:\n  b: 1\n  \tc: 2", 3, "indent with spaces"),
    ("a:\n \tb: 1", 2, "indent with spaces"),
    ("a: x\n\ty", 2, "indent with spaces"),
    ('{\n\t"a": 1\n\t"b": 2\n}', 3, "check the indentation and brackets"),
    ("a: 'x'\nb: \x7f", 2, "U+007F"),
    ("# \x80\n'a': 1", 1, "U+0080"),
    ('a: 1\nb: "\x01"', 2, "U+0001"),
    ('a: "\u2028"\nb: "\\d"', 2, "single quotes"),
    ('a: 1\nb: "\\u12"', 2, "4 hexadecimal digits"),
    ('a: 1\nb: "\\UFFFFFFFF"', 2, "no character"),
    ('a: "x\\', 1, "not valid YAML"),
    ("a: [?]", 1, "quote text"),
    ("a: * b", 1, "followed by a name"),
    ("a: 1\nb: !!bool yes", 2, "`yes` is no !!bool"),
    ("{" * 5000, 1, "nested more than"),
]

awkward = st.sampled_from([*" \t\n?:,-#'\"\\[{&*<\x7f\x85\x9f\u2028\ufeff\uffff\ud83d\ude00😀", "<<", "1e5", "---"])
texts = st.lists(awkward | st.characters(), max_size=5).map("".join)
scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | texts
data = st.recursive(scalars, lambda inner: st.lists(inner) | st.dictionaries(texts, inner), max_leaves=6)


def read(text):
    return parse_document(text, "p.yaml").data()


@pytest.mark.parametrize(("text", "meant"), READINGS, ids=range(len(READINGS)))
def test_yaml_1_2(text, meant):
    assert repr(read(text)) == repr(meant)


@pytest.mark.parametrize(("text", "line", "words"), MISTAKES, ids=range(len(MISTAKES)))
def test_a_mistake_names_its_line_and_cause(text, line, words):
    with pytest.raises(fuzzgauge.SetupError) as caught:
        read(text)
    assert caught.value.line == line and words in caught.value.cause


@settings(max_examples=100)
@given(data, st.sampled_from([None, 2, "\t"]), st.sampled_from([":", ": ", "\n:\t"]), st.booleans())
def test_json_is_read_as_json(value, indent, colon, ascii_only):
    text = json.dumps(value, indent=indent, separators=(",", colon), ensure_ascii=ascii_only)
    text = text.encode(errors="backslashreplace").decode()  # no file holds a bare surrogate
    assert repr(read(text)) == repr(json.loads(text))


@settings(max_examples=100)
@given(data, st.sampled_from([None, True, False]))
@example({"<<": ["\ud83d\ude00", "😀", "a?", ":a", ".Nan"]}, True)
def test_what_is_written_is_read_back(value, flow):
    assert repr(read(to_yaml(value, flow))) == repr(value)


def test_such_a_profile_runs(project):
    code = "def f(x, y):\n    assert x in ('color', 'colour') and y == '\\U0001F600'"
    profile = project.profile(code, 'inputs: {x: {regex: colou?r},\t"y":"\\ud83d\\ude00"}')
    report = fuzzgauge.run(profile, tests=20, stages="use", jobs=1, seed=1)
    assert (report.exit_code, report.profiles["default"].tests) == (0, 20)
