"""Finds the spec of each scalar inside a value."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .choice import Choice
from .lists import List, Map
from .paths import Path
from .records import Build, Dict, Tuple
from .spec import Const, Spec
from .wrappers import Wrapper


def places(spec: Spec, value: Any, path: Path = ()) -> Iterator[tuple[Path, Spec, Any]]:
    """(path, spec, part) for the value and for each part of it, wholes first. `with_leaf` takes the paths.

    A part that lies in an option of a choice comes twice: with the choice, and with the widest such option.
    """
    while isinstance(spec, Wrapper):
        spec = spec.base
    yield path, spec, value
    if isinstance(spec, Choice):
        if homes := [option for option in spec.options if not isinstance(option, Const) and option.contains(value)]:
            yield from places(max(homes, key=lambda option: (option.bulk, option.count())), value, path)
    else:
        for key, part, item in _parts(spec, value):
            yield from places(part, item, (*path, key))


def _parts(spec: Spec, value: Any) -> Iterator[tuple[Any, Spec, Any]]:
    if isinstance(spec, Tuple) and type(value) is tuple:
        yield from zip(range(len(value)), spec.parts, value)
    elif isinstance(spec, List) and type(value) is list:
        yield from ((index, spec.item, item) for index, item in enumerate(value))
    elif isinstance(spec, Build) and (args := spec.unpack(value)) is not None:
        yield from _parts(spec.inner, args)
    elif isinstance(spec, Dict) and type(value) is dict:
        yield from ((key, part, value[key]) for key, part in zip(spec.keys, spec.inner.parts) if key in value)
    elif isinstance(spec, Map) and type(value) is dict and isinstance(pair := spec.inner.item, Tuple):
        yield from ((key, pair.parts[1], item) for key, item in value.items())
