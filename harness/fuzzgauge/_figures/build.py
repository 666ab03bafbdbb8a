"""Derives a Report from what the store holds."""

from __future__ import annotations

from collections.abc import Collection

from .. import stats
from .._stage_table import STAGES
from .._store.database import Store
from .._store.records import Campaign, Hits, Release
from .comparison import comparison_of, fixed_of, shared_notices
from .criteria import criteria_of, release_tests
from .findings import findings_of
from .reliability import goal_of, usage_figures
from .results import FORMAT, Refusal, ReleaseResult, Report, StageResult
from .strength import strength_of
from .verdict import exit_code, notices, unaccepted, verdict

_KNOWN_AS_BEFORE = "{0} is known as {1}, an id of version 0.1 that may cover other bugs too. List {0} in its place."


def known_ids(campaign: Campaign, listed: Collection[str]) -> set[str]:
    """The ids that a profile lists under `known`, with today's ids for those that an earlier fuzzgauge gave.

    An id that some finding still has means that finding alone, and not those that were split from it.
    """
    current = {finding.id for finding in campaign.findings.values() if finding.status != "fixed"}
    earlier = set(listed) - current
    return {*listed, *(finding.id for finding in campaign.findings.values() if finding.former in earlier)}


def _release(store: Store, release: Release) -> ReleaseResult:
    is_current = release.number == store.campaign.current
    hits = store.campaign.hits if is_current else store.rows("hits", release.number, Hits)
    rates = {
        name: stats.failure_rate(counts.failures, counts.tests, release.setting.confidence)
        for name, counts in release.usages.items()
        if counts.tests and not release.setting.not_use
    }
    return ReleaseResult(release.number, release.started, release_tests(release), len(hits), rates)


def build_report(store: Store, known: Collection[str], with_rates: bool = True) -> Report:
    """The report of the current release. `known` is the profile's list. An empty campaign raises SetupError.

    The figures of the usages take most of the time, and a package's page does without them.
    """
    store.require_tests()
    campaign = store.campaign
    release, setting = campaign.release, campaign.release.setting
    listed, known = set(known), known_ids(campaign, known)
    per = setting.unit or ("sequence" if setting.steps else "call")
    criteria = criteria_of(campaign, strength_of(setting, campaign.calibrations.get(release.code)))
    findings, comparison = findings_of(campaign, known) + fixed_of(release), comparison_of(campaign, known)
    goal = goal_of(release)
    tested = [name for name in setting.declared if name in release.usages and release.usages[name].tests]
    tested = tested if with_rates and not setting.stopped else []  # the tests before a stopped one are no fair sample
    profiles = {name: usage_figures(campaign, name, known, criteria) for name in tested if not setting.not_use}
    stages = {name: release.stages[name] for name in STAGES if name in release.stages}
    return Report(
        format=FORMAT,
        target=setting.target,
        seed=setting.seed,
        seconds=round(release.seconds, 3),
        engine=setting.engine,
        ended=setting.ended,
        verdict=verdict(setting, findings, profiles, goal, per, criteria, comparison),
        exit_code=exit_code(setting, findings, goal, criteria, comparison),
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
        notices=[
            *(comparison.gaps if comparison else ()),
            *unaccepted(criteria),
            *notices(release, profiles, goal),
            *(_KNOWN_AS_BEFORE.format(name, campaign.findings[name].former) for name in sorted(known - listed)),
            *shared_notices(release.asides.values()),
        ],
        folder=str(store.folder),
        confirm_seconds=round(release.confirm_seconds, 3),
        refusals=[Refusal(**vars(refusal)) for refusal in release.refusals.values()],
        not_use=setting.not_use,
        comparison=comparison,
        has_routes=setting.has_routes,
    )
