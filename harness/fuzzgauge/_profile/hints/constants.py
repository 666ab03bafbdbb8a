"""Specs for fixed values: literals, enum members and flags."""

from __future__ import annotations

import enum
import sys
from typing import Any

from .clues import Unusable
from .scalars import build

_PLAIN = (type(None), bool, int, float, str)
_MOST_COMBINED = 32  # values of a flag, beyond which further members are not combined with the others


def import_name(kind: type) -> str:
    found: Any = sys.modules.get(kind.__module__)
    for name in kind.__qualname__.split("."):
        found = getattr(found, name, None)
    if found is not kind:
        raise Unusable(f"the class {kind.__name__} cannot be imported by its name")
    return f"{kind.__module__}:{kind.__qualname__}"


def one_of(specs: list[Any]) -> Any:
    unique = list({repr(spec): spec for spec in specs}.values())  # by repr, since 1 == True
    if not unique:
        raise Unusable("it has no values")
    return unique[0] if len(unique) == 1 else {"choice": unique}


def constant(value: Any) -> Any:
    if isinstance(value, enum.Enum):
        return _members(type(value), [value])
    if type(value) is bytes:
        return {"const": value}
    if type(value) not in _PLAIN:
        raise Unusable(f"{value!r:.40} cannot be written in a profile")
    return value


def enumeration(kind: type[enum.Enum]) -> Any:
    if not issubclass(kind, enum.Flag):
        return _members(kind, list(kind))
    singles = sorted({member.value for member in kind.__members__.values() if member.value > 0})
    bits = [member.value for member in kind]
    if bits and sum(bits) == 2 ** len(bits) - 1:  # no gaps, so every number up to their sum is a combination
        return build(import_name(kind), {"int": [0, sum(bits)]})
    values = {0}
    for single in singles:  # every combination of the first few, and each of the rest
        values |= {value | single for value in values} if len(values) <= _MOST_COMBINED else {single}
    return build(import_name(kind), one_of(sorted(values)))


def _members(kind: type[enum.Enum], members: list[enum.Enum]) -> Any:
    if all(type(member.value) in (*_PLAIN, bytes) for member in members):
        return build(import_name(kind), one_of([constant(member.value) for member in members]))
    # Values that YAML cannot hold are looked up by name.
    return build(f"{import_name(kind)}.__members__.get", one_of([member.name for member in members]))
