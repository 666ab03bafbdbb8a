"""Derives a Report from what the store holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from .. import stats
from .._errors import SetupError
from .._render import words
from .._store.database import Store
from .._store.records import Campaign, Hits, Release, StoredFinding, UsageCounts
from . import model
from .criteria import criteria_of, where
from .results import (
    FORMAT,
    ClassResult,
    Criteria,
    Finding,
    GoalResult,
    ProfileResult,
    ReleaseResult,
    Report,
    StageResult,
    Suspect,
)

_STAGE_ORDER = ("given", "use", "boundary", "search", "weighted")


def _suspects(campaign: Campaign, hits: Hits) -> list[Suspect]:
    others = sum(stage.tests for stage in campaign.release.stages.values()) - hits.measured
    found = []
    for name, n in hits.criteria.items() if hits.measured >= 5 else ():  # fewer failures share much by chance
        criterion, counts = campaign.criteria.get(name), campaign.counts.get(name)
        if criterion and criterion.module and counts and others > 0 and n >= 0.8 * hits.measured:
            failing, passing = n / hits.measured, max(0, counts.tests.total() - n) / others
            if passing < failing / 2:
                # Ochiai's coefficient, squared.
                found.append(
                    (
                        n * failing / counts.tests.total(),
                        Suspect(name, where(campaign, criterion), criterion.what, failing, passing),
                    )
                )
    found.sort(key=lambda pair: (-round(pair[0], 6), pair[1].id.endswith("entry"), pair[1].id))
    return [suspect for _, suspect in found[:3]]


def _damage(release: Release, hits: Hits) -> float:
    """The rate in real use times the cost, under the usage where that is worst."""
    costs = release.setting.costs
    return max(
        (
            sum(costs.get(name, 1) * n for name, n in (hits.classes.get(usage) or {"": total}).items())
            / release.usages[usage].tests
            for usage, total in hits.usages.items()
        ),
        default=0.0,
    )


def _finding(campaign: Campaign, stored: StoredFinding, known: Collection[str]) -> Finding:
    hits, calls = campaign.hits.get(stored.id, Hits()), [example.call for example in stored.examples] or [""]
    # Shrinking often leaves the class in which real use fails, and that is the one to name.
    used: Counter[str] = sum(map(Counter, hits.classes.values()), Counter())
    return Finding(
        id=stored.id,
        kind=stored.kind,
        error=stored.error,
        where=stored.where,
        call=calls[0],
        stage=stored.stage,
        hits=hits.stages.total(),
        status="known" if stored.id in known and stored.status != "fixed" else stored.status,
        message=stored.message,
        traceback=stored.traceback,
        output=stored.output,
        class_name=max(used, key=used.__getitem__, default=stored.class_name),
        use_hits=hits.usages.total(),
        replays=stored.replays,
        replays_failed=stored.replays_failed,
        other_calls=calls[1:],
        suspects=_suspects(campaign, hits),
    )


def _findings(campaign: Campaign, known: Collection[str]) -> list[Finding]:
    def rank(finding: Finding) -> tuple[object, ...]:
        damage = _damage(campaign.release, campaign.hits.get(finding.id, Hits()))
        return finding.status == "fixed", finding.status == "known", -damage, -finding.hits, finding.id

    # A finding that has come back under a new id was not fixed.
    renamed = {stored.former for stored in campaign.findings.values()}
    shown = [stored for stored in campaign.findings.values() if stored.id not in renamed or stored.status != "fixed"]
    return sorted((_finding(campaign, stored, known) for stored in shown), key=rank)


def rare_criteria(campaign: Campaign, usage: str) -> list[list[int]]:
    """For each criterion of the code that few draws have met, those draws."""
    lists = (counts.rare.get(usage) for name, counts in campaign.counts.items() if not name.startswith("class:"))
    return sorted(sorted(draws) for draws in lists if draws and len(draws) <= stats.RARE)


def _allowing_for(figures: stats.Reliability, open_draws: int, counts: UsageCounts) -> stats.Reliability:
    """Draws that were cut off may be hangs. To drop them would be to drop only failures, so they raise the bounds."""
    now, after = figures.failure_rate, figures.failure_rate_after_fixes
    tests, confidence = counts.tests + open_draws, now.confidence
    high = stats.failure_rate(counts.failures + open_draws, tests, confidence).high or 1.0
    added = stats.failure_rate(open_draws, tests, confidence).high or 1.0
    after = replace(after, high=min(1.0, (after.high or 1.0) + added))
    gain = replace(figures.gain_from_fixes, low=figures.gain_from_fixes.low and 1.0)
    return replace(figures, failure_rate=replace(now, high=high), failure_rate_after_fixes=after, gain_from_fixes=gain)


def _profile(campaign: Campaign, usage: str, known: Collection[str], criteria: Criteria) -> ProfileResult:
    setting, counts = campaign.release.setting, campaign.release.usages[usage]
    confidence, declared = setting.confidence, setting.declared[usage]
    hits = {name: own.usages[usage] for name, own in campaign.hits.items() if own.usages[usage]}
    figures = stats.reliability(
        counts.tests,
        [n for name, n in hits.items() if name not in known],
        known_hits=[n for name, n in hits.items() if name in known],
        criteria=rare_criteria(campaign, usage),
        k=model.borrowed_k(setting, campaign.calibrations.get(campaign.release.code), usage, campaign.release.profile),
        confidence=confidence,
    )
    if open_draws := len(counts.unresolved):
        figures = _allowing_for(figures, open_draws, counts)
    failures: Counter[str] = sum((Counter(own.classes.get(usage)) for own in campaign.hits.values()), Counter())
    classes = {}
    for name, share in declared.items():
        tests = counts.classes[name]
        own_rate = stats.failure_rate(failures[name], tests, confidence) if tests else None
        classes[name] = ClassResult(share, tests / (counts.classes.total() or 1), tests, failures[name], own_rate)
    if setting.steps:  # a sequence costs what the operation costs at which it fails
        strata = [(1.0, _mean_cost(setting.costs, failures), counts.failures, counts.tests)]
    else:
        strata = [(own.declared, setting.costs[name], own.failures, own.tests) for name, own in classes.items()]
    done = {
        row.id.removeprefix("class:")
        for row in criteria.rows
        if row.kind == "class" and row.status in ("covered", "exhausted")
    }
    return ProfileResult(
        tests=counts.tests,
        failures=counts.failures,
        refusals=counts.refusals,
        profile_coverage=round(sum(share for name, share in declared.items() if name in done), 12),
        classes=classes,
        cost_rate=stats.cost_rate(strata, confidence),
        **vars(figures),
    )


def _mean_cost(costs: dict[str, float], failures: Counter[str]) -> float:
    return sum(costs[name] * n for name, n in failures.items()) / failures.total() if failures else max(costs.values())


def _goal(release: Release) -> GoalResult | None:
    """Judged on the first tests, as many as were fixed beforehand, so running on never turns a miss into a pass."""
    setting = release.setting
    if setting.goal_rate is None:
        return None
    needed, usages = (
        stats.tests_needed(setting.goal_rate, setting.confidence),
        [release.usages.get(name) for name in setting.declared],
    )
    met = not release.strays and all(
        usage
        and not usage.unresolved
        and usage.clean_run >= needed
        and usage.failures <= setting.goal_rate * usage.tests
        for usage in usages
    )
    return GoalResult(setting.goal_rate, setting.confidence, needed, met)


def _release(store: Store, release: Release) -> ReleaseResult:
    hits = store.campaign.hits if release.number == store.campaign.current else store.rows("hits", release.number, Hits)
    rates = {
        name: stats.failure_rate(u.failures, u.tests, release.setting.confidence)
        for name, u in release.usages.items()
        if u.tests
    }
    return ReleaseResult(
        release.number, release.started, sum(stage.tests for stage in release.stages.values()), len(hits), rates
    )


def _doubts(profiles: dict[str, ProfileResult]) -> list[str]:
    """Figures that more often mean a wrong profile than wrong code."""
    notices = []
    for name, profile in profiles.items():
        tests = "the use tests" + f" of `{name}`" * (len(profiles) > 1)
        if (share := profile.refusals / profile.tests) > 0.9:
            notices.append(
                f"The target refused {share:.0%} of {tests}, so the figures say little about inputs that it accepts."
            )
        if profile.failures > profile.tests / 2:
            notices.append(
                f"Most of {tests} fail. Look at the inputs with `fuzzgauge sample`, at `raises`, and at your own check."
            )
    return notices


def known_ids(campaign: Campaign, listed: Collection[str]) -> set[str]:
    """The ids under `known`, and today's ids of those that an earlier fuzzgauge gave.

    An id that is still some finding's own means that finding alone, and not those that were split from it.
    """
    earlier = set(listed) - {finding.id for finding in campaign.findings.values() if finding.status != "fixed"}
    return {*listed, *(finding.id for finding in campaign.findings.values() if finding.former in earlier)}


def _exit_code(release: Release, findings: list[Finding], goal: GoalResult | None) -> int:
    if release.setting.broken:
        return 70
    if any(finding.fails_run for finding in findings):
        return 1
    return 3 if goal and not goal.met else 0


def build_report(store: Store, known: Collection[str]) -> Report:
    campaign = store.campaign
    if not campaign.current:
        raise SetupError("no test has been saved here yet; `fuzzgauge run` fills the campaign", store.path)
    release, known = campaign.release, known_ids(campaign, known)
    setting, per = release.setting, "sequence" if release.setting.steps else "call"
    criteria = criteria_of(campaign, model.w_needed(setting, campaign.calibrations.get(release.code)))
    findings, goal = _findings(campaign, known), _goal(release)
    tested = [name for name in setting.declared if name in release.usages and release.usages[name].tests]
    profiles = {name: _profile(campaign, name, known, criteria) for name in tested}
    stages = {name: release.stages[name] for name in _STAGE_ORDER if name in release.stages}
    return Report(
        format=FORMAT,
        target=setting.target,
        seed=setting.seed,
        seconds=round(release.seconds, 3),
        engine=setting.engine,
        ended=setting.ended,
        verdict=words.verdict(setting.target, findings, profiles, goal, setting.assumed, per)
        + words.broken(setting.broken),
        exit_code=_exit_code(release, findings, goal),
        usage_assumed=setting.assumed,
        per=per,
        stages={
            name: StageResult(stage.tests, round(stage.seconds, 4), stage.failures) for name, stage in stages.items()
        },
        findings=findings,
        criteria=criteria,
        profiles=profiles,
        goal=goal,
        release=release.number,
        releases=[_release(store, each) for each in sorted(campaign.releases.values(), key=lambda each: each.number)],
        notices=[*[words.STRAYS] * bool(goal and release.strays), *setting.notices, *_doubts(profiles)],
        folder=str(store.folder),
        confirm_seconds=round(release.confirm_seconds, 3),
    )
