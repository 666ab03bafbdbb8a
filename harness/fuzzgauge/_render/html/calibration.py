"""A stored calibration, as the page shows it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..._figures.page.calibration import StoredCalibration
from ..._wording import counted, rough, rough_percent
from .. import words
from .plot import Chart, log_axis

# By key: the name, how a number is written, the lower bound that says nothing, and the meaning.
_FIGURES = {
    "k": ("shape factor K", words.shape, words.LEAST_K, "of the model faults that use tests seldom kill"),
    "ds": ("DS", rough_percent, 0, words.DS_MEANING),
    "k_w": ("K_w", words.shape, 0, words.K_W_MEANING),
    "w_needed": ("w needed", rough, 1, "tests for each criterion to reach the wanted fault coverage"),
    "noticed_share": ("noticed", rough_percent, 0, "the share of the killed that your checks would see"),
}
_ROOM_BELOW = 1.1  # the axis starts this factor below the lowest point


@dataclass(frozen=True)
class Section:
    summary: str
    figures: list[tuple[str, str, str]]  # name, value and meaning
    chart: Chart | None
    unnoticed: list[dict[str, Any]]
    notices: list[str]


def _survival_chart(curve: list[tuple[int, float]]) -> Chart | None:
    alive = [(w, share) for w, share in curve if share]
    if not alive:
        return None
    x = log_axis("w, tests for each criterion", 1, max(w for w, _ in curve))
    y = log_axis("share of the survivors", min(share for _, share in alive) / _ROOM_BELOW, 1, rough_percent)
    chart = Chart("Model faults still alive after w tests", x, y)
    chart.line("blue", alive)
    chart.dots("blue", alive)
    if none_left := [w for w, share in curve if not share]:
        chart.caption = f"At w = {none_left[0]} none was left, which a log axis cannot show."
    return chart


def section(calibration: StoredCalibration) -> Section:
    endings = ", ".join(f"{n:,} {key.replace('_', ' ')}" for key, n in calibration.endings.items())
    figures = []
    for key, figure in calibration.estimates.items():
        name, show, least, meaning = _FIGURES[key]
        figures.append(
            (name, words.w_needed(figure) if key == "w_needed" else words.estimate(figure, show, least), meaning)
        )
    return Section(
        summary=f"{counted(calibration.model_faults, 'model fault')}: {endings or 'none killed'}.",
        figures=figures,
        chart=_survival_chart(calibration.survival),
        unnoticed=calibration.unnoticed,
        notices=calibration.notices,
    )
