"""Figures in words, the same in every kind of report."""

from __future__ import annotations

import os
from collections.abc import Callable, Sized

from .._figures import summary
from .._figures.results import Criteria, Estimate, Finding, GoalResult, ProfileResult, Report
from .._wording import PERCENT_FROM, counted, rate, rough

SHORT_CAVEAT = "These figures are for this usage, and count only failures that show."
CAVEAT = f"{SHORT_CAVEAT} More faults may lie behind a finding, so run again after fixing it."
ASSUMED = "Usage was assumed from the type hints. `fuzzgauge init` drafts a profile to declare it in."
DS_MEANING = "the share that one test for each criterion kills"
K_W_MEANING = "how fast further tests kill the rest"
LEAST_K = -1  # K is never lower, so a lower bound there says nothing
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
_ONE_SIDED = "The goal is judged one-sided, so it can be met while the two-sided interval still reaches above it."
_SECONDS_IN = {"years": 31_557_600, "days": 86_400, "h": 3600, "min": 60}


def shape(k: float) -> str:
    return f"{k:.2f}"


def times(factor: float) -> str:
    return f"{rough(factor)}×"


def duration(seconds: float) -> str:
    """In the largest unit of which there are at least two."""
    for unit, size in _SECONDS_IN.items():
        if seconds >= 2 * size:
            return f"{rough(seconds / size)} {unit}"
    return f"{rough(seconds)} s" if seconds >= 0.1 else "under 0.1 s"


def _bounds(low: float | None, high: float | None, show: Callable[[float], str]) -> str:
    if high is None:
        return "unknown" if low is None else f"at least {show(low)}"
    return f"at most {show(high)}" if low is None else f"{show(low)} to {show(high)}"


def estimate(figure: Estimate, show: Callable[[float], str] = rough, least: float = 0.0) -> str:
    """A figure with its interval, each number written by `show`.

    `least` is the lowest that the figure can be. "At least" is never said of a bound that is no higher.
    """
    value, low, high = figure.value, figure.low, figure.high
    telling_low = low if low is not None and low > least else None
    if value is None:
        return _bounds(telling_low, high, show)
    if low == high == value:
        return show(value)
    if high is None:
        interval = f"at least {show(telling_low)}, no upper bound" if telling_low else "no upper bound"
    elif show is rate and low and high < PERCENT_FROM:  # as in "1 in 500 (140 to 4,100)"
        interval = f"{rough(1 / high)} to {rough(1 / low)}"
    else:
        interval = _bounds(low or None, high, show)
    return f"{show(value)} ({interval})"


def k_estimate(k: Estimate) -> str:
    return estimate(k, shape, LEAST_K)


def source(figure: Estimate) -> str:
    return _SOURCES.get(figure.source, figure.source)


def _gain_from_fixes(gain: Estimate) -> tuple[str, str]:
    """Its value and source."""
    if gain.value is None and gain.low is None:
        return "none to report", ""
    if (gain.low or 0) <= 1:
        return "not demonstrated", ""
    return estimate(gain, times), "measured"


def _tenfold_gain(report: Report, profile: ProfileResult) -> str:
    tests = profile.tests_for_tenfold_gain
    if not (tests.value or tests.low):
        return "out of reach while the known findings stay"
    seconds = summary.seconds_to_tenfold_gain(report, profile)
    return estimate(tests) if seconds is None else f"{estimate(tests)}, about {duration(seconds)} more"


def figures(report: Report, profile: ProfileResult, brief: bool = False) -> list[tuple[str, str, str]]:
    """The name, value and source of each figure of a usage, in reading order.

    `brief` leaves out K, the forecast, and the figures that have no value.
    """
    rests_on_k = f"K {source(profile.k)}"
    left = estimate(profile.faults_left)
    now = "failure rate now", estimate(profile.failure_rate, rate), "measured"
    after = "after fixes", estimate(profile.failure_rate_after_fixes, rate), "measured"
    k = "shape factor K", k_estimate(profile.k), source(profile.k)
    faults = "faults left", left, "" if left == "unknown" else rests_on_k
    gain = "gain from fixes", *_gain_from_fixes(profile.gain_from_fixes)
    tenfold = "tests for 10× gain", _tenfold_gain(report, profile), rests_on_k
    if brief:
        return [(name, value, basis) for name, value, basis in (now, after, faults, gain) if basis]
    return [now, after, k, faults, gain, tenfold]


def for_usage(title: str, usage: str, usages: Sized) -> str:
    """The title, with the name of the usage if there are several."""
    return f"{title} ({usage})" if len(usages) > 1 else title


def criteria_summary(criteria: Criteria) -> str:
    parts = [f"{criteria.at_w:,} of {criteria.total:,} at w = {criteria.w}"]
    parts += [f"{n:,} {status}" for status, n in summary.criteria_below_w(criteria).items() if n]
    return ", ".join(parts)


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


def headline(finding: Finding) -> str:
    return f"{finding.error} at {finding.where}"


def goal_takes(goal: GoalResult) -> str:
    return f"The goal takes {goal.tests_needed:,} use tests of this code without a failure."


def notices(report: Report) -> list[str]:
    """The report's own notices, after those about the goal and about assumed usage."""
    found = []
    if report.goal and not report.goal.met:
        found.append(goal_takes(report.goal))
    elif summary.interval_exceeds_goal(report):
        found.append(_ONE_SIDED)
    if report.usage_assumed:
        found.append(ASSUMED)
    return [*found, *report.notices]


def effort(report: Report) -> str:
    """The line that says which tests ran, and why the run ended."""
    stages = ", ".join(f"{name} {stage.tests:,}" for name, stage in report.stages.items())
    ending = ENDINGS.get(report.ended, report.ended)
    return f"Tests: {stages}; {report.seconds:.1f} s, seed {report.seed}. Ended because {ending}."


def near_path(path: str | os.PathLike[str]) -> str:
    """Relative if it is under the working directory."""
    relative = os.path.relpath(path)
    return os.fspath(path) if relative.startswith("..") else relative
