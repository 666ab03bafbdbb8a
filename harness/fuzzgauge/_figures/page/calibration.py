"""Reads the calibration that a campaign has stored. Keys that it lacks give empty figures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...stats import Estimate

_ENDINGS = ("killed", "never_killed", "hanging", "crashing")
_ESTIMATES = ("k", "ds", "k_w", "w_needed", "noticed_share")


@dataclass(frozen=True)
class StoredCalibration:
    """The keys of `endings` and `estimates` are those of the JSON of `calibrate`."""

    model_faults: int
    endings: dict[str, int]  # how many model faults ended in each way that occurred
    estimates: dict[str, Estimate]  # empty if no model fault was killed
    survival: list[tuple[int, float]]  # w, and the share of the killed that w tests for each criterion miss
    unnoticed: list[dict[str, Any]]  # model faults that change the outcome and pass the checks
    notices: list[str]


def stored_calibration(stored: dict[str, Any] | None) -> StoredCalibration | None:
    if not stored:
        return None
    estimated = [key for key in _ESTIMATES if stored.get(key)] if stored["killed"] else []
    if "survivors" not in stored:  # an older fuzzgauge measured these on all model faults, and runs ignore them
        estimated = [key for key in estimated if key not in ("ds", "k_w", "w_needed")]
        stored = stored | {"survival": []}
    return StoredCalibration(
        model_faults=stored["model_faults"],
        endings={key: stored[key] for key in _ENDINGS if stored.get(key)},
        estimates={key: Estimate(**stored[key]) for key in estimated},
        survival=[(point["w"], point["alive"]) for point in stored.get("survival", [])],
        unnoticed=[fault for fault in stored.get("faults", ()) if fault["status"] == "unnoticed"],
        notices=stored.get("notices", []),
    )
