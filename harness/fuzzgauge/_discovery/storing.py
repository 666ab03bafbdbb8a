"""Turns the arguments of a test's call into plain data and recipes, without running any of their own code."""

from __future__ import annotations

import collections
import dataclasses
import enum
import fractions
import io
import pathlib
import re
import uuid
from typing import Any

from .._values.literal import literal
from .._values.recipes import Built

_MOST_ITEMS, _LONGEST_TEXT, _DEEPEST = 200, 5000, 6
_MOST_OBJECTS = 5000
# The only factories, apart from the package's own classes, that a recorded call may name.
FACTORIES = {
    *("builtins:range", "builtins:slice", "builtins:iter", "builtins:list", "builtins:tuple", "re:compile"),
    *("collections:OrderedDict", "collections:deque", "collections:Counter", "fractions:Fraction", "uuid:UUID"),
    *("io:StringIO", "io:BytesIO", "fuzzgauge.make:file", "fuzzgauge.make:folder", "numpy:array"),
}


class Unstorable(Exception):
    pass


class Storer:
    def __init__(self, packages: tuple[str, ...]) -> None:
        self._packages = packages
        self._made: dict[int, tuple[object, Built]] = {}  # each object is held, so that no other gets its id
        self._items_left = 0

    def name_of(self, kind: type) -> str | None:
        """None unless it is one of the package's, and can be imported."""
        is_own = str(kind.__module__).partition(".")[0] in self._packages and "<" not in kind.__qualname__
        return f"{kind.__module__}:{kind.__qualname__}" if is_own else None

    def note(self, made: object, recipe: Built) -> None:
        if len(self._made) >= _MOST_OBJECTS:
            del self._made[next(iter(self._made))]
        self._made[id(made)] = made, recipe

    def stored(self, value: Any) -> Any:
        """Raises Unstorable."""
        self._items_left = _MOST_ITEMS
        try:
            stored = self._stored(value, 0)
            if len(literal(stored)) > 2 * _LONGEST_TEXT:
                raise Unstorable
        except (TypeError, ValueError, OSError, RuntimeError, AttributeError):
            raise Unstorable from None
        return stored

    def _stored(self, value: Any, depth: int) -> Any:
        kind, self._items_left = type(value), self._items_left - 1
        if self._items_left < 0 or depth > _DEEPEST or (kind in (str, bytes) and len(value) > _LONGEST_TEXT):
            raise Unstorable
        if kind in (list, tuple, set, frozenset):
            return kind(self._stored(item, depth + 1) for item in value)
        if kind is dict:
            return {self._stored(key, depth + 1): self._stored(item, depth + 1) for key, item in value.items()}
        if id(value) in self._made:
            return self._made[id(value)][1]
        if recipe := self._of_package(value) or _of_library(value):
            return Built(recipe.factory, self._stored(recipe.args, depth + 1), recipe.names)
        return bytearray(value) if kind is bytearray else value

    def _of_package(self, value: Any) -> Built | None:
        kind = type(value)
        if not (name := self.name_of(kind)):
            return None
        if issubclass(kind, enum.Enum):
            return Built(name, (value.value,))
        if issubclass(kind, tuple) and hasattr(kind, "_fields"):
            return Built(name, tuple(value))
        if fields := getattr(kind, "__pydantic_fields__", None):
            own = [key for key in fields if key in getattr(value, "__pydantic_fields_set__", fields)]
            return Built(name, tuple(vars(value)[key] for key in own), tuple(fields[key].alias or key for key in own))
        if dataclasses.is_dataclass(kind):
            own = [each.name for each in dataclasses.fields(kind) if each.init]
            return Built(name, tuple(object.__getattribute__(value, key) for key in own), tuple(own))
        return None


def _of_library(value: Any) -> Built | None:
    kind = type(value)
    name = f"{kind.__module__.lstrip('_')}:{kind.__name__}"
    if kind in (range, slice):
        return Built(name, (value.start, value.stop, value.step))
    if kind in (collections.OrderedDict, collections.Counter, collections.deque):
        return Built(name, (list(value) if kind is collections.deque else dict(value),))
    if kind is fractions.Fraction:
        return Built(name, (value.numerator, value.denominator))
    if kind is uuid.UUID:
        return Built(name, (value.hex,))
    if kind is re.Pattern:
        return Built("re:compile", (value.pattern, value.flags))
    if kind in (io.StringIO, io.BytesIO):
        return Built(name, (value.getvalue(),))
    if kind.__name__ in ("list_iterator", "tuple_iterator", "range_iterator", "str_ascii_iterator", "str_iterator"):
        _, (source,), *place = value.__reduce__()
        return Built("builtins:iter", (source[(place or [0])[0] :],))
    if name == "numpy:ndarray" and value.size <= _MOST_ITEMS:
        return Built("numpy:array", (value.tolist(),))
    if kind is pathlib.PosixPath and value.is_dir():
        return Built("fuzzgauge.make:folder")
    if kind is pathlib.PosixPath and value.is_file() and value.stat().st_size <= _LONGEST_TEXT:
        return Built("fuzzgauge.make:file", (value.read_bytes(), value.suffix))
    return None
