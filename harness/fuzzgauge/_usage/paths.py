"""Runs recorded calls, and groups those that take the same path through the code. Runs in a worker."""

from __future__ import annotations

import random
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from .. import _clock
from .._errors import SetupError
from .._loading.signatures import is_plain
from .._paths import short_path
from .._probes.stamps import stamped_slots
from .._profile.model import Input
from .._profile.subject import Signature
from .._values.recipes import realise
from .._worker.worker import Worker
from .log import CallLog, shown

MOST_CALLS, MOST_GROUPS, _SECONDS = 5000, 8, 20
_DECISIONS = ("function", "branch", "handler", "case")  # how often a loop turns makes no new class


@dataclass
class Group:
    calls: list[Input] = field(default_factory=list)
    raised: str = ""  # the exception's name
    mark: str = ""  # what tells its path from the others
    example: str = ""
    mixed: bool = False  # holds all the rare paths


@dataclass
class Groups:
    groups: list[Group]
    read: int  # calls in the log
    notices: list[str]


def _sampled(log: CallLog) -> tuple[list[Input], int]:
    """A fair sample of a log of any length, in random order."""
    kept: list[Input] = []
    chance, n = random.Random(0), 0
    for n, (_, values) in enumerate(log, 1):
        if n <= MOST_CALLS:
            kept.append(values)
        elif (place := int(chance.random() * n)) < MOST_CALLS:
            kept[place] = values
    chance.shuffle(kept)
    return kept, n


def _outcome(worker: Worker, values: Input) -> tuple[frozenset[int], str]:
    worker.executor.run(realise(values) if all(kind.spec.inert for kind in worker.profile.classes) else values)
    criteria, slots = worker.loaded.probes.criteria, stamped_slots(worker.loaded.probes.size).tolist()
    path = frozenset(slot for slot in slots if slot in criteria and criteria[slot].kind in _DECISIONS)
    return path, "" if worker.executor.error is None else type(worker.executor.error).__name__


def group_calls(worker: Worker, path: Path, encoding: str | None, signature: Signature) -> Groups:
    """A remote call. The commonest paths come first."""
    log = CallLog(path, encoding, worker.profile, signature, signature.untyped)
    sample, read = _sampled(log)
    calls = list(filter(is_plain, sample))
    if not calls:
        cause = "every call has an object that cannot be made again; write `classes` with `build`"
        raise SetupError(cause if read else "the log has a header but no calls", path)
    notices = [
        f"{1 - len(calls) / len(sample):.0%} of the calls were left out: they have objects that the log only names."
    ]
    found: dict[tuple[frozenset[int], str], Group] = {}
    deadline = _clock.now() + _SECONDS
    for values in calls[:20]:  # the first calls fill caches and import modules
        _outcome(worker, values)
    for values in calls:
        outcome = _outcome(worker, values)
        found.setdefault(outcome, Group(raised=outcome[1])).calls.append(values)
        if _clock.now() > deadline:
            break
    ranked = sorted(found.items(), key=lambda item: -len(item[1].calls))
    named = ranked if len(ranked) <= MOST_GROUPS else ranked[: MOST_GROUPS - 1]
    groups_through = Counter(slot for (slots, _), _ in named for slot in slots)
    files = {table.module: short_path(table.path) for table in worker.loaded.probes.tables.values()}
    for (slots, _), group in named:
        if slots and len(named) > 1:
            own = worker.loaded.probes.criteria[min(slots, key=lambda slot: (groups_through[slot], -slot))]
            group.mark = f"{own.what} ({files[own.module]}:{own.line})"
    groups = [group for _, group in named]
    if rare := ranked[len(named) :]:
        groups.append(
            Group([values for _, g in rare for values in g.calls], mark=f"{len(rare)} rarer paths", mixed=True)
        )
    for group in groups:
        group.example = shown(worker.profile, group.calls[0])
    return Groups(groups, read, log.notices + notices * (len(calls) < len(sample)))
