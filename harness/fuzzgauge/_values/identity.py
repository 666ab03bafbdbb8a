"""Tells whether two inputs are the same: they then have the same identity text, in any process."""

from __future__ import annotations

import copyreg
import datetime as dt
import hashlib
import re
from abc import ABC, abstractmethod
from decimal import Decimal
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any
from zoneinfo import ZoneInfo

_ATOMS = frozenset({type(None), bool, float, complex, str, bytes, bytearray, Decimal, ZoneInfo})
_ATOMS |= {dt.date, dt.time, dt.datetime, dt.timedelta, dt.timezone}
_ADDRESS = re.compile(r"\b0x[0-9a-fA-F]+")
_MOST_OBJECTS = 10_000  # in one value; more are likely a way into the rest of the program
_PICKLE_PROTOCOL = 4


class Recipe(ABC):
    """Stands in an input for something else."""

    @abstractmethod
    def identity(self) -> str: ...


def identity(value: Any) -> str:
    """The identity text of plain data and recipes. Order in a set or dict does not count; 1, 1.0 and True differ."""
    return _Walk().text(value)


def digest(made: Any) -> str:
    """A hash of any object, from its class and its state as `copy` sees it. That may run the object's own code."""
    try:
        text = _Walk().text(made)
    except RecursionError:
        text = without_addresses(safe_repr(made))
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=16).hexdigest()


def safe_repr(value: Any) -> str:
    """As `repr`, but with a placeholder where the object's own `__repr__` raises."""
    try:
        return repr(value)
    except Exception:
        return f"<a {type(value).__name__} that cannot be shown>"


def without_addresses(shown: str) -> str:
    return _ADDRESS.sub("", shown)


class _Walk:
    def __init__(self) -> None:
        self._open: list[int] = []  # the ids of what holds the present value
        self._objects = 0

    def text(self, value: Any) -> str:
        """Like `ascii`, but without addresses or the order of sets and dicts, and with the state of objects."""
        kind = type(value)
        if kind in _ATOMS:
            return ascii(value)
        if kind is int:
            try:
                return repr(value)
            except ValueError:  # too long for decimal digits
                return hex(value)
        if id(value) in self._open:
            return f"<cycle {self._open.index(id(value))}>"
        self._open.append(id(value))
        try:
            return self._composite(value)
        finally:
            self._open.pop()

    def _composite(self, value: Any) -> str:
        kind = type(value)
        if kind is list:
            return f"[{', '.join(map(self.text, value))}]"
        if kind is tuple:
            items = ", ".join(map(self.text, value))
            return f"({items},)" if len(value) == 1 else f"({items})"
        if kind is dict:
            pairs = sorted(f"{self.text(key)}: {self.text(item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if issubclass(kind, set | frozenset):
            return f"{kind.__qualname__}({', '.join(sorted(set(map(self.text, value))))})"
        if issubclass(kind, Recipe):
            return str(value.identity())
        return self._object(value)

    def _object(self, value: Any) -> str:
        kind = type(value)
        if kind is FunctionType:
            return f"<{value.__module__}.{value.__qualname__} at line {value.__code__.co_firstlineno}>"
        if issubclass(kind, type | BuiltinFunctionType | ModuleType):
            return without_addresses(safe_repr(value))
        self._objects += 1
        if self._objects > _MOST_OBJECTS:
            return kind.__qualname__
        try:
            state = _state_of(value)
        except Exception:  # it cannot be copied
            state = [without_addresses(safe_repr(value)), getattr(value, "__dict__", None)]
        return f"<{kind.__qualname__} {self.text(state)}>"


def _state_of(value: Any) -> Any:
    reducer = copyreg.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(_PICKLE_PROTOCOL)
    if isinstance(reduced, str):
        return reduced
    maker, args, state, items, pairs = (*reduced, None, None, None)[:5]
    return [maker, args, state, list(items or ()), dict(pairs or ())]
