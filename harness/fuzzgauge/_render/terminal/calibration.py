"""A calibration on one screen."""

from __future__ import annotations

from ..._calibration.results import Calibration
from ..._wording import counted
from .. import words
from ..words import estimate, shape, times
from .layout import say, section
from .screen import Console

_MOST_FAULTS = 3  # in each list, without `--all`
_LONGEST_CALL = 100
_WEAK_CHECKS = 0.9  # checks that notice a smaller share of the killed get a warning


def _percent(share: float) -> str:
    """With a decimal only where it matters: below 10%, and just below 100%."""
    return f"{share:.0%}" if 0.095 < share < 0.995 or share in (0, 1) else f"{share:.1%}"


def _figures(result: Calibration) -> list[tuple[str, str, str]]:
    """The name, value and meaning of each figure."""
    rows = []
    for name, usage in result.usages.items():
        if usage.k.value is None:
            basis = f"it takes ten model faults that use tests seldom kill; there were {usage.rare}"
        else:
            basis = f"from {counted(usage.rare, 'model fault')} that use tests seldom kill"
        rows.append((words.for_usage("shape factor K", name, result.usages), words.k_estimate(usage.k), basis))
    if result.survivors:
        rows.append(("DS", estimate(result.ds, _percent), words.DS_MEANING))
        rows.append(("K_w", estimate(result.k_w, shape), words.K_W_MEANING))
    goal = f"to find {100 * result.fault_coverage:g}% of the faults"
    if result.w_needed.value is None and result.reachable_coverage:
        goal += f"; the most that can be promised is {_percent(result.reachable_coverage.value or 0)}"
    goal += f" ({words.source(result.reachable_coverage or result.w_needed)})"
    return [*rows, ("w needed", words.w_needed(result.w_needed), goal)]


def _print_survival(console: Console, result: Calibration) -> None:
    own = counted(result.project_tests, "test")
    earlier = f"{own} of the project" if result.project_tests else "a first batch of tests"
    console.print()
    screened = counted(result.screened, "model fault")
    say(console, f"A second sample, for DS and K_w: {earlier} killed {screened}, and")
    say(console, f"{result.survivors:,} survived and were killed by later use tests. The rest enter no figure.")
    curve = result.survival
    rows = [("alive", *(_percent(p.alive) for p in curve)), ("tests", *(f"{p.tests:,}" for p in curve))]
    head = ("w", *(str(p.w) for p in curve))
    if curve:
        section(console, "Those still alive after w tests for each criterion", rows, head, range(1, len(head)))


def _print_faults(console: Console, result: Calibration, status: str, title: str, whole: bool) -> None:
    faults = [fault for fault in result.faults if fault.status == status]
    if not whole and len(faults) > _MOST_FAULTS:
        title += f" ({_MOST_FAULTS} of {len(faults)}; --all lists them)"
        stride = len(faults) // _MOST_FAULTS  # so that they come from all over the code
        faults = faults[::stride][:_MOST_FAULTS]
    rows = []
    for fault in faults:
        call = [fault.call[:_LONGEST_CALL]] if whole and fault.call else []
        rows.append([fault.where, fault.what, *call])
    section(console, title, rows)


def _print_noticed(console: Console, result: Calibration) -> None:
    line = f"Your checks would notice {result.noticed:,} of the killed: {estimate(result.noticed_share, _percent)}."
    if result.noticed < _WEAK_CHECKS * result.killed:
        advice = (
            "The others change the outcome and pass. A run misses such faults until `check` or `same_as` sees them."
        )
        say(console, f"{line} {advice}", "yellow")
    else:
        say(console, line, "green")


def print_calibration(console: Console, result: Calibration, whole: bool = False) -> None:
    others = {"never killed": result.never_killed, "hanging": result.hanging, "crashing": result.crashing}
    counts = "".join(f", {n:,} {word}" for word, n in others.items() if n)
    say(
        console,
        f"{counted(result.model_faults, 'model fault')} in {result.target}: {result.killed:,} killed{counts}.",
        "bold",
    )
    if result.killed:
        _print_noticed(console, result)
        section(console, f"Figures, with {result.ds.confidence:.0%} intervals", _figures(result))
        _print_survival(console, result)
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
        f"Not tried: {counted(result.untried, 'model fault')}, and {result.unreached:,} in code that no test runs. "
        f"{words.duration(result.seconds)}, seed {result.seed}. It holds until the code changes.",
        "dim",
    )
