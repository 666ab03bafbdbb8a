"""Sets a process up for its side of a comparison, and makes sure that the old side runs none of the new code."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from types import ModuleType
from typing import Any

from .._errors import SetupError
from .._probes.importer import EVERYWHERE, Probes
from .._probes.table import Lines
from .._profile.against import OLD, Against, Change
from .._profile.subject import Name, Subject
from .roots import file_of


def as_old(subject: Subject) -> Subject:
    assert subject.against
    against, scripts = replace(subject.against, is_old=True), subject.scripts | subject.against.scripts
    return replace(subject, against=against, scripts=scripts, unprobed=subject.unprobed & {EVERYWHERE})


def _lines(changes: Iterable[Change], spared: tuple[int, ...] = ()) -> Lines:
    return Lines(spared, tuple((change.line, change.column) for change in changes))


def counterpart(against: Against, path: str) -> str:
    """Where a file of the project would be in the old version; empty for any other file."""
    (old, new), real = against.trees, os.path.realpath(path)
    is_old = real.startswith(os.path.join(old, "")) and len(old) >= len(new)
    if is_old or "-packages" in real or not real.startswith(os.path.join(new, "")):
        return ""
    return os.path.join(old, os.path.relpath(real, new))


class _Diverter:
    """An editable install, a link or an edit of `sys.path` may still lead into the checkout."""

    def __init__(self, against: Against) -> None:
        self._against = against

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        others = (finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if not spec or not spec.has_location or not (old := counterpart(self._against, spec.origin or "")):
            return spec
        if os.path.isfile(old) and not counterpart(self._against, old):
            return spec_from_file_location(name, old)
        if spec.submodule_search_locations and os.path.isdir(os.path.dirname(old)):  # it was a namespace package
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [os.path.dirname(old)]
        return spec


def aim(probes: Probes, against: Against) -> None:
    """Before the probes are installed. The old side has them only in the functions that have changed."""
    if against.is_old:
        probes.lines = {module.name: _lines(module.old_changes, module.spared) for module in against.probed}
        probes.only = probes.lines
        sys.meta_path.sort(key=lambda finder: "editable" in getattr(finder, "__module__", ""))
        sys.meta_path[:0] = [_Diverter(against)] if against.trees else []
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
    roots = tuple(os.path.join(root, "") for root in (*against.roots, *against.trees[:1]))
    for name in modules:
        if name.partition(".")[0] in against.tops and (file := file_of(sys.modules.get(name))):
            has_old = True
            if not file.startswith(roots) or (against.trees and counterpart(against, file)):
                raise SetupError(f"there is no module `{name}`, and {file} must not stand in for it")
    return has_old


def find_moved(subject: Subject, factory: Name) -> None:
    """A drafted profile names a class by the module that defines it now. The old version may have it elsewhere."""
    assert subject.against
    name, top = factory.attribute.partition(".")[0], factory.module.partition(".")[0]
    if top not in subject.against.tops or hasattr(sys.modules.get(factory.module), name):
        return
    own = [module for key, module in sorted(sys.modules.items()) if key.partition(".")[0] == top]
    if found := [vars(module)[name] for module in own if name in vars(module)]:
        setattr(sys.modules.setdefault(factory.module, ModuleType(factory.module)), name, found[0])
        parent, _, last = factory.module.rpartition(".")
        vars(sys.modules.get(parent, sys.modules[factory.module])).setdefault(last, sys.modules[factory.module])
