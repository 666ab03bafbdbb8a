"""Sets a process up for its side of a comparison, and makes sure that the old side runs none of the new code."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from dataclasses import replace

from .._errors import SetupError
from .._probes.importer import EVERYWHERE, Probes
from .._probes.table import Lines
from .._profile.against import OLD, Against, Change
from .._profile.subject import Subject
from .roots import file_of


def as_old(subject: Subject) -> Subject:
    assert subject.against
    against, scripts = replace(subject.against, is_old=True), subject.scripts | subject.against.scripts
    return replace(subject, against=against, scripts=scripts, unprobed=subject.unprobed & {EVERYWHERE})


def _lines(changes: Iterable[Change], spared: tuple[int, ...] = ()) -> Lines:
    return Lines(spared, tuple((change.line, change.column) for change in changes))


def aim(probes: Probes, against: Against) -> None:
    """Before the probes are installed. The old side has them only in the functions that have changed."""
    if against.is_old:
        probes.lines = {module.name: _lines(module.old_changes, module.spared) for module in against.probed}
        probes.only = probes.lines
        sys.meta_path.sort(key=lambda finder: "editable" in getattr(finder, "__module__", ""))
        return
    probes.lines = {module.name: _lines(module.changes) for module in against.modules if module.path}
    probes.cover = tuple(dict.fromkeys([*probes.cover, *(name for name in probes.lines if not probes.covers(name))]))


def lay_out(probes: Probes, against: Against) -> int:
    """Gives the old version's probes the first slots on both sides, and says how many those are."""
    for module in against.probed if EVERYWHERE not in probes.unprobed else ():
        if against.is_old:
            probes.compile(module.name, module.old_path)
        else:
            probes.mirror(OLD + module.name, module.old_path, _lines(module.old_changes, module.spared))
    return probes.size


def check_origins(subject: Subject, modules: Iterable[str]) -> bool:
    """Says whether any of these is of the old version. Raises SetupError for one that should be, and is not."""
    against, has_old = subject.against, False
    assert against
    roots = tuple(os.path.join(root, "") for root in against.roots)
    for name in modules:
        if name.partition(".")[0] in against.tops and (file := file_of(sys.modules.get(name))):
            has_old = True
            if not file.startswith(roots):
                raise SetupError(f"there is no module `{name}`, and {file} must not stand in for it")
    return has_old
