"""A spec for values like those that an argument has been seen to take."""

from __future__ import annotations

import contextlib
import enum
import math
import pkgutil
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._profile.hints import scalars
from .._profile.hints.clues import Clues, Unusable
from .._profile.hints.constants import enumeration, one_of
from .._values.literal import literal
from .._values.recipes import Built
from .._values.spec import describe_value

_MOST_SAMPLES, _MOST_KEYS, _MOST_PARTS, _LONGEST, _DEEPEST = 40, 24, 6, 12, 5
_KEPT_AS_SEEN = ("re:compile", "fuzzgauge.make:function")


def _distinct(values: Sequence[Any]) -> list[Any]:
    return list({literal(value): value for value in values}.values())[:_MOST_SAMPLES]


def _as_seen(values: Sequence[Any]) -> Any:
    return one_of([describe_value(value) for value in _distinct(values)])


def _numbers(kind: type, values: list[Any]) -> Any:
    """Up to twice as far from zero as those seen, and on their side of it."""
    finite = [value for value in values if abs(value) < 10**300] or [0]
    ends = [kind(min(0, 2 * min(finite))), kind(max(2 * max(finite), 10 if kind is int else 1))]
    if kind is float and all(0 <= value <= 1 for value in finite):
        ends = [0.0, 1.0]
    wide = {kind.__name__: ends} | ({"dist": "log"} if ends[1] - ends[0] > 200 else {})
    seen = [value for value in _distinct(values) if kind is float or abs(value) < 10**300]
    return {"choice": [{"samples": seen}, wide]} if seen else wide


def _dicts(values: list[dict[Any, Any]], clues: Clues, depth: int) -> Any:
    keys = list(dict.fromkeys(key for value in values for key in value))
    if not keys:
        return {"const": {}}
    if len(keys) <= _MOST_KEYS and all(type(key) is str for key in keys):
        fields = {key: like([v[key] for v in values if key in v], Clues(key, nested=True), depth) for key in keys}
        optional = [key for key in keys if not all(key in value for value in values)]
        return {"dict": fields} | ({"optional": optional} if optional else {})
    items = [item for value in values for item in value.values()]
    return {"map": [like(keys, replace(clues, hashable=True), depth), like(items, clues, depth)], "length": [0, 6]}


def _objects(values: list[Built], depth: int) -> Any:
    first = values[0]
    with contextlib.suppress(Exception, Unusable):
        if isinstance(kind := pkgutil.resolve_name(first.factory), enum.EnumType):
            return enumeration(kind)  # type: ignore[arg-type]
    if first.factory in _KEPT_AS_SEEN:
        return _as_seen(values)
    names = first.names or [""] * len(first.args)
    args = [like([value.args[i] for value in values], Clues(name), depth) for i, name in enumerate(names)]
    return {"build": first.factory, "args": dict(zip(names, args)) if first.names else args}


def _of_one_type(values: list[Any], clues: Clues, depth: int) -> Any:
    kind, inner = type(values[0]), Clues(nested=True, hashable=clues.hashable)
    if kind is int or kind is float:
        return _numbers(kind, values)
    if kind is str:
        return scalars.text(replace(clues, examples=tuple(_distinct(values))))
    if kind is bytes:
        return {"choice": [{"samples": _distinct(values)}, scalars.binary(clues)]}
    if depth > _DEEPEST:
        return _as_seen(values)
    if kind is Built:
        return _objects(values, depth + 1)
    if kind is dict:
        return _dicts(values, inner, depth + 1)
    if kind is tuple and (clues.hashable or len(set(map(len, values))) == 1) and len(values[0]) <= _MOST_PARTS:
        same = [value for value in values if len(value) == len(values[0])]
        return {"tuple": [like(parts, inner, depth + 1) for parts in zip(*same)]}
    if kind in (list, tuple, set, frozenset) and not clues.hashable:
        items, is_set = [item for value in values for item in value], kind in (set, frozenset)
        item = like(items, replace(inner, hashable=is_set), depth + 1) if items else None
        longest = min(_LONGEST, max(map(len, values)) + 2) if items else 0
        spec = {"set" if is_set else "list": item, "length": [0, longest]}
        return spec if kind in (list, set) else scalars.build(f"builtins:{kind.__name__}", spec)
    if (label := scalars.label_of(kind)) in scalars.SCALARS:
        is_aware = any(getattr(value, "tzinfo", None) for value in values)
        is_plain = label.startswith("datetime.") or (label == "decimal.Decimal" and all(map(math.isfinite, values)))
        wide = scalars.SCALARS[label](clues) | ({"tz": ["UTC", "+05:30"]} if is_aware else {})
        return (
            {"choice": [_as_seen(values), wide]} if is_plain and not is_aware and "time" not in kind.__name__ else wide
        )
    return _as_seen(values)


def is_mixed(values: Sequence[Any]) -> bool:
    """Whether they, or their items, are of several types. Those may never have been meant to meet."""
    kinds = {value.factory if type(value) is Built else type(value) for value in values if value is not None}
    containers = (
        value.values() if type(value) is dict else value for value in values if type(value) in (list, dict, tuple, set)
    )
    items = [item for container in containers for item in container]
    return len(kinds) > 1 or (bool(items) and is_mixed(items))


def like(values: Sequence[Any], clues: Clues, depth: int = 0) -> Any:
    """Each type keeps its share. The values are plain data and recipes, and there is at least one."""
    groups = defaultdict(list)
    for value in values:
        groups[(value.factory, value.names, len(value.args)) if type(value) is Built else type(value)].append(value)
    largest = sorted(groups.values(), key=len, reverse=True)[:_MOST_PARTS]
    specs = [_of_one_type(group, clues, depth) for group in largest]
    return specs[0] if len(specs) == 1 else {"choice": specs, "weights": [len(group) for group in largest]}
