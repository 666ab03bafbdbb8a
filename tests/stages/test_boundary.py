import pytest

import fuzzgauge

# Each condition has a chance of about one in a million, or none at all, under ordinary draws.
CASES = {
    "beside an end": ("{int: [0, 1e9]}", "x + 1 >> 0 in range(999_999_999 + 1, 999_999_999 + 2)"),
    "power of two": ("{int: [0, 1e12]}", "x.bit_count() == x.bit_length() == 32"),
    "rounds across": ("{float: [0, 1e9]}", "len(str(int(x))) < len(str(round(x))) > 3"),
    "nan": ("{float: [0, 1], nan: true}", "x != x"),
    "smallest float": ("{float: [0, 1]}", "x and not x / 2"),
    "leap day": ("{datetime: [1001-01-01, 3000-01-01]}", "f'{x:%m%d%H%M%S}' == '0229235959'"),
    "longest": ("{bytes: [0, 2025]}", "len(x) == 45**2 and len(set(x)) == 1"),
    "awkward": ("{text: [0, 9]}", "any(c.isdigit() and not c.isdecimal() for c in x[:1]) and len(x) == 1"),
    "digits in text": (r"{regex: 'v\d{1,30}'}", "x.endswith('9' * 12)"),
    "deep": ("{dict: {k: {list: {tuple: [{int: [-1e9, 1e9]}]}}}}", "any(not n for n, in x['k'])"),
    "grammar leaf": ("{grammar: {start: [a, 'b<n>'], n: {int: [1e6, 9e6]}}}", "x[1:] == str(3000**2)"),
    "constant": ("{int: [0, 1e12]}", "x == 123_456_789"),
    "listed edge": ("{int: [0, 9], edges: [4321]}", "x > 9"),
}


def run(project, inputs, condition, tests=3000):
    profile = project.profile(f"def f(x, y=0):\n    if {condition}:\n        raise KeyError", f"inputs: {inputs}")
    return fuzzgauge.run(profile, tests=tests, stages="boundary", seed=1, jobs=1)


@pytest.mark.heavy
@pytest.mark.parametrize("case", CASES)
def test_an_edge_is_found(project, case):
    spec, condition = CASES[case]
    tests = 60_000 if case == "leap day" else 3000  # it takes two edges of one value at once
    assert [finding.stage for finding in run(project, f"{{x: {spec}}}", condition, tests).findings] == ["boundary"]


@pytest.mark.parametrize(
    "condition", ["99 < x == y < 10**8", "99 < x == y + 1 < 10**8", "not x and y * 2 > 2 * 10**9 - 1"]
)
def test_arguments_meet_at_their_edges(project, condition):
    assert len(run(project, "{x: {int: [0, 1e9]}, y: {int: [0, 1e9]}}", condition).findings) == 1


def test_boundaries_are_criteria_and_the_untried_are_listed(project):
    report = run(project, "{x: {int: [0, 1e9]}, y: {text: [0, 9]}}", "False", tests=1)
    statuses = {row.what: row.status for row in report.criteria.rows if row.kind == "boundary"}
    assert statuses["x: lowest"] == "short"
    assert statuses["y: longest"] == "unreached"
    assert "boundaries never tried: x: highest" in project.cli("report", "p.yaml", "--all").stdout


CORNERS = {
    "four edges at once": ("{x: {list: {int: [-1e9, 1e9]}, length: 4}}", "x[0] == x[2] == -10**9 and x[1] * x[3] == 0"),
    "one key thrice": (
        "{x: {list: {tuple: [{text: [3, 9]}, {bool: 0.5}]}}, y: {text: [3, 9]}}",
        "{(y, True), (y, False)} <= set(x) and len(set(y)) > 2",
    ),
    "the day before": (
        "{x: {date: [1000-01-01, 9000-01-01]}, y: {tuple: [{int: [1, 9999]}, {int: [1, 12]}]}}",
        "(x.day, x.month) == (1, 1) and y == (x.year - 1, 12) and 1001 < x.year < 8000",
    ),
    "two alike": (
        "{x: {list: {int: [0, 1e9]}, length: [8, 9]}, y: {list: {int: [0, 1e9]}, length: [8, 9]}}",
        "len(set(x)) > 6 and len(set(x) ^ set(y)) == 2",
    ),
}


@pytest.mark.heavy
@pytest.mark.parametrize("case", CORNERS)
def test_many_parts_meet_in_a_corner(project, case):
    assert any(len(run(project, *CORNERS[case], tests=tests).findings) == 1 for tests in (10_000, 50_000))


def test_two_grammars_may_use_the_same_names(project):
    inputs = "{x: {grammar: {start: [<a>, '<a>,<a>'], a: {int: [0, 9]}}}, y: {grammar: {start: [<b>], b: [p, q<b>]}}}"
    assert run(project, inputs, "not (x[0].isdigit() and y.endswith('p'))").findings == []


SWEPT = """
import zlib
def nested(s):
    return nested(s[1:]) + 1 if s.startswith("(") else 0
def f(s):
    if zlib.crc32(s[:8].encode()) == zlib.crc32(b"password"):
        nested(s[8:])
        body = s[8:].lstrip("(")
        if body.startswith("size ") and body.endswith(" px") and body[5:-3].isdecimal():
            float(int(body[5:-3]))
        if body.startswith("size 12 "):
            body[8]
"""


def test_the_edges_of_a_kept_text_are_tried_in_every_place(project):
    project.write("given/one.txt", "password(size 12 px")
    profile = project.profile(SWEPT, "inputs: {s: {text: [0, 1500]}}\ncorpus: given")
    report = fuzzgauge.run(profile, tests=1500, stages="given,boundary", seed=1, jobs=1)
    assert {finding.error for finding in report.findings} == {"OverflowError", "IndexError", "RecursionError"}


def test_the_first_test_of_a_boundary_is_the_boundary_itself(project):
    report = run(project, "{x: {int: [10, 1e9]}}", "x >> 1 == 500_000_000 or x >> 1 == 5 and not x & 1", tests=2)
    assert sum(finding.hits for finding in report.findings) == 2


def test_a_boundary_counts_only_the_tests_that_hold_it(project):
    report = run(project, "{x: {int: [10, 1e9]}}", "x < 0")
    assert next(row.distinct for row in report.criteria.rows if row.what == "x: lowest") <= 3
