"""A measurement on the screen."""

from __future__ import annotations

from ..._profile.model import UNCLASSIFIED
from ..._usage.measurement import MeasuredClass, Measurement
from ..._wording import counted, rough_percent, visible
from .layout import say, table
from .screen import Console, Text


def percent(share: float | None) -> str:
    """Never rounds a share to 0% or 100% unless it is exactly that."""
    share = share or 0
    if share < 0.01:
        return rough_percent(share)
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def _row(name: str, kind: MeasuredClass) -> list[str]:
    interval = f"{percent(kind.share.low)} to {percent(kind.share.high)}"
    remarks = []
    if kind.differs:
        remarks.append("differs")
    if kind.covered is False and name != UNCLASSIFIED:
        remarks.append("short of w")
    return [name, f"{kind.calls:,}", percent(kind.declared), percent(kind.observed), interval, ", ".join(remarks)]


def print_measurement(console: Console, result: Measurement) -> None:
    rest = result.classes[UNCLASSIFIED]
    if rest.calls == result.calls:
        verdict = "none of them is in a class"
    elif result.differs:
        verdict = "the classes' shares differ from the declared ones beyond chance"
    else:
        verdict = "the classes' shares are within chance of the declared ones"
    say(console, f"{counted(result.calls, 'call')}: {verdict}.\n", "bold")
    head = ("class", "calls", "declared", "observed", f"{100 * rest.share.confidence:g}% interval", "")
    console.print(table((_row(*item) for item in result.classes.items()), head, right=(1, 2, 3), dim=(4,)))
    if result.unclassified_examples:
        say(console, "\nIn no class, for example:")
    for example in result.unclassified_examples:
        console.print(Text(f"  line {example.line}: {visible(example.call)}", "cyan"), soft_wrap=True)
    if result.profile_coverage is None:
        say(console, "\nThere is no campaign yet, so no coverage; `fuzzgauge run` makes one.")
    else:
        say(console, f"\n{percent(result.profile_coverage)} of these calls are in classes that have had enough tests.")
    for notice in result.notices:
        say(console, notice, "yellow")
    if result.updated:
        say(console, "The profile now has the measured weights.", "green")
