"""Figures in words, the same in every kind of report."""

from __future__ import annotations

import math
import os
from collections.abc import Callable

from .._figures.results import Criteria, Finding, GoalResult, ProfileResult, Report
from ..stats import Estimate

SHORT_CAVEAT = "These figures are for this usage, and count only failures that show."
CAVEAT = f"{SHORT_CAVEAT} More faults may lie behind a finding, so run again after fixing it."
ASSUMED = "Usage was assumed from the type hints. `fuzzgauge init` drafts a profile to declare it in."
STRAYS = "Something failed between two tests, so no number of passes meets the goal with this code."
ENDINGS = {
    "time": "the time was up",
    "tests": "the tests were run",
    "goal": "the goal's tests were run",
    "missed": "the goal could no longer be met",
    "plateau": "the search found nothing new, which says nothing of reliability",
    "done": "the stages had no more to do",
    "interrupted": "it was interrupted",
    "killed": "it was killed, or is still running",
}
_SOURCES = {"faults": "fitted to the faults", "model faults": "from model faults", "criteria": "fitted to the criteria"}


def visible(text: str, keep: str = "") -> str:
    """The text with every control character, and anything else that cannot be shown, escaped."""
    return text if text.isprintable() else "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'s' * (n != 1)}"


def rough(number: float) -> str:
    """To two significant digits."""
    if not number or not 1e-3 <= abs(number) < 1e9:
        return f"{number:.2g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    rounded = round(number, 1 - math.floor(math.log10(abs(number))))
    return f"{rounded:,.0f}" if abs(rounded) >= 10 else f"{rounded:g}"


def rate(number: float) -> str:
    return f"{rough(100 * number)}%" if number >= 0.01 else f"1 in {rough(1 / number)}" if number else "0"


def duration(seconds: float) -> str:
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{rough(seconds / size)} {unit}"
    return f"{rough(seconds)} s" if seconds >= 0.1 else "under 0.1 s"


def estimate(figure: Estimate, show: Callable[[float], str] = rough, least: float = 0.0) -> str:
    """A bound at `least` or below says nothing, so it is left out."""
    low = figure.low if figure.low is not None and figure.low > least else None
    if figure.value is None:
        if figure.high is None:
            return "unknown" if low is None else f"at least {show(low)}"
        return f"at most {show(figure.high)}" if low is None else f"{show(low)} to {show(figure.high)}"
    if figure.low == figure.high == figure.value:
        return show(figure.value)
    if show is rate and figure.low and figure.high and figure.high < 0.01:
        return f"{rate(figure.value)} ({rough(1 / figure.high)} to {rough(1 / figure.low)})"
    start = show(figure.low) if figure.low else "0"
    if figure.high is None:
        return f"{show(figure.value)} ({f'at least {start}, ' * bool(low)}no upper bound)"
    return f"{show(figure.value)} ({f'{start} to' if figure.low else 'at most'} {show(figure.high)})"


def source(figure: Estimate) -> str:
    return _SOURCES.get(figure.source, figure.source)


def figures(profile: ProfileResult, speed: float) -> list[tuple[str, str, str]]:
    """The name, value and source of each figure, in reading order. `speed` is use tests a second."""
    gain, tenfold, borrowed = profile.gain_from_fixes, profile.tests_for_tenfold_gain, f"K {source(profile.k)}"
    if gain.value is None and gain.low is None:
        gained = "none to report"
    elif (gain.low or 0) <= 1:
        gained = "not demonstrated"
    else:
        gained = estimate(gain, lambda x: f"{rough(x)}×")
    next_gain = estimate(tenfold) if tenfold.value or tenfold.low else "out of reach while the known findings stay"
    if tenfold.value and speed:
        next_gain += f", about {duration(max(0, tenfold.value - profile.tests) / speed)} more"
    left = estimate(profile.faults_left)
    return [
        ("failure rate now", estimate(profile.failure_rate, rate), "measured"),
        ("after fixes", estimate(profile.failure_rate_after_fixes, rate), "measured"),
        ("shape factor K", estimate(profile.k, lambda k: f"{k:.2f}", -1), source(profile.k)),
        ("faults left", left, borrowed * (left != "unknown")),
        ("gain from fixes", gained, "measured" * gained.endswith(("×", ")"))),
        ("tests for 10× gain", next_gain, borrowed),
    ]


def criteria_summary(criteria: Criteria) -> str:
    short = criteria.reached - criteria.at_w - criteria.exhausted
    others = {"exhausted": criteria.exhausted, "short": short, "unreached": criteria.total - criteria.reached}
    return f"{criteria.at_w:,} of {criteria.total:,} at w = {criteria.w}" + "".join(
        f", {n:,} {word}" for word, n in others.items() if n
    )


def origin(finding: Finding) -> str:
    """Where a finding comes from, and how it stands."""
    parts = [f"found by {finding.stage}", counted(finding.hits, "hit")]
    if finding.class_name and finding.class_name != "all":
        parts.append(f"class {finding.class_name}" if finding.class_name[0] != "(" else "in no class")
    if finding.status == "flaky" and not finding.call:
        parts.append("no input is known")
    elif finding.status == "flaky":
        parts.append(f"flaky: {finding.replays_failed} of {finding.replays} replays")
    elif finding.status != "confirmed":
        parts.append(finding.status)
    return ", ".join(parts)


def verdict(
    target: str,
    findings: list[Finding],
    profiles: dict[str, ProfileResult],
    goal: GoalResult | None,
    assumed: bool,
    per: str,
) -> str:
    failing, known = sum(finding.fails_run for finding in findings), sum(f.status == "known" for f in findings)
    found = counted(failing, "finding") if failing else "No new finding" if known else "No finding"
    sentence = f"{found} in {target}" + f" ({known} known)" * bool(known)
    if goal and goal.met:
        # A goal is judged one-sided. The two-sided interval's end lies a little above it, and would seem to deny it.
        usage = "with assumed usage" if assumed else "in declared use"
        return f"{sentence}; {usage}, the goal of at most 1 failure in {1 / goal.failure_rate:,.0f} {per}s is met."
    if profiles:
        name, worst = max(profiles.items(), key=lambda item: item[1].failure_rate.value or 0)
        usage = "with assumed usage" if assumed else "in declared use" if len(profiles) == 1 else f"used as `{name}`"
        figure = worst.failure_rate
        share = figure.value or figure.high or 1
        amount = f"{rate(share)} of {per}s fail" if share >= 0.01 else f"1 {per} in {rough(1 / share)} fails"
        sentence += f"; {usage}, {'about' if figure.value else 'at most'} {amount}"
    else:
        sentence += "; no use test ran, so there is no failure rate"
    if goal:
        sentence += f", and the goal of {rate(goal.failure_rate)} is not demonstrated"
    return sentence + "."


def broken(parts: list[str]) -> str:
    """What follows the verdict of a run that our own errors cut short."""
    return f" The run is incomplete: fuzzgauge itself failed in {' and '.join(parts)}." if parts else ""


def headline(finding: Finding) -> str:
    return f"{finding.error} at {finding.where}"


def goal_takes(goal: GoalResult) -> str:
    return f"The goal takes {goal.tests_needed:,} use tests of this code without a failure."


def notices(report: Report) -> list[str]:
    goal = [goal_takes(report.goal)] if report.goal and not report.goal.met else []
    if (
        report.goal
        and report.goal.met
        and any((p.failure_rate.high or 1) > report.goal.failure_rate for p in report.profiles.values())
    ):
        goal.append(
            "The goal is judged one-sided, so it can be met while the two-sided interval still reaches above it."
        )
    return [*goal, *[ASSUMED] * report.usage_assumed, *report.notices]


def effort(report: Report) -> str:
    stages = ", ".join(f"{name} {stage.tests:,}" for name, stage in report.stages.items())
    ending = ENDINGS.get(report.ended, report.ended)
    return f"Tests: {stages}; {report.seconds:.1f} s, seed {report.seed}. Ended because {ending}."


def total_tests(report: Report) -> int:
    return sum(stage.tests for stage in report.stages.values())


def near_path(path: str | os.PathLike[str]) -> str:
    """Relative if it is under the working directory."""
    relative = os.path.relpath(path)
    return os.fspath(path) if relative.startswith("..") else relative


def use_speed(report: Report) -> float:
    use = report.stages.get("use")
    return use.tests / use.seconds if use and use.seconds else 0.0
