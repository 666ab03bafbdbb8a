"""Keeps the helper's calls from changing anything that a test can see. It may then be killed at any moment."""

from __future__ import annotations

import contextlib
import ctypes
import faulthandler
import fcntl
import importlib.util
import mmap
import os
import stat
import sys
from typing import Any, NoReturn

from ...._guard import kernel
from ...._guard.effects import EVENTS, UNANNOUNCED, WRITING

_MAP_FIXED = 0x10
_MOST_COPIED_BYTES = 2**26  # larger shared memory is left as zeros
_EFFECTS = EVENTS.keys() - {"open", "sqlite3.connect"} | {"fcntl.flock", "fcntl.lockf"}


class Stopped(BaseException):
    """Raised in place of an effect outside the process."""

    count = 0


def open_database() -> str | None:
    """A file that is open for both reading and writing. C code such as SQLite keeps others beside it, unseen."""
    for descriptor in _descriptors():
        with contextlib.suppress(OSError):
            status, access = os.fstat(descriptor), fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE
            if stat.S_ISREG(status.st_mode) and status.st_nlink and access == os.O_RDWR:
                return os.readlink(f"/proc/self/fd/{descriptor}")
    return None


def _descriptors() -> set[int]:
    return set(map(int, os.listdir("/proc/self/fd")))


def let_go(keep: int) -> None:
    """Of the worker's open files and sockets, so that nothing here can write to them or move their positions."""
    faulthandler.disable()
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in _descriptors() - {keep, nowhere}:
        os.dup2(nowhere, descriptor)


def unshare_memory() -> None:
    """A fork shares such memory as that of `mmap` and `multiprocessing`. This puts a copy in its place."""
    remap = ctypes.CDLL(None).mmap
    remap.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long
    remap.restype = ctypes.c_void_p
    with open("/proc/self/maps", "rb") as maps:
        spans = [span for span, modes, *_ in map(bytes.split, maps) if modes[:2] == b"rw" and modes[3:] == b"s"]
    for span in spans:
        start, end = (int(address, 16) for address in span.split(b"-"))
        content = ctypes.string_at(start, end - start) if end - start <= _MOST_COPIED_BYTES else b""
        flags = _MAP_FIXED | mmap.MAP_SHARED | mmap.MAP_ANONYMOUS  # private memory would count against `memory`
        if remap(start, end - start, mmap.PROT_READ | mmap.PROT_WRITE, flags, -1, 0) != start:
            raise MemoryError
        ctypes.memmove(start, content, len(content))


def _stop(*_args: object, **_options: object) -> NoReturn:
    Stopped.count += 1
    raise Stopped


def _audit(event: str, args: tuple[Any, ...]) -> None:
    if event == "open":
        if args[2] & WRITING and args[0] != os.devnull and not isinstance(args[0], int):
            _stop()
    elif event in _EFFECTS or (event == "sqlite3.connect" and args[0] != ":memory:"):
        _stop()


def stop_effects() -> None:
    sys.dont_write_bytecode = True
    kernel.confine([os.devnull])
    sys.addaudithook(_audit)
    for name, (modules, _) in UNANNOUNCED.items():
        for module in map(importlib.import_module, filter(importlib.util.find_spec, modules)):
            if name != "open":  # its audit event says enough
                setattr(module, name, _stop)
