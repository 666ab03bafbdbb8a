from dataclasses import asdict

import pytest

import fuzzgauge
from fuzzgauge import Estimate
from fuzzgauge._figures.strength import MOST_W, USUAL_W, demand, sieve_w, strength_of
from fuzzgauge._store.records import Setting


def calibration(ds, k_w, survivors=40):
    figures = {
        name: asdict(Estimate(x, 0.8 * x, 1.1 * x, 0.95, "model faults")) for name, x in (("ds", ds), ("k_w", k_w))
    }
    return figures | {"survivors": survivors, "demand": {"m:1:true": 2.0}}


EASY, HARD = calibration(0.9, 0.8), calibration(0.1, 0.15)


def test_a_share_that_is_out_of_reach_has_no_w_and_the_plan_names_what_is_left(project):
    plan = project.json("plan", "--fault-coverage", "95%", exit_code=0)
    reachable = plan["reachable_coverage"]
    assert (plan["w"], plan["w_needed"]["value"], plan["reachable_w"]) == (None, None, MOST_W)
    assert 0.5 < reachable["low"] < reachable["value"] < reachable["high"] < 0.95
    said = " ".join(project.cli("plan", "--fault-coverage", "95%").stdout.split())
    assert "out of reach" in said and f"{reachable['value']:.0%}" in said


def test_the_w_for_a_share_within_reach_promises_that_share():
    plan = fuzzgauge.plan(fault_coverage=0.6)
    assert 1 < plan.w == plan.reachable_w < MOST_W
    assert 0.6 <= plan.reachable_coverage.value < 0.62


def test_a_k_w_of_ones_own_holds_at_any_w():
    assert fuzzgauge.plan(fault_coverage=0.99, ds=0.6, k_w=0.5).w == 1600


@pytest.mark.parametrize("stated", [None, 0.4, 0.6, 0.95])
def test_a_calibration_never_lowers_w(stated):
    setting = Setting(fault_coverage=stated or 0.95, states_coverage=bool(stated))
    assert sieve_w(setting, EASY) == sieve_w(setting, None) <= sieve_w(setting, HARD) <= MOST_W


def test_hard_survivors_raise_w_and_lower_the_promise():
    assert sieve_w(Setting(), None) == USUAL_W < sieve_w(Setting(), HARD)
    usual, easy, hard = (strength_of(Setting(), each).share(USUAL_W) for each in (None, EASY, HARD))
    assert hard.value < usual.value == easy.value
    assert (usual.source, hard.source) == ("assumed", "model faults")


def test_scaling_can_make_easy_survivors_count():
    assert sieve_w(Setting(model={"scaling": 1000}), EASY) > USUAL_W


def test_no_w_is_promised_more_than_the_evidence_covers():
    usual, flat = strength_of(Setting(), None), strength_of(Setting(), calibration(0.5, 0.02))
    assert usual.share(100_000) == usual.share(MOST_W)
    assert flat.share(1) == usual.share(1) and flat.share(64).value < usual.share(64).value


def test_thin_and_old_calibrations_change_nothing():
    old = {key: value for key, value in HARD.items() if key != "survivors"}
    assert sieve_w(Setting(), old) == sieve_w(Setting(), HARD | {"survivors": 3}) == USUAL_W


def test_one_w_is_the_default():
    assert demand(Setting(), HARD) == {}
    assert demand(Setting(model={"w_per_criterion": True}), HARD) == {"m:1:true": 2.0}
