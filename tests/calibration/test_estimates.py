from dataclasses import asdict

import pytest

from fuzzgauge._calibration.estimates import Kills, k_w_from
from fuzzgauge._calibration.experiment import Group
from fuzzgauge._calibration.trials import Case, Suite, Trial
from fuzzgauge._figures import model
from fuzzgauge._store.records import Setting
from fuzzgauge.stats import Estimate


def measured(value, low, high):
    return asdict(Estimate(value, low, high, 0.95, "model faults"))


CALIBRATION = {
    "killed": 200,
    "profile": "abc",
    "k": measured(0.3, 0.1, 0.5),
    "usages": {"default": {"k": measured(0.3, 0.1, 0.5)}, "batch": {"k": measured(None, None, None)}},
}


@pytest.mark.parametrize("k_w", [0.2, 0.5, 1.0])
def test_k_w_of_a_power_law(k_w):
    found = k_w_from([100 * w**-k_w for w in (1, 2, 4, 8, 16, 32)], 0.95)
    assert found.value == pytest.approx(k_w)
    assert k_w - 0.25 < found.low < k_w < found.high < k_w + 0.25


def test_k_w_without_survivors_is_unknown_or_a_bound():
    assert k_w_from([0, 0, 0], 0.95).low is None
    bound = k_w_from([10, 0, 0], 0.95)
    assert (bound.value, bound.low, bound.high) == (None, pytest.approx(1.697, abs=1e-3), None)


def test_figures_from_known_kills():
    cases = [Case((i,), None, i // 100, i < 10) for i in range(200)]
    suite = Suite(cases, [], [(i + 1,) for i in range(200)], [30, 0], 0, 0)
    kills = [[0, 150], [3], [*range(20, 37)], [50, 150], [150], []]
    groups = [Group("use", "default"), Group("boundary")]
    found = Kills(groups, suite, [Trial(None, kills=cases) for cases in kills], 0.95)
    curve, ds, _ = found.survival()
    assert ds.value == 1 / 5  # the never-killed one is left out
    assert [point.alive for point in curve] == [0.8, 0.8, 0.6, 0.6, 0.6, 0.4, 0.2, 0.2, 0]
    assert [(s.killed, s.only) for s in found.stages().values()] == [(4, 2), (3, 1)]
    one, both = found.gains(0.5)
    # The first ten draws leave 18 hits in 90; all of them leave three singles, and the boundaries one of those.
    assert (one.measured.value, both.measured.value) == pytest.approx((0.2 / 0.03, 0.2 / 0.01))
    assert (one.ideal, both.ideal) == pytest.approx((10**1.5, 100))


def test_k_is_lent_only_to_the_usage_that_it_was_measured_for():
    assert model.borrowed_k(Setting(), CALIBRATION, "default", "abc").value == 0.3
    assert model.borrowed_k(Setting(), CALIBRATION, "batch", "abc") is None
    assert model.borrowed_k(Setting(), CALIBRATION, "default", "another profile") is None
    assert model.borrowed_k(Setting(model={"k": 0.7}), CALIBRATION).value == 0.7
