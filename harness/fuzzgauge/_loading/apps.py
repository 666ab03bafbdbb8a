"""Tells an ASGI or WSGI application, or a factory of one, from other targets."""

from __future__ import annotations

import contextlib
import inspect
import re
from collections.abc import Iterator
from typing import Any

_FACTORY = re.compile(r"(create|make|build|get|init)_\w*(app|application|api)|app(lication)?_factory")
_MAKES_ONE = re.compile(r"\b(FastAPI|Starlette|Flask|Quart|Litestar|get_[aw]sgi_application)\(")
_PROTOCOLS = (["scope", "receive", "send"], ["environ", "start_response"], ["env", "start_response"])
_INNER = ("app", "application", "wsgi_application", "wsgi_app", "_app", "__self__")


def is_application(target: Any) -> bool:
    with contextlib.suppress(Exception):
        return not isinstance(target, type) and list(inspect.signature(target).parameters) in _PROTOCOLS
    return False


def is_factory(target: Any) -> bool:
    """Only a function that plainly is one is called to find out."""
    with contextlib.suppress(TypeError, OSError, ValueError):
        if inspect.isfunction(target):
            inspect.signature(target).bind()
            return bool(_FACTORY.fullmatch(target.__name__) or _MAKES_ONE.search(inspect.getsource(target)))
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
