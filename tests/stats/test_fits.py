import math

import numpy as np
import pytest
from pytest import approx

from fuzzgauge import stats

LENGTHS = [10, 11, 13, 15, 17, 18, 21, 24, 29, 31, 33, 37, 40, 52, 67, 70, 83, 110, 185, 217, 290, 420, 850, 1730, 5870]


def power_law(k, singles):
    """The expected numbers of items with 1 to 30 hits."""
    return {r: round(singles * math.gamma(r + k) / math.gamma(1 + k) / math.factorial(r)) for r in range(1, 31)}


def failure_times(k, theta, count):
    """Evenly spaced quantiles of a growth curve, observed until time 1000."""
    levels = (np.arange(count) + 0.5) / count
    times = 1000 * ((1 - levels * (1 - (1 + theta) ** -k)) ** (-1 / k) - 1) / theta
    return times.tolist(), 1000 - times[-1]


@pytest.mark.parametrize("prior", ["wide", "code"])
@pytest.mark.parametrize("k", [-0.8, -0.4, 0, 0.3, 0.8])
def test_plenty_of_counts_give_k_whatever_the_prior(k, prior):
    fit = stats.fit_hit_counts(power_law(k, 20_000), prior=prior)
    assert fit.k.value == approx(k, abs=0.02)
    assert fit.k.low < k < fit.k.high < fit.k.low + 0.06
    assert fit.new_faults.value == approx(stats.expected_new_faults(20_000, 10, k), rel=0.02)
    assert (fit.faults_left.high is None) == (k <= 0)


def test_forecast_holds_what_more_tests_really_find():
    rng = np.random.default_rng(1)
    held = []
    for _ in range(60):
        rates = rng.gamma(0.4, 50, 500)
        hits = rng.poisson(rates)
        new = stats.fit_hit_counts(hits.tolist()).new_faults
        held.append(new.low <= np.sum((hits == 0) & (rng.poisson(9 * rates) > 0)) <= new.high)
    assert np.mean(held) >= 0.9


def test_equal_rates_leave_k_without_an_upper_bound():
    hits = np.random.default_rng(1).poisson(2, 2000)
    fit = stats.fit_hit_counts(hits.tolist())
    assert fit.k.high is None
    assert fit.faults_left.low <= np.sum(hits == 0) <= fit.faults_left.high < 500


def test_the_lower_bound_survives_a_tail_that_stops():
    rates = np.repeat([0.15, 1.2], [9000, 300])
    hits = np.random.default_rng(1).poisson(rates)
    assert stats.fit_hit_counts(hits.tolist()).faults_left.low <= np.sum(hits == 0)


def test_frequent_items_and_the_form_of_the_counts_do_not_matter():
    table = power_law(0.3, 20)
    listed = [r for r, items in table.items() for _ in range(items)]
    fits = [
        stats.fit_hit_counts(table),
        stats.fit_hit_counts([0, *listed, 31, 9000]),
        stats.fit_hit_counts(table, tail=(31, 2)),
    ]
    assert fits[0].k == fits[1].k == fits[2].k
    assert fits[0].seen + 2 == fits[1].seen == fits[2].seen


def test_an_early_tail_row_is_not_read_as_an_absence_of_items():
    table = {r: items for r, items in power_law(0.3, 50_000).items() if r < 6}
    assert stats.fit_hit_counts(table, tail=(6, 90_000)).k.value == approx(0.3, abs=0.04)


def test_comparisons():
    fit = stats.fit_hit_counts({1: 12, 2: 4, 14: 9, 22: 1}, horizon=2)
    assert (fit.seen, fit.singles) == (26, 12)
    assert (fit.chao1, 26 + fit.new_faults_chao1, fit.new_faults_k0) == approx(
        (43.893, 34.73, 12 * math.log(2)), abs=1e-3
    )
    assert stats.fit_hit_counts([1]).new_faults_chao1 == 0


def test_kappa_widens_the_intervals():
    plain, clumped = (stats.fit_hit_counts(power_law(0.3, 5000), kappa=kappa).new_faults for kappa in (1, 4))
    assert (clumped.high - clumped.low) / (plain.high - plain.low) == approx(2, rel=0.2)


def test_items_hit_by_the_same_tests_are_merged():
    assert stats.merge_clumps(1000, [[1, 2], [2, 1, 1], [], [3]]) == ([1, 2], 1)


def test_kappa_sees_clumps_but_not_chance_overlap():
    rng = np.random.default_rng(1)
    independent = [rng.choice(300, 20, replace=False).tolist() for _ in range(200)]
    assert stats.merge_clumps(300, independent)[1] == approx(1, abs=0.2)
    nested = [range(100 * clump, 100 * clump + size) for clump in range(20) for size in (18, 19, 20)]
    assert stats.merge_clumps(10**6, nested)[1] == approx(3, abs=0.1)


def test_detection_lengths():
    k = stats.fit_detection_lengths(LENGTHS, 10)
    assert (k.value, k.low, k.high) == approx((0.514, 0.333, 0.734), abs=1e-3)
    assert stats.fit_detection_lengths([1, 4, *LENGTHS], 10) == k


def test_detection_lengths_of_a_run_that_ended_early():
    lengths = 10 * (1 + np.random.default_rng(1).pareto(0.4, 2000))
    found = lengths[lengths <= 1000].tolist()
    k = stats.fit_detection_lengths(found, 10, undetected=2000 - len(found), tests=1000)
    assert k.low < 0.4 < k.high < stats.fit_detection_lengths(found, 10).low


@pytest.mark.parametrize("k", [-0.3, 0.5])
def test_failure_times_give_k_the_rate_and_a_forecast(k):
    times, quiet = failure_times(k, 200, 600)
    fit = stats.fit_failure_times(times, quiet=quiet)
    total = 600 / (1 - 201**-k)
    assert fit.growth
    assert fit.k.low < fit.k.value == approx(k, abs=0.01)
    assert fit.new_faults.value == approx(total * (201**-k - 2001**-k), rel=0.1)
    assert fit.failure_rate_after_fixes.value == approx(total * k * 0.2 * 201 ** -(k + 1), rel=0.1)
    assert (fit.faults_left.high is None) == (k < 0)
    assert fit.log_likelihood > max(fit.goel_okumoto.log_likelihood, fit.k0.log_likelihood)


def test_the_simpler_curves_recover_their_own_parameters():
    times, quiet = failure_times(1e6, 3e-6, 300)
    fit = stats.fit_failure_times(times, quiet=quiet)
    assert (fit.goel_okumoto.a, fit.goel_okumoto.b) == approx((300 / (1 - math.exp(-3)), 0.003), rel=1e-3)
    assert fit.k.high is None
    times, quiet = failure_times(1e-7, 50, 300)
    curve = stats.fit_failure_times(times, quiet=quiet).k0
    assert (curve.a, curve.b) == approx((300 / math.log(51), 0.05), rel=1e-2)


def test_quiet_time_lowers_the_rate():
    times, _ = failure_times(0.3, 30, 50)
    rates = [stats.fit_failure_times(times, quiet=quiet).failure_rate_after_fixes.value for quiet in (0, 2000)]
    assert rates[1] < rates[0] / 3


@pytest.mark.parametrize("times", [list(range(1, 51)), [50 * (i / 50) ** 0.5 for i in range(1, 51)], [50] * 50])
def test_no_growth_is_flagged_and_not_extrapolated(times):
    fit = stats.fit_failure_times(times)
    assert not fit.growth
    assert fit.k.value is fit.faults_left.value is fit.new_faults.value is fit.new_faults.high is None
    assert fit.goel_okumoto is fit.k0 is None
    assert fit.failure_rate_after_fixes.value == approx(1)
