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
    assert "boundaries never tried: x: highest" in project.cli("report", "p.yaml").stdout
