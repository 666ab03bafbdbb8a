"""What the commands need for a comparison with another version."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .._against.placing import placed
from .._errors import SetupError
from .._profile.against import OLD, Against, Leniency
from .._profile.draft import Draft
from .._profile.subject import Subject
from .._store.database import FILE_NAME
from .._store.records import StoredAgainst, StoredChange
from .._targets.kinds import kind_of

FOLDER = "against"  # inside a campaign's, for its comparisons


def asked(
    ref: str | os.PathLike[str] | None, tolerance: float | None, ignore: Sequence[str], messages: bool
) -> StoredAgainst | None:
    names = [name.strip() for text in ([ignore] if isinstance(ignore, str) else ignore) for name in text.split(",")]
    if ref is None:
        for flag in (
            flag
            for flag, is_set in (("tolerance", tolerance is not None), ("ignore", names), ("messages", messages))
            if is_set
        ):
            raise SetupError(f"--{flag} needs --against")
        return None
    if tolerance is not None and not 0 <= tolerance < 1e300:
        raise SetupError(f"--tolerance must be 0 or more, such as 1e-9, not {tolerance:g}")
    return StoredAgainst(os.fspath(ref), "", tolerance, list(filter(None, names)), messages)


def with_leniency(against: Against, wanted: StoredAgainst, own: Leniency) -> Against:
    """The flags go before the profile's `own`."""
    tolerance = own.tolerance if wanted.tolerance is None else wanted.tolerance
    leniency = Leniency(tolerance, (*own.ignore, *wanted.ignore), own.messages or wanted.messages)
    return replace(against, ref=wanted.ref, leniency=leniency)


def compared(subject: Subject, wanted: StoredAgainst, own: Leniency) -> Subject:
    subject = placed(subject, wanted.pinned or wanted.ref)
    assert subject.against
    return replace(subject, against=with_leniency(subject.against, wanted, own))


def compare(draft: Draft, wanted: StoredAgainst | None) -> Draft:
    if wanted and not kind_of(draft.subject).is_comparable:
        cause = "--against needs results to compare, and a harness or a Hypothesis test gives none"
        raise SetupError(cause, draft.subject.file)
    if wanted:
        draft.subject = compared(draft.subject, wanted, draft.leniency)
    return draft


def changes_of(against: Against) -> list[StoredChange]:
    """Of the old version, only the statements that nothing has replaced."""
    return [
        StoredChange(f"{prefix}{module.name}:{change.line}:changed", prefix + module.short, change.line, change.text)
        for module in against.modules
        for prefix, changes in (("", module.changes), (OLD, module.old_changes))
        for change in changes
        if not prefix or not change.is_replaced
    ]


def latest(folder: Path, ref: str | os.PathLike[str] | None = None, file: str = FILE_NAME) -> Path:
    """The campaign or its comparison: as `ref` says, which is empty for the campaign; else whichever ran last."""
    plain, comparison = folder / file, folder / FOLDER / file
    if ref is None:
        ref = FOLDER * (
            comparison.is_file() and not (plain.is_file() and plain.stat().st_mtime > comparison.stat().st_mtime)
        )
    return folder / FOLDER if ref and (comparison.is_file() or folder.name != FOLDER) else folder


def again(stored: StoredAgainst | None, ref: str | os.PathLike[str] | None) -> StoredAgainst | None:
    """For the findings of a comparison: with the very version that it had, unless `ref` names another."""
    return replace(stored, ref=os.fspath(ref), pinned="") if stored and ref else stored
