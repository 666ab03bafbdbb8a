"""How many findings and criteria the use tests of one usage have shown, and how many more are to come."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ... import stats
from ..._store.records import Campaign
from ...stats import Estimate
from ..reliability import use_hits
from ..results import ProfileResult, Report
from . import rarefaction
from .rarefaction import Point

_FORECAST_STEPS = 16


@dataclass(frozen=True)
class Curve:
    """The number of items, which are findings or criteria, against the number of use tests."""

    seen: int
    so_far: list[Point]  # the mean over all orders of the tests
    new: Estimate  # further items by the horizon
    growth: list[Point]  # from now to the horizon: the tests, and a number in proportion to the new items by then

    def ahead(self, new: float) -> list[Point]:
        """The curve from now to the horizon, if `new` further items have come by then."""
        at_horizon = self.growth[-1][1]
        return [(tests, self.seen + new * grown / at_horizon) for tests, grown in self.growth]


@dataclass(frozen=True)
class Discovery:
    findings: Curve
    criteria: Curve | None  # of the code; None if use tests have reached none
    all_criteria: int  # of the code, reached or not


def _curve(profile: ProfileResult, hits: Sequence[int], new: Estimate) -> Curve:
    k = profile.k.value or 0
    factors = [profile.horizon ** (step / _FORECAST_STEPS) for step in range(_FORECAST_STEPS + 1)]
    growth = [(profile.tests * factor, stats.expected_new_faults(1, factor, k)) for factor in factors]
    so_far = rarefaction.found(profile.tests, hits) if hits else []
    return Curve(len(hits), so_far, new, growth)


def _criterion_hits(report: Report, campaign: Campaign, usage: str) -> list[tuple[int, list[int]]]:
    """For each criterion of the code, how many tests of this usage met it, and the first draws that did.

    Only those first draws are stored by usage. For a frequent criterion, the usage gets its share of the common count.
    """
    share = report.profiles[usage].tests / sum(profile.tests for profile in report.profiles.values())
    found = []
    for row in report.criteria.rows:
        if not campaign.criteria[row.id].module:
            continue
        counts = campaign.counts.get(row.id)
        draws = counts.rare.get(usage, []) if counts else []
        hits = len(draws)
        if share == 1 or hits > stats.RARE:
            hits = max(hits, round(share * row.tests.get("use", 0)))
        found.append((hits, draws))
    return found


def _new_criteria(profile: ProfileResult, hits: list[int], rare: list[list[int]], unseen: int) -> Estimate:
    """The further criteria by the horizon, which are never more than `unseen`."""
    confidence, hits = profile.k.confidence, [min(n, profile.tests) for n in hits]
    new = stats.reliability(
        profile.tests, hits, criteria=rare, confidence=confidence, horizon=profile.horizon
    ).new_faults
    value = min(unseen, new.value or 0)
    high = unseen if new.high is None else min(unseen, math.ceil(new.high))
    return Estimate(value or None, min(high, new.low or 0, value), high, confidence, "criteria")


def discovery_of(report: Report, campaign: Campaign, usage: str) -> Discovery:
    profile = report.profiles[usage]
    findings = _curve(profile, list(use_hits(campaign, usage).values()), profile.new_faults)
    criteria = _criterion_hits(report, campaign, usage)
    reached = [hits for hits, _ in criteria if hits]
    if not reached:
        return Discovery(findings, None, len(criteria))
    rare = [draws for _, draws in criteria if 0 < len(draws) <= stats.RARE]
    new = _new_criteria(profile, reached, rare, unseen=len(criteria) - len(reached))
    return Discovery(findings, _curve(profile, reached, new), len(criteria))
