"""A fit in words."""

from __future__ import annotations

from ..._figures.fitting import Fit, OtherModel, faults_may_be_endless, other_models
from ..._wording import counted, rate, rough
from ..words import estimate, k_estimate
from .layout import say, section
from .screen import Console


def _count(n: float) -> str:
    return f"{n:,.0f}" if 10 <= n < 1e9 else rough(n)


def _row(model: OtherModel) -> tuple[str, str, str, str]:
    left = "endless" if model.faults_left is None else _count(model.faults_left)
    parameters = f"a = {model.curve.a:.5g}, b = {model.curve.b:.5g}" if model.curve else ""
    return model.name, left, _count(model.new_faults), parameters


def print_fit(console: Console, fit: Fit) -> None:
    timed = fit.data == "failure times"
    length = "" if fit.length is None else f" in {_count(fit.length)} {'units of time' if timed else 'tests'}"
    say(console, f"{fit.data.capitalize()} of {counted(fit.seen, 'fault')}{length}.", "bold")
    after = fit.failure_rate_after_fixes
    section(
        console,
        f"Fitted, with {100 * after.confidence:g}% intervals",
        [
            ("shape factor K", k_estimate(fit.k)),
            ("faults left", estimate(fit.faults_left, _count)),
            (f"new faults by {fit.horizon:g}× the {'time' if timed else 'tests'}", estimate(fit.new_faults, _count)),
            ("failure rate after fixes", f"{estimate(after)} per unit of time" if timed else estimate(after, rate)),
        ],
    )
    section(
        console, "Other models", map(_row, other_models(fit)), ("model", "faults left", "new faults", ""), right=(1, 2)
    )
    notices = list(fit.notices)
    if faults_may_be_endless(fit):
        notices.append(
            "K may be 0 or less, so the faults left have no upper bound. The forecast and the rate still hold."
        )
    if notices:
        console.print()
    for notice in notices:
        say(console, notice, "yellow")
