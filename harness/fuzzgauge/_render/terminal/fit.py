"""A fit in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from .. import words
from ..words import counted, estimate, rough
from .report import say
from .sections import section, shape

if TYPE_CHECKING:
    from ..._api.fit import Fit


def _count(n: float) -> str:
    return f"{n:,.0f}" if 10 <= n < 1e9 else rough(n)


def _others(fit: Fit) -> list[tuple[str, str, str, str]]:
    rows = []
    if fit.chao1 is not None:
        rows.append(("Chao1", _count(fit.chao1 - fit.seen), _count(fit.new_faults_chao1 or 0), ""))
    if curve := fit.goel_okumoto:
        parameters = f"a = {curve.a:.5g}, b = {curve.b:.5g}"
        rows.append(("Goel–Okumoto", _count(max(0, curve.a - fit.seen)), _count(curve.new_faults), parameters))
    if fit.new_faults_k0 is not None:
        parameters = f"a = {fit.k0.a:.5g}, b = {fit.k0.b:.5g}" if fit.k0 else ""
        rows.append(("K = 0", "endless", _count(fit.new_faults_k0), parameters))
    return rows


def print_fit(console: Console, fit: Fit) -> None:
    timed = fit.data == "failure times"
    length = "" if fit.length is None else f" in {_count(fit.length)} {'units of time' if timed else 'tests'}"
    say(console, f"{fit.data.capitalize()} of {counted(fit.seen, 'fault')}{length}.", "bold")
    rate = fit.failure_rate_after_fixes
    per_time = f"{estimate(rate)} per unit of time"
    section(
        console,
        f"Fitted, with {100 * rate.confidence:g}% intervals",
        [
            ("shape factor K", estimate(fit.k, shape, -1)),
            ("faults left", estimate(fit.faults_left, _count)),
            (f"new faults by {fit.horizon:g}× the {'time' if timed else 'tests'}", estimate(fit.new_faults, _count)),
            ("failure rate after fixes", per_time if timed else estimate(rate, words.rate)),
        ],
    )
    section(console, "Other models", _others(fit), ("model", "faults left", "new faults", ""), (1, 2))
    notices = list(fit.notices)
    if fit.k.low is not None and fit.k.low <= 0 and fit.faults_left.high is None:
        notices.append(
            "K may be 0 or less, so the faults left have no upper bound. The forecast and the rate still hold."
        )
    if notices:
        console.print()
    for notice in notices:
        say(console, notice, "yellow")
