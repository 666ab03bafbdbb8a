"""Specs for arguments that the target calls: functions, and objects that follow a protocol."""

from __future__ import annotations

import inspect
import io
import typing
from collections.abc import Callable
from typing import Any

from ..._annotations import own_annotations
from .clues import Unusable
from .names import Scope
from .scalars import build, label_of

Read = Callable[[Any, Scope], Any]  # gives the spec of a hint
_MOST_MEMBERS = 12
_MACHINERY = {
    "__init__",
    "__subclasshook__",
    "__class_getitem__",
    "__init_subclass__",
    "__annotate__",
    "__annotate_func__",
}


def says_nothing(hint: Any) -> bool:
    return hint in (Any, object, inspect.Parameter.empty, "Any", "object")


def function(returns: Any, scope: Scope, read: Read, is_async: bool = False) -> Any:
    """Results of no stated type are numbers, since those can be sorted, hashed and tested."""
    if label_of(typing.get_origin(returns)) in ("collections.Awaitable", "collections.Coroutine"):
        returns, is_async = (Any, *typing.get_args(returns))[-1], True
    result = {"int": [0, 5]} if says_nothing(returns) else read(returns, scope)
    return build("fuzzgauge.make:function", {"list": result, "length": [1, 4]}, *[True] * is_async)


def _members(kind: type) -> dict[str, tuple[Any, Any]]:
    """Each with its function if it is a method, and the hint of what it gives."""
    members: dict[str, tuple[Any, Any]] = {}
    for base in reversed([base for base in kind.__mro__ if base.__name__ not in ("object", "Protocol", "Generic")]):
        members |= {name: (None, hint) for name, hint in own_annotations(base).items()}
        for name, item in vars(base).items():
            code = item.fget if isinstance(item, property) else getattr(item, "__func__", item)
            if inspect.isfunction(code) and name not in _MACHINERY:
                members[name] = None if isinstance(item, property) else code, own_annotations(code).get("return", Any)
    return members


def protocol(kind: type, scope: Scope, read: Read) -> Any:
    """A built-in type stands in where it has all the members, since it also keeps their laws."""
    members = _members(kind)
    if not members or len(members) > _MOST_MEMBERS:
        raise Unusable(f"{kind.__name__} is a protocol with {len(members)} members")
    if all(name.startswith("__") for name in members) and "__call__" not in members:
        for stand_in in (int, list[int]):
            if members.keys() <= set(dir(typing.get_origin(stand_in) or stand_in)):
                return read(stand_in, scope)
    if members.keys() <= set(dir(io.StringIO)) and members.keys() & {"read", "readline", "write"}:
        hints = [own_annotations(each) for each, _ in members.values() if each]
        return read(io.BytesIO if "bytes" in repr(hints) else io.StringIO, scope)
    attributes = {name: read(hint, scope) for name, (method, hint) in members.items() if not method}
    methods = {
        name: function(hint, scope, read, inspect.iscoroutinefunction(method))
        for name, (method, hint) in members.items()
        if method
    }
    return build("fuzzgauge.make:stub", {"dict": attributes}, {"dict": methods})
