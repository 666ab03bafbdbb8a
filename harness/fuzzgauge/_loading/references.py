"""Makes sure that `same_as` names other code than the target, since a function always agrees with itself."""

from __future__ import annotations

import ast
import filecmp
import os
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from types import FunctionType, MethodType
from typing import Any

from .._errors import SetupError
from .._profile.subject import Subject


def vet(subject: Subject, target: object, reference: object) -> list[str]:
    """Raises SetupError if the two are one, and gives notices where they may be so in part."""
    assert subject.same_as
    if _are_one(target, reference):
        cause = (
            f"`same_as` names the target's own code: `{subject.same_as.text}` is `{subject.target.text}`, so the two "
            "could never differ. To compare with an older copy, give the copy another name, also in its imports"
        )
        raise SetupError(cause, subject.file, subject.same_as.line)
    package, copy = subject.target.module.partition(".")[0], _copy(subject.target.module, subject.same_as.module)
    if copy is None:
        return []
    loaded = [file for name in list(sys.modules) if f"{name}.".startswith(f"{copy}.") and (file := _file(name))]
    for name, own in _borrowed(package, copy, loaded).items():
        unused = copy + name.removeprefix(package) not in sys.modules
        if unused and own.is_file() and (theirs := _file(name)) and not filecmp.cmp(own, theirs, shallow=False):
            cause = (
                f"`same_as` imports the target's `{name}` in place of {own}, so what differs between the two would "
                f"never show. Change `{package}` to `{copy}` in its imports"
            )
            raise SetupError(cause, subject.file, subject.same_as.line)
    if borrowed := _borrowed(package, copy, map(str, _folder(copy).rglob("*.py"))):
        names = ", ".join(f"`{name}`" for name in borrowed)
        return [
            f"`same_as` looks like a copy of the target's package, but imports the target's {names} in place of its "
            "own. A change there cannot show as a difference."
        ]
    return []


def _bare(function: Any) -> Any:
    while isinstance(function, partial) and not function.args and not function.keywords:
        function = function.func
    return function


def _file(module: str) -> str | None:
    file = getattr(sys.modules.get(module), "__dict__", {}).get("__file__")
    return os.path.realpath(file) if isinstance(file, str) else None


def _are_one(first: Any, second: Any) -> bool:
    first, second = _bare(first), _bare(second)
    if first is second:
        return True
    if isinstance(first, MethodType) and isinstance(second, MethodType):
        return _are_one(first.__self__, second.__self__) and _are_one(first.__func__, second.__func__)
    if isinstance(first, FunctionType) and isinstance(second, FunctionType):
        parts = ("__code__", "__globals__", "__closure__", "__defaults__", "__kwdefaults__")
        if all(getattr(first, part) is getattr(second, part) for part in parts):
            return True
    # One file may have been imported under two names.
    homes = [getattr(function, "__module__", None) or "" for function in (first, second)]
    name = getattr(first, "__qualname__", "<none>")
    if homes[0] == homes[1] or "<" in name or name != getattr(second, "__qualname__", None):
        return False
    return type(first) is type(second) and _file(homes[0]) is not None and _file(homes[0]) == _file(homes[1])


def _imported_by(file: str) -> Iterator[str]:
    try:
        tree = ast.parse(Path(file).read_bytes())
    except (OSError, SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _copy(target: str, reference: str) -> str | None:
    """The reference's package, if it is laid out like the target's under another name."""
    package, _, inner = target.partition(".")
    copy = reference.removesuffix(f".{inner}") if inner else reference
    if copy == package or (inner and copy == reference):
        return None
    return copy if (_file(copy) or "").endswith("__init__.py") else None


def _folder(package: str) -> Path:
    return Path(_file(package) or "").parent


def _borrowed(package: str, copy: str, files: Iterable[str]) -> dict[str, Path]:
    """The modules of the target's package that these files of the copy import, each with the copy's own file."""
    imported = {name for file in files for name in _imported_by(file)}
    borrowed = {}
    for name in sorted(imported):
        top, *parts = name.split(".")
        if top != package or not parts:
            continue
        own = _folder(copy).joinpath(*parts)
        if own.is_dir():
            borrowed[name] = own / "__init__.py"
        elif own.with_suffix(".py").is_file():
            borrowed[name] = own.with_suffix(".py")
    return borrowed or ({package: _folder(copy) / "__init__.py"} if package in imported else {})
