"""Fault coverage of tests that are aimed at criteria or at model faults."""

from . import _checks as check


def w_needed(fault_coverage: float = 0.95, ds: float = 0.6, k_w: float = 0.5) -> int:
    """The distinct tests for each criterion that find this share of the faults: ((1 − DS) / (1 − FC))^(1 / K_w).

    `ds` is the share found with one test for each criterion. `k_w` is the shape factor under targeted tests.
    Never pass a profile's K for it: w explodes as `k_w` nears 0. The defaults are the lecture's, and far too
    hopeful for real faults; `fuzzgauge.plan` uses measured ones.
    """
    check.fraction("fault_coverage", fault_coverage)
    check.probability("ds", ds)
    check.above("k_w", k_w)
    return max(1, check.round_up(check.power((1 - ds) / (1 - fault_coverage), 1 / k_w)))


def fault_coverage(w: float, ds: float = 0.6, k_w: float = 0.5) -> float:
    """The least share of faults found with `w` distinct tests for each criterion: 1 − (1 − DS) · w^−K_w."""
    check.at_least("w", w, 1)
    check.probability("ds", ds)
    check.above("k_w", k_w)
    return 1 - (1 - ds) * check.power(w, -k_w)


def coverage_from_model_faults(w: float, *, similar: float, overlap: float, model_coverage: float) -> float:
    """The probability of finding a real fault with `w` tests for each model fault.

    The fault has `similar` model faults, tests exist for the share `model_coverage` of them, and each such test
    shows the real fault with probability `overlap`.
    """
    check.at_least("w", w)
    check.at_least("similar", similar)
    check.probability("overlap", overlap)
    check.probability("model_coverage", model_coverage)
    return 1 - check.power(1 - model_coverage * (1 - check.power(1 - overlap, w)), similar)


def tests_for_real_coverage(model_tests: float, scaling: float) -> float:
    """The tests that find the same share of real faults as `model_tests` found of the model faults.

    `scaling` is c, the model faults' rates over the real faults' rates.
    """
    check.at_least("model_tests", model_tests)
    check.above("scaling", scaling)
    return scaling * model_tests
