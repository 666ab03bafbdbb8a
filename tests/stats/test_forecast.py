import numpy as np
import pytest

from fuzzgauge import stats

HITS = [1] * 9 + [2] * 4 + [3] * 3 + [5, 8, 12, 20, 500]


def test_campaigns_and_fits_share_the_rule():
    run, fit = stats.reliability(10_000, HITS).new_faults, stats.fit_hit_counts(HITS).new_faults
    assert run.value == fit.value == pytest.approx(1.2 * sum(0.75**h for h in HITS))
    assert run.high == fit.high and (fit.high + 1) / (fit.low + 1) < 11


@pytest.mark.parametrize("hits", [[], [500], [1], [900, 40, 1]])
def test_there_is_always_a_range(hits):
    new = stats.reliability(10_000, hits).new_faults
    assert new.low == 0 and 3 <= new.high <= 8


def test_the_range_grows_with_the_horizon_and_the_confidence():
    near, usual, far = (stats.fit_hit_counts(HITS, horizon=h).new_faults for h in (2, 10, 100))
    assert near.value < usual.value < far.value
    assert stats.fit_hit_counts(HITS, confidence=0.99).new_faults.high > usual.high


def test_counts_that_refute_the_rule_widen_its_range():
    hits = np.random.default_rng(1).poisson(3, 600)  # all have one rate, so few are left
    new = stats.fit_hit_counts(hits.tolist()).new_faults
    assert new.low <= np.sum(hits == 0) < new.value / 9


def test_a_k_that_the_user_sets_enters_the_forecast():
    steep = stats.reliability(10_000, HITS, k=stats.Estimate(0.9, 0.9, 0.9, 0.95, "assumed")).new_faults
    assert steep.value == pytest.approx(stats.expected_new_faults(HITS.count(1), 10, 0.9))


def test_findings_that_were_found_again_lower_the_estimate_and_not_the_bound():
    plain, again = (stats.reliability(1000, [1, 1, 50], found_again=n) for n in (0, 1))
    assert (plain.failure_rate_after_fixes.value, again.failure_rate_after_fixes.value) == (0.002, 0.001)
    assert plain.failure_rate_after_fixes.high == again.failure_rate_after_fixes.high
    assert again.gain_from_fixes.value == pytest.approx(52)
    with pytest.raises(ValueError, match="found_again"):
        stats.reliability(1000, [1, 50], found_again=2)


def test_with_few_faults_more_tests_may_gain_nothing():
    figures = stats.reliability(10_000, HITS)
    assert (figures.gain_from_more_tests.low, figures.tests_for_tenfold_gain.high) == (1, None)
