import dataclasses
import json

import numpy as np
import pytest
from pytest import approx

from fuzzgauge import stats

N = 100_000


def fixed_k(value):
    return stats.Estimate(value, value, value, 0.95, "assumed")


def criteria(k, count=600):
    rng = np.random.default_rng(1)
    return [rng.integers(N, size=hits).tolist() for hits in rng.poisson(rng.gamma(k, 200, count)) if hits <= stats.RARE]


def test_no_findings_give_only_bounds():
    result = stats.reliability(N, [])
    assert result.failure_rate == result.failure_rate_after_fixes == stats.failure_rate(0, N)
    assert result.gain_from_fixes == stats.Estimate(None, None, None, 0.95, "measured")
    assert result.faults_left.value is result.faults_left.high is result.new_faults.value is None
    assert result.new_faults.high > 0


def test_one_hit_demonstrates_no_gain():
    result = stats.reliability(N, [1])
    assert result.failure_rate_after_fixes.value == 1 / N
    assert result.gain_from_fixes.value == result.gain_from_fixes.low == 1
    assert result.faults_left.value == approx(1 / result.k.value)
    assert (result.faults_left.high, result.faults_left.source) == (None, "assumed")


def test_a_frequent_finding_gives_a_least_gain():
    result = stats.reliability(N, [500])
    assert result.failure_rate_after_fixes == stats.failure_rate(0, N)
    assert result.gain_from_fixes.low == approx(125, abs=2)
    assert result.gain_from_fixes.value is result.gain_from_fixes.high is None
    assert result.faults_left.value is result.faults_left.high is None


def test_frequent_and_rare_findings():
    result = stats.reliability(N, [900, 40, 1])
    assert result.failure_rate_after_fixes.value == 1 / N
    assert result.gain_from_fixes.value == approx(941)
    assert result.gain_from_fixes.low < 200


def test_a_finding_without_hits_changes_nothing():
    assert stats.reliability(N, [0, 7], known_hits=[0]) == stats.reliability(N, [7])


def test_known_findings_stay_in_the_rate_and_cap_the_gains():
    result = stats.reliability(N, [900, 1], known_hits=[99])
    assert (result.failure_rate_after_fixes.value, result.gain_from_fixes.value) == approx((100 / N, 10))
    assert 1 < result.gain_from_more_tests.value < 100 / 99
    assert result.tests_for_tenfold_gain.value is result.tests_for_tenfold_gain.high is None


def test_with_only_known_findings_there_is_nothing_to_fix():
    result = stats.reliability(N, [], known_hits=[50])
    assert result.failure_rate_after_fixes == result.failure_rate
    assert result.gain_from_fixes.value is None


def test_a_given_k_goes_into_the_formulas():
    result = stats.reliability(N, [1] * 40, criteria=criteria(0.1), k=fixed_k(0.5), horizon=4)
    assert result.k == fixed_k(0.5)
    assert (result.faults_left.value, result.new_faults.value, result.gain_from_more_tests.value) == approx((80, 40, 8))
    assert result.tests_for_tenfold_gain.value == approx(N * 10 ** (1 / 1.5), abs=1)


def test_doubt_about_a_given_k_carries_through():
    sure = stats.reliability(N, [1] * 40, k=fixed_k(0.3))
    unsure = stats.reliability(N, [1] * 40, k=stats.Estimate(0.3, -0.2, 0.6, 0.95, "model faults"))
    assert unsure.faults_left.value == approx(sure.faults_left.value)
    assert sure.faults_left.high and unsure.faults_left.high is None
    assert unsure.faults_left.source == "model faults"


def test_a_negative_k_has_a_forecast_but_no_total():
    result = stats.reliability(N, [1] * 10, k=fixed_k(-0.5), horizon=4)
    assert result.faults_left.value is result.faults_left.high is None
    assert result.new_faults.value == approx(20)


def test_k_comes_from_the_best_source():
    many = [1] * 15 + [2] * 9 + [3] * 7
    assert stats.reliability(N, many, criteria=criteria(0.3)).k.source == "faults"
    assert stats.reliability(N, [1, 2] + [99] * 50, criteria=criteria(0.3)).k.source == "criteria"
    assert stats.reliability(N, [1, 2], criteria=[[7]] * 500).k.source == "assumed"


@pytest.mark.parametrize("k", [0.05, 0.6])
def test_k_follows_the_criteria(k):
    assert stats.reliability(N, [1], criteria=criteria(k, 3000)).k.value == approx(k, abs=0.12)


def test_criteria_of_equal_rate_lend_no_k():
    equal = [range(100 * i, 100 * i + hits) for i, hits in enumerate(np.random.default_rng(1).poisson(12, 200))]
    assert stats.reliability(N, [1], criteria=equal).k.source == "assumed"


def test_order_and_repetition_do_not_matter():
    ids = criteria(0.3)
    first, second = stats.reliability(N, [9, 1], criteria=ids), stats.reliability(N, [1, 9], criteria=ids[::-1] + ids)
    assert first == second


def test_forecasts_hold_what_really_happens():
    rng = np.random.default_rng(1)
    held = []
    for _ in range(100):
        rates = rng.gamma(0.4, 100, 200)
        hits = rng.poisson(rates)
        unseen = rates[hits == 0]
        later = unseen[rng.poisson(9 * unseen) == 0]
        result = stats.reliability(N, hits.tolist())
        pairs = [
            (result.failure_rate_after_fixes, unseen.sum() / N),
            (result.faults_left, len(unseen)),
            (result.new_faults, len(unseen) - len(later)),
            (result.gain_from_more_tests, unseen.sum() / later.sum()),
        ]
        held.append([estimate.low <= truth <= (estimate.high or np.inf) for estimate, truth in pairs])
    assert np.mean(held, axis=0).min() >= 0.92


@pytest.mark.filterwarnings("error")
def test_odd_campaigns_give_plain_finite_numbers():
    rng = np.random.default_rng(1)

    def pick(*options):
        return options[rng.integers(len(options))]

    for _ in range(200):
        tests = pick(0, 1, 2, 30, 1000, 10**12)
        hits = pick([], [1], [2], [tests], [tests, tests], [1] * 3000, [2] * 40, [30] * 500, list(range(60)))
        result = stats.reliability(
            tests,
            [hit for hit in hits if hit <= tests],
            known_hits=pick([], [], [min(1, tests)], [tests]),
            criteria=pick([], [[i] for i in range(min(tests, 50))], [range(i) for i in range(min(tests + 1, 40))]),
            k=pick(
                None, None, fixed_k(0), fixed_k(-0.999), fixed_k(500), stats.Estimate(0.3, None, None, 0.5, "faults")
            ),
            confidence=pick(0.1, 0.95, 0.9999),
            horizon=pick(1.0001, 10, 1e9),
        )
        assert json.loads(json.dumps(dataclasses.asdict(result), allow_nan=False)) == dataclasses.asdict(result)
        assert 0 not in (result.failure_rate.value, result.failure_rate_after_fixes.value, result.faults_left.value)
        assert result.failure_rate_after_fixes.high <= result.failure_rate.high <= 1
