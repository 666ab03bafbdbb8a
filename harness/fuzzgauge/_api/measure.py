"""`fuzzgauge.measure`."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .._campaign.releases import is_other_code
from .._errors import SetupError
from .._figures.build import build_report
from .._files.text import edit_text
from .._profile.draft import is_target
from .._profile.reweigh import reweighed
from .._store.database import FILE_NAME, Store, campaign_folder
from .._supervision.session import Session
from .._targets.kinds import kind_of, read_draft
from .._usage.counting import Count, count_more
from .._usage.measurement import Measurement, measurement
from .._usage.operations import count_operations, count_requests
from .options import PathLike

__all__ = ["Measurement", "measure"]


def _covered(session: Session, out: PathLike | None) -> tuple[set[str] | None, list[str]]:
    """The classes that the stored campaign has brought to w, and notices."""
    folder = campaign_folder(session.profile.name, out)
    if not (folder / FILE_NAME).exists():
        return None, []
    with Store(folder) as store:
        if not store.campaign.current:
            return None, []
        release, rows = store.campaign.release, build_report(store, ()).criteria.rows
    changed = {
        "code": is_other_code(release, session),
        "profile": release.profile != session.profile.fingerprint,
    }
    return (
        {
            row.id.removeprefix("class:")
            for row in rows
            if row.kind == "class" and row.status in ("covered", "exhausted", "stalled")
        },
        [f"The {what} has changed since the campaign ran; run it again." for what in changed if changed[what]],
    )


def measure(
    profile: PathLike,
    calls: PathLike,
    *,
    update: bool = False,
    usage: str = "default",
    encoding: str | None = None,
    out: PathLike | None = None,
    progress: Callable[[int], None] | None = None,
) -> Measurement:
    """Sorts the calls of a log into the profile's classes. The target is not called.

    `update` writes the counts into the profile as its weights. `progress` is told how many calls have been read.
    """
    source, count = os.fspath(profile), Count()
    draft = read_draft(source)
    if update and (is_target(source) or not draft.classes):
        raise SetupError(
            "--update needs a profile with `classes`; `fuzzgauge init TARGET --from CALLS` drafts one", source
        )
    if update and (chained := next((kind for kind in draft.classes if "next" in kind.keys), None)):
        raise chained.keys["next"].key_error("--update cannot set the weights of a profile with `next`")
    with Session(draft) as session:
        session.profile.check_usage(usage)
        covered, notices = _covered(session, out)
        if service := session.survey.signature.service:
            count = replace(count_requests(session.profile, service, Path(calls), encoding, progress), done=True)
        elif kind_of(draft.subject).has_operations:
            count = replace(count_operations(session.profile, Path(calls), encoding, progress), done=True)
        session.brief()
        while not count.done:
            count = session.call_remotely(count_more, Path(calls), encoding, session.survey.signature, count)
            if progress:
                progress(count.classes.total())
    if not count.classes:
        raise SetupError("the log has a header but no calls", calls)
    declared = session.profile.declared(usage)
    result = measurement(count, declared, covered, session.profile.goal.confidence)
    if update:
        weights = {name: count.classes[name] for name in declared}
        if not any(weights.values()):
            raise SetupError("no call is in a class, so the weights stay; see the calls without --update", calls)
        edit_text(Path(source), lambda text: reweighed(text, source, usage, weights))
        notices += [
            f"`{name}` had no call, so its weight is now 0 and use no longer draws from it."
            for name, n in weights.items()
            if declared[name] and not n
        ]
    return replace(result, updated=update, notices=[*session.profile.warnings, *result.notices, *notices])
