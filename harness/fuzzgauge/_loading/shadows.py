"""Sorts out modules that share a name.

A worker has imported much of the standard library before it sees the project. A project's own `queue.py` is still what
its code gets, as in plain Python, while we and the standard library keep the standard one. What cannot be sorted out
is an error.
"""

from __future__ import annotations

import builtins
import contextlib
import importlib
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib.machinery import FrozenImporter
from types import ModuleType
from typing import Any

from .._errors import SetupError
from .._profile.subject import Name, Subject
from .search_path import ahead_of_standard, locate, modules_in, root_of, script_roots

# A project may have others of these names.
_RIVALS = sys.stdlib_module_names | {"numpy", "psutil", "yaml"}
# Whatever these import is what they would get with no project on the path.
_OUR_SIDE = _RIVALS | {"fuzzgauge", "atheris", "hypothesis"}
# Pickles, C code or they themselves look these up in `sys.modules`, so they have to stay there.
_KEPT = {
    *("asyncio", "collections", "concurrent", "copyreg", "dataclasses", "datetime", "decimal", "encodings"),
    *("functools", "importlib", "multiprocessing", "numpy", "pathlib", "pickle", "re", "threading", "warnings"),
    *("signal", "zoneinfo"),
}
# What we import after the target. C code among these would take the project's modules out of `sys.modules`.
LATE = ("asyncio", "concurrent.futures.process", "concurrent.futures.thread", "logging", "multiprocessing.pool")


def _top(module: str) -> str:
    return module.partition(".")[0]


def _is_built_in(name: str) -> bool:
    return name in sys.builtin_module_names or FrozenImporter.find_spec(name) is not None


def _lies_in(file: object, place: str) -> bool:
    """`place` is a module's file, or a package's folder."""
    if not isinstance(file, str):
        return False
    return os.path.join(os.path.realpath(file), "").startswith(os.path.join(os.path.realpath(place), ""))


def _take_out(top: str) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if _top(name) == top}


class Shadows:
    """Made once `sys.path` holds the project's folders, and before any of its code is imported."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        front = ahead_of_standard(sys.path)
        self._own_path = [*(entry for entry in sys.path if entry not in front), *front]
        self._own_finders = list(sys.meta_path)
        self._places: dict[str, dict[str, str]] = {}  # by name and root, the first of which wins
        for root in front:
            for name, place in modules_in(root).items():
                self._places.setdefault(name, {})[root] = place
        self.rivals = {name for name in self._places.keys() & _RIVALS if self._differs_from_ours(name)}
        self._ours: dict[str, dict[str, ModuleType]] = {}
        if self.rivals:
            with self._as_before(""):
                for name in LATE:
                    importlib.import_module(name)
        self._ours = {name: _take_out(name) for name in self.rivals - _KEPT}
        # Python itself would not have these on its path, so the order among them is our doing.
        self._added = {*script_roots(subject), *subject.folders} - {os.getcwd()}
        self._twins = {name for name, places in self._places.items() if len(places) > 1 and self._added & set(places)}
        self._clash = ""
        self._import = builtins.__import__
        if self.rivals or self._twins:
            builtins.__import__ = self._sorted_import

    def _winner(self, name: str) -> str:
        return next(iter(self._places[name].values()))

    def _differs_from_ours(self, name: str) -> bool:
        if _is_built_in(name):
            return False
        if name in sys.modules:
            return not _lies_in(getattr(sys.modules[name], "__file__", None), self._winner(name))
        spec = locate(name, self._own_path)
        return spec is not None and not _lies_in(spec.origin, self._winner(name))

    def check(self) -> None:
        """Raises SetupError if some import so far gave the project another module than it meant."""
        if self._clash:
            raise SetupError(self._clash, self.subject.file)

    def check_name(self, name: Name) -> None:
        """Raises SetupError if importing this would give other code than the file that the user has in mind."""
        top = _top(name.module)
        if top not in self._places:
            return
        place, loaded = self._winner(top), getattr(sys.modules.get(top), "__file__", None)
        if _is_built_in(top) or (top in sys.modules and not _lies_in(loaded, place)) or top in self.rivals & _KEPT:
            raise SetupError(self._taken(top), self.subject.file, name.line)
        roots = script_roots(self.subject)
        if name is not self.subject.target or name.by_file or os.path.dirname(place) not in roots:
            return
        others = [entry for entry in sys.path if entry not in roots or entry in self.subject.folders]
        meant = locate(top, others)
        if meant and meant.origin and not _lies_in(meant.origin, place):
            naming = [other for other in self.subject.names if other.by_file and _top(other.module) == top]
            other = naming[0] if naming else name
            key = "`same_as`" if other is self.subject.same_as else "the profile"
            cause = (
                f"the target's `{top}` is {meant.origin}, but {key} names a file that brings in {place} as well. One "
                f"process can hold only one `{top}`, so rename the other, as in `{top}_old`"
            )
            raise SetupError(cause, self.subject.file, other.line)

    def _taken(self, top: str) -> str:
        return f"{self._winner(top)} cannot be imported, since Python or fuzzgauge needs its own `{top}`; rename it"

    def _sorted_import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        arguments: Any = name, globals, locals, fromlist, level
        importer, file = (globals.get("__name__"), globals.get("__file__")) if globals else (None, None)
        # C code passes a list, and then takes the module from `sys.modules` whatever we return.
        if not isinstance(importer, str) or not isinstance(name, str) or isinstance(fromlist, list):
            return self._import(*arguments)
        top = _top(importer if level else name)
        if top not in self.rivals and top not in self._twins:
            return self._import(*arguments)
        if not self._is_on_our_side(_top(importer), file):
            if not level:
                self._note_clash(top, importer, file)
        elif top in self.rivals:
            if top == name and not fromlist and top in self._ours.get(top, ()):
                return self._ours[top][top]
            with self._as_before(top):
                return self._import(*arguments)
        return self._import(*arguments)

    def _is_on_our_side(self, importer: str, file: object) -> bool:
        return importer in _OUR_SIDE and not (importer in self.rivals and _lies_in(file, self._winner(importer)))

    def _note_clash(self, top: str, importer: str, file: object) -> None:
        if top in self.rivals and top in _KEPT:
            self._clash = self._taken(top)
        elif top in self._twins and isinstance(file, str):
            beside, winner = self._places[top].get(root_of(importer, file)), self._winner(top)
            if beside and beside != winner and not os.path.samefile(beside, winner):
                self._clash = (
                    f"{file} imports `{top}`, and would get {winner} in place of {beside}. One process can hold only "
                    f"one `{top}`, so rename one of them"
                )

    @contextlib.contextmanager
    def _as_before(self, top: str) -> Iterator[None]:
        """Imports of this name work as they did before the project came."""
        swap = top in self._ours  # not while it is swapped in already
        path, finders = sys.path, sys.meta_path
        sys.path, sys.meta_path = list(self._own_path), list(self._own_finders)
        if swap:
            theirs = _take_out(top)
            sys.modules.update(self._ours.pop(top))
        try:
            yield
        finally:
            sys.path, sys.meta_path = path, finders
            if swap:
                self._ours[top] = _take_out(top)
                sys.modules.update(theirs)
