"""What is public in a module or a class."""

from __future__ import annotations

import contextlib
import functools
import inspect
import sys
from collections.abc import Iterator
from typing import Any

from .._profile.hints.command_lines import is_click_command

_OPERATORS = "getitem setitem delitem contains len iter reversed next call str repr bool hash eq lt add sub mul or and"
_DUNDERS = {f"__{name}__" for name in _OPERATORS.split()}


def code_of(item: Any) -> Any:
    """The function whose body runs when the item is called or read."""
    for _ in range(10):
        inner = item.callback if is_click_command(item) else None
        for name in () if isinstance(item, type) else ("__func__", "fget", "__wrapped__"):
            with contextlib.suppress(Exception):
                inner = inner or getattr(item, name, None)
        if isinstance(item, functools.partial | functools.cached_property):
            inner = item.func
        if not callable(inner):
            break
        item = inner
    return item


def home_of(item: Any) -> str:
    home = getattr(code_of(item), "__module__", None)
    return home if isinstance(home, str) else ""


def is_private(module: str) -> bool:
    return any(part.startswith("_") for part in module.split("."))


def _is_function(item: object) -> bool:
    """Goes by the type alone at first, since a proxy may act on being asked anything."""
    kind = type(item)
    if is_click_command(item) or "function" in kind.__name__.lower() or kind.__name__ in ("method", "partial"):
        return callable(item)
    return callable(item) and inspect.getattr_static(item, "__wrapped__", None) is not None


def public_members(name: str, packages: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    """The functions and classes in `__all__`; without that, those with a public name that are the module's own."""
    module = sys.modules[name]
    listed = getattr(module, "__all__", None)
    is_listed = isinstance(listed, list | tuple | set)
    names = sorted(map(str, listed or ())) if is_listed else [key for key in vars(module) if key[:1] != "_"]
    for key in filter(str.isidentifier, names):
        try:
            item = getattr(module, key)
            home = home_of(item) if issubclass(type(item), type) or _is_function(item) else ""
        except Exception:
            continue
        # A package hands on what its modules define, and a module what a private one beside it does.
        is_own = is_listed or home == name or home.startswith(f"{name}.") or is_private(home)
        if is_own and home.partition(".")[0] in packages:
            yield key, item


def members_of(kind: type, packages: tuple[str, ...]) -> Iterator[tuple[str, Any, type]]:
    """The public methods and properties that the package gives a class, each with the class that defines it."""
    seen: set[str] = set()
    for base in kind.__mro__:
        is_own = str(base.__module__).partition(".")[0] in packages
        for name, item in vars(base).items():
            is_public = name not in seen and name.isidentifier() and (name[0] != "_" or name in _DUNDERS)
            seen.add(name)
            if not is_own or not is_public or issubclass(type(item), type) or not hasattr(type(item), "__get__"):
                continue
            file = getattr(getattr(code_of(item), "__code__", None), "co_filename", "")
            is_generated = file.startswith("<") or type(item).__name__ in ("member_descriptor", "_tuplegetter")
            is_borrowed = file and home_of(item).partition(".")[0] not in packages
            if not is_generated and not is_borrowed and type(item).__name__ != "getset_descriptor":
                yield name, item, base
