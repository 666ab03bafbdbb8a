"""`fuzzgauge.replay`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass

from .._figures.build import known_ids
from .._figures.results import Result
from .._findings.replaying import runnable_examples, still_failing
from .._store.database import Store, campaign_folder
from .._store.records import StoredFinding
from .._supervision.session import Session
from .._targets.kinds import show_call
from . import options
from .options import PathLike


@dataclass(frozen=True)
class ReplayedFinding(Result):
    id: str
    fails: bool
    examples: int  # those that the profile still allows
    failing: int
    status: str  # fixed, partly fixed or still failing; ruled out if the profile allows no example; no input
    known: bool
    error: str  # from here on, of the first example that fails now; else as stored
    where: str
    call: str
    message: str
    traceback: str


@dataclass(frozen=True)
class Replay(Result):
    findings: list[ReplayedFinding]
    exit_code: int


def _replayed(session: Session, store: Store, finding: StoredFinding) -> ReplayedFinding:
    examples = runnable_examples(session.lane, store, finding)
    outcomes = still_failing(session.lane, finding, examples)
    failing = [found[0] for tallies in outcomes if (found := [f for tally in tallies for f in tally.failures.values()])]
    every = [failures for tallies in outcomes for tally in tallies for failures in tally.failures.values()]
    if failing:
        status = "partly fixed" if len(failing) < len(examples) else "still failing"
    else:
        status = "fixed" if examples else "ruled out" if finding.examples else "no input"
    shown = finding.error, finding.where, finding.examples[0].call if finding.examples else "", "", ""
    if failing:
        fault, example = failing[0].fault, failing[0].examples[0]
        shown = fault.error, fault.where, show_call(session.profile, example.values), example.message, example.traceback
    # It is known only while it fails as a known finding does; another error is news.
    known = known_ids(store.campaign, session.profile.known)
    is_known = finding.id in known and all(f.fault.id in known or f.fault.former == finding.id for f in every)
    return ReplayedFinding(finding.id, bool(failing), len(examples), len(failing), status, is_known, *shown)


def replay(profile: PathLike, ids: Iterable[str] = (), *, out: PathLike | None = None) -> Replay:
    """Runs the stored findings, or those with these ids, against today's code. The campaign is not changed."""
    with Session(os.fspath(profile), plain=True) as session, Store(campaign_folder(session.profile.name, out)) as store:
        session.brief()
        findings = [_replayed(session, store, finding) for finding in options.chosen(store.campaign.findings, ids)]
    return Replay(findings, int(any(finding.fails and not finding.known for finding in findings)))
