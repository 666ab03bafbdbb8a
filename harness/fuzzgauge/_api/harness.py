"""What libFuzzer's command line asks of a run: its budget, a corpus to add to, and files for the findings."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._errors import SetupError
from .._profile.draft import ARGUMENTS
from .._profile.flags import Flags
from .._profile.model import Profile
from .._store.corpus import from_text, read_corpus
from .._store.database import Store
from .._store.records import StoredFinding

NO_LIMIT = "30d"
_ARTIFACTS = {"hang": "timeout", "memory": "oom"}  # and else "crash"


def budget_of(flags: Flags) -> dict[str, Any]:
    """As options of `run`."""
    if flags.runs == 0 or flags.only_replays:
        return {"stages": "given", "time": flags.max_total_time or NO_LIMIT}
    options = {"tests": flags.runs, "time": flags.max_total_time, "seed": flags.seed}
    return {key: value for key, value in options.items() if value is not None}


def with_arguments(words: Iterable[str]) -> dict[str, Any]:
    return {ARGUMENTS: given} if (given := list(words)) else {}


def raw_input(inputs: Iterable[Any]) -> bytes | None:
    match list(inputs):
        case [bytes() as data]:
            return data
    return None


def write_raw(prefix: str, data: bytes) -> Path:
    """Named by its content, as libFuzzer does."""
    path = Path(prefix + hashlib.sha1(data, usedforsecurity=False).hexdigest())
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise SetupError(f"cannot write it: {error.strerror}", path) from None
    return path


def write_artifact(prefix: str, finding: StoredFinding, data: bytes) -> Path:
    return write_raw(f"{prefix}{_ARTIFACTS.get(finding.kind, 'crash')}-", data)


def _add_to_corpus(store: Store, profile: Profile) -> list[str]:
    """Inputs that fail stay out, since plain atheris would stop at them."""
    flags = profile.flags
    known = {content for folder in flags.folders for _, content in read_corpus(folder) if isinstance(content, bytes)}
    kept = (entry.inputs for entry in store.campaign.corpus.values() if entry.passed and entry.stage != "given")
    found = {raw_input(from_text(text, store.path).values()) for text in kept}
    new = [data for data in found if data and data not in known and len(data) <= (flags.max_len or len(data))]
    for data in new:
        write_raw(os.path.join(flags.folders[0], ""), data)
    return [f"{len(new):,} of the inputs that reach something new were added to {flags.folders[0]}."] if new else []


def _write_artifacts(store: Store, prefix: str) -> list[str]:
    notices = []
    for finding in store.campaign.findings.values():
        inputs = from_text(finding.examples[0].inputs, store.path) if finding.examples else {}
        if finding.status != "fixed" and (data := raw_input(inputs.values())) is not None:
            notices.append(f"The input of {finding.id} is in {write_artifact(prefix, finding, data)}.")
    return notices


def leave_files(store: Store, profile: Profile) -> None:
    """After a run. What cannot be written costs a notice, and not the report."""
    flags, notices = profile.flags, store.campaign.release.setting.notices
    try:
        if flags.artifact_prefix is not None:
            notices += _write_artifacts(store, flags.artifact_prefix)
        if flags.folders and flags.runs != 0:
            notices += _add_to_corpus(store, profile)
    except SetupError as error:
        notices.append(f"Not all files were written, though the campaign holds their inputs. {error}.")
    if flags.folders or flags.artifact_prefix is not None:
        store.save()
