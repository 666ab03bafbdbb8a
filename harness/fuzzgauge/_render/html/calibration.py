"""A stored calibration, as the page shows it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...stats import Estimate
from .. import words
from .plot import Chart, log_axis


@dataclass(frozen=True)
class Calibration:
    summary: str
    figures: list[tuple[str, str, str]]  # name, value and meaning
    chart: Chart | None
    unnoticed: list[dict[str, Any]]  # model faults that change the outcome and pass the checks
    notices: list[str]


def _percent(share: float) -> str:
    return f"{words.rough(100 * share)}%"


_SHAPE = "{:.2f}".format
_FIGURES = (
    ("k", "shape factor K", _SHAPE, -1, "of the model faults that use tests seldom kill"),
    ("ds", "DS", _percent, 0, "the share that one test for each criterion kills"),
    ("k_w", "K_w", _SHAPE, 0, "how fast further tests kill the rest"),
    ("w_needed", "w needed", words.rough, 1, "tests for each criterion to reach the wanted fault coverage"),
    ("noticed_share", "noticed", _percent, 0, "the share of the killed that your checks would see"),
)


def _survival(stored: dict[str, Any]) -> Chart | None:
    curve = stored.get("survival", [])
    if not (alive := [(point["w"], point["alive"]) for point in curve if point["alive"]]):
        return None
    x = log_axis("w, tests for each criterion", 1, max(point["w"] for point in curve))
    y = log_axis("share of the killed", min(share for _, share in alive) / 1.1, 1, _percent)
    chart = Chart("Model faults still alive after w tests", x, y)
    chart.line("blue", alive)
    chart.dots("blue", alive)
    if none_left := [point["w"] for point in curve if not point["alive"]]:
        chart.caption = f"At w = {none_left[0]} none was left, which a log axis cannot show."
    return chart


def calibration_of(stored: dict[str, Any] | None) -> Calibration | None:
    if not stored:
        return None
    endings = {"killed": "killed", "never_killed": "never killed", "hanging": "hanging", "crashing": "crashing"}
    counts = ", ".join(f"{stored[key]:,} {word}" for key, word in endings.items() if stored.get(key))
    return Calibration(
        f"{words.counted(stored['model_faults'], 'model fault')}: {counts or 'none killed'}.",
        [
            (name, words.estimate(Estimate(**stored[key]), show, least), meaning)
            for key, name, show, least, meaning in _FIGURES
            if stored["killed"] and stored.get(key)
        ],
        _survival(stored),
        [fault for fault in stored.get("faults", ()) if fault["status"] == "unnoticed"],
        stored.get("notices", []),
    )
