"""Figures in words, the same in every kind of report."""

from __future__ import annotations

import math
import os
import re
import shlex
from collections.abc import Callable, Sequence, Sized

from .._figures import summary
from .._figures.results import ClassResult, Criteria, Estimate, Finding, GoalResult, ProfileResult, Report
from .._wording import PERCENT_FROM, counted, rate, rough, rough_percent

SHORT_CAVEAT = "Figures hold for their usage alone. A wrong result counts if a check sees it."
CAVEAT = f"{SHORT_CAVEAT} More faults may lie behind a finding, so run again after fixing it."
_BARE_COMMAND = re.compile(r"(?<=`fuzzgauge )(report|replay|calibrate|init)(?=`| --all`)")
ASSUMED = "Usage was assumed from the type hints. `fuzzgauge init` drafts a profile to declare it in."
DS_MEANING = "the share of the survivors that one test for each criterion kills"
K_W_MEANING = "how fast further tests kill the rest"
LEAST_K = -1  # K is never lower, so a lower bound there says nothing
ENDINGS = {
    "time": "the time was up",
    "tests": "the tests were run",
    "goal": "the goal's tests were run",
    "missed": "the goal could no longer be met",
    "plateau": "the search found nothing new, which says nothing of reliability",
    "done": "the stages had no more to do",
    "files": "the files were run",
    "stopped": "the guard stopped a test",
    "interrupted": "it was interrupted",
    "killed": "it was killed, or is still running",
}
_SOURCES = {"faults": "fitted to the faults", "model faults": "from model faults", "criteria": "fitted to the criteria"}
_ONE_SIDED = "The goal is judged one-sided, so it can be met while the two-sided interval still reaches above it."
_TOO_FEW = "too few tests to tell"
_SECONDS_IN = {"years": 31_557_600, "days": 86_400, "h": 3600, "min": 60}


def assumed(report: Report) -> str:
    if report.has_routes:
        return "Usage was assumed: each route as often. `fuzzgauge init TARGET --from access.log` drafts the real one."
    return ASSUMED


def route_cells(kind: ClassResult) -> tuple[str, str]:
    """Its failure rate, and the log's."""
    logged = "" if kind.observed_5xx is None else rate(kind.observed_5xx)
    return estimate(kind.failure_rate, rate) if kind.failure_rate else "", logged


def caveat(report: Report, has_findings: bool) -> str:
    if report.comparison:
        return "Figures hold for their usage alone. What the code prints, logs or writes is not compared."
    return CAVEAT if has_findings else SHORT_CAVEAT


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


def w_needed(w: Estimate) -> str:
    return "out of reach" if w.value is None else estimate(w, least=1)


def sureness(figure: Estimate) -> str:
    return f"ranges are {100 * figure.confidence:g}% sure"


def count_range(count: Estimate) -> str:
    """Such as "1 to 4", in whole numbers."""
    low = f"{math.floor(count.low or 0):,}"
    return f"at least {low}" if count.high is None else f"{low} to {math.ceil(count.high):,}"


def source(figure: Estimate) -> str:
    return _SOURCES.get(figure.source, figure.source)


def _gain_from_fixes(gain: Estimate) -> tuple[str, str]:
    """Its value and source."""
    if (gain.low or 0) <= 1:
        return f"not demonstrated: {_TOO_FEW}", ""
    return estimate(gain, times), "measured"


def _tenfold_gain(report: Report, profile: ProfileResult) -> str:
    tests = profile.tests_for_tenfold_gain
    if not (tests.value or tests.low):
        return "out of reach while the known findings stay"
    seconds = summary.seconds_to_tenfold_gain(report, profile)
    return estimate(tests) if seconds is None else f"{estimate(tests)}, about {duration(seconds)} more"


def _faults_left(report: Report, profile: ProfileResult) -> tuple[str, str]:
    """Its value and source."""
    new, ahead = profile.new_faults, f"{rough(summary.calls_ahead(profile))} {report.per}s"
    basis = "forecast with your K" if new.source == "assumed" else "forecast from use tests"
    return f"{count_range(new)} more in the next {ahead}", basis


def figures(report: Report, profile: ProfileResult) -> list[tuple[str, str, str]]:
    """The name, value and source of the figures of a usage that need no statistics, in reading order."""
    if report.comparison:
        return [("share of use that differs", estimate(profile.failure_rate, rate), "measured")]
    rows = [("failure rate now", estimate(profile.failure_rate, rate), "measured")]
    if profile.observed_5xx is not None:
        rows.append(("5xx in the access log", rate(profile.observed_5xx), "observed"))
    gain, basis = _gain_from_fixes(profile.gain_from_fixes)
    if profile.gain_from_fixes.low is not None:
        after = profile.failure_rate_after_fixes
        # A bare bound above today's rate would read as if fixing made things worse.
        is_telling = after.value or (after.high or 1) < (profile.failure_rate.value or 0)
        rows.append(("after fixes", *((estimate(after, rate), "measured") if is_telling else (_TOO_FEW, ""))))
        rows.append(("gain from fixes", f"{gain} fewer failures" if basis else gain, basis))
    elif failing := summary.failing(report):
        is_met = profile.failures and any(finding.rate and finding.rate.value for finding in failing)
        why = "none while the known findings stay" if is_met else "too small to measure with these use tests"
        rows.append(("gain from fixes", why, ""))
    return [*rows, ("faults left", *_faults_left(report, profile))]


def model_figures(report: Report, profile: ProfileResult) -> list[tuple[str, str, str]]:
    """The same for those that rest on the model."""
    if report.comparison:
        return []
    rests_on_k, left = f"K {source(profile.k)}", profile.faults_left
    return [
        ("shape factor K", k_estimate(profile.k), source(profile.k)),
        ("clumping κ", rough(profile.kappa), "of the criteria"),
        ("faults left, for all time", "no upper bound" if left.high is None else estimate(left), rests_on_k),
        ("tests for 10× gain", _tenfold_gain(report, profile), f"ideal case, {rests_on_k}"),
    ]


def _one_in(share: float, per: str) -> str:
    return f"{rate(share)} of {per}s" if share >= PERCENT_FROM else f"1 {per} in {rough(1 / share)}"


def frequency(finding: Finding, per: str, is_fixed_too: bool = False) -> str:
    """How often use meets it, such as "1 call in 300"; empty if use tests cannot tell."""
    if not finding.rate or (finding.status == "fixed" and not is_fixed_too):
        return ""
    if finding.rate.value:
        return _one_in(finding.rate.value, per)
    return f"rarer than {rate(finding.rate.high or 1)}"


def reached(criteria: Criteria) -> str:
    return f"{criteria.reached:,} of {criteria.total:,} branches, functions, edge values and classes"


def out_of_reach(criteria: Criteria) -> str:
    """Empty if nothing is."""
    functions, modules = criteria.out_of_reach.functions, criteria.out_of_reach.modules
    parts = [f"{counted(len(functions), 'function')} that nothing leads to"] if functions else []
    parts += [f"{counted(len(modules), 'module')} that no test imported"] if modules else []
    return " and ".join(parts)


def promise(criteria: Criteria) -> str:
    """What the run's w is good for."""
    if not (share := criteria.fault_coverage):
        return ""
    shown = f"{estimate(share, rough_percent)} of the faults"
    return f"Once every criterion has its tests, w = {criteria.w} shows {shown}; {source(share)}"


def for_usage(title: str, usage: str, usages: Sized) -> str:
    """The title, with the name of the usage if there are several."""
    return f"{title} ({usage})" if len(usages) > 1 else title


def criteria_summary(criteria: Criteria) -> str:
    least, most = summary.w_range(criteria)
    aim = f"w = {criteria.w}" if least == most else f"their own w ({least} to {most})"
    parts = [f"{criteria.at_w:,} of {criteria.total:,} at {aim}"]
    parts += [f"{n:,} {status}" for status, n in summary.criteria_below_w(criteria).items() if n]
    return ", ".join(parts)


def origin(finding: Finding, per: str) -> str:
    """How often use meets a finding, where it comes from, and how it stands."""
    parts = [*filter(None, [frequency(finding, per)]), f"found by {finding.stage}", counted(finding.hits, "hit")]
    if finding.class_name and finding.class_name != "all":
        parts.append(f"class {finding.class_name}" if finding.class_name[0] != "(" else "in no class")
    if finding.status == "flaky" and not finding.call:
        parts.append("no input is known")
    elif finding.status == "flaky":
        parts.append(f"flaky: {finding.replays_failed} of {finding.replays} replays")
    elif finding.status == "doubtful":
        parts.append(f"doubtful, since {finding.doubt}")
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
    if report.usage_assumed and not report.not_use:
        found.append(assumed(report))
    deliberate = {each.id: each.deliberate for each in summary.failing(report) if each.deliberate}
    if deliberate and not report.has_routes:  # a 5xx refuses nothing
        flags = " ".join(f"--raises {shlex.quote(name)}" for name in dict.fromkeys(deliberate.values()))
        looks = "looks" if len(deliberate) == 1 else "look"
        found.append(f"{', '.join(deliberate)} {looks} deliberate. If that is how inputs are refused, add `{flags}`.")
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


def with_target(advice: str, named: Sequence[str]) -> str:
    """Completes the commands in our own advice. `named` is the target as the user gave it, and any `--out`."""
    return _BARE_COMMAND.sub(lambda name: shlex.join([name[0], *named[: 1 if name[0] == "init" else None]]), advice)
