"""Decides whether a run adds to the counts of an earlier one."""

from __future__ import annotations

import datetime as dt

from .._store.database import Store
from .._store.records import Release
from .session import Session


def open_release(store: Store, session: Session) -> Release:
    """The release with this code and profile, which is new unless both have been run before."""
    code, profile = session.survey.fingerprint, session.profile.fingerprint
    releases = store.campaign.releases
    release = next((r for r in releases.values() if (r.code, r.profile) == (code, profile)), None)
    if release is None:
        release = Release(len(releases) + 1, code, profile, dt.datetime.now(dt.UTC).isoformat(timespec="seconds"))
        releases[str(release.number)] = release
    store.switch(release.number)
    return release
