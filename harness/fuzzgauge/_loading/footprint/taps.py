"""Stands between the target and the functions that reach files, to see which files it uses.

An audit hook would be simpler, but it is called for `id()` too, which doubles the time of `copy.deepcopy`, and it is
not called for `os.stat`. So one is added only once the target has a way to files that no tap can see.
"""

from __future__ import annotations

import _io
import _posixsubprocess
import builtins
import contextlib
import ctypes
import functools
import io
import os
import re
import subprocess
import sys
from collections.abc import Callable, Hashable, Sequence
from importlib.machinery import ExtensionFileLoader, SourceFileLoader
from types import ModuleType
from typing import Any, Literal, Protocol

# `guess` is a file that C code may read or write, and `load` is a module's source.
Access = Literal["read", "write", "update", "look", "list", "guess", "load"]
# Standard modules that keep `open` under a name of their own, and may have been imported before us.
_OPEN_ALIASES = (("bz2", "_builtin_open"), ("tokenize", "_builtin_open"), ("tarfile", "bltn_open"))
_PYTHON = re.compile(r"python|\.py\b")
_Telling = Callable[[Sequence[Any], dict[str, Any]], None]
_Reading = Callable[[Sequence[Any], dict[str, Any]], tuple[Access, Any]]


class Listener(Hashable, Protocol):
    def on_file(self, access: Access, path: str) -> None: ...

    def on_import(self, module: str) -> None: ...

    def on_python(self) -> None: ...


def _argument(args: Sequence[Any], options: dict[str, Any], place: int, name: str, default: Any = None) -> Any:
    return args[place] if len(args) > place else options.get(name, default)


def _open(args: Sequence[Any], options: dict[str, Any]) -> tuple[Access, Any]:
    mode, path = str(_argument(args, options, 1, "mode", "r")), _argument(args, options, 0, "file")
    if "+" in mode and ("r" in mode or "a" in mode):
        return "update", path
    return "read" if "r" in mode else "write", path


def _os_open(args: Sequence[Any], options: dict[str, Any]) -> tuple[Access, Any]:
    flags, path = _argument(args, options, 1, "flags"), _argument(args, options, 0, "path")
    if not isinstance(flags, int) or flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
        return "write", path
    return "update" if flags & os.O_RDWR else "read", path


def _database(args: Sequence[Any], options: dict[str, Any]) -> tuple[Access, Any]:
    path = _argument(args, options, 0, "database")
    if isinstance(path, str) and path.startswith("file:"):
        path = path.removeprefix("file:").removeprefix("//").partition("?")[0]
    return "guess", None if path == ":memory:" else path


def _plainly(access: Access, place: int = 0, name: str = "path", default: str | None = None) -> _Reading:
    return lambda args, options: (access, _argument(args, options, place, name, default))


class _Tap:
    """No function, since one that is stored in a class would become a method, as a built-in does not."""

    def __init__(self, real: Callable[..., Any], tell: _Telling) -> None:
        functools.update_wrapper(self, real)
        self._real, self._tell = real, tell

    def __call__(self, /, *args: Any, **options: Any) -> Any:
        self._tell(args, options)
        return self._real(*args, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        import pkgutil

        return pkgutil.resolve_name, (f"{self._real.__module__}:{self._real.__name__}",)

    def __repr__(self) -> str:
        return repr(self._real)


def _tap_launchers(listener: Listener) -> None:
    def tell(args: Sequence[Any], options: dict[str, Any]) -> None:
        command = _argument(args, options, 0, "command")
        words = command if type(command) in (list, tuple) else [command]
        if any(_PYTHON.search(os.fsdecode(word)) for word in words if _is_plain_path(word)):
            listener.on_python()

    launchers = (_posixsubprocess, "fork_exec"), (subprocess, "_fork_exec"), (os, "system"), (os, "posix_spawn")
    for owner, name in launchers:
        if hasattr(owner, name):
            setattr(owner, name, _Tap(getattr(owner, name), tell))


def _is_plain_path(path: Any) -> bool:
    """Asking any other object for its path would run the target's code once more."""
    return isinstance(path, str) or type(path) in (bytes, os.DirEntry) or type(path).__module__.startswith("pathlib")


@functools.cache
def _audit(listener: Listener) -> None:
    """From now on Python itself tells us what is opened and listed."""

    def hook(event: str, args: tuple[Any, ...]) -> None:
        if event == "open":
            if args[1] is not None and _is_plain_path(args[0]):  # `os.open` has no mode, and hides its `dir_fd`
                listener.on_file(_open(args[:2], {})[0], os.fsdecode(args[0]))
        elif event in ("os.listdir", "os.scandir") and _is_plain_path(args[0]):
            caller = sys._getframe().f_back
            if caller and caller.f_code is _Tap.__call__.__code__:  # imports list folders too
                listener.on_file("list", os.fsdecode(args[0]))

    sys.addaudithook(hook)


def _tap_raw_files(module: ModuleType, listener: Listener) -> None:
    """Nothing could stand in for the class `FileIO` unnoticed, so auditing starts when somebody asks for it."""
    real = vars(module).pop("FileIO")

    def missing(name: str) -> Any:
        if name != "FileIO":
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        caller = sys._getframe().f_back
        if not caller or caller.f_code.co_name != "_write_atomic":  # an import that caches bytecode
            _audit(listener)
        return real

    vars(module).update(__getattr__=missing, __dir__=lambda: [*vars(module).keys() | {"FileIO"}])


def _inside(descriptor: int, path: str) -> str:
    """The path as seen from an open folder. Empty where the system does not say which that is."""
    if os.path.isabs(path):
        return path
    with contextlib.suppress(OSError):
        return os.path.join(os.readlink(f"/proc/self/fd/{descriptor}"), path)
    return ""


def _tap(owners: Sequence[Any], name: str, reading: _Reading, listener: Listener) -> None:
    def tell(args: Sequence[Any], options: dict[str, Any]) -> None:
        access, path = reading(args, options)
        folder = options.get("dir_fd", options.get("dst_dir_fd"))
        if access == "list" and type(path) is int:
            folder, path = path, os.curdir
        if _is_plain_path(path):
            if (path := os.fsdecode(path)) and (folder is None or (path := _inside(folder, path))):
                listener.on_file(access, path)
        elif access != "look" and hasattr(type(path), "__fspath__"):
            _audit(listener)

    real = getattr(owners[0], name)
    tap = _Tap(real, tell)
    for owner in owners:
        setattr(owner, name, tap)
    for able in (os.supports_dir_fd, os.supports_effective_ids, os.supports_fd, os.supports_follow_symlinks):
        if real in able:
            able.add(tap)


class _Imports:
    """A finder that finds nothing, and so also sees the imports that fail."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        self._listener.on_import(name)
        if name == "sqlite3.dbapi2":
            import _sqlite3

            _tap([_sqlite3], "connect", _database, self._listener)


def install(listener: Listener) -> None:
    _tap([builtins, io, _io], "open", _open, listener)  # `open_code`, and so each loader's `get_data`, calls the last
    for owner in (io, _io):
        _tap_raw_files(owner, listener)
    for module, name in _OPEN_ALIASES:
        if hasattr(sys.modules.get(module), name):
            setattr(sys.modules[module], name, builtins.open)
    _tap([os], "open", _os_open, listener)
    for name in ("stat", "lstat", "access"):
        _tap([os], name, _plainly("look"), listener)
    for name in ("listdir", "scandir"):
        _tap([os], name, _plainly("list", default=os.curdir), listener)
    for name in ("rename", "replace", "link", "symlink"):
        _tap([os], name, _plainly("write", 1, "dst"), listener)
    _tap([os], "mkdir", _plainly("write"), listener)
    _tap([ctypes], "_dlopen", _plainly("read"), listener)
    _tap_launchers(listener)
    path_stats, create_module = SourceFileLoader.path_stats, ExtensionFileLoader.create_module

    def noted_stats(loader: SourceFileLoader, path: str) -> Any:
        """Asked for every source file, also one that is loaded by its path or has cached bytecode."""
        listener.on_file("load", path)
        return path_stats(loader, path)

    def noted_creation(loader: ExtensionFileLoader, spec: Any) -> Any:
        listener.on_file("load", loader.path)
        return create_module(loader, spec)

    SourceFileLoader.path_stats = noted_stats  # type: ignore[method-assign,assignment]
    ExtensionFileLoader.create_module = noted_creation  # type: ignore[method-assign,assignment]
    sys.meta_path.insert(0, _Imports(listener))
