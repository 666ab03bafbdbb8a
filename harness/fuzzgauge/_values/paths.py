"""Finds and replaces the parts of a value, also inside recipes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .choice_tree import Choices
from .recipes import OMITTED, Built

Path = tuple[Any, ...]  # the indexes and keys that lead to a part of a value


def _inside(value: Any) -> Any:
    return value.args if type(value) is Built else value.tree if type(value) is Choices else value


def leaves(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every scalar in the value, with the path that `with_leaf` takes."""
    value = _inside(value)
    if isinstance(value, list | tuple | dict):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def leaf_at(value: Any, path: Path) -> Any:
    for key in path:
        value = _inside(value)[key]
    return value


def with_leaf(value: Any, path: Path, leaf: Any) -> Any:
    """A copy of the value with `leaf` at the path. The parts off the path are shared."""
    if not path:
        return leaf
    if isinstance(value, Built):
        return Built(value.factory, with_leaf(value.args, path, leaf), value.names)
    if isinstance(value, Choices):
        return Choices(with_leaf(value.tree, path, leaf), value.seed)
    copy = dict(value) if isinstance(value, dict) else list(value)
    copy[path[0]] = with_leaf(value[path[0]], path[1:], leaf)
    if isinstance(value, dict) and copy[path[0]] is OMITTED:
        del copy[path[0]]
    return tuple(copy) if isinstance(value, tuple) else copy
