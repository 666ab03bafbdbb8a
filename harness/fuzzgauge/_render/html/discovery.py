"""The discovery charts of one usage: its findings, and the criteria that it reaches."""

from __future__ import annotations

from ..._figures.page import Page
from ..._figures.page.discovery import Curve
from ..._figures.results import ProfileResult
from ..._wording import counted
from .. import words
from .plot import Axis, Chart, log_axis, tests_axis

_LOWEST_COUNT = 0.1  # at which the axis may start
_ROOM_ABOVE = 1.25  # the axis ends this factor above the band
_ROOM_WITHOUT_BOUND = 10  # a band without an upper bound is given so many times the expected count


def _count_axis(noun: str, curve: Curve) -> Axis:
    most_new = curve.new.high
    if most_new is None:
        most_new = _ROOM_WITHOUT_BOUND * (curve.seen + (curve.new.value or 1))
    top = max(1, curve.seen + most_new)
    after_one_test = curve.so_far[0][1] if curve.so_far else 0
    bottom = max(min(after_one_test, top / 2), _LOWEST_COUNT)
    return log_axis(noun, bottom, _ROOM_ABOVE * top)


def _draw_forecast(chart: Chart, style: str, curve: Curve) -> None:
    new = curve.new
    label = f"{new.confidence:.0%} band"
    if new.high is None:
        upper = curve.ahead(chart.y.high)
        label += ", no upper bound"
    else:
        upper = curve.ahead(new.high)
    chart.band(style, upper, curve.ahead(new.low or 0), label)
    if new.value:
        chart.line(f"{style} dashed", curve.ahead(new.value), "forecast")
    elif new.high:
        chart.line(f"{style} dotted", upper)
        chart.at_most(style, upper[-1], "forecast, at most")


def _chart(title: str, noun: str, style: str, profile: ProfileResult, curve: Curve) -> Chart:
    chart = Chart(title, tests_axis(profile.tests * profile.horizon), _count_axis(noun, curve))
    if curve.new.high != 0:
        _draw_forecast(chart, style, curve)
    chart.line(style, curve.so_far, "seen, on average")
    if curve.seen:
        chart.dots(style, [(profile.tests, curve.seen)])
    return chart


def charts(page: Page, usage: str) -> list[Chart]:
    """The chart of the findings, and that of the criteria if use tests have reached any."""
    profile, discovery = page.report.profiles[usage], page.discoveries[usage]
    ahead = f"Forecast of new ones in {profile.horizon:g}× the tests"

    findings = _chart("Findings in use", "findings", "red", profile, discovery.findings)
    seen = counted(discovery.findings.seen, "finding") if discovery.findings.seen else "no finding"
    findings.caption = f"Use tests showed {seen}. {ahead}: {words.estimate(discovery.findings.new)}."
    if discovery.criteria is None:
        return [findings]

    criteria = _chart("Criteria in use", "criteria of the code", "blue", profile, discovery.criteria)
    criteria.caption = f"Use tests reached {discovery.criteria.seen:,} of the {discovery.all_criteria:,} in the code."
    if discovery.criteria.new.high:
        criteria.caption += f" {ahead}: {words.estimate(discovery.criteria.new)}."
    if len(page.report.profiles) > 1:
        criteria.caption += " The curve's start is approximate, since usages share the counts of frequent criteria."
    return [findings, criteria]
