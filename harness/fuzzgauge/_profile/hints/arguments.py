"""The arguments of a function or constructor, each with its hint and the scope to read it in."""

from __future__ import annotations

import enum
import functools
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from inspect import Parameter
from types import GenericAlias, UnionType
from typing import Any, TypeVar

from ..._annotations import own_annotations, parameters_of
from .clues import Unusable
from .examples import examples_of
from .names import Scope, stub_signature
from .scalars import SCALARS, label_of, names_a_size
from .uses import is_only_tested

EMPTY = Parameter.empty


@dataclass(frozen=True)
class Argument:
    name: str
    hint: Any
    default: Any
    scope: Scope
    positional_only: bool
    examples: tuple[str, ...] = ()
    is_no_size: bool = False  # its name says that it is one, but the source shows otherwise
    function: Any = None  # in whose text it stands
    key: str = ""  # what it is passed by, if that is not its name


def arguments(function: Callable[..., Any], rest: bool = False) -> list[Argument]:
    """All but *args and **kwargs. With `rest`, only *args, with the hint of one of them."""
    written = _written(function)
    owner = function if isinstance(function, type) else _owner(function, written)
    module = getattr(written, "__module__", None) or getattr(owner, "__module__", "")
    name = getattr(written, "__qualname__", "")
    stub = stub_signature(module, name)
    try:
        parameters = parameters_of(function)
    except (TypeError, ValueError):
        if stub is None:
            raise Unusable("it has no signature") from None
        parameters = list(stub.parameters.values())
    scope = Scope(module, _near_names(written, owner), owner)
    examples = examples_of(function, [parameter.name for parameter in parameters])
    found = []
    for place, parameter in enumerate(parameters):
        if parameter.kind is Parameter.VAR_KEYWORD or (parameter.kind is Parameter.VAR_POSITIONAL) != rest:
            continue
        hint, where = parameter.annotation, scope
        if hint is EMPTY and stub and parameter.name in stub.parameters:
            hint = stub.parameters[parameter.name].annotation
        if place == 0 and parameter.name == "self" and owner and (hint is EMPTY or isinstance(hint, TypeVar)):
            hint = owner
        if isinstance(function, type) and not _has_source(written):
            # A generated constructor takes its hints from fields, which may be inherited from other modules.
            for base in function.__mro__:
                if parameter.name in own_annotations(base):
                    where = Scope(base.__module__, _near_names(None, base), function)
                    break
        default, only = parameter.default, parameter.kind is Parameter.POSITIONAL_ONLY
        is_no_size = names_a_size(parameter.name) and written is function and is_only_tested(written, parameter.name)
        shown = examples.get(parameter.name, ())
        found.append(Argument(parameter.name, hint, default, where, only, shown, is_no_size, written))
    return found


def takes_no_names(kind: type) -> bool:
    """Whether its arguments go first to the `__new__` of a built-in type that knows them by other names."""
    maker = next(base for base in kind.__mro__ if "__new__" in vars(base))
    return maker in (str, bytes, int, float, tuple, frozenset)


def hint_of(default: Any) -> Any:
    """The type that a default value suggests. None, sentinels and empty containers suggest nothing."""
    kind = type(default)
    if kind in (list, tuple, set, frozenset, dict):
        with suppress(IndexError):
            hints = [hint_of(item) for item in default]
            if kind is dict:
                return GenericAlias(dict, (hints[0], hint_of(next(iter(default.values())))))
            if kind is tuple and (len(set(hints)) > 1 or (len(hints) > 1 and hints[0] in (int, float))):
                return GenericAlias(tuple, tuple(hints))
            first = sorted(hints, key=repr)[0]
            return GenericAlias(kind, (first, ...) if kind is tuple else first)
        return EMPTY
    sentinel = isinstance(default, enum.Enum) and (len(kind.__members__) == 1 or kind.__name__.startswith("_"))
    stream = label_of(kind).startswith("io.")
    if sentinel or stream:
        return EMPTY
    return kind if label_of(kind) in SCALARS or isinstance(default, enum.Enum) else EMPTY


def _written(function: Any) -> Any:
    """The function in whose text the annotations stand."""
    while isinstance(function, functools.partial):
        function = function.func
    if isinstance(function, type):
        own = (vars(base).get(name) for base in function.__mro__[:-1] for name in ("__init__", "__new__"))
        function = next(filter(None, own), function)
    elif not inspect.isroutine(function) and not hasattr(function, "__wrapped__"):
        function = type(function).__call__
    return inspect.unwrap(getattr(function, "__func__", function))


def _has_source(function: Any) -> bool:
    return hasattr(function, "__code__") and not function.__code__.co_filename.startswith("<")


def _owner(function: Any, written: Any) -> type | None:
    """The class that the function is a method of, if any."""
    if inspect.ismethod(function):
        return function.__self__ if isinstance(function.__self__, type) else type(function.__self__)
    found: Any = sys.modules.get(getattr(written, "__module__", None) or "")
    for name in getattr(written, "__qualname__", "").split(".")[:-1]:
        found = getattr(found, name, None)
    found = getattr(written, "__objclass__", found)
    return found if isinstance(found, type) else None


def _near_names(function: Any, owner: type | None) -> dict[str, Any]:
    """The names that the function's hints can use: its globals, its class's types, its closure and type variables."""
    names: dict[str, Any] = dict(getattr(function, "__globals__", {}))  # the module may not be in sys.modules
    if owner:
        # Only types: a field `date: date = None` must not hide the class of that name.
        inner = {name: value for base in reversed(owner.__mro__) for name, value in vars(base).items()}
        names |= {name: value for name, value in inner.items() if _is_type(value)}
        names.setdefault(owner.__name__, owner)
    with suppress(AttributeError, TypeError, ValueError):
        names |= inspect.getclosurevars(function).nonlocals
    for holder in (owner, function):
        if isinstance(variables := getattr(holder, "__type_params__", ()), tuple):
            names |= {variable.__name__: variable for variable in variables}
    return names


def _is_type(value: Any) -> bool:
    return isinstance(value, type | UnionType | GenericAlias) or type(value).__module__ == "typing"
