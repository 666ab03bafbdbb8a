"""The failure rate of one usage against the number of its tests."""

from __future__ import annotations

import math

from ..._figures.results import ProfileResult, Report
from ..._store.records import Campaign
from ...stats import Estimate
from .. import words
from . import rarefaction
from .plot import Chart, log_axis


def _power(rate: float) -> str:
    return f"{rate:g}" if rate >= 0.001 else f"{rate:.0e}".replace("e-0", "e-")


def _measured(chart: Chart, style: str, tests: int, figure: Estimate, label: str) -> None:
    if figure.value is None:
        chart.at_most(style, (tests, figure.high or 1), f"{label}: at most")
    else:
        chart.line(f"{style} thin", [(tests, figure.high or 1), (tests, figure.low or 0)])
        chart.dots(style, [(tests, figure.value)], label)


def _forecast(chart: Chart, profile: ProfileResult) -> None:
    after, gain = profile.failure_rate_after_fixes, profile.gain_from_more_tests
    now, then, high, low = profile.tests, profile.tests * profile.horizon, after.high or 1, after.low or 0
    upper = [(now, high), (then, high / (gain.low or 1))]
    chart.band("blue", upper, [(now, low), (then, low / (gain.high or math.inf))], "with more tests and fixes")
    if after.value and gain.value:
        label = f"forecast, K = {profile.k.value:.2f}"
        chart.line("blue dashed", [(now, after.value), (then, after.value / gain.value)], label)


def chart(report: Report, campaign: Campaign, usage: str) -> Chart:
    profile, goal = report.profiles[usage], report.goal
    tests, after = profile.tests, profile.failure_rate_after_fixes
    known = {finding.id for finding in report.findings if finding.status == "known"}
    hits = {name: own.usages[usage] for name, own in campaign.hits.items() if own.usages[usage]}
    x = log_axis("use tests", 1, 1.5 * max(tests * profile.horizon, goal.tests_needed if goal else 0))
    least = min(0.3 / (tests * profile.horizon), goal.failure_rate / 2 if goal else 1)
    y = log_axis(f"failures per {report.per}", least, 1, _power)
    drawn = Chart("Failure rate against tests", x, y)
    _forecast(drawn, profile)
    sizes = [x.high ** (step / 60) for step in range(61)]
    risk = math.log1p(-after.confidence)
    drawn.line("grey dotted", [(n, -math.expm1(risk / n)) for n in sizes], "lowest that the tests could demonstrate")
    if goal:
        level = [(1.0, goal.failure_rate), (x.high, goal.failure_rate)]
        drawn.line("green", level, f"goal, {words.rate(goal.failure_rate)}")
    if fixable := [n for name, n in hits.items() if name not in known]:
        curve = rarefaction.rate_left(tests, fixable, sum(hits.values()) - sum(fixable))
        # Below one failure in all the tests, unseen faults may outweigh these, and only the bound holds.
        measurable = [(n, rate) for n, rate in curve if rate * tests >= 0.999]
        drawn.line("blue", measurable, "the findings, each fixed when it shows")
        _measured(drawn, "blue", tests, after, "after fixes")
    _measured(drawn, "red", tests, profile.failure_rate, "now")
    if goal:
        drawn.caption = (
            f"The goal is {'met' if goal.met else 'not demonstrated'}. "
            f"It takes {goal.tests_needed:,} use tests of this code without a failure."
        )
    return drawn
