"""`replay` and `export` for several Hypothesis tests at once, each with its own campaign."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._store.database import Store
from . import options
from .export import Export, export
from .replay import Replay, replay


def with_findings(folders: Mapping[str, str], ids: Sequence[str]) -> Iterator[tuple[str, list[str], str]]:
    """Each test that has some of these findings, or any if there are no ids, with those and its folder."""
    own = {}
    for test, folder in folders.items():
        with Store(Path(folder)) as store:
            own[test] = store.campaign.findings
    every = {name: finding for findings in own.values() for name, finding in findings.items()}
    wanted = {finding.id for finding in options.chosen(every, ids)}
    return ((test, names, folders[test]) for test in own if (names := [name for name in own[test] if name in wanted]))


def replay_tests(folders: Mapping[str, str], ids: Sequence[str], **judging: Any) -> Replay:
    results = [replay(test, names, out=out, **judging) for test, names, out in with_findings(folders, ids)]
    findings = [finding for result in results for finding in result.findings]
    return Replay(findings, max((result.exit_code for result in results), default=0))


def export_tests(folders: Mapping[str, str], ids: Sequence[str], **given: Any) -> Export:
    results = [export(test, names, out=out, **given) for test, names, out in with_findings(folders, ids)]
    joined = {
        key: [item for result in results for item in getattr(result, key)]
        for key in ("files", "findings", "left_out", "notices")
    }
    return Export(tests=sum(result.tests for result in results), **joined)
