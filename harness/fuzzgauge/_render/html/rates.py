"""The chart of one usage's failure rate against the number of its tests."""

from __future__ import annotations

from ..._figures.page import Page
from ..._figures.results import Estimate, ProfileResult, Report
from ..._wording import rate
from .plot import Chart, log_axis, tests_axis

_FEWEST_FAILURES = 0.3  # the axis reaches down to the rate that gives so many failures by the horizon
_LINE_STEPS = 60


def _tick_label(rate: float) -> str:
    return f"{rate:g}" if rate >= 0.001 else f"{rate:.0e}".replace("e-0", "e-")


def _empty_chart(report: Report, profile: ProfileResult) -> Chart:
    """Its axes have room for the forecast and for the goal."""
    most_tests = profile.tests * profile.horizon
    least_rate = min(_FEWEST_FAILURES / most_tests, 1)
    if goal := report.goal:
        most_tests = max(most_tests, goal.tests_needed)
        least_rate = min(least_rate, goal.failure_rate / 2)
    y = log_axis(f"failures per {report.per}", least_rate, 1, _tick_label)
    return Chart("Failure rate against tests", tests_axis(most_tests), y)


def _draw_estimate(chart: Chart, style: str, tests: int, figure: Estimate, label: str) -> None:
    if figure.value is None:
        chart.at_most(style, (tests, figure.high or 1), f"{label}: at most")
    else:
        chart.line(f"{style} thin", [(tests, figure.high or 1), (tests, figure.low or 0)])
        chart.dots(style, [(tests, figure.value)], label)


def chart(page: Page, usage: str) -> Chart:
    profile, goal, curves = page.report.profiles[usage], page.report.goal, page.rates[usage]
    drawn = _empty_chart(page.report, profile)
    drawn.band("blue", curves.upper, curves.lower, "with more tests and fixes")
    if curves.forecast:
        drawn.line("blue dashed", curves.forecast, f"ideal case, K = {profile.k.value:.2f}")
    across = [drawn.x.high ** (step / _LINE_STEPS) for step in range(_LINE_STEPS + 1)]
    lowest = [(tests, curves.lowest_demonstrable(tests)) for tests in across]
    drawn.line("grey dotted", lowest, "lowest that the tests could demonstrate")
    if goal:
        level = [(1.0, goal.failure_rate), (drawn.x.high, goal.failure_rate)]
        drawn.line("green", level, f"goal, {rate(goal.failure_rate)}")
        drawn.caption = (
            f"The goal is {'met' if goal.met else 'not demonstrated'}. "
            f"It takes {goal.tests_needed:,} use tests of this code without a failure."
        )
    if curves.while_fixing is not None:
        drawn.line("blue", curves.while_fixing, "the findings, each fixed when it shows")
        _draw_estimate(drawn, "blue", profile.tests, profile.failure_rate_after_fixes, "after fixes")
    _draw_estimate(drawn, "red", profile.tests, profile.failure_rate, "now")
    return drawn
