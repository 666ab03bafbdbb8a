"""The folders from which a project's code is imported when it is not installed."""

from __future__ import annotations

import ast
import configparser
import contextlib
import shlex
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._errors import SetupError
from .._files.text import read_text

# In the order in which pytest looks, with its section in each. It reads only the first that has one.
_PYTEST_FILES = {
    "pytest.toml": "pytest",
    ".pytest.toml": "pytest",
    "pytest.ini": "pytest",
    ".pytest.ini": "pytest",
    "pyproject.toml": "tool.pytest",
    "tox.ini": "pytest",
    "setup.cfg": "tool:pytest",
}


ROOT_MARKS = (*_PYTEST_FILES, "setup.py")


def project_root(start: Path) -> Path:
    return next((each for each in (start, *start.parents) if any((each / m).is_file() for m in ROOT_MARKS)), start)


def _at(data: Any, *keys: str) -> Any:
    for key in keys:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path)) if path.is_file() else {}
    except tomllib.TOMLDecodeError as error:
        raise SetupError(f"this is not valid TOML: {error}", path) from None


def _section(path: Path, name: str) -> Any:
    if path.suffix == ".toml":
        table = _at(_toml(path), *name.split("."))
        return _at(table, "ini_options") or table
    parser = configparser.ConfigParser(interpolation=None, strict=False, default_section="\0")
    try:
        parser.read_string(read_text(path) if path.is_file() else "")
    except configparser.Error as error:
        line = getattr(error, "lineno", None) or getattr(error, "errors", [(None,)])[0][0]
        raise SetupError("this line is neither a [section] nor `key = value`", path, line) from None
    return dict(parser[name]) if name in parser else None


def _folders(value: Any, path: Path) -> list[str]:
    with contextlib.suppress(ValueError):
        if isinstance(value, str):
            return shlex.split(value)
    if value is None or (isinstance(value, list) and all(isinstance(item, str) for item in value)):
        return value or []
    raise SetupError(f"expected a list of folders, found {value!r:.60}", path)


def _declared(root: Path) -> Iterator[str]:
    for name, section in _PYTEST_FILES.items():
        settings = _section(root / name, section)
        if settings is not None or ("pytest" in name and (root / name).is_file()):
            yield from _folders(_at(settings, "pythonpath"), root / name)
            break
    setuptools = _at(_toml(path := root / "pyproject.toml"), "tool", "setuptools")
    yield from _folders(_at(setuptools, "packages", "find", "where"), path)
    if isinstance(home := _at(setuptools, "package-dir", ""), str):
        yield home


def import_roots(start: Path, careful: bool = False) -> list[Path]:
    """pytest's `pythonpath`, setuptools' folders, `src` and the root. Only the `careful` hear of a broken setting."""
    root, names = project_root(start), []
    try:
        for name in _declared(root):
            names.append(name)
    except SetupError:
        if careful:
            raise
    names += [] if (root / "src" / "__init__.py").exists() else ["src"]
    folders = (root / name for name in [*names, "."] if "\0" not in name)
    return list(dict.fromkeys(folder.resolve() for folder in folders if folder.is_dir()))


def deepest_relative_import(path: Path) -> int:
    """How many packages the file has to lie in."""
    try:
        nodes = ast.walk(ast.parse(path.read_bytes()))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return 0
    # One under `try` has a way to do without.
    imports, tried = [], set[ast.AST]()
    for node in nodes:
        if isinstance(node, ast.Try | ast.If):
            tried.update(ast.walk(node))
        elif isinstance(node, ast.ImportFrom) and node not in tried:
            imports.append(node.level)
    return max(imports, default=0)
