"""`fuzzgauge replay` and `fuzzgauge export` on a package."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..._errors import SetupError
from ..._package.recording import read_recording
from ..._package.selection import Selection
from ..._store.database import Store
from ..._store.records import StoredFinding
from ..._supervision.session import Session
from .. import options
from ..against import again
from ..export import Export, export_from, file_name
from ..replay import Replay, ReplayedFinding, replay_in
from .opening import Place, opened, recording_folder
from .report import index_of


def each_target(place: Place, ids: Sequence[str]) -> Iterator[tuple[Session, Store, list[StoredFinding]]]:
    """Those with the chosen findings, each in a plain session. Without ids, doubtful and fixed ones are left out."""
    index = index_of(place)
    stored: dict[str, dict[str, StoredFinding]] = {}
    for folder in filter(None, (entry.folder for entry in index.remembered)):
        with Store(place.folder / folder) as store:
            stored[folder] = store.campaign.findings
    every = {name: finding for findings in stored.values() for name, finding in findings.items()}
    try:
        named = {finding.id for finding in options.chosen(every, ids)} if ids else None
    except SetupError as error:
        narrow = ". The latest run left some targets out" * bool(index.include or index.exclude)
        raise SetupError(error.cause + narrow) from None
    standing = {
        name for own in stored.values() for name, each in own.items() if not each.doubt and each.status != "fixed"
    }
    wanted = {
        folder: [
            each
            for name, each in own.items()
            if name in (standing if named is None else named)
            and not (name in standing and (each.doubt or each.status == "fixed"))
        ]
        for folder, own in stored.items()
    }
    if not any(wanted.values()):
        return
    recording = read_recording(recording_folder(place), place.tree.packages)
    index.against = again(index.against, place.against)
    index.include += [entry.target for entry in index.left_out]  # it may be outside `__all__`
    with opened(place, index, recording, Selection(exclude=index.exclude), probed=False) as package:
        jobs = {job.folder: job for job in package.jobs()}
        for entry in (entry for entry in index.remembered if wanted.get(entry.folder)):
            if entry.folder not in jobs:
                why = "".join(f"; {each.why}" for each in package.imported.skipped[:1])
                advice = "give the ids of other findings" if entry in index.left_out else "run again"
                raise SetupError(f"`{entry.target}` is no target any more, so {advice}{why}", place.source)
            with (
                package.session(jobs[entry.folder], plain=True) as session,
                Store(place.folder / entry.folder) as store,
            ):
                yield session, store, wanted[entry.folder]


def replay_package(place: Place, ids: Sequence[str], known: Sequence[str]) -> Replay:
    """A finding that several targets lead to is shown once, and fails while it fails through any of them."""
    findings: dict[str, ReplayedFinding] = {}
    exit_code = 0
    for session, store, chosen in each_target(place, ids):
        session.profile.known |= frozenset(known)
        result = replay_in(session, store, chosen)
        exit_code = max(exit_code, result.exit_code)
        for new in result.findings:
            old = findings.get(new.id, replace(new, examples=0, failing=0))
            shown = old if old.fails else new
            findings[new.id] = replace(shown, examples=old.examples + new.examples, failing=old.failing + new.failing)
    return Replay(list(findings.values()), exit_code)


def export_package(place: Place, ids: Sequence[str], folder: str | None) -> Export:
    """One file for each target. A finding is written for the first target that leads to it."""
    if folder and (folder.endswith(".py") or Path(folder).is_file()):
        raise SetupError("a package gets a file for each target, so --output has to name a folder", folder)
    parts: list[Export] = []
    done: list[str] = []
    taken: set[str] = set()
    for session, store, chosen in each_target(place, ids):
        if chosen := [finding for finding in chosen if finding.id not in done]:
            name = file_name(session.profile)
            while name.casefold() in taken:  # `parse.date` beside `parse_date`
                name = name.removesuffix(".py") + "_.py"
            taken.add(name.casefold())
            parts.append(export_from(session, store, chosen, Path(folder or ".", name)))
            done += parts[-1].findings
    files, notices = [file for part in parts for file in part.files], [text for part in parts for text in part.notices]
    left_out = list(dict.fromkeys(name for part in parts for name in part.left_out if name not in done))
    return Export(files, sum(part.tests for part in parts), done, left_out, notices)
