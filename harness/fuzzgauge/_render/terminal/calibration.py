"""A calibration on one screen."""

from __future__ import annotations

from rich.console import Console

from ..._calibration.results import Calibration
from .. import words
from ..words import counted, estimate
from .report import say
from .sections import section, shape, times

_MOST_FAULTS = 3


def _percent(share: float) -> str:
    return f"{share:.0%}" if 0.095 < share < 0.995 or share in (0, 1) else f"{share:.1%}"


def _figures(result: Calibration) -> list[tuple[str, str, str]]:
    rows = [
        (
            "shape factor K" + f" ({name})" * (len(result.usages) > 1),
            estimate(usage.k, shape, -1),
            f"from {counted(usage.rare, 'model fault')} that use tests seldom kill"
            if usage.k.value is not None
            else "use tests kill too few model faults seldom enough to fit it",
        )
        for name, usage in result.usages.items()
    ]
    goal = f"tests for each criterion to find {100 * result.fault_coverage:g}% of the faults"
    return [
        *rows,
        ("DS", estimate(result.ds, _percent), "the share that one test for each criterion kills"),
        ("K_w", estimate(result.k_w, shape), "how fast further tests kill the rest"),
        (
            "w needed",
            estimate(result.w_needed, least=1),
            goal + f", scaled by {result.scaling:g}" * (result.scaling != 1),
        ),
    ]


def _print_faults(console: Console, result: Calibration, status: str, title: str, whole: bool) -> None:
    faults = [fault for fault in result.faults if fault.status == status]
    shown = faults if whole else faults[:: max(1, len(faults) // _MOST_FAULTS)][:_MOST_FAULTS]
    rows = [[fault.where, fault.what, *([f"{fault.call:.100}"] if whole and fault.call else [])] for fault in shown]
    section(console, title + f" ({len(shown)} of {len(faults)}; --all lists them)" * (shown != faults), rows)


def print_calibration(console: Console, result: Calibration, whole: bool = False) -> None:
    others = {"never killed": result.never_killed, "hanging": result.hanging, "crashing": result.crashing}
    counts = "".join(f", {n:,} {word}" for word, n in others.items() if n)
    say(
        console,
        f"{counted(result.model_faults, 'model fault')} in {result.target}: {result.killed:,} killed{counts}.",
        "bold",
    )
    if result.killed:
        weak = result.noticed < 0.9 * result.killed
        line = f"Your checks would notice {result.noticed:,} of the killed: {estimate(result.noticed_share, _percent)}."
        advice = (
            " The others change the outcome and pass. A run misses such faults until `check` or `same_as` sees them."
        )
        say(console, line + advice * weak, "yellow" if weak else "green")
        section(console, f"Measured, with {result.ds.confidence:.0%} intervals", _figures(result))
        curve = result.survival
        section(
            console,
            "Still alive after w tests for each criterion",
            [("alive", *(_percent(p.alive) for p in curve)), ("tests", *(f"{p.tests:,}" for p in curve))],
            ("w", *(str(p.w) for p in curve)),
            range(1, len(curve) + 1),
        )
        section(
            console,
            "Killed by each stage",
            ((name, f"{s.tests:,}", _percent(s.share), f"{s.only:,}") for name, s in result.stages.items()),
            ("stage", "tests", "share", "by no other"),
            (1, 2, 3),
        )
        section(
            console,
            "Gain in reliability from ten times the tests",
            (
                (" + ".join(g.profiles), estimate(g.measured, times, 1), times(g.ideal) if g.ideal else "-")
                for g in result.gains
            ),
            ("profiles", "measured", "ideal case"),
        )
    _print_faults(console, result, "unnoticed", "Missed by your checks", whole)
    _print_faults(console, result, "never killed", "Never killed, so harmless or beyond these tests", whole)
    console.print()
    for notice in result.notices:
        say(console, notice, "yellow")
    say(
        console,
        f"Not tried: {result.untried:,} more that tests reach, and {result.unreached:,} that none does. "
        f"{words.duration(result.seconds)}, seed {result.seed}. Runs use these values until the code changes.",
        "dim",
    )
