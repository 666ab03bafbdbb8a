"""Which modules a name or a path stands for. None of them is imported."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.machinery import all_suffixes
from pathlib import Path

from .._errors import SetupError, suggestion
from .._loading.search_path import is_package, locate, modules_in
from .._profile.project import deepest_relative_import, import_roots
from .._profile.sources import is_harness

_TEST_FILE = re.compile(r"test_.*|.*_test|tests|conftest")
_TEST_FOLDERS = {"test", "tests"}
# At the top of a project these hold no part of its product.
_BESIDE_PRODUCT = {
    *("doc", "docs", "example", "examples", "build", "dist", "benchmarks", "scripts", "tools", "node_modules", "fuzz"),
    *("testing", "setup", "noxfile", "manage", "fabfile", "tasks", "site_packages"),
}


@dataclass
class Tree:
    name: str  # for its campaign's folder
    folders: list[str]  # to import from, ahead of Python's own path
    modules: list[str] = field(default_factory=list)  # the public ones, the outermost first
    left_out: list[str] = field(default_factory=list)  # files and folders with code that was taken for no part of it

    @property
    def packages(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(module.partition(".")[0] for module in self.modules))


def _stem(path: Path) -> str:
    """Empty unless it is a module's file."""
    name, dot, rest = path.name.partition(".")
    return name if dot + rest in all_suffixes() else ""


def has_code(folder: Path) -> bool:
    return any(name.endswith(".py") for _, _, names in os.walk(folder) for name in names)


def _inside(folder: Path, prefix: str, tree: Tree, seen: set[Path]) -> Iterator[str]:
    """`prefix` is the folder's own name and a dot; at the top of a project it is empty."""
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise SetupError(f"cannot read the folder: {error.strerror}", folder) from None
    for path in paths:
        name = path.name if path.is_dir() else _stem(path)
        is_test = name in _TEST_FOLDERS if path.is_dir() else _TEST_FILE.fullmatch(name)
        if name.endswith("_test") and path.is_file():  # a name that products have too
            tree.left_out.append(os.path.relpath(path))
        if not name or name[0] in "._" or is_test or (path / "pyvenv.cfg").exists() or str(path) in tree.folders:
            continue
        if path.is_dir() and not is_package(str(path)) and not has_code(path):
            continue
        if not name.isidentifier() or (not prefix and name in _BESIDE_PRODUCT) or is_harness(path):
            tree.left_out.append(os.path.relpath(path))
            continue
        if path.is_file() or is_package(str(path)):
            yield prefix + name
        if path.is_dir():
            yield from _inside(path, f"{prefix}{name}.", tree, seen)


def _named(path: Path, roots: list[Path]) -> tuple[str, Path]:
    """The dotted name of a module's file or a package's folder, and the folder from which that is imported."""
    top = path
    while is_package(str(top.parent)) and top.parent.name.isidentifier():
        top = top.parent
    is_standalone = path.is_file() and not deepest_relative_import(path)
    above = [root for root in roots if root in top.parents]
    root = max(above, key=lambda root: len(root.parts), default=top.parent)
    parts = [*path.relative_to(root).parts[:-1], _stem(path) if path.is_file() else path.name]
    # As pytest has it, a folder without `__init__.py` is no part of the name, unless the code needs it to be.
    needs_namespace = (
        not is_standalone and (top.parent.name not in ("src", "lib")) and all(map(str.isidentifier, parts))
    )
    if not needs_namespace:
        root, parts = top.parent, parts[len(top.parent.relative_to(root).parts) :]
    return ".".join(parts), root


def _of_path(path: Path, argument: str) -> Tree:
    path = path.parent if path.name == "__init__.py" else path
    roots = import_roots(path if path.is_dir() else path.parent, careful=True)
    if path.is_dir() and not is_package(str(path)) and roots[-1] == path and path != Path.cwd():
        is_project = any((path / name).is_file() for name in ("pyproject.toml", "setup.py", "setup.cfg"))
        roots = roots if is_project or Path.cwd() not in path.parents else import_roots(Path.cwd())
    elif path.is_file() or is_package(str(path)):
        roots = [
            root
            for root in dict.fromkeys([*import_roots(Path.cwd()), *roots])
            if root not in (path, path.parent) or root == Path.cwd()
        ]
    is_root = path.is_dir() and not is_package(str(path)) and (path in roots or not path.name.isidentifier())
    if is_root:
        own = [root for root in dict.fromkeys([*roots, path]) if root == path or path in root.parents]
        tree = Tree(path.name or "root", list(map(str, dict.fromkeys([*own, *roots]))))
        tree.modules = [
            name for root in own if root.name not in _TEST_FOLDERS for name in _inside(root, "", tree, set())
        ]
        return tree
    name, root = _named(path, roots)
    if not all(map(str.isidentifier, name.split("."))):
        raise SetupError(
            f"`{name}` is no name for a module; rename it, or name a function as file.py:function", argument
        )
    siblings = [path] if path.is_dir() and not is_package(str(path)) else []  # its scripts may import each other
    folders = [folder for folder in (root, *roots, *siblings) if folder in roots or str(folder) not in sys.path]
    return _with_modules(Tree(name, list(map(str, dict.fromkeys(folders)))), [path] * path.is_dir(), not siblings)


def _with_modules(tree: Tree, folders: list[Path], is_module: bool) -> Tree:
    tree.modules = [tree.name] * is_module
    tree.modules += [name for folder in folders for name in _inside(folder, f"{tree.name}.", tree, set())]
    return tree


def _of_name(name: str) -> Tree:
    roots = list(map(str, dict.fromkeys([*import_roots(Path.cwd(), careful=True), Path.cwd()])))
    given = [os.path.abspath(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    spec = locate(name, [*roots, *given, *sys.path])
    if not spec:
        near = [module for root in roots for module in modules_in(root)]
        cause = f"no such profile, folder or module in this project, nor installed for {sys.executable}"
        raise SetupError(f"{cause}{suggestion(name, near) if near else ''}. Name a function as module:function", name)
    places = spec.submodule_search_locations or ()
    folders = list(map(Path, getattr(places, "_path", places)))
    return _with_modules(Tree(name, roots), folders, spec.origin is not None)


def tree_of(argument: str) -> Tree:
    """For a module's name, a .py file or a folder. Raises SetupError if it holds no module."""
    path = Path(argument)
    if path.is_file() or (path.is_dir() and (has_code(path) or not argument.isidentifier())):
        tree = _of_path(path.resolve(), argument)
    elif argument.endswith(".py"):
        raise SetupError("no such file", argument)
    else:
        tree = _of_name(argument)
    tree.modules = sorted(set(tree.modules), key=lambda name: (name.count("."), name))
    if not tree.modules:
        raise SetupError("there is no public module here, apart from tests", argument)
    return tree
