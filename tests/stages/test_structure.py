import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzgauge
from fuzzgauge._stages.search.structure.outline import Outline, Tokeniser
from fuzzgauge._stages.search.structure.parts import dedented, filled

WORDS = Tokeniser(["if", "{%", "%}", "=="])


def parts(text, guess):
    outline = Outline(text, WORDS)
    return {outline.part(span) for level in outline.levels() for span in getattr(outline, guess)(level)}


def test_lines_take_what_is_indented_under_them():
    found = parts("if a:\n    b\n    c\nd\n", "lines")
    assert {"if a:\n    b\n    c\n", "    b\n", "    b\n    c\n", "d\n"} <= found
    assert "if a:\n" not in found and "    c\nd\n" not in found


def test_brackets_that_the_source_spells_out_are_kept_whole():
    assert parts("x{% if (a) %}y{% end %}", "blocks") == {"{% if (a) %}", "{% if (a) %}y{% end %}", "{% end %}", " (a)"}


def test_a_block_moves_to_the_indentation_of_its_hole():
    donor, host = Outline("def f():\n  if a:\n    b\n", WORDS), Outline("for x:\n    y\n", WORDS)
    block = dedented(donor, (6, donor.size))
    assert filled(host, (4, 4), block) == "for x:\n    if a:\n      b\n    y\n"


@given(st.text("ab1 \t\n()[]{}<>%'\"`,:é", max_size=25))
def test_every_guess_is_a_span_of_the_text(text):
    outline = Outline(text, WORDS)
    assert outline.part((0, outline.size)) == text.rstrip(" \t")
    for level in outline.levels():
        assert level == sorted(set(level))
        for start, end in (*outline.lines(level), *outline.blocks(level), *outline.phrases(level)):
            assert 0 <= start < end <= outline.size
            assert "Z" in filled(outline, (start, end), "Z")


NAMES = "list note table quote title code link form menu panel label frame".split()  # noqa: SIM905
# Tags have to match, and each ends in a check digit, so that only whole elements can be moved. No counter shows depth.
MARKUP = """
import re, zlib
TAG = re.compile(r"<(/?)(\\w+) (\\d+)>")
def parse(text):
    if TAG.sub("", text).strip("abc "):
        raise ValueError
    stack, seen = [], set()
    for slash, name, check in TAG.findall(text):
        if int(check) != zlib.crc32((slash + name).encode()) % 1000 or (slash and stack[-1:] != [name]):
            raise ValueError
BRANCHES
        stack = stack[:-1] if slash else [*stack, name]
        seen.add(len(set(stack)))
    if stack:
        raise ValueError
    1 / len({3} - seen)  # three different elements, each inside the last
def f(request):
    for text in request["pages"]:
        parse(text)
class Site:
    def add(self, text):
        parse(text)
""".replace("BRANCHES", "\n".join(f"        if name == {name!r}:\n            pass" for name in NAMES))
SHAPES = {
    "nested": """
        inputs: {request: {dict: {pages: {list: {text: [0, 300]}, length: 1}}}}
        classes: {usual: {inputs: {request: {dict: {pages: {list: {samples: SAMPLES}, length: 1}}}}}}
    """,
    "steps": """
        target: subject:Site
        steps: [1, 2]
        classes: {add: {inputs: {text: {choice: [{samples: SAMPLES}, {text: [0, 300]}], weights: [20, 1]}}}}
    """,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_elements_of_the_samples_are_nested_in_each_other(project, shape):
    def tag(name):
        return f"<{name} {zlib.crc32(name.encode()) % 1000}>"

    samples = [f"a {tag(name)}b{tag('/' + name)} c" for name in NAMES]
    profile = SHAPES[shape].replace("SAMPLES", repr(samples)) + "    raises: [ValueError]\n"
    path = project.profile(MARKUP, profile)
    for tests in (10_000, 40_000):  # its turns go by the clock, so there is room to spare
        if findings := fuzzgauge.run(path, tests=tests, stages="search", seed=1, jobs=1).findings:
            break
    assert [finding.error for finding in findings] == ["ZeroDivisionError"]


@pytest.mark.parametrize("stages", ["search", "boundary"])
def test_typos_are_no_licence_for_any_text(project, stages):
    code = """
    def f(s):
        assert len(s) < 20
        for part in s.split("+"):
            if part.startswith("("):
                pass
            elif part.isdigit():
                pass
    """
    path = project.profile(code, r"""inputs: {s: {regex: '(\(\d\)|\d)(\+(\(\d\)|\d)){1,2}', typos: 0.1}}""")
    assert not fuzzgauge.run(path, tests=20_000, stages=stages, seed=1, jobs=1).findings
