"""`fuzzgauge.export`."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import SetupError
from .._figures.results import Result
from .._findings.export.choice import Exporter, Found
from .._findings.export.pytest_file import MARK
from .._findings.replaying import is_unchanged, runnable_examples
from .._store.corpus import named, write_test
from .._store.database import Store, campaign_folder
from .._store.records import StoredFinding
from .._supervision.session import Session
from .._wording import counted
from . import options
from .options import PathLike


@dataclass(frozen=True)
class Export(Result):
    files: list[str]
    tests: int
    findings: list[str]  # the ids of those written
    left_out: list[str]  # those of which no test was written
    notices: list[str] = field(default_factory=list)  # why, for each input that was left out


def _to_pytest(session: Session, store: Store, found: Found, path: Path) -> tuple[dict[str, int], list[str]]:
    """The number of tests of each finding, and what was left out."""
    if path.is_file() and not path.read_bytes().startswith(MARK.encode()):
        raise SetupError("this file was not written by `fuzzgauge export`, so it is left alone; choose another", path)
    code = session.survey.fingerprint
    unchanged = [finding.id for finding, _ in found if is_unchanged(store, finding, code, session.profile)]
    chosen = Exporter(session.lane, path).choose(found, unchanged)
    if chosen.cases:
        options.write_file(path, chosen.text)
    notices = [
        f"Left out {counted(n, 'input')} of {name}: {reason}."
        for name, reasons in chosen.reasons.items()
        for reason, n in Counter(reasons).items()
    ]
    written = Counter(case.finding.id for case in chosen.cases)
    return {finding.id: written[finding.id] for finding, _ in found}, notices


def _to_corpus(session: Session, found: Found) -> dict[str, list[Path]]:
    profile = session.profile
    if profile.corpus is None:
        raise SetupError("the profile names no folder to save into; add `corpus: FOLDER`", profile.subject.file)
    try:
        return {
            f.id: [
                write_test(profile.corpus, f.id, named(profile, e.values), f"{f.error} at {f.where}") for e in examples
            ]
            for f, examples in found
        }
    except OSError as error:
        raise SetupError(f"cannot write to the corpus: {error.strerror}", profile.corpus) from None


def export(
    profile: PathLike,
    ids: Iterable[str] = (),
    *,
    output: PathLike | None = None,
    corpus: bool = False,
    out: PathLike | None = None,
    raises: Sequence[str] = (),
    guard: bool | None = None,
) -> Export:
    """Turns the stored findings, or those with these ids, into pytest tests; or with `corpus`, into corpus files.

    `output` is the pytest file, test_fuzz_NAME.py by default. An earlier export there is replaced.
    """
    if output and corpus:
        raise SetupError("give --output or --corpus, not both")
    with (
        Session(os.fspath(profile), overrides=options.overrides(raises, guard), plain=True) as session,
        Store(campaign_folder(session.profile.name, out)) as store,
    ):
        chosen = options.chosen(store.campaign.findings, ids)
        return export_from(session, store, chosen, None if corpus else Path(output or file_name(session.profile.name)))


def file_name(campaign: str) -> str:
    name = re.sub(r"\W", "_", campaign).removeprefix("fuzz_")
    return f"test_fuzz_{name}.py"


def export_from(session: Session, store: Store, chosen: list[StoredFinding], path: Path | None) -> Export:
    """To a pytest file, or without one to the corpus. The session has to be plain, and not yet briefed."""
    session.brief()
    found = [(finding, runnable_examples(session.lane, store, finding)) for finding in chosen]
    if path is None:
        saved, notices = _to_corpus(session, found), list[str]()
        files = [path for paths in saved.values() for path in paths]
        written = {name: len(paths) for name, paths in saved.items()}
    else:
        written, notices = _to_pytest(session, store, found, path)
        files = [path] * any(written.values())
    for finding in (finding for finding, examples in found if not examples):
        why = "the profile no longer allows any of its inputs" if finding.examples else "no input is known"
        notices.append(f"Left out {finding.id}: {why}.")
    done, left_out = ([name for name, n in written.items() if bool(n) == wanted] for wanted in (True, False))
    return Export(list(map(str, files)), sum(written.values()), done, left_out, notices)
