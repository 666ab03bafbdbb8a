from itertools import combinations
from statistics import fmean

import pytest

from fuzzgauge._figures.page import build_page, rarefaction
from fuzzgauge._probes.compiler import compile_with_probes
from fuzzgauge._store import records
from made_campaigns import add_counts, synthetic

CODE = """\
def f(x):
    if x < 0:
        raise ValueError(x)
    for _ in range(x):
        x += 1
    try:
        x //= x
    except ZeroDivisionError:
        return 0
    if x:
        return 1
    return 2  # </code><script>
"""


def test_rarefaction_is_the_mean_over_all_subsets_of_the_tests():
    failing = [{0, 1, 2}, {3}, {4, 5}]
    for n, value in rarefaction.found(8, [3, 1, 2]):
        subsets = combinations(range(8), int(n))
        assert value == pytest.approx(fmean(sum(bool(own & set(some)) for own in failing) for some in subsets))
    left = dict(rarefaction.rate_left(8, [3, 1, 2], kept=1))
    assert left[1] == pytest.approx((1 + 3 * 5 / 7 + 1 * 7 / 7 + 2 * 6 / 7) / 8)
    assert left[7] == pytest.approx((1 + 1) / 8)  # Good–Turing


def test_lines_and_stages_are_counted_from_real_probes(tmp_path):
    def change(campaign):
        (path := tmp_path / "m.py").write_text(CODE)
        campaign.criteria = {c.id: c for c in compile_with_probes("m", str(path), 0)[1].criteria.values()}
        campaign.sources["m"] = records.StoredSource(str(path), "m.py", CODE)
        add_counts(campaign, "m:1:entry", 64, use=100)
        add_counts(campaign, "m:2:true", 64, use=10, search=500, weighted=70)
        for name, n in {"2:false": 40, "4:once": 2, "4:many": 3, "10:true": 7}.items():
            add_counts(campaign, f"m:{name}", n, boundary=n)
        add_counts(campaign, "m:8:except", 0, search=99)

    page = build_page(*synthetic(tmp_path, criteria=0, change=change))
    (listing,) = page.files
    near = pytest.approx(0.5, abs=0.4999999)  # above 0 and below 1
    assert [line.tests for line in listing.lines] == [64, 64, 64, 40, 5, 40, 40, near, near, 40, 7, 0]
    assert [(row.what, row.status) for row in listing.lines[9].marks] == [
        ("`x` is true", "short"),
        ("`x` is false", "unreached"),
    ]
    steps = {step.stage: (step.reached, step.at_w) for step in page.sieve.steps}
    assert steps == {"use": (2, 1), "boundary": (4, 0), "search": (1, 0), "weighted": (0, 1)}
