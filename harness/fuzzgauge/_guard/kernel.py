"""What Linux lets a process forbid itself, without privileges. It holds for C code too, and cannot be undone."""

from __future__ import annotations

import contextlib
import ctypes
import os
import struct
import sys
from collections.abc import Iterable

_NO_NEW_PRIVILEGES, _SET_SECCOMP, _BY_FILTER = 38, 22, 2
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446  # Landlock's calls, the same on every processor
_WRITE_FILE, _REMOVE_AND_MAKE, _MOVE, _TRUNCATE = 1 << 1, 0b1_1111_1111 << 4, 1 << 13, 1 << 14
_TCP, _SIGNALS_AND_ABSTRACT_SOCKETS = 0b11, 0b11
# By processor: seccomp's name for it, the number of `sendto`, and those of `connect`, `bind`, `execve` and `execveat`.
_CALLS = {"x86_64": (0xC000003E, 44, (42, 49, 59, 322)), "aarch64": (0xC00000B7, 206, (203, 200, 221, 281))}
_LOAD, _IF_EQUAL, _RETURN = 0x20, 0x15, 0x06
_ALLOW, _DENY = 0x7FFF0000, 0x00050000 | 13  # the latter gives EACCES
_NUMBER, _PROCESSOR, _SIXTH_ARGUMENT = 0, 4, 56  # places in what a filter reads


def _call(function: str, *args: int | bytes | None) -> int:
    words = (ctypes.c_long(arg) if isinstance(arg, int) else arg for arg in args)
    return int(getattr(ctypes.CDLL(None), function)(*words))


def _landlock(writable: Iterable[str]) -> bool:
    version = _call("syscall", _CREATE_RULESET, None, 0, 1)
    if version < 2:  # the first would forbid moving a file from one scratch folder to another
        return False
    of_files = _WRITE_FILE | _TRUNCATE * (version >= 3)
    rights = of_files | _REMOVE_AND_MAKE | _MOVE
    handled = struct.pack("QQQ", rights, _TCP * (version >= 4), _SIGNALS_AND_ABSTRACT_SOCKETS * (version >= 6))
    if (rules := _call("syscall", _CREATE_RULESET, handled, len(handled), 0)) < 0:
        return False
    for path in writable:
        with contextlib.suppress(OSError):
            place = os.open(path, os.O_PATH)
            _call(
                "syscall",
                _ADD_RULE,
                rules,
                1,
                struct.pack("=Qi", rights if os.path.isdir(path) else of_files, place),
                0,
            )
            os.close(place)
    holds = _call("syscall", _RESTRICT_SELF, rules, 0) == 0
    os.close(rules)
    return holds


def _seccomp() -> bool:
    if os.uname().machine not in _CALLS or sys.maxsize < 2**32:
        return False
    processor, sendto, denied = _CALLS[os.uname().machine]
    allow, deny = (_RETURN, 0, 0, _ALLOW), (_RETURN, 0, 0, _DENY)
    # A step is what to do, how many steps to skip if it holds and if not, and its operand.
    steps = [(_LOAD, 0, 0, _PROCESSOR), (_IF_EQUAL, 1, 0, processor), allow, (_LOAD, 0, 0, _NUMBER)]
    for number in denied:
        steps += [(_IF_EQUAL, 0, 1, number), deny]
    # `sendto` without an address is a plain `send`, on a socket that is connected already.
    steps += [(_IF_EQUAL, 0, 3, sendto), (_LOAD, 0, 0, _SIXTH_ARGUMENT), (_IF_EQUAL, 1, 0, 0), deny, allow]
    program = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    return _call("prctl", _SET_SECCOMP, _BY_FILTER, struct.pack("HP", len(steps), ctypes.addressof(program)), 0, 0) == 0


def confine(writable: Iterable[str]) -> list[str]:
    """For this thread and all that it starts. Gives, in words, what C code can still do on this system."""
    may = sys.platform == "linux" and _call("prctl", _NO_NEW_PRIVILEGES, 1, 0, 0, 0) == 0
    holds = {"change files": may and _landlock(writable), "connect or start programs": may and _seccomp()}
    return [what for what, is_stopped in holds.items() if not is_stopped]
