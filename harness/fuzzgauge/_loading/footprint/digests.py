"""What a target has loaded and read, as keys with digests. Counts hold for as long as every digest does.

A key is a kind, a colon and a name. It holds no path of this machine, unless the target itself names one.

    module:NAME        the file that an import would load; for a dependency, its version
    file:PLACE         a file's content
    exists:PLACE       whether a file or folder is there
    folder:PLACE       the names in a folder, in full; `modules:PLACE` for those of modules alone
    distribution:NAME  which version is installed
    sources:           all of the project's Python files, where the target starts a Python that we cannot watch
    entry points:, shadows:, python:

Marks have no digest to compare:

    wrote:PLACE        the target has written it, so whether it exists says nothing
    made:PLACE/NAME    the target has written it, so the folder's listing is compared without that name
    made like:PLACE/START*END   likewise all such names, where it writes too many to record
    own:PLACE          the target keeps changing it, so its content says nothing either
    changed:KEY        something else changed it during a run, so the counts are of no one state
"""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence

from ..._profile.subject import Subject
from ..._wording import some_of
from ..search_path import STANDARD, ahead_of_standard, locate, modules_in, root_of
from .installed import site

PYTHON = "python:"
SOURCES = "sources:"
ABSENT = "absent"
_VERSION = "version "
_MARKS = ("wrote", "made", "made like", "own", "changed")
_LITTER = {"__pycache__", ".git", ".fuzzgauge", ".hypothesis", ".mypy_cache", ".pytest_cache", ".ruff_cache"}
_MOST_DESCRIBED = 5
_MOST_FOLDERS = 5000  # the working directory may be the root of the disk
_WHOLES = {
    "python": "Python",
    "shadows": "which standard modules the project replaces",
    "sources": "a Python file that the target's subprocess may load",
}


def _counts(key: str, footprint: Mapping[str, str]) -> bool:
    kind, _, name = key.partition(":")
    if kind == "changed":
        return _counts(name, footprint)
    if kind in _MARKS or (kind in ("file", "exists") and f"own:{name}" in footprint):
        return False
    return kind != "exists" or f"wrote:{name}" not in footprint


def _names(digest: str) -> set[str]:
    return set(json.loads(digest)) if digest.startswith("[") else {digest}


def _is_made_by_target(key: str, then: str, now: str, footprint: Mapping[str, str]) -> bool:
    """Whether these are two listings that differ only in names that the target has written."""
    kind, _, folder = key.partition(":")
    if kind not in ("folder", "modules"):
        return False
    marks = (mark.rpartition("/") for mark in footprint)
    shapes = [shape.rpartition("*") for head, _, shape in marks if head == f"made like:{folder}"]
    return all(
        f"made:{folder}/{name}" in footprint
        or any(name.startswith(start) and name.endswith(end) for start, _, end in shapes)
        for name in _names(then) ^ _names(now)
    )


def differences(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """The keys that both have, with digests that differ and matter."""
    both = {**then, **now}
    differing = [key for key in then if now.get(key, then[key]) != then[key] and _counts(key, both)]
    return [key for key in differing if not _is_made_by_target(key, then[key], now[key], both)]


def objections(then: Mapping[str, str], at_import: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """The keys that keep counts with the footprint `then` from going on. `now` has today's digests for it."""
    both = {**then, **at_import}
    mixed = [key for key in then if key.startswith("changed:")]
    output = {f"file:{key.removeprefix('wrote:')}" for key in then if key.startswith("wrote:")}
    new = [key for key in sorted(at_import.keys() - then.keys() - output) if is_content(key, at_import[key])]
    return [*differences(then, {**now, **at_import}), *(key for key in (*mixed, *new) if _counts(key, both))]


def is_version(digest: str) -> bool:
    return digest.startswith(_VERSION)


def is_content(key: str, digest: str) -> bool:
    """Whether it stands for what is in one of the project's files."""
    return key.startswith(("file:", "module:")) and digest != ABSENT and not is_version(digest)


def described(keys: Iterable[str]) -> str:
    names = []
    for key in keys:
        kind, _, name = key.removeprefix("changed:").partition(":")
        whole = _WHOLES.get(kind, f"the {kind}")
        names.append(f"`{_shown(name)}`" if name else whole)
    return some_of(list(dict.fromkeys(names)), _MOST_DESCRIBED)


def _shown(name: str) -> str:
    return re.sub(r"^(<\w*>|\.)/", "", name)


def change_notice(keys: Iterable[str]) -> str:
    return f"Changed during the run: {described(keys)}. The counts may mix two states, so the next run starts afresh."


def _digest(parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def _content(path: str) -> str:
    if not os.path.isfile(path):  # reading a pipe or a device might never end
        return ABSENT
    try:
        with open(path, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
        log = f"{path}-wal"  # SQLite keeps the latest commits there while anybody has the database open
        return _digest([digest, _content(log)]) if os.path.isfile(log) and os.path.getsize(log) else digest
    except OSError:
        return "unreadable"


def _listing(folder: str) -> list[str]:
    try:
        names = set(os.listdir(folder)) - _LITTER
    except OSError:
        return []
    return sorted(name for name in names if not os.path.exists(os.path.join(folder, name, "campaign.sqlite")))


def _sources(root: str) -> list[tuple[str, str]]:
    """Without virtual environments and hidden folders."""
    found: list[tuple[str, str]] = []
    for folder, inner, files in itertools.islice(os.walk(root), _MOST_FOLDERS):
        inner[:] = sorted(
            name for name in inner if name[0] != "." and not os.path.exists(os.path.join(folder, name, "pyvenv.cfg"))
        )
        paths = [os.path.join(folder, name) for name in sorted(files) if name.endswith(".py")]
        found += [(os.path.relpath(path, root), _content(path)) for path in paths]
    return found


def distribution_name(folder: str) -> str:
    return os.path.basename(folder).rpartition(".")[0].partition("-")[0].lower()


class Places:
    """Names files by the way to them from an anchor, and gives the digest of any key.

    An anchor is `.` for the working directory, `<>` for the profile's folder, or `<NAME>` for the folder from which
    that top-level module is imported.
    """

    def __init__(self, subject: Subject, working_folder: str) -> None:
        self._anchors = {".": working_folder, "<>": os.path.abspath(subject.folders[0])}
        self.follow_path()

    def follow_path(self) -> None:
        """Takes `sys.path` as it is now. What tests do to it later must not change what a key means."""
        self.path = [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]

    def _root(self, top: str) -> str | None:
        spec = locate(top, self.path)
        if spec and spec.origin:
            return root_of(top, spec.origin)
        folders = spec.submodule_search_locations if spec else None
        return next(map(os.path.dirname, getattr(folders, "_path", folders) or ()), None)

    def module_key(self, module: str) -> str | None:
        """One key stands for all of a dependency, and Python's for the standard library."""
        top = module.partition(".")[0]
        if top in sys.builtin_module_names or top == "fuzzgauge" or not all(module.split(".")):
            return None
        root = self._root(top)
        if top in sys.stdlib_module_names and (root is None or self.is_installed(os.path.join(root, top))):
            return None
        if root is None or site(root).owners(top):
            return f"module:{top}"
        if self.is_installed(os.path.join(root, top)):
            return None
        if root not in self._anchors.values():
            self._anchors[f"<{top}>"] = root
        return f"module:{module}"

    def is_installed(self, path: str) -> bool:
        """Whether it belongs to Python or to a dependency, whose versions stand for their files."""
        root = max((entry for entry in self.path if path.startswith(entry + os.sep)), key=len, default=None)
        if root is None:
            return False
        top = path[len(root) + 1 :].partition(os.sep)[0].partition(".")[0]
        return root in (STANDARD, os.path.join(STANDARD, "lib-dynload")) or bool(top and site(root).owners(top))

    def shared_folder(self, path: str) -> str:
        """The deepest folder that holds both the path and an anchor."""
        return max((os.path.commonpath([path, folder]) for folder in self._anchors.values()), key=len)

    def place(self, path: str, relative: bool = False) -> str:
        """`relative` says that the target gave the way from the working directory."""
        shared = self.shared_folder(path)
        if shared == os.sep and not relative:
            return path
        near = {
            name: os.path.relpath(path, folder)
            for name, folder in self._anchors.items()
            if (name == "." if relative else os.path.commonpath([path, folder]) == shared)
        }
        anchor = min(near, key=lambda name: len(near[name]))
        return f"{anchor}/{near[anchor]}"

    def _path_of(self, place: str) -> str:
        anchor, _, rest = place.partition("/")
        if not anchor:
            return place
        folder = self._anchors.get(anchor) or self._root(anchor.strip("<>"))
        return os.path.normpath(os.path.join(folder, rest)) if folder else ""

    def file_of(self, key: str) -> str | None:
        """The file whose content a `file` or `module` key stands for."""
        kind, _, name = key.partition(":")
        if kind == "file":
            return self._path_of(name)
        spec = locate(name, self.path)
        return getattr(spec.loader, "archive", spec.origin) if spec else None

    def digest(self, key: str) -> str:
        kind, _, name = key.partition(":")
        match kind:
            case "module":
                root = None if "." in name else self._root(name)
                if root and site(root).owners(name):
                    return _VERSION + site(root).version(name)
                return _content(self.file_of(key) or "")
            case "file":
                return _content(self._path_of(name))
            case "exists":
                path = self._path_of(name)
                return "folder" if os.path.isdir(path) else "file" if os.path.exists(path) else ABSENT
            case "folder":
                return json.dumps(_listing(self._path_of(name)))
            case "modules":
                # A folder that the target has made becomes a package only through a file inside it.
                paths = modules_in(self._path_of(name)).values()
                return json.dumps(sorted(os.path.basename(path) + "/" * os.path.isdir(path) for path in paths))
            case "distribution":
                found = (folder for entry in self.path for folder in site(entry).distributions())
                return _VERSION + " ".join(folder.stem for folder in found if distribution_name(folder.name) == name)
            case "entry points":
                return _VERSION + _digest(_entry_points(self.path))
            case "sources":
                return _digest([_sources(root) for root in dict.fromkeys((self._anchors["."], self._anchors["<>"]))])
            case "shadows":
                names = {name for entry in ahead_of_standard(self.path) for name in modules_in(entry)}
                return _digest(sorted(names & sys.stdlib_module_names))
            case "python":
                return f"{_VERSION}{sys.implementation.name} {sys.version.split()[0]}"
        return ""


def _entry_points(path: Sequence[str]) -> list[str]:
    """Without commands, which come with every other tool and are no plugins."""
    sections: set[str] = set()
    for folder in (folder for entry in path for folder in site(entry).distributions()):
        with contextlib.suppress(OSError):
            text = (folder / "entry_points.txt").read_text(errors="replace")
            sections.update(section.strip() for section in re.split(r"^\[", text, flags=re.MULTILINE))
    return sorted(section for section in sections if section and not section.startswith("console_scripts]"))
