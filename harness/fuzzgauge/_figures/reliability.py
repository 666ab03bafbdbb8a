"""The reliability figures of each usage, and whether they meet the goal. Only use tests enter them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from .. import stats
from .._store.records import Campaign, Release, Setting, UsageCounts
from . import model
from .results import ClassResult, Criteria, GoalResult, ProfileResult


def use_hits(campaign: Campaign, usage: str) -> dict[str, int]:
    """By the id of each finding that this usage has hit, the number of its use tests that did."""
    return {name: hits.usages[usage] for name, hits in campaign.hits.items() if hits.usages[usage]}


def found_again(campaign: Campaign, usage: str, known: Collection[str]) -> int:
    """Of the findings that this usage has hit once, how many the campaign would have without that test."""
    singles = (campaign.hits[name] for name, n in use_hits(campaign, usage).items() if n == 1 and name not in known)
    return sum(hits.found_again or hits.stages["use"] > 1 for hits in singles)


def _fixable_and_known(campaign: Campaign, usage: str, known: Collection[str]) -> tuple[list[int], list[int]]:
    """The hits of each. A test that shows a known finding beside a new one will still fail after the fixes."""
    hits = use_hits(campaign, usage)
    fixable = sorted((n for name, n in hits.items() if name not in known), reverse=True)
    beside = left = min(sum(fixable), sum(own.beside[usage] for name, own in campaign.hits.items() if name in known))
    for place, n in enumerate(fixable):  # which findings they stood beside is not stored
        fixable[place], left = max(0, n - left), max(0, left - n)
    return fixable, [*(n for name, n in hits.items() if name in known), beside]


def _rare_criteria(campaign: Campaign, usage: str) -> list[list[int]]:
    """For each criterion that few draws have met, the numbers of those draws. Classes are left out."""
    lists = (counts.rare.get(usage) for name, counts in campaign.counts.items() if not name.startswith("class:"))
    return sorted(sorted(draws) for draws in lists if draws and len(draws) <= stats.RARE)


def _allow_for_unresolved(figures: stats.Reliability, counts: UsageCounts) -> stats.Reliability:
    """Raises the upper bounds as if every draw that was cut off had failed, since each may be a hang."""
    unresolved = len(counts.unresolved)
    tests = counts.tests + unresolved
    now, after, gain = figures.failure_rate, figures.failure_rate_after_fixes, figures.gain_from_fixes
    high_now = stats.failure_rate(counts.failures + unresolved, tests, now.confidence).high or 1.0
    high_unresolved = stats.failure_rate(unresolved, tests, now.confidence).high or 1.0
    high_after = min(1.0, (after.high or 1.0) + high_unresolved)
    return replace(
        figures,
        failure_rate=replace(now, high=high_now),
        failure_rate_after_fixes=replace(after, high=high_after),
        gain_from_fixes=replace(gain, low=1.0) if gain.low else gain,
    )


def _classes(setting: Setting, usage: str, counts: UsageCounts, failures: Counter[str]) -> dict[str, ClassResult]:
    classes = {}
    for name, declared in setting.declared[usage].items():
        tests = counts.classes[name]
        observed = tests / (counts.classes.total() or 1)
        rate = stats.failure_rate(failures[name], tests, setting.confidence) if tests else None
        classes[name] = ClassResult(declared, observed, tests, failures[name], rate, setting.observed_5xx.get(name))
    return classes


def _mean_cost(costs: dict[str, float], failures: Counter[str]) -> float:
    """The mean cost of a failure, or the highest possible one if nothing has failed."""
    if not failures:
        return max(costs.values())
    return sum(costs[name] * n for name, n in failures.items()) / failures.total()


def _profile_coverage(declared: dict[str, float], criteria: Criteria) -> float:
    """The share of a usage that falls in classes that need no more tests."""
    done = {
        row.id.removeprefix("class:")
        for row in criteria.rows
        if row.kind == "class" and row.status in ("covered", "exhausted", "stalled")
    }
    return round(sum(share for name, share in declared.items() if name in done), 12)


def usage_figures(campaign: Campaign, usage: str, known: Collection[str], criteria: Criteria) -> ProfileResult:
    """The usage must have had a test. The findings in `known` are taken never to be fixed."""
    release = campaign.release
    setting, counts = release.setting, release.usages[usage]
    fixable, kept = _fixable_and_known(campaign, usage, known)
    figures = stats.reliability(
        counts.tests,
        fixable,
        known_hits=kept,
        found_again=min(fixable.count(1), found_again(campaign, usage, known)),
        criteria=_rare_criteria(campaign, usage),
        k=model.borrowed_k(setting, campaign.calibrations.get(release.code), usage, release.profile),
        confidence=setting.confidence,
    )
    if counts.unresolved:
        figures = _allow_for_unresolved(figures, counts)
    failures: Counter[str] = sum((Counter(own.classes.get(usage)) for own in campaign.hits.values()), Counter())
    classes = _classes(setting, usage, counts, failures)
    if setting.steps:  # a sequence costs as much as the operation at which it fails
        strata = [(1.0, _mean_cost(setting.costs, failures), counts.failures, counts.tests)]
    else:
        strata = [(own.declared, setting.costs[name], own.failures, own.tests) for name, own in classes.items()]
    return ProfileResult(
        tests=counts.tests,
        failures=counts.failures,
        refusals=counts.refusals,
        profile_coverage=_profile_coverage(setting.declared[usage], criteria),
        classes=classes,
        cost_rate=stats.cost_rate(strata, setting.confidence),
        **vars(figures),
        observed_5xx=sum(own.declared * (own.observed_5xx or 0) for own in classes.values())
        if setting.observed_5xx
        else None,
    )


def goal_of(release: Release) -> GoalResult | None:
    """The goal is judged on the first tests, whose number is fixed beforehand. Running on never undoes a miss."""
    setting, rate = release.setting, release.setting.goal_rate
    if rate is None:
        return None
    needed = stats.tests_needed(rate, setting.confidence)

    def demonstrates(counts: UsageCounts | None) -> bool:
        if counts is None or counts.unresolved:
            return False
        return counts.clean_run >= needed and counts.failures <= rate * counts.tests

    is_whole = not release.strays and not setting.stopped
    met = is_whole and all(demonstrates(release.usages.get(name)) for name in setting.declared)
    return GoalResult(rate, setting.confidence, needed, met)
