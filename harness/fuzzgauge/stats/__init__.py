"""The mathematics of reliability: numbers in, estimates out.

- `reliability` gives every figure for one profile from the counts of its independent tests.
- `failure_rate`, `failure_rate_after_fixes`, `share` and `cost_rate` are counted and need no model.
- `fit_hit_counts`, `fit_detection_lengths` and `fit_failure_times` fit the shape factor K to data from anywhere.
- `tests_needed`, `w_needed` and the other functions are formulas for planning, and return plain numbers.

K says how the faults' failure rates are spread: their density goes as rate^(K − 1). The larger K is, the sooner
more tests pay. A figure that comes from data is an `Estimate`, with an interval and a source. Equal arguments give
equal results, and an argument out of range raises ValueError.
"""

from .._constants import RARE
from ._clumps import kappa_from_repeats, merge_clumps
from ._counts import HitCountFit, fit_hit_counts
from ._coverage import coverage_from_model_faults, fault_coverage, tests_for_real_coverage, w_needed
from ._estimate import Estimate
from ._growth import (
    expected_new_faults,
    factor_for_faults_left,
    factor_for_gain,
    faults_left_after,
    faults_left_from_found,
    k_from_coverage,
    k_from_gain,
    k_from_singles,
    rate_from_faults_left,
    reliability_gain,
)
from ._lengths import fit_detection_lengths
from ._maturing import Release, calls_for_gain, effective_tests, faults_after_repairs, forecast_releases
from ._rates import (
    cost_rate,
    detection_probability,
    failure_rate,
    failure_rate_after_fixes,
    failures_needed,
    share,
    tests_needed,
)
from ._reliability import Reliability, reliability
from ._structures import conjunction_coverage, rate_with_memory
from ._times import FailureTimeFit, GrowthCurve, fit_failure_times

__all__ = [
    "RARE",
    "Estimate",
    "FailureTimeFit",
    "GrowthCurve",
    "HitCountFit",
    "Release",
    "Reliability",
    "calls_for_gain",
    "conjunction_coverage",
    "cost_rate",
    "coverage_from_model_faults",
    "detection_probability",
    "effective_tests",
    "expected_new_faults",
    "factor_for_faults_left",
    "factor_for_gain",
    "failure_rate",
    "failure_rate_after_fixes",
    "failures_needed",
    "fault_coverage",
    "faults_after_repairs",
    "faults_left_after",
    "faults_left_from_found",
    "fit_detection_lengths",
    "fit_failure_times",
    "fit_hit_counts",
    "forecast_releases",
    "k_from_coverage",
    "k_from_gain",
    "k_from_singles",
    "kappa_from_repeats",
    "merge_clumps",
    "rate_from_faults_left",
    "rate_with_memory",
    "reliability",
    "reliability_gain",
    "share",
    "tests_for_real_coverage",
    "tests_needed",
    "w_needed",
]
