"""The discovery curves of one usage: its findings, and the criteria that it reaches."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ... import stats
from ..._figures.results import ProfileResult, Report
from ..._store.records import Campaign
from ...stats import Estimate
from .. import words
from . import rarefaction
from .plot import Chart, Point, log_axis

_STEPS = 16


def _ahead(profile: ProfileResult, seen: int, new: float) -> list[Point]:
    """From here to `new` more at the horizon, bent as K says."""
    factors = [profile.horizon ** (step / _STEPS) for step in range(_STEPS + 1)]
    shares = [stats.expected_new_faults(1, factor, profile.k.value or 0) for factor in factors]
    return [(profile.tests * factor, seen + new * share / shares[-1]) for factor, share in zip(factors, shares)]


def _chart(title: str, noun: str, style: str, profile: ProfileResult, hits: Sequence[int], new: Estimate) -> Chart:
    tests, seen = profile.tests, len(hits)
    curve = rarefaction.found(tests, hits) if hits else []
    top = max(1, seen + (new.high if new.high is not None else 10 * (seen + (new.value or 1))))
    least = max(min(curve[0][1], top / 2), 0.1) if curve else 0.1
    chart = Chart(title, log_axis("use tests", 1, 1.5 * tests * profile.horizon), log_axis(noun, least, 1.25 * top))
    if new.high != 0:
        upper = _ahead(profile, seen, new.high if new.high is not None else chart.y.high)
        label = f"{new.confidence:.0%} band" + ", no upper bound" * (new.high is None)
        chart.band(style, upper, _ahead(profile, seen, new.low or 0), label)
        if new.value:
            chart.line(f"{style} dashed", _ahead(profile, seen, new.value), f"forecast, K = {profile.k.value:.2f}")
        elif new.high:
            chart.line(f"{style} dotted", upper)
            chart.at_most(style, upper[-1], f"forecast, at most, K = {profile.k.value:.2f}")
    chart.line(style, curve, "seen, on average")
    chart.dots(style, [(tests, seen)] * bool(seen))
    return chart


def _criterion_hits(report: Report, campaign: Campaign, usage: str) -> list[tuple[int, list[int]]]:
    """For each criterion of the code, its hits and its first draws. Beyond those draws, usages share one count."""
    share = report.profiles[usage].tests / sum(profile.tests for profile in report.profiles.values())
    found = []
    for row in report.criteria.rows:
        if campaign.criteria[row.id].module:
            counts, pooled = campaign.counts.get(row.id), row.tests.get("use", 0)
            draws = counts.rare.get(usage, []) if counts else []
            is_exact = share < 1 and len(draws) <= stats.RARE
            found.append((len(draws) if is_exact else max(len(draws), round(share * pooled)), draws))
    return found


def _new_criteria(profile: ProfileResult, rare: list[list[int]], unseen: int) -> Estimate:
    """Criteria that the same tests meet come together, so the forecast is made for such clumps and scaled back."""
    clumps, _ = stats.merge_clumps(profile.tests, rare)
    confidence, horizon = profile.k.confidence, profile.horizon
    new = stats.reliability(
        profile.tests, clumps, criteria=rare, k=profile.k, confidence=confidence, horizon=horizon
    ).new_faults
    singles = clumps.count(1)
    size = sum(len(draws) == 1 for draws in rare) / singles if singles else len(rare) / len(clumps) if rare else 1
    value = min(unseen, size * new.value) if new.value else None
    high = unseen if new.high is None else min(unseen, math.ceil(size * new.high))
    return Estimate(value or None, min(high, size * (new.low or 0), value or unseen), high, confidence, new.source)


def charts(report: Report, campaign: Campaign, usage: str) -> list[Chart]:
    profile = report.profiles[usage]
    hits = [own.usages[usage] for own in campaign.hits.values() if own.usages[usage]]
    ahead = f"Forecast of new ones in {profile.horizon:g}× the tests"
    findings = _chart("Findings in use", "findings", "red", profile, hits, profile.new_faults)
    findings.caption = (
        f"Use tests showed {words.counted(len(hits), 'finding') if hits else 'no finding'}. "
        f"{ahead}: {words.estimate(profile.new_faults)}."
    )
    criteria = _criterion_hits(report, campaign, usage)
    if not (reached := [n for n, _ in criteria if n]):
        return [findings]
    rare = [draws for _, draws in criteria if 0 < len(draws) <= stats.RARE]
    new = _new_criteria(profile, rare, len(criteria) - len(reached))
    code = _chart("Criteria in use", "criteria of the code", "blue", profile, reached, new)
    code.caption = f"Use tests reached {len(reached):,} of {len(criteria):,}."
    if new.high:
        code.caption += f" {ahead}: {words.estimate(new)}."
    if len(report.profiles) > 1:
        code.caption += " The curve's start is approximate, since usages share the counts of frequent criteria."
    return [findings, code]
