"""Where K and w come from: the profile's `model`, else a calibration of this very code, else an assumption."""

from __future__ import annotations

import math
from typing import Any

from .. import stats
from .._store.records import Setting
from ..stats import Estimate

MOST_W = 256  # the most hashes of distinct inputs that are kept for one criterion
ENOUGH_RARE = 10  # rare faults; with fewer, a fit of K mostly repeats the prior
MODEL_FAULTS = "model faults"  # the source of an estimate that comes from a calibration
_ASSUMED_DS, _ASSUMED_K_W = 0.6, 0.5
_MOST_K = 1.5  # a larger one describes a bump of similar rates, not a tail that carries over to real faults


def assumed(value: float, confidence: float) -> Estimate:
    """A number that the user gave, as an estimate without uncertainty."""
    return Estimate(value, value, value, confidence, "assumed")


def unknown(confidence: float, source: str) -> Estimate:
    return Estimate(None, None, None, confidence, source)


def _measured(figures: dict[str, Any] | None, name: str) -> Estimate | None:
    return Estimate(**figures[name]) if figures and figures.get(name) else None


def _fixed(setting: Setting, name: str) -> Estimate | None:
    value = setting.model.get(name)
    return None if value is None else assumed(value, setting.confidence)


def borrowed_k(
    setting: Setting, calibration: dict[str, Any] | None, usage: str | None = None, profile: str | None = None
) -> Estimate | None:
    """The K from the profile's `model` or from a calibration, or None if the campaign has to fit its own.

    K depends on the usage. So if `profile`, a fingerprint, is given, a calibration counts only if made for it.
    """
    if fixed := _fixed(setting, "k"):
        return fixed
    if not calibration or profile not in (None, calibration.get("profile")):
        return None
    figures = calibration if usage is None else calibration.get("usages", {}).get(usage)
    k = _measured(figures, "k")
    return k if k and k.value is not None and k.value < _MOST_K else None


def w_from(fault_coverage: float, ds: Estimate, k_w: Estimate, scaling: float = 1.0) -> Estimate:
    """The w needed, with an interval from those of DS and K_w. Real faults take `scaling` times the tests."""

    def at(found: float | None, shape: float | None) -> int | None:
        if found is None:
            return None
        try:  # without a shape above 0, only a goal that one test meets has a w
            w = 1 if found >= fault_coverage else stats.w_needed(fault_coverage, found, shape or 0)
            return math.ceil(round(w * scaling, 6))
        except (OverflowError, ValueError):
            return None

    value = at(ds.value, _ASSUMED_K_W if k_w.value is None else k_w.value)
    low = at(ds.high, k_w.high) or 1
    high = at(ds.low, k_w.low)
    if high and value:
        high = max(high, value)
    source = MODEL_FAULTS if MODEL_FAULTS in (ds.source, k_w.source) else "assumed"
    return Estimate(value, low, high, ds.confidence, source)


def w_needed(setting: Setting, calibration: dict[str, Any] | None) -> Estimate:
    """The w for the wanted fault coverage. By default it has no upper bound: w grows without limit as K_w nears 0."""
    if calibration and not calibration.get("killed", True):  # it has measured nothing
        calibration = None

    def parameter(name: str, default: float) -> Estimate:
        given = _fixed(setting, name) or _measured(calibration, name)
        return given or Estimate(default, None, None, setting.confidence, "assumed")

    ds, k_w = parameter("ds", _ASSUMED_DS), parameter("k_w", _ASSUMED_K_W)
    is_measured = MODEL_FAULTS in (ds.source, k_w.source)
    scaling = setting.model.get("scaling", 1.0) if is_measured else 1.0
    return w_from(setting.fault_coverage, ds, k_w, scaling)


def sieve_w(setting: Setting, calibration: dict[str, Any] | None) -> int:
    """The w that a run aims at: the profile's own, else the w needed, up to MOST_W."""
    needed = w_needed(setting, calibration)
    w = needed.value or MOST_W
    if needed.source == MODEL_FAULTS:
        # A few model faults are weak grounds for testing less than is assumed, so the upper bound must agree.
        upper_bound = needed.high or MOST_W
        assumed_w = w_needed(setting, None).value or MOST_W
        w = max(w, min(upper_bound, assumed_w))
    return int(setting.model.get("w") or min(MOST_W, w))
