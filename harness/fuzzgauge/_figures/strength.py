"""What share of the faults w tests for each criterion show, and so which w a run aims at."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from .. import stats
from .._store.records import Setting
from ..stats import Estimate
from .model import MODEL_FAULTS, fixed, measured

USUAL_W = 64
MOST_W = 256  # the most distinct inputs that are counted for one criterion, and as far as the evidence goes
ENOUGH_SURVIVORS = 10  # model faults; fewer say nothing of DS and K_w
# From real faults, with 95% intervals: see docs/evidence.md.
_REAL_DS = 0.39, 0.28, 0.44
_REAL_K_W = 0.16, 0.11, 0.24

StoredFigures = dict[str, Any] | None  # the JSON of a calibration


@dataclass(frozen=True)
class Strength:
    """Real faults take `scaling` times the tests that DS and K_w say."""

    ds: Estimate
    k_w: Estimate
    scaling: float = 1.0
    most_w: float = MOST_W  # beyond which a share is out of reach
    ceiling: Strength | None = None  # nothing is promised that this one does not promise too

    def _estimate(self, value: float | None, low: float | None, high: float | None) -> Estimate:
        source = MODEL_FAULTS if MODEL_FAULTS in (self.ds.source, self.k_w.source) else "assumed"
        if value is not None:  # rounding may put an end just beyond the value
            low, high = low and min(low, value), high if high is None else max(high, value)
        return Estimate(value, low, high, self.ds.confidence, source)

    def share(self, w: float) -> Estimate:
        """Of the faults in the criteria that have had w tests."""
        tests = min(w, self.most_w) / self.scaling

        def at(ds: float | None, k_w: float | None) -> float:
            return stats.fault_coverage(tests, ds or 0, k_w) if k_w and tests > 1 else (ds or 0) * min(1, tests)

        ds, k_w = self.ds, self.k_w
        own = self._estimate(at(ds.value, k_w.value), at(ds.low, k_w.low), at(ds.high, k_w.high) if k_w.high else 1)
        return min(self.ceiling.share(w), own, key=lambda share: share.value or 0) if self.ceiling else own

    def w_needed(self, share: float) -> Estimate:
        """It has no value where the share is out of reach, and no upper bound where it may be."""

        def at(ds: float | None, k_w: float | None) -> int | None:
            try:  # without a K_w above 0, only a share that one test meets has a w
                tests = share / ds if ds and ds >= share else stats.w_needed(share, ds or 0, k_w or 0)
                w = max(1, math.ceil(round(tests * self.scaling, 6)))
            except (OverflowError, ValueError):
                return None
            return w if w <= self.most_w else None

        ds, k_w = self.ds, self.k_w
        least = (at(ds.high, k_w.high) or MOST_W) if k_w.high else 1
        own = self._estimate(at(ds.value, k_w.value), least, at(ds.low, k_w.low))
        return max(self.ceiling.w_needed(share), own, key=lambda w: w.value or math.inf) if self.ceiling else own


def _uncalibrated(setting: Setting) -> Strength:
    ds, k_w = (Estimate(*figure, 0.95, "assumed") for figure in (_REAL_DS, _REAL_K_W))
    own_k_w = fixed(setting, "k_w")  # whoever sets it vouches for the formula at any w
    return Strength(fixed(setting, "ds") or ds, own_k_w or k_w, most_w=math.inf if own_k_w else MOST_W)


def _is_usable(calibration: StoredFigures) -> bool:
    """An older fuzzgauge measured on all model faults, which are far easier to find than real ones."""
    return bool(calibration and calibration.get("survivors", 0) >= ENOUGH_SURVIVORS)


def strength_of(setting: Setting, calibration: StoredFigures) -> Strength:
    """What the profile's `model` fixes; else the weaker of what real faults and this code's model faults showed."""
    usual = _uncalibrated(setting)
    ds, k_w = (fixed(setting, name) or measured(calibration, name) for name in ("ds", "k_w"))
    if not _is_usable(calibration) or not ds or not k_w or MODEL_FAULTS not in (ds.source, k_w.source):
        return usual
    scaling = setting.model.get("scaling", 1.0)
    return Strength(ds, k_w if k_w.value is not None else usual.k_w, scaling, usual.most_w, ceiling=usual)


def sieve_w(setting: Setting, calibration: StoredFigures) -> int:
    """The w that a run aims at. A calibration can raise it, and never lowers it."""
    if own := setting.model.get("w"):
        return int(own)
    usual, calibrated = _uncalibrated(setting), strength_of(setting, calibration)
    if setting.states_coverage or {"ds", "k_w"} & setting.model.keys():
        share = setting.fault_coverage
        w = usual.w_needed(share).value or MOST_W
    else:
        share, w = usual.share(USUAL_W).value or 0, USUAL_W
    if calibrated != usual:
        w = max(w, calibrated.w_needed(share).value or MOST_W)
    return int(min(MOST_W, w))


def demand(setting: Setting, calibration: StoredFigures) -> dict[str, float]:
    """By criterion, its w over the common one. Empty unless the profile asks for a w for each criterion."""
    wanted = setting.model.get("w_per_criterion") and calibration and _is_usable(calibration)
    return dict(calibration.get("demand", {})) if wanted and calibration else {}


def own_w(w: int, factor: float) -> int:
    return max(1, min(round(w * factor), max(w, MOST_W)))
