"""Logs the calls of a function in the user's own process. Nothing here may raise into it, or import NumPy."""

from __future__ import annotations

import functools
import importlib
import inspect
import json
import logging
import os
import random
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

from .._annotations import parameters_of
from .._files.logged_values import encode

_log = logging.getLogger("fuzzgauge")  # not a warning, which a filter can turn into an exception
_APPEND = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_NONBLOCK", 0)  # Windows has none


def complain(message: str, error: Exception) -> None:
    _log.warning("fuzzgauge.record %s: %s: %s", message, type(error).__name__, error)


class Log:
    """Each line is one write to a file opened for appending, so threads and processes need no lock."""

    def __init__(self, path: str | os.PathLike[str], rate: float) -> None:
        if not 0 <= rate <= 1:
            raise ValueError(f"the rate must be from 0 to 1, not {rate}")
        self.path, self.rate = os.path.abspath(path), rate
        self._random = random.Random().random  # the program's own stream stays as it is
        self._complained = False

    def write(self, names: tuple[str | None, ...], args: tuple[Any, ...], named: dict[str, Any]) -> None:
        if self._random() >= self.rate:
            return
        try:
            call = {(names[i] if i < len(names) else f"arg{i}"): arg for i, arg in enumerate(args)} | named
            line = json.dumps({name: encode(value) for name, value in call.items() if name}) + "\n"
            # Opened each time, so that the log can be rotated. It holds real data, so it is private.
            descriptor = os.open(self.path, _APPEND, 0o600)
            try:
                os.write(descriptor, line.encode())
            finally:
                os.close(descriptor)
        except Exception as error:
            if not self._complained:
                self._complained = True
                complain("is losing calls", error)


def _places(function: Callable[..., Any], skip: int) -> tuple[str | None, ...]:
    """The name of each positional argument; None for one that is no input."""
    try:
        parameters = parameters_of(function)
    except (TypeError, ValueError):
        parameters = []
    return (None,) * skip + tuple(p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD)[skip:]


def logged(function: Callable[..., Any], log: Log, active: Callable[[], bool], skip: int = 0) -> Callable[..., Any]:
    """The calls that a function makes of itself are not usage, so they are left out."""
    names, inside = _places(function, skip), ContextVar("inside", default=False)

    def enter(args: tuple[Any, ...], named: dict[str, Any]) -> Any:
        outermost, token = not inside.get(), inside.set(True)
        if outermost and active():
            log.write(names, args, named)
        return token

    def plain(*args: Any, **named: Any) -> Any:
        token = enter(args, named)
        try:
            return function(*args, **named)
        finally:
            inside.reset(token)

    async def awaited(*args: Any, **named: Any) -> Any:
        token = enter(args, named)
        try:
            return await function(*args, **named)
        finally:
            with suppress(ValueError):  # an abandoned coroutine is closed from another context
                inside.reset(token)

    wrapper = functools.wraps(function)(awaited if inspect.iscoroutinefunction(function) else plain)
    for name in ("cache_info", "cache_clear"):  # methods, which `wraps` does not copy
        if hasattr(function, name):
            setattr(wrapper, name, getattr(function, name))
    return wrapper


def _module(name: str) -> Any:
    if not name.endswith(".py"):
        return importlib.import_module(name)
    path = os.path.realpath(name)
    for names, module in _namespaces():
        if os.path.realpath(names.get("__file__") or "") == path:
            return module
    raise ImportError(f"{name} has not been imported")


def _namespaces() -> list[tuple[dict[str, Any], Any]]:
    """Read past `__getattribute__`, which would make a lazy module load."""
    modules = [module for module in list(sys.modules.values()) if issubclass(type(module), type(sys))]
    return [(object.__getattribute__(module, "__dict__"), module) for module in modules]


def _rebind(old: Any, new: Any) -> None:
    """In every module, since `from module import function` has made copies of the name."""
    for names, _ in _namespaces():
        for name in [name for name, value in names.copy().items() if value is old]:
            names[name] = new


def patch(target: str, log: Log, active: Callable[[], bool]) -> Callable[[], None]:
    """Puts a logging wrapper in the target's place, and returns what undoes that."""
    module, _, attribute = target.rpartition(":")
    if not module:
        raise ValueError("name it as module:function")
    *path, name = attribute.split(".")
    owner, skip = functools.reduce(getattr, path, _module(module)), 0
    found = getattr(owner, name)
    if not callable(found):
        raise TypeError("it cannot be called")
    if inspect.isclass(found):  # a wrapper in its place would break isinstance
        owner, name, skip = found, "__init__", 1
        if found.__init__ is object.__init__:
            raise TypeError("the class has no __init__")
    elif inspect.ismodule(owner):
        wrapper = logged(found, log, active)
        _rebind(found, wrapper)
        setattr(owner, name, wrapper)
        return lambda: _rebind(wrapper, found)
    own = vars(owner).get(name)
    raw = inspect.getattr_static(owner, name) if inspect.isclass(owner) else found
    if isinstance(raw, classmethod | staticmethod):
        new: Any = type(raw)(logged(raw.__func__, log, active, isinstance(raw, classmethod)))
    else:
        new = logged(raw, log, active, skip)
    setattr(owner, name, new)

    def undo() -> None:
        if vars(owner).get(name) is not new:
            return  # something else has wrapped it since; ours is idle now
        if own is None:
            delattr(owner, name)
        else:
            setattr(owner, name, own)

    return undo
