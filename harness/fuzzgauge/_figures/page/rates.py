"""The failure rate of one usage against the number of its tests."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..._store.records import Campaign
from ..reliability import use_hits
from ..results import Report
from . import rarefaction
from .rarefaction import Point

_ONE_FAILURE = 0.999  # with room for rounding


@dataclass(frozen=True)
class RateCurves:
    """`upper`, `lower` and `forecast` are the rate after fixes, from now to the horizon."""

    while_fixing: list[Point] | None  # so far, had each finding been fixed when it showed; None if none is to fix
    upper: list[Point]
    lower: list[Point]
    forecast: list[Point]  # empty where the tests give only a bound
    confidence: float

    def lowest_demonstrable(self, tests: float) -> float:
        """The failure rate that so many tests demonstrate if none of them fails."""
        return -math.expm1(math.log1p(-self.confidence) / tests)


def _while_fixing(report: Report, campaign: Campaign, usage: str) -> list[Point] | None:
    tests, hits = report.profiles[usage].tests, use_hits(campaign, usage)
    known = {finding.id for finding in report.findings if finding.status == "known"}
    fixable = [n for name, n in hits.items() if name not in known]
    if not fixable:
        return None
    curve = rarefaction.rate_left(tests, fixable, kept=sum(hits.values()) - sum(fixable))
    # Below one failure in all the tests, unseen faults may outweigh the findings, so the curve ends there.
    return [(n, rate) for n, rate in curve if rate * tests >= _ONE_FAILURE]


def rate_curves(report: Report, campaign: Campaign, usage: str) -> RateCurves:
    profile = report.profiles[usage]
    after, gain = profile.failure_rate_after_fixes, profile.gain_from_more_tests

    def falling(rate: float, factor: float) -> list[Point]:
        return [(profile.tests, rate), (profile.tests * profile.horizon, rate / factor)]

    return RateCurves(
        while_fixing=_while_fixing(report, campaign, usage),
        upper=falling(after.high or 1, gain.low or 1),
        lower=falling(after.low or 0, gain.high or math.inf),
        forecast=falling(after.value, gain.value) if after.value and gain.value else [],
        confidence=after.confidence,
    )
