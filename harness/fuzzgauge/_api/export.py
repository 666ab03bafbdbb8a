"""`fuzzgauge.export`."""

from __future__ import annotations

import os
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import SetupError
from .._figures.results import Result
from .._findings.export.choice import Exporter, Found
from .._findings.export.pytest_file import MARK
from .._findings.replaying import is_unchanged, runnable_examples, still_failing
from .._messages.tally import Example
from .._profile.model import Profile
from .._store.corpus import named, write_test
from .._store.database import Store
from .._store.records import StoredFinding
from .._supervision.session import Session
from .._targets.kinds import kind_of
from .._wording import counted
from . import options
from .harness import raw_input, write_artifact
from .options import PathLike
from .stored import stored_campaign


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
    if chosen.cases and (preload := session.survey.signature.preload):
        variables = "ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=halt_on_error=1 PYTHONMALLOC=malloc"
        notices.append(f"Run pytest with the sanitizer: LD_PRELOAD={shlex.quote(preload)} {variables} pytest")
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


def _to_paste(session: Session, store: Store, chosen: list[StoredFinding]) -> Export:
    kind, done, notices = kind_of(session.profile.subject), [], []
    for finding in chosen:
        (tallies,) = still_failing(session.lane, finding, runnable_examples(session.lane, store, finding)[:1]) or [[]]
        shown = (example for tally in tallies for each in tally.failures.values() for example in each.examples)
        if line := next((kind.to_paste(example.values) for example in shown), ""):
            done.append(finding.id)
            target = session.profile.target
            place = "the state machine's class" if target.endswith(("::runTest", ".TestCase")) else target
            name = line[1:].partition("(")[0]
            notices.append(f"For {finding.id}, import `{name}` from hypothesis, and paste this above {place}:\n{line}")
        else:
            notices.append(f"Left out {finding.id}: it no longer fails, or ends before its choices can be told.")
    return Export([], len(done), done, [finding.id for finding in chosen if finding.id not in done], notices)


def _to_raw(session: Session, found: Found, folder: PathLike) -> dict[str, list[Path]]:
    def write(finding: StoredFinding, example: Example) -> Path:
        if (data := raw_input(example.values)) is None:
            raise SetupError("--raw is for a target that takes only bytes", session.profile.subject.file)
        return write_artifact(os.path.join(folder, ""), finding, data)

    return {finding.id: [write(finding, example) for example in examples] for finding, examples in found}


def export(
    profile: PathLike,
    ids: Iterable[str] = (),
    *,
    output: PathLike | None = None,
    corpus: bool = False,
    out: PathLike | None = None,
    raises: Sequence[str] = (),
    guard: bool | None = None,
    raw: PathLike | None = None,
    against: PathLike | None = None,
) -> Export:
    """Turns the stored findings, or those with these ids, into pytest tests; or with `corpus`, into corpus files.

    `output` is the pytest file, test_fuzz_NAME.py by default. An earlier export there is replaced. `raw` is a
    folder for files that hold just the bytes of each input.
    """
    given = [flag for flag, is_set in (("--output", output), ("--corpus", corpus), ("--raw", raw)) if is_set]
    if len(given) > 1:
        raise SetupError(f"give {given[0]} or {given[1]}, not both")
    with stored_campaign(profile, out, options.overrides(raises, guard), against) as (session, store):
        chosen = options.chosen(store.campaign.findings, ids)
        if kind_of(session.profile.subject).is_pasted and not (corpus or raw):
            if output:
                raise SetupError("a Hypothesis test gets lines to paste, and no file; leave out --output", profile)
            return _to_paste(session.brief(), store, chosen)
        path = None if corpus or raw else Path(output or file_name(session.profile))
        return export_from(session, store, chosen, path, raw)


def file_name(profile: Profile) -> str:
    name = re.sub(r"\W", "_", profile.name).removeprefix("fuzz_")
    return f"test_fuzz_{name}{'_as_before' if profile.subject.against else ''}.py"


def export_from(
    session: Session, store: Store, chosen: list[StoredFinding], path: Path | None, raw: PathLike | None = None
) -> Export:
    """To a pytest file, else to the `raw` folder, else to the corpus. The session is plain, and not yet briefed."""
    session.brief()
    found = [(finding, runnable_examples(session.lane, store, finding)) for finding in chosen]
    if path is None:
        saved, notices = _to_raw(session, found, raw) if raw else _to_corpus(session, found), list[str]()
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
