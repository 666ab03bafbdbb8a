"""Reads Python's audit events: which of them act outside the process, and on what."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_STREAMS = {os.devnull, "/dev/stdout", "/dev/stderr"}


class Effect(NamedTuple):
    words: str  # such as "delete"
    path: str | None = None  # with its links resolved; None where no scratch folder could make it harmless


def _of_descriptor(descriptor: int) -> str:
    with contextlib.suppress(OSError):
        return os.readlink(f"/proc/self/fd/{descriptor}")
    return f"{os.sep}dev{os.sep}fd{os.sep}{descriptor}"


def _on(words: str, path: Any, folder: Any = None, follows: bool = True) -> Iterator[Effect]:
    """`folder` is a descriptor that the path starts from. What `follows` a last link acts on where that leads."""
    if isinstance(path, int):
        if os.path.lexists(name := _of_descriptor(path)):  # else a pipe, or a file without a name
            yield Effect(words, name)
        return
    try:
        name = os.fsdecode(path)
        if not name or "\0" in name or len(os.fsencode(name)) > 4096:
            return  # the call will fail by itself
    except (TypeError, ValueError):
        return
    if isinstance(folder, int) and folder >= 0:
        name = os.path.join(_of_descriptor(folder), name)
    parent, last = os.path.split(name)
    if follows or last in ("", os.curdir, os.pardir):
        yield Effect(words, os.path.realpath(name))
    else:
        yield Effect(words, os.path.join(os.path.realpath(parent), last))


def opening(path: Any, flags: int, folder: Any = None) -> Iterator[Effect]:
    if flags & WRITING and not isinstance(path, int) and not (isinstance(path, str) and path in _STREAMS):
        # A folder cannot be written to, though `tempfile` names one in this way.
        yield from (e for e in _on("write", path, folder) if e.path != os.devnull and not os.path.isdir(e.path or ""))


def making(path: Any, folder: Any = None) -> Iterator[Effect]:
    """To make what is there already changes nothing, and `makedirs(exist_ok=True)` tries just that."""
    return (effect for effect in _on("create", path, folder, False) if not os.path.lexists(effect.path or ""))


def _database(path: Any) -> Iterator[Effect]:
    from urllib.parse import unquote

    with contextlib.suppress(TypeError):
        name, options = os.fsdecode(path), ""
        if name.startswith("file:"):
            name, _, options = unquote(name.removeprefix("file:").removeprefix("//")).partition("?")
        if name != ":memory:" and not {"mode=memory", "mode=ro"} & set(options.split("&")):
            yield from _on("open the database", name)


def _always(words: str, place: int | None = None) -> Callable[..., list[Effect]]:
    return lambda *args: [Effect(words if place is None else f"{words} {args[place]!r:.100}")]


def _sending(_socket: object, address: object) -> list[Effect]:
    return [] if address is None else [Effect(f"send to {address!r:.100}")]


def _signalling(_whom: int, number: int) -> list[Effect]:
    return [Effect(f"send the signal {int(number)}")] if number else []  # 0 only asks whether it lives


def _on_process(whom: int, *_: object) -> list[Effect]:
    return [Effect(f"change the process {whom}")] if whom not in (0, os.getpid()) else []


EVENTS: dict[str, Callable[..., Any]] = {
    "open": lambda path, _mode, flags: opening(path, flags),
    "os.mkdir": lambda path, _mode, folder: making(path, folder),
    "os.symlink": lambda _source, path, folder: making(path, folder),
    "os.link": lambda old, new, old_in, new_in: [*_on("link to", old, old_in), *making(new, new_in)],
    "os.rename": lambda old, new, old_in, new_in: [
        *_on("rename", old, old_in, False),
        *_on("write", new, new_in, False),
    ],
    "os.remove": lambda path, folder: _on("delete", path, folder, False),
    "os.rmdir": lambda path, folder: _on("delete", path, folder, False),
    "os.truncate": lambda path, _length: _on("truncate", path),
    **dict.fromkeys(("os.chmod", "os.chown", "os.utime"), lambda path, *rest: _on("change", path, rest[-1])),
    **dict.fromkeys(("os.setxattr", "os.removexattr", "os.chflags"), lambda path, *_: _on("change", path)),
    "sqlite3.connect": _database,
    "socket.connect": _always("connect to", 1),
    "socket.bind": _always("listen on", 1),
    "socket.sendto": _sending,
    "socket.sendmsg": _sending,
    **{
        f"socket.{name}": _always("look up the host", 0)
        for name in ("getaddrinfo", "getnameinfo", "gethostbyname", "gethostbyaddr")
    },
    "resource.prlimit": lambda whom, _which, limits: _on_process(whom) if limits else (),
    "syslog.syslog": _always("write to the system's log"),
    "subprocess.Popen": _always("start", 1),
    **dict.fromkeys(("os.system", "os.exec", "os.posix_spawn", "webbrowser.open"), _always("start", 0)),
    **dict.fromkeys(("os.fork", "os.forkpty"), _always("start a process")),
    **dict.fromkeys(("os.kill", "os.killpg", "signal.pthread_kill"), _signalling),
}
# The functions that raise no event, or one that lacks the folder. Each has its modules, and a reader of its arguments.
UNANNOUNCED: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
    "open": (("os",), lambda path, flags, mode=0, *, dir_fd=None: opening(path, flags, dir_fd)),
    "mkfifo": (("os",), lambda path, *_, dir_fd=None, **__: making(path, dir_fd)),
    "mknod": (("os",), lambda path, *_, dir_fd=None, **__: making(path, dir_fd)),
    "setpriority": (("os",), lambda which, who, priority: _on_process(who if which == os.PRIO_PROCESS else -1)),
    **dict.fromkeys(("sched_setaffinity", "sched_setscheduler", "sched_setparam"), (("os",), _on_process)),
    "shm_open": (
        ("_posixshmem",),
        lambda path, flags, mode=0: [Effect(f"write the shared memory {path}")] * bool(flags & WRITING),
    ),
    "shm_unlink": (("_posixshmem",), _always("delete the shared memory", 0)),
    "fork_exec": (("_posixsubprocess",), _always("start", 0)),
    "raise_signal": (("signal", "_signal"), lambda number: _signalling(0, number)),
    "pidfd_send_signal": (("signal", "_signal"), lambda whom, number, *_: _signalling(whom, number)),
}
