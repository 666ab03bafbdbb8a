"""How a function can be called, and whether that has changed between two versions."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from inspect import Parameter
from typing import Any

from .._annotations import parameters_of
from .._profile.subject import Shape

_BY_PLACE = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
_REST = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_KINDS = {int(kind): kind for kind in (*_BY_PLACE, *_BY_NAME, *_REST)}


def shape_of(function: Any, skip: int = 0) -> Shape | None:
    """None where Python cannot tell."""
    try:
        every = parameters_of(function)
    except Exception:
        return None
    every = every[skip:] if every and every[0].kind in _BY_PLACE else every
    return tuple((p.name, int(p.kind), p.default is p.empty and p.kind not in _REST) for p in every)


def shape_of_method(owner: Any, name: str) -> Shape | None:
    method = inspect.getattr_static(owner, name, None) if inspect.isclass(owner) else None
    return shape_of(method, 1) if inspect.isfunction(method) else None


def signature_with(shape: Shape) -> inspect.Signature:
    return inspect.Signature(
        [
            Parameter(name, _KINDS[kind], default=Parameter.empty if needed or kind in _REST else ...)
            for name, kind, needed in shape
        ]
    )


def shown(shape: Shape) -> str:
    return str(signature_with(shape)).replace("Ellipsis", "...")


def takes(shape: Shape, places: int, names: Sequence[str]) -> bool:
    try:
        signature_with(shape).bind(*range(places), **dict.fromkeys(names))
    except TypeError:
        return False
    return True


def keeps_calls(old: Shape, new: Shape) -> bool:
    """Whether every call of the old function is one of the new, and passes the same arguments."""
    before, after = ([each for each in shape if each[1] in _BY_PLACE] for shape in (old, new))
    needed = [(name, kind) for name, kind, is_needed in old if is_needed]
    fewest = sum(kind == Parameter.POSITIONAL_ONLY for _, kind in needed)
    return (
        all(kind == Parameter.POSITIONAL_ONLY or name == other[0] for (name, kind, _), other in zip(before, after))
        and all(any(own == kind for _, own, _ in new) for _, kind, _ in old if kind in _REST)
        and takes(new, fewest, [name for name, kind in needed if kind in _BY_NAME])
        and takes(new, len(before), [name for name, kind, _ in old if kind == Parameter.KEYWORD_ONLY])
        and takes(
            new, sum(each[1] not in _BY_NAME for each in before), [name for name, kind, _ in old if kind in _BY_NAME]
        )
    )


def added(old: Shape, new: Shape) -> set[str]:
    """The optional parameters of the new function that the old one has no place for."""
    names, places = {name for name, _, _ in old}, sum(kind in _BY_PLACE for _, kind, _ in old)
    return {
        name
        for place, (name, kind, is_needed) in enumerate(new)
        if not is_needed and kind not in _REST and name not in names
        if not (kind == Parameter.POSITIONAL_ONLY and place < places)
    }


def changed_signature(name: str, old: Shape, new: Shape) -> str:
    if (more := added(old, new)) and tuple(each for each in new if each[0] not in more) == old:
        return f"the signature of `{name}` has changed, and now also takes {', '.join(sorted(more))}"
    return f"the signature of `{name}` has changed from {shown(old)} to {shown(new)}"
