"""The findings of a report: their counts, their suspects and their order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from .. import stats
from .._store.records import Campaign, Hits, Release, StoredFinding
from ..stats import Estimate
from .criteria import release_tests, where
from .results import Finding, Suspect
from .summary import highest_rate

_MOST_SUSPECTS = 3
_FEWEST_FAILURES = 5  # fewer failures have many criteria in common by chance
_LEAST_FAILING_SHARE = 0.8  # of a finding's failures, that must meet a suspect


def _suspects(campaign: Campaign, hits: Hits) -> list[Suspect]:
    """The criteria of the code that best tell a finding's failures from the other tests, the best first."""
    failures = hits.measured
    other_tests = release_tests(campaign.release) - failures
    if failures < _FEWEST_FAILURES or other_tests <= 0:
        return []
    scored = []
    for name, failed in hits.criteria.items():
        criterion, counts = campaign.criteria.get(name), campaign.counts.get(name)
        if not (criterion and criterion.module and counts) or failed < _LEAST_FAILING_SHARE * failures:
            continue
        tests = counts.tests.total()
        failing = failed / failures
        passing = max(0, tests - failed) / other_tests
        if passing < failing / 2:
            score = round(failed * failing / tests, 6)  # Ochiai's coefficient, squared
            scored.append((score, Suspect(name, where(campaign, criterion), criterion.what, failing, passing)))
    # At equal scores, a branch says more than the entry of its function.
    scored.sort(key=lambda pair: (-pair[0], pair[1].id.endswith("entry"), pair[1].id))
    return [suspect for _, suspect in scored[:_MOST_SUSPECTS]]


def _rate(release: Release, hits: Hits) -> Estimate | None:
    """The share of use tests that show the finding, under the usage where that is highest."""
    rates = [
        stats.failure_rate(hits.usages[usage] + hits.beside[usage], counts.tests, release.setting.confidence)
        for usage, counts in release.usages.items()
        if counts.tests and not release.setting.not_use
    ]
    return highest_rate(rates)


def _damage(release: Release, hits: Hits) -> float:
    """The rate in real use times the cost, under the usage where that is worst."""
    worst = 0.0
    for usage in hits.usages | hits.beside:
        by_class = hits.classes.get(usage) or {"": hits.usages[usage]}
        cost = hits.beside[usage] + sum(release.setting.costs.get(name, 1) * n for name, n in by_class.items())
        worst = max(worst, cost / release.usages[usage].tests)
    return worst


def _finding(campaign: Campaign, stored: StoredFinding, known: Collection[str]) -> Finding:
    hits = campaign.hits.get(stored.id, Hits())
    calls = [example.call for example in stored.examples] or [""]
    is_known = stored.id in known and stored.status != "fixed"
    # The class to name is the one in which use fails most. A shrunk input often lies in another.
    by_class: Counter[str] = sum(map(Counter, hits.classes.values()), Counter())
    status = "doubtful" if stored.doubt and stored.status != "fixed" else stored.status
    return Finding(
        id=stored.id,
        kind=stored.kind,
        error=stored.error,
        where=stored.where,
        call=calls[0],
        stage=stored.stage,
        hits=hits.stages.total(),
        status="known" if is_known else status,
        message=stored.message,
        traceback=stored.traceback,
        output=stored.output,
        class_name=max(by_class, key=by_class.__getitem__, default=stored.class_name),
        use_hits=hits.usages.total(),
        replays=stored.replays,
        replays_failed=stored.replays_failed,
        other_calls=calls[1:],
        curl=stored.examples[0].curl if stored.examples else "",
        doubt=stored.doubt,
        deliberate=stored.deliberate,
        **dict(zip(("old", "new", "path"), stored.sides)),
        suspects=_suspects(campaign, hits),
        # A failure between two tests is counted for no draw, so the use tests say nothing of its rate.
        rate=None if hits.stages["use"] > hits.usages.total() + hits.beside.total() else _rate(campaign.release, hits),
    )


def findings_of(campaign: Campaign, known: Collection[str]) -> list[Finding]:
    """New findings, then doubtful and known ones, then fixed ones; each by rate in use times cost."""

    def rank(finding: Finding) -> tuple[object, ...]:
        damage = _damage(campaign.release, campaign.hits.get(finding.id, Hits()))
        order = finding.status == "fixed", finding.status == "known", not finding.fails_run
        return *order, -damage, -finding.hits, finding.id

    # A finding that has come back under a new id was not fixed.
    renamed = {stored.former for stored in campaign.findings.values()}
    shown = [stored for stored in campaign.findings.values() if stored.id not in renamed or stored.status != "fixed"]
    return sorted((_finding(campaign, stored, known) for stored in shown), key=rank)
