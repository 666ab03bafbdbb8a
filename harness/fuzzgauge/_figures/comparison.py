"""What a comparison with another version shows, beside its findings."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable

from .. import stats
from .._profile.against import OLD, READS_NEW_FILE
from .._store.records import Campaign, Release, StoredAgainst, StoredAside
from .._wording import counted, some_of
from .criteria import release_tests
from .results import ChangedLine, Comparison, Finding

_MOST_NAMED = 3


def unreached_of(against: StoredAgainst, reached: Collection[str]) -> list[ChangedLine]:
    return [ChangedLine(each.file, each.line, each.text) for each in against.changes if each.criterion not in reached]


def _gaps(release: Release, against: StoredAgainst, known: Collection[str]) -> list[str]:
    """Why no finding is still no pass."""
    gaps = []
    texts = [f"Some old calls no longer work: {text}. If that is meant" for text in against.breaks]
    read = (notice for notice in release.setting.notices if notice.startswith(READS_NEW_FILE))
    for text in [*texts, *(f"{notice} If that change need not be compared" for notice in read)]:
        if (name := f"f{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:7]}") not in known:
            gaps.append(f"{text}, list {name} under `known`.")
    if against.is_discovered:  # made-up inputs may well fail in both
        return gaps
    if 0 < release_tests(release) <= sum(aside.hits.total() for aside in release.asides.values()):
        first = max(release.asides.values(), key=lambda aside: aside.hits.total())
        how = "hangs" if first.kind == "hang" else f"fails with {first.error} at {first.where}"
        return [
            *gaps,
            f"No result could be compared: every test fails in {against.ref}. It {how} on {first.call:.200}.",
        ]
    for name, aside in release.asides.items():
        if aside.kind == "hang" and aside.is_fixed and aside.hits["use"] and name not in known:
            gaps.append(
                f"{against.ref} hangs on {aside.call:.200}, so such calls in use could not be compared. "
                f"If the change is meant to fix that, list {name} under `known`."
            )
    return gaps


def unimported_of(campaign: Campaign) -> dict[str, int]:
    """The changed files that the target has imported in neither version, each with its number of changed lines."""
    against = campaign.release.setting.against
    used = {source.short for module, source in campaign.sources.items() if not module.startswith(OLD)}
    ran = {campaign.criteria[name].module for name in campaign.counts.keys() & campaign.criteria.keys()}
    used |= {source.short.removeprefix(OLD) for module, source in campaign.sources.items() if module in ran}
    return Counter(
        each.file for each in (against.changes if against else ()) if each.file.removeprefix(OLD) not in used
    )


def comparison_of(campaign: Campaign, known: Collection[str]) -> Comparison | None:
    release = campaign.release
    if not (against := release.setting.against):
        return None
    at_import = {name for name, each in campaign.criteria.items() if each.function in release.at_import}
    only_at_import = {name for name in at_import if campaign.criteria[name].function not in campaign.counts}
    unreached = unreached_of(against, campaign.counts.keys() | only_at_import)
    unimported = unimported_of(campaign)
    unreached = [each for each in unreached if each.file not in unimported]
    shared = sum(aside.hits.total() for aside in release.asides.values() if not aside.is_fixed)
    return Comparison(
        against.ref,
        against.pinned,
        len(against.changes) - sum(unimported.values()),
        unreached,
        shared,
        _gaps(release, against, known),
        sorted(unimported),
    )


def _fixed(name: str, aside: StoredAside, release: Release) -> Finding:
    tests = release.stages["use"].tests if "use" in release.stages else 0
    return Finding(
        id=name,
        kind=aside.kind,
        error=aside.error,
        where=aside.where,
        call=aside.call,
        stage=aside.stage,
        hits=aside.hits.total(),
        status="fixed",
        message=aside.message,
        traceback="",
        output="",
        class_name=None,
        use_hits=aside.hits["use"],
        replays=0,
        replays_failed=0,
        other_calls=[],
        suspects=[],
        rate=stats.failure_rate(min(aside.hits["use"], tests), tests, release.setting.confidence) if tests else None,
        deliberate=aside.deliberate,
    )


def fixed_of(release: Release) -> list[Finding]:
    """The failures that only the old version has."""
    return [_fixed(name, aside, release) for name, aside in release.asides.items() if aside.is_fixed]


def shared_notices(asides: Iterable[StoredAside]) -> list[str]:
    shared = sorted((aside for aside in asides if not aside.is_fixed), key=lambda aside: -aside.hits.total())
    if not shared:
        return []
    tests = counted(sum(aside.hits.total() for aside in shared), "test")
    places = some_of([f"{aside.error} at {aside.where}" for aside in shared], _MOST_NAMED)
    return [f"Both versions fail in {tests}, which is no finding here: {places}."]
