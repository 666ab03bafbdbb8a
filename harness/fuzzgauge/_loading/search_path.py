"""Sets up `sys.path` for the target, and tells where a module lies without importing it."""

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib.machinery import ModuleSpec, PathFinder, all_suffixes

from .._errors import SetupError
from .._profile.subject import Subject

STANDARD = os.path.dirname(os.__file__)  # the standard library's folder


def ahead_of_standard(path: Sequence[str]) -> list[str]:
    """The entries whose modules hide those of the standard library."""
    end = path.index(STANDARD) if STANDARD in path else 0
    return [entry for entry in path[:end] if os.path.isdir(entry)]


def inherit(plain: Sequence[str], coordinators: Sequence[str]) -> list[str]:
    """A fresh interpreter's path, with what the program that calls us has added to its own."""
    added = [entry for entry in coordinators if entry not in plain]
    # Our command's own folder holds other programs, not modules.
    first = [
        entry
        for entry in ahead_of_standard(coordinators)
        if entry in added and not os.path.isfile(os.path.join(entry, "fuzzgauge"))
    ]
    return list(dict.fromkeys([*first, *plain, *added]))


def modules_in(folder: str) -> dict[str, str]:
    """The modules and regular packages that can be imported from it, each with its file or folder."""
    try:
        entries = os.listdir(folder)
    except OSError:
        return {}
    suffixes = all_suffixes()
    modules, packages = {}, {}
    for entry in entries:
        name, dot, rest = entry.partition(".")
        path = os.path.join(folder, entry)
        if dot + rest in suffixes:
            modules[name] = path
        elif not dot and is_package(path):
            packages[name] = path
    return modules | packages


def is_package(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "__init__.py"))


def root_of(module: str, file: str) -> str:
    """The folder from which the file is imported under this name."""
    depth = module.count(".") + os.path.basename(file).startswith("__init__.")
    for _ in range(depth + 1):
        file = os.path.dirname(file)
    return file


def script_roots(subject: Subject) -> list[str]:
    return list(dict.fromkeys(root_of(module, path) for module, path in subject.scripts.items()))


def arranged(subject: Subject, path: Sequence[str]) -> list[str]:
    """The path with the project's folders in it.

    A folder that is itself a package comes last, unless a named module lies in it: its `types.py` or `queue.py` is
    meant to be imported under the package's name.
    """
    if (against := subject.against) and against.is_old:
        # The new version's folders stay within reach, for a profile's own helpers.
        new = [*script_roots(subject), *subject.folders, *subject.fallbacks, *(home for _, home in against.homes)]
        old = replace(subject, against=None, folders=against.roots, scripts={}, fallbacks=())
        rest = [entry for entry in path if entry not in new or entry not in ahead_of_standard(path)]
        return list(dict.fromkeys([*arranged(old, rest), *filter(None, new)]))
    named = {name.module.partition(".")[0] for name in subject.names}
    last = [
        folder
        for folder in subject.folders
        if is_package(folder)
        and not any(os.path.exists(os.path.join(folder, top + end)) for top in named for end in ("", ".py"))
    ]
    first = [folder for folder in subject.folders if folder not in last]
    return list(dict.fromkeys([*script_roots(subject), *first, *path, *last, *subject.fallbacks]))


def locate(module: str, path: Sequence[str]) -> ModuleSpec | None:
    """What an import from this path would load. No code of the module or its packages runs."""
    top, *parts = module.split(".")
    spec = PathFinder.find_spec(top, list(path)) or _editable(top)
    for part in parts:
        folders = _folders(spec)
        spec = PathFinder.find_spec(part, folders) if folders else None
    return spec


def _folders(spec: ModuleSpec | None) -> list[str]:
    folders = spec.submodule_search_locations if spec else None
    # A namespace package would work its folders out again, from whatever `sys.path` is by now.
    return list(getattr(folders, "_path", folders) or ())


def _editable(top: str) -> ModuleSpec | None:
    """Other finders are not asked, since some act on being asked."""
    for finder in sys.meta_path:
        if "editable" in getattr(finder, "__module__", "") and (spec := finder.find_spec(top, None)):
            return spec
    return None


def share_numpy(subject: Subject, path: Sequence[str]) -> None:
    """A process can hold one NumPy, so where the project brings its own, we use that too."""
    spec = PathFinder.find_spec("numpy", ahead_of_standard(arranged(subject, path)))
    if not spec or not spec.loader or not spec.origin:
        return
    folder = os.path.dirname(spec.origin)
    if not os.path.isfile(os.path.join(folder, "__config__.py")):  # every built NumPy has one
        return
    sys.modules["numpy"] = module = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise SetupError(f"importing {folder} raised {type(error).__name__}: {error}", subject.file) from None
