"""Decides whether a run adds to the counts of an earlier one."""

from __future__ import annotations

import datetime as dt

from .._loading.footprint import digests
from .._store.database import Store
from .._store.records import Release, StoredInput
from .._supervision.session import Session

_MOST_INPUTS = 3000


def open_release(store: Store, session: Session) -> Release:
    """The release with this code, profile and footprint, which is new unless all have been run before.

    The session must not have been briefed. Its survey gets a notice where the reason for a new release is not plain.
    """
    survey, releases = session.survey, store.campaign.releases
    code, profile = survey.fingerprint, session.profile.fingerprint
    alike = [r for r in reversed(releases.values()) if (r.code, r.profile) == (code, profile)]
    today = _today(session, alike)
    reasons = {release.number: _why_not(release, survey.code.footprint, today) for release in alike}
    release = next((release for release in alike if not reasons[release.number]), None)
    if release is None:
        release = Release(len(releases) + 1, code, profile, dt.datetime.now(dt.UTC).isoformat(timespec="seconds"))
        releases[str(release.number)] = release
        if reason := reasons.get(store.campaign.current):
            survey.notices.append(f"Release {release.number} starts with counts of its own, since {reason}.")
    store.switch(release.number)
    return release


def to_go_on_from(store: Store, most: int = _MOST_INPUTS) -> list[StoredInput]:
    """The kept inputs, or where they are many, those that the latest releases have needed.

    Each release adds its own, and a worker runs them all before it searches.
    """
    campaign = store.campaign
    if len(campaign.corpus) <= most:
        return list(campaign.corpus.values())
    needed = set(campaign.features.values())
    for release in reversed(campaign.releases.values()):
        if len(needed) < most:
            needed.update(store.rows("features", release.number, str).values())
    return [entry for key, entry in campaign.corpus.items() if key in needed]


def is_other_code(release: Release, session: Session) -> bool:
    """Whether its counts may be of other code than the session's, which must not have been briefed."""
    survey = session.survey
    if release.code != survey.fingerprint:
        return True
    return bool(_why_not(release, survey.code.footprint, _today(session, [release])))


def _today(session: Session, releases: list[Release]) -> dict[str, str]:
    """Today's digests of what their tests used, beyond what the import has used again."""
    keys = {key for release in releases for key in release.footprint} - session.survey.code.footprint.keys()
    return session.supervisors[0].digests(sorted(keys)) if keys else {}


def _why_not(release: Release, at_import: dict[str, str], today: dict[str, str]) -> str:
    """Empty if its counts hold for today's code."""
    if digests.PYTHON not in release.footprint:
        return "an older fuzzgauge did not record what the earlier tests loaded and read"
    changed = digests.objections(release.footprint, at_import, today)
    return f"this has changed: {digests.described(changed)}" if changed else ""
