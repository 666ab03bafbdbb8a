"""Records as JSON, guided by their type hints."""

from __future__ import annotations

import dataclasses
import json
import types
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints


def _plain(value: Any) -> Any:
    return sorted(value) if isinstance(value, set) else vars(value)


def encode(record: Any) -> str:
    return json.dumps(record, default=_plain, separators=(",", ":"))


def _checked(*kinds: type) -> Callable[[Any], Any]:
    def check(data: Any) -> Any:
        if not isinstance(data, kinds):
            raise TypeError(f"expected {kinds[0].__name__}, found {type(data).__name__}")
        return data

    return check


@cache
def decoder(kind: Any) -> Callable[[Any], Any]:
    """A function that makes a `kind` of JSON data.

    On data of another shape it raises TypeError, LookupError or such.
    """
    origin, args = get_origin(kind), get_args(kind)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        fields = {name: decoder(hint) for name, hint in get_type_hints(kind).items()}
        return lambda data: kind(**{name: fields[name](item) for name, item in data.items()})
    if origin is types.UnionType:
        present = decoder(args[0])
        return lambda data: None if data is None else present(data)
    if origin in (dict, Counter):
        item = decoder(args[1] if origin is dict else int)
        return lambda data: origin({key: item(value) for key, value in data.items()})
    if origin in (list, set):
        item = decoder(args[0])
        return lambda data: origin(map(item, data))
    if hasattr(kind, "_make"):
        parts = [decoder(hint) for hint in get_type_hints(kind).values()]
        return lambda data: kind(*(part(item) for part, item in zip(parts, data, strict=True)))
    if kind is Any:
        return _checked(object)
    return _checked(float, int) if kind is float else _checked(kind)
