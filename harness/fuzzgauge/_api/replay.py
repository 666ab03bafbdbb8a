"""`fuzzgauge.replay`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._figures.build import known_ids
from .._figures.results import Result
from .._findings.replaying import is_unchanged, pass_proves_nothing, runnable_examples, still_failing
from .._store.database import Store
from .._store.records import StoredFinding
from .._supervision.session import Session
from .._targets.kinds import show_call
from . import options
from .options import PathLike
from .stored import stored_campaign

_UNSURE = ("no input", "not reproduced")


@dataclass(frozen=True)
class ReplayedFinding(Result):
    id: str
    fails: bool
    examples: int  # those that the profile still allows
    failing: int
    status: str  # see `_status`
    known: bool
    error: str  # from here on, of the first example that fails now; else as stored
    where: str
    call: str
    message: str
    traceback: str
    doubt: str = ""  # why it may be no bug, while it fails as it did


@dataclass(frozen=True)
class Replay(Result):
    findings: list[ReplayedFinding]
    exit_code: int


def _is_unchanged(session: Session, store: Store, finding: StoredFinding) -> bool:
    return is_unchanged(store, finding, session.survey.fingerprint, session.profile)


def _status(finding: StoredFinding, examples: int, failing: int, unchanged: bool) -> str:
    """`examples` counts those that the profile still allows."""
    if failing:
        return "partly fixed" if failing < examples and not unchanged else "still failing"
    if not examples:
        return "ruled out" if finding.examples else "no input"
    return "not reproduced" if pass_proves_nothing(finding, unchanged) else "fixed"


def _replayed(session: Session, store: Store, finding: StoredFinding) -> ReplayedFinding:
    examples = runnable_examples(session.lane, store, finding)
    outcomes = still_failing(session.lane, finding, examples)
    failing = [found[0] for tallies in outcomes if (found := [f for tally in tallies for f in tally.failures.values()])]
    every = [failures for tallies in outcomes for tally in tallies for failures in tally.failures.values()]
    status = _status(finding, len(examples), len(failing), _is_unchanged(session, store, finding))
    shown = finding.error, finding.where, finding.examples[0].call if finding.examples else "", "", ""
    if failing:
        fault, example = failing[0].fault, failing[0].examples[0]
        shown = fault.error, fault.where, show_call(session.profile, example.values), example.message, example.traceback
    # It is known only while it fails as a known finding does; another error is news.
    known = known_ids(store.campaign, session.profile.known)
    is_known = finding.id in known and all(f.fault.id in known or f.fault.former == finding.id for f in every)
    doubt = finding.doubt if all(f.fault.error == finding.error for f in every) else ""
    return ReplayedFinding(finding.id, bool(failing), len(examples), len(failing), status, is_known, *shown, doubt)


def replay_in(session: Session, store: Store, chosen: list[StoredFinding]) -> Replay:
    """The session has to be plain, and not yet briefed."""
    session.brief()
    findings = [_replayed(session, store, finding) for finding in chosen]
    # Where nothing has changed, a fault that cannot be shown again is still there.
    unchanged = {finding.id for finding in chosen if _is_unchanged(session, store, finding)}
    remaining = [each for each in findings if each.fails or (each.status in _UNSURE and each.id in unchanged)]
    return Replay(findings, int(any(not finding.known and not finding.doubt for finding in remaining)))


def replay(
    profile: PathLike,
    ids: Iterable[str] = (),
    *,
    out: PathLike | None = None,
    raises: Sequence[str] = (),
    guard: bool | None = None,
    against: PathLike | None = None,
) -> Replay:
    """Runs the stored findings, or those with these ids, against today's code. The campaign is not changed."""
    with stored_campaign(profile, out, options.overrides(raises, guard), against) as (session, store):
        return replay_in(session, store, options.chosen(store.campaign.findings, ids))
