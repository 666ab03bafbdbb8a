"""Tells an ASGI or WSGI application, or a factory of one, from other targets."""

from __future__ import annotations

import contextlib
import inspect
import re
import sys
from collections.abc import Iterator
from typing import Any

from .._annotations import bare_signature

_FACTORY = re.compile(r"(create|make|build|get|init)_([aw]sgi_|web_)?app(lication)?|app(lication)?_factory")
_FRAMEWORKS = {"starlette", "flask", "django", "quart", "litestar", "falcon", "bottle"}
_MAKES_ONE = re.compile(r"\b(FastAPI|Starlette|Flask|Quart|Litestar|get_[aw]sgi_application)\(")
_PROTOCOLS = (["scope", "receive", "send"], ["environ", "start_response"], ["env", "start_response"])
_INNER = ("app", "application", "wsgi_application", "wsgi_app", "_app", "__self__")


def is_application(target: Any, is_expected: bool = False) -> bool:
    """Where one is expected, its parameters may have any names."""
    with contextlib.suppress(Exception):
        parameters = bare_signature(target).parameters
        needs = sum(each.default is each.empty for each in parameters.values())
        return not isinstance(target, type) and (list(parameters) in _PROTOCOLS or (is_expected and needs in (2, 3)))
    return False


def is_factory(target: Any) -> bool:
    """Only a function that plainly is one is called to find out."""
    with contextlib.suppress(TypeError, OSError, ValueError):
        if inspect.isfunction(target):
            bare_signature(target).bind()
            is_named_so = _FACTORY.fullmatch(target.__name__) and _FRAMEWORKS & sys.modules.keys()
            return bool(is_named_so or _MAKES_ONE.search(inspect.getsource(target)))
    return False


def layers(app: Any) -> Iterator[Any]:
    """The application, and those that it wraps as a middleware does."""
    waiting, seen = [app], set[int]()
    while waiting and len(seen) < 30:
        if (layer := waiting.pop(0)) is not None and id(layer) not in seen:
            seen.add(id(layer))
            yield layer
            waiting += [getattr(layer, name, None) for name in _INNER]


def framework_of(layer: Any) -> set[str]:
    return {str(base.__module__).partition(".")[0] for base in type(layer).__mro__}
