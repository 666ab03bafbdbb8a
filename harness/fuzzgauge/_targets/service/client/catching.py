"""Finds the exception behind a 5xx, which the framework has caught."""

from __future__ import annotations

import functools
import logging
import sys
from typing import Any

# The exceptions of the latest request, by rank: what reached the framework, what a 5xx was made for, what was logged.
CAUGHT: dict[int, BaseException] = {}
# The frameworks make their answer to an exception while they handle it.
_ANSWERS = {"starlette.responses": "Response", "werkzeug.sansio.response": "Response"}
_ANSWERS |= {"django.http.response": "HttpResponseBase"}


def _note(rank: int) -> None:
    if error := sys.exception():
        CAUGHT[rank] = error


def _note_handled(owner: Any, name: str, rank: int) -> None:
    original = getattr(owner, name)

    @functools.wraps(original)
    def noting(self: Any, *args: Any, **named: Any) -> Any:
        if name != "__init__":
            _note(rank)
        result = original(self, *args, **named)
        if name == "__init__" and getattr(self, "status_code", 0) >= 500:
            _note(rank)
        return result

    setattr(owner, name, noting)


@functools.cache
def watch_handlers() -> None:
    if "flask" in sys.modules:
        _note_handled(sys.modules["flask"].Flask, "handle_user_exception", 0)
    if "django.core.signals" in sys.modules:
        sys.modules["django.core.signals"].got_request_exception.connect(lambda **_: _note(0), weak=False)
    if hasattr(handling := sys.modules.get("starlette._exception_handler"), "_lookup_exception_handler"):
        _note_handled(handling, "_lookup_exception_handler", 0)  # the handler may run in another thread
    for module, name in _ANSWERS.items():
        if module in sys.modules:
            _note_handled(getattr(sys.modules[module], name), "__init__", 1)
    _note_handled(logging.Logger, "exception", 2)


def behind(error: BaseException) -> BaseException:
    """As where a handler turns what it has caught into `HTTPException(500)`."""
    is_answer = any(base.__name__ in ("HTTPException", "APIException") for base in type(error).__mro__)
    return (is_answer and (error.__cause__ or error.__context__)) or error
