"""What is public in a module or a class."""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import inspect
import sys
from collections.abc import Iterator
from typing import Any

from .._messages.package import Skipped
from .._profile.hints.command_lines import is_click_command

_OPERATORS = """
    getitem setitem delitem contains len iter reversed next call str repr bytes format bool hash int float index round
    eq ne lt le gt ge add sub mul matmul truediv floordiv mod divmod pow or and xor lshift rshift neg pos abs invert
    radd rsub rmul rtruediv iadd isub imul ior iand copy enter
    exit aenter aexit
"""
_MOST_DECORATORS = 3
_DUNDERS = {f"__{name}__" for name in _OPERATORS.split()}


def _functions_in(item: object) -> list[Any]:
    """Those in a function's closure, or among an object's attributes."""
    held: list[Any] = []
    with contextlib.suppress(AttributeError, ValueError):
        if inspect.isfunction(item):
            held += (cell.cell_contents for cell in item.__closure__ or ())
        elif not inspect.isroutine(item):
            held += object.__getattribute__(item, "__dict__").values()
    return list(filter(inspect.isfunction, held))


def _in_place_of(function: Any) -> Any:
    """What now has its name, in its module or class."""
    *owners, name = function.__qualname__.split(".")
    scope = function.__globals__
    for owner in owners:
        scope = getattr(scope.get(owner), "__dict__", {})
    return scope.get(name)


def held_function(item: object) -> Any:
    """What a decorator has wrapped without `functools.wraps`; None for anything else."""
    held = _functions_in(item) if callable(item) and not isinstance(item, type) else []
    for _ in range(_MOST_DECORATORS):
        for each in held:
            if each is not item and _in_place_of(each) is item:
                return each
        held = [inner for each in held for inner in _functions_in(each)]
    return None


def code_of(item: Any) -> Any:
    """The function whose body runs when the item is called or read."""
    for _ in range(10):
        inner = item.callback if is_click_command(item) else None
        for name in () if isinstance(item, type) else ("__func__", "fget", "__wrapped__"):
            with contextlib.suppress(Exception):
                inner = inner or getattr(item, name, None)
        if isinstance(item, functools.partial | functools.cached_property | functools.singledispatchmethod):
            inner = item.func
        inner = inner or held_function(item)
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
    return callable(item) and (inspect.getattr_static(item, "__wrapped__", None) or held_function(item)) is not None


def _home_if_target(item: object) -> str:
    with contextlib.suppress(Exception):
        return home_of(item) if issubclass(type(item), type) or _is_function(item) else ""
    return ""


def public_members(
    name: str, packages: tuple[str, ...], skipped: list[Skipped]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The module's public functions and classes, and those with a public name that its `__all__` leaves out."""
    module, listed, own = sys.modules[name], {}, {}
    names = getattr(module, "__all__", None)
    for key in sorted(filter(str.isidentifier, map(str, names))) if isinstance(names, list | tuple | set) else ():
        try:
            listed[key] = getattr(module, key)
        except Exception as error:
            if not (hasattr(module, "__path__") and importlib.util.find_spec(f"{name}.{key}")):  # no submodule
                skipped.append(
                    Skipped(f"{name}:{key}", f"it is in `__all__`, but getting it raised {error!r}", "import")
                )
    listed = {key: item for key, item in listed.items() if _home_if_target(item).partition(".")[0] in packages}
    for key, item in list(vars(module).items()):
        home = _home_if_target(item) if key.isidentifier() and key[0] != "_" else ""
        # A package hands on what its modules define, and a module what a private one beside it does.
        is_own = home == name or (not listed and (home.startswith(f"{name}.") or is_private(home)))
        if is_own and key not in listed and home.partition(".")[0] in packages:
            own[key] = item
    return (listed, own) if listed else (own, {})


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
