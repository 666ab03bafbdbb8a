"""From what the user has typed to the folders of the old version, and the modules that differ."""

from __future__ import annotations

import filecmp
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from .._errors import SetupError
from .._loading.search_path import STANDARD, arranged, is_package, locate, modules_in, root_of, script_roots
from .._profile.against import Against, ChangedModule
from .._profile.project import import_roots, project_root
from .._profile.subject import Subject
from .cache import digest_of
from .changes import changed_module
from .git import revision
from .release import RELEASE, installed

_BESIDE_PRODUCT = {"test", "tests", "conftest", "setup", "noxfile", "doc", "docs", "example", "examples", "benchmarks"}


def _files(top: str, path: Sequence[str]) -> dict[str, str]:
    """By module."""
    spec = locate(top, path)
    if not spec or not spec.submodule_search_locations:
        return {top: spec.origin} if spec and spec.origin and spec.origin.endswith(".py") else {}
    found = {}
    for folder in reversed(getattr(spec.submodule_search_locations, "_path", spec.submodule_search_locations)):
        for file in Path(folder).rglob("*.py"):
            parts = file.relative_to(folder).with_suffix("").parts
            if all(map(str.isidentifier, parts)) and not {"test", "tests"} & set(parts):
                found[".".join((top, *parts)).removesuffix(".__init__")] = str(file)
    return found


def _root_of(top: str, path: Sequence[str]) -> str:
    """The folder from which it is imported; empty if there is none."""
    spec = locate(top, path)
    if spec and spec.origin:
        return root_of(top, spec.origin)
    return next((entry for entry in path if spec and os.path.isdir(os.path.join(entry, top))), "")


def _inside(path: str | Path, folder: Path) -> Path | None:
    whole = Path(path).resolve()
    return whole.relative_to(folder) if whole.is_relative_to(folder) else None


def _named(subject: Subject) -> list[str]:
    return list(dict.fromkeys(name.module.partition(".")[0] for name in (subject.target, *subject.cover)))


def _editable() -> list[str]:
    """The top-level modules that setuptools' editable installs lead to."""
    finders = (module for name, module in list(sys.modules.items()) if name.startswith("__editable__"))
    return [top for module in finders for top in getattr(module, "MAPPING", ()) if top.isidentifier()]


def _spaces(root: str) -> list[str]:
    """The folders there that may be namespace packages."""
    folders = (each for each in Path(root).iterdir() if each.name.isidentifier() and each.is_dir())
    return [each.name for each in folders if any(each.glob("*.py")) and not _is_beside_product(each.name)]


def _own_roots(subject: Subject, project: Path, path: list[str]) -> list[str]:
    """The project's folders that code is imported from. An environment inside the project is none of them."""
    roots = [
        *script_roots(subject),
        *subject.folders,
        *path,
        *(_root_of(top, path) for top in (*_named(subject), *_editable())),
    ]
    environments = [prefix for prefix in {sys.prefix, sys.base_prefix} if Path(prefix).resolve() != project]
    return [
        root
        for root in dict.fromkeys([*roots, *subject.fallbacks])
        if root and os.path.isdir(root) and _inside(root, project) is not None
        if not any(
            _inside(prefix, project) and _inside(root, Path(prefix).resolve()) is not None for prefix in environments
        )
    ]


def _homes(subject: Subject, tree: Path, project: Path, path: list[str]) -> list[tuple[str, str]]:
    """The same folders in both trees, and then those that only the old layout has."""
    own = [(tree / (_inside(root, project) or ""), root) for root in _own_roots(subject, project, path)]
    starts = [old for old, _ in own if old.is_dir()] or [tree]
    others = [root for start in (*starts, tree) for root in import_roots(start) if root.is_relative_to(tree)]
    found = {str(old): new for old, new in reversed([*own, *((root, "") for root in (*others, tree))]) if old.is_dir()}
    return list(reversed(found.items()))


def _folder(ref: str, subject: Subject, path: list[str]) -> tuple[Path, Path, list[tuple[str, str]]]:
    """A copy of the project, a folder to import from, or the package's own folder."""
    tree, project = Path(ref).resolve(), project_root(Path.cwd()).resolve()
    if tree.name in _named(subject) and is_package(str(tree)):
        return tree.parent, project, [(str(tree.parent), "")]
    homes = _homes(subject, tree, project, path)
    return tree, project, [(old, new) for old, new in homes if not _inside(new or project, tree)] or homes


def _pairs(
    tops: Sequence[str], roots: list[str], path: list[str], scripts: dict[str, tuple[str, str]]
) -> Iterator[tuple[str, str, str]]:
    for top in tops:
        new, old = _files(top, path), _files(top, roots) if _root_of(top, roots) in roots else {}
        yield from ((name, new.get(name, ""), old.get(name, "")) for name in sorted(new | old) if name not in scripts)
    yield from ((name, *pair) for name, pair in scripts.items())


def _old_script(module: str, file: str, homes: list[tuple[str, str]]) -> str:
    root = root_of(module, file)
    likely = sorted(homes, key=lambda home: home[1] != root)
    places = (os.path.join(old, os.path.relpath(file, root)) for old, _ in likely)
    return next(filter(os.path.isfile, places), "")


def _stamps(roots: list[str], tops: Sequence[str], scripts: dict[str, str]) -> list[tuple[str, int, int]]:
    """A folder may be edited between two runs."""
    places = [Path(place) for root in roots for top, place in modules_in(root).items() if top in tops]
    places += [Path(root, top) for root in roots for top in tops]
    files = {*places, *map(Path, scripts.values()), *(file for place in places for file in place.rglob("*"))}
    stats = ((file, file.stat()) for file in sorted(files) if file.is_file() and file.suffix != ".pyc")
    return [(str(file), stat.st_size, stat.st_mtime_ns) for file, stat in stats]


def placed(subject: Subject, ref: str) -> Subject:
    """The subject with its `against`. Raises SetupError if there is no such version, or nothing in it to compare."""
    path = arranged(subject, [os.path.abspath(entry) for entry in sys.path])
    named, notices, trees = _named(subject), list[str](), list[Path]()
    if not ref.strip():
        raise SetupError("--against is empty; give a git revision, a folder or name==version")
    if RELEASE.fullmatch(ref) and not os.path.isdir(ref):
        pinned, homes = ref, [(str(installed(ref)), "")]
    elif os.path.isdir(ref) and not _is_revision_too(ref):
        *trees, homes = _folder(ref, subject, path)
        pinned = os.path.abspath(ref)
    else:
        pinned, *trees, notices = revision(ref, _start(subject, path))
        homes = _homes(subject, trees[0], trees[1], path)
    if trees:  # the checkout is the new side, though a copy of it may be installed
        own = [new for _, new in homes if new] + [
            root for root in subject.fallbacks if _inside(root, trees[1]) is not None
        ]
        subject = replace(subject, folders=tuple(dict.fromkeys([*subject.folders, *own])))
        path = arranged(subject, path)
    roots = [old for old, _ in homes]
    scripts = {name: old for name, file in subject.scripts.items() if (old := _old_script(name, file, homes))}
    tops = {top for root in roots if not is_package(root) for top in modules_in(root)} - sys.stdlib_module_names
    spaces = [
        top
        for root in roots
        for top in _spaces(root)
        if trees and _inside(_root_of(top, path) or os.sep, trees[1]) is not None
    ]
    tops |= {top for top in (*named, *spaces) if _root_of(top, roots) in roots} | {
        name.partition(".")[0] for name in scripts
    }
    _check(subject, ref, tops, roots, path, is_release=not trees)
    homes += [(_root_of(top, roots), _root_of(top, path)) for top in named if _root_of(top, roots) in roots]
    come = {top for _, new in homes if new and trees and _inside(new, trees[1]) is not None for top in modules_in(new)}
    compared = [top for top in sorted(tops | come) if top in named or not _is_beside_product(top)]
    paired = {name: (subject.scripts[name], old) for name, old in scripts.items()}
    modules = _changed(_pairs([top for top in compared if locate(top, path)], roots, path, paired))
    if named[0] not in tops:
        notices.append(f"`{named[0]}` is no part of {ref}, so both sides use today's, and what it imports is compared.")
        modules = [module for module in modules if module.name.partition(".")[0] != named[0]]
    if not modules:
        notices.append(f"No statement differs from {ref} in the modules that lie on the import path.")
    digest = digest_of(pinned, roots, _stamps(roots, compared, scripts) if os.path.isdir(pinned) else ())
    against = Against(
        ref, pinned, digest, tuple(homes), frozenset(tops), tuple(map(str, trees)), scripts, tuple(modules)
    )
    return replace(subject, against=replace(against, notices=tuple(notices)))


def _is_beside_product(top: str) -> bool:
    return top in _BESIDE_PRODUCT or top.startswith("test_")


def _is_revision_too(ref: str) -> bool:
    """As with a branch `main` beside a folder of that name. `./main` is the folder."""
    if ref.startswith((".", os.sep)) or ref.endswith(os.sep):
        return False
    try:
        return bool(revision(ref, Path.cwd()))
    except SetupError:
        return False


def _start(subject: Subject, path: list[str]) -> Path:
    """A folder in the repository: that of the code, unless that is installed."""
    roots = [*script_roots(subject), _root_of(_named(subject)[0], path)]
    own = (root for root in roots if root and root != STANDARD and "-packages" not in os.path.basename(root))
    return Path(next(own, Path.cwd()))


def _check(subject: Subject, ref: str, tops: set[str], roots: list[str], path: list[str], is_release: bool) -> None:
    named = _named(subject)
    if not is_release and tops.isdisjoint(named):
        cause = (
            f"nothing could be compared, since {ref} has no module `{named[0]}`. If that is a wrapper, name the code "
            "that it calls under `cover` in a profile"
        )
        raise SetupError(cause, subject.file, subject.target.line)
    if "numpy" in tops.intersection(named):
        raise SetupError(
            "fuzzgauge needs NumPy in both processes, so it cannot compare two versions of that", subject.file
        )
    for top in tops.intersection(named):
        old, new = _root_of(top, roots), _root_of(top, path)
        if old and new and os.path.samefile(old, new):
            raise SetupError(
                f"--against: `{top}` in {ref} is the code under test itself, so the two could never differ"
            )


def _changed(pairs: Iterator[tuple[str, str, str]]) -> list[ChangedModule]:
    differing = (pair for pair in pairs if not (all(pair) and filecmp.cmp(*pair[1:], shallow=False)))
    return [module for pair in differing if (module := changed_module(*pair))]
