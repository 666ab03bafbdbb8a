"""Where K comes from: the profile's `model`, else a calibration of this very code, else an assumption."""

from __future__ import annotations

from typing import Any

from .._store.records import Setting
from ..stats import Estimate

ENOUGH_RARE = 10  # rare faults; with fewer, a fit of K mostly repeats the prior
MODEL_FAULTS = "model faults"  # the source of an estimate that comes from a calibration
_MOST_K = 1.5  # a larger one describes a bump of similar rates, not a tail that carries over to real faults


def assumed(value: float, confidence: float) -> Estimate:
    """A number that the user gave, as an estimate without uncertainty."""
    return Estimate(value, value, value, confidence, "assumed")


def unknown(confidence: float, source: str) -> Estimate:
    return Estimate(None, None, None, confidence, source)


def measured(figures: dict[str, Any] | None, name: str) -> Estimate | None:
    return Estimate(**figures[name]) if figures and figures.get(name) else None


def fixed(setting: Setting, name: str) -> Estimate | None:
    value = setting.model.get(name)
    return None if value is None else assumed(value, setting.confidence)


def borrowed_k(
    setting: Setting, calibration: dict[str, Any] | None, usage: str | None = None, profile: str | None = None
) -> Estimate | None:
    """The K from the profile's `model` or from a calibration, or None if the campaign has to fit its own.

    K depends on the usage. So if `profile`, a fingerprint, is given, a calibration counts only if made for it.
    """
    if given := fixed(setting, "k"):
        return given
    if not calibration or profile not in (None, calibration.get("profile")):
        return None
    figures = calibration if usage is None else calibration.get("usages", {}).get(usage)
    k = measured(figures, "k")
    return k if k and k.value is not None and k.value < _MOST_K else None
