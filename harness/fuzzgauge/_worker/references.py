"""Makes sure that `same_as` names other code than the target, since a function always agrees with itself."""

from __future__ import annotations

import ast
import os
import sys
from collections.abc import Iterator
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
    if borrowed := _borrowed(subject.target.module, subject.same_as.module):
        return [
            f"`same_as` looks like a copy of the target's package, but imports the target's {', '.join(borrowed)} in "
            "place of its own. A change there cannot show as a difference."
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


def _borrowed(target: str, reference: str) -> list[str]:
    """The modules of the target's package that a renamed copy imports, though it has its own."""
    package, _, inner = target.partition(".")
    copy = reference.removesuffix(f".{inner}") if inner else reference
    home = _file(copy)
    if copy == package or (inner and copy == reference) or not home or not home.endswith("__init__.py"):
        return []
    folder = Path(home).parent
    imported = {name for file in folder.rglob("*.py") for name in _imported_by(str(file))}
    borrowed = []
    for name in sorted(imported):
        top, *parts = name.split(".")
        own = folder.joinpath(*parts)
        if top == package and parts and (own.is_dir() or own.with_suffix(".py").is_file()):
            borrowed.append(f"`{name}`")
    return borrowed or [f"`{package}`" for name in imported if name == package]
