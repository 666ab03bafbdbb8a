"""Where K and w come from: the profile's `model`, else a calibration of this very code, else an assumption."""

from __future__ import annotations

import math
from typing import Any

from .. import stats
from .._store.records import Setting
from ..stats import Estimate

MOST_W = 256  # the sieve keeps this many hashes for each criterion at the most
_ASSUMED_DS, _ASSUMED_K_W = 0.6, 0.5
_MOST_K = 1.5  # a larger one describes a bump of similar rates, not a tail that carries over to real faults


def _measured(figures: dict[str, Any] | None, name: str) -> Estimate | None:
    return Estimate(**figures[name]) if figures and figures.get(name) else None


def _fixed(setting: Setting, name: str) -> Estimate | None:
    value = setting.model.get(name)
    return None if value is None else Estimate(value, value, value, setting.confidence, "assumed")


def borrowed_k(
    setting: Setting, calibration: dict[str, Any] | None, usage: str | None = None, profile: str | None = None
) -> Estimate | None:
    """K depends on the usage, so a calibration lends it only to the `profile` (a fingerprint) that it was made for."""
    if fixed := _fixed(setting, "k"):
        return fixed
    if not calibration or profile not in (None, calibration.get("profile")):
        return None
    k = _measured(calibration if usage is None else calibration.get("usages", {}).get(usage), "k")
    return k if k and k.value is not None and k.value < _MOST_K else None


def w_from(fault_coverage: float, ds: Estimate, k_w: Estimate, scaling: float = 1.0) -> Estimate:
    """The w needed, with the ends that the ends of DS and K_w give. Real faults take `scaling` times the tests."""

    def at(found: float | None, shape: float | None) -> int | None:
        if found is None:
            return None
        try:  # without a shape above 0, only a goal that one test meets has a w
            w = 1 if found >= fault_coverage else stats.w_needed(fault_coverage, found, shape or 0)
            return math.ceil(round(w * scaling, 6))
        except (OverflowError, ValueError):
            return None

    value = at(ds.value, _ASSUMED_K_W if k_w.value is None else k_w.value)
    low, high = at(ds.high, k_w.high) or 1, at(ds.low, k_w.low)
    source = "model faults" if "model faults" in (ds.source, k_w.source) else "assumed"
    return Estimate(value, low, high and max(high, value or 0), ds.confidence, source)


def w_needed(setting: Setting, calibration: dict[str, Any] | None) -> Estimate:
    """An assumed w has no upper end, since it explodes as K_w nears 0."""
    if not (calibration and calibration.get("killed", True)):
        calibration = None
    ds, k_w = (
        _fixed(setting, name)
        or _measured(calibration, name)
        or Estimate(value, None, None, setting.confidence, "assumed")
        for name, value in (("ds", _ASSUMED_DS), ("k_w", _ASSUMED_K_W))
    )
    measured = "model faults" in (ds.source, k_w.source)
    return w_from(setting.fault_coverage, ds, k_w, setting.model.get("scaling", 1.0) if measured else 1.0)


def sieve_w(setting: Setting, calibration: dict[str, Any] | None) -> int:
    """A measured w undercuts the assumed one only as far as its upper end does: few model faults are weak grounds."""
    needed = w_needed(setting, calibration)
    w = needed.value or MOST_W
    if needed.source == "model faults":
        w = max(w, min(needed.high or MOST_W, w_needed(setting, None).value or MOST_W))
    return int(setting.model.get("w") or min(MOST_W, w))
