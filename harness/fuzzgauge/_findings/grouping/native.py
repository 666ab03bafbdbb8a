"""Reads a report of AddressSanitizer or UBSan. Reports with the same innermost native frames are one finding."""

from __future__ import annotations

import linecache
import os
import re
import shutil
import subprocess
from functools import lru_cache
from itertools import dropwhile, takewhile
from typing import NamedTuple

from ..._messages.tally import Fault
from .sites import fault_id

_START = re.compile(r"(?m)^(?:==\d+== ?ERROR: \w+Sanitizer: |.*runtime error: )(.*)")
_SUMMARY = re.compile(r"(?m)^SUMMARY: (\w+Sanitizer): ([\w-]+).*")
_FRAME = re.compile(r"(?m)^ +#(\d+) 0x[0-9a-f]+ +\((.+?)\+(0x[0-9a-f]+)\).*\n")
_INTERPRETER = r"^(?:lib)?python[0-9.]*[dt]?(?:\.so|$)"
_NOT_TO_BLAME = re.compile(rf"(?:a|ub)san.*\.so|{_INTERPRETER}|^lib(?:c|m|stdc\+\+|ffi)[.-]|^_ctypes")
_TELLING_FRAMES, _MOST_FRAMES = 3, 20
_LONGEST_REPORT = 8000


class Place(NamedTuple):
    function: str
    file: str  # the library, where there is no debugging information
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@lru_cache(4096)
def _places(library: str, offset: str) -> list[Place]:
    """The innermost first; an inlined function has a place of its own."""
    tool, name = shutil.which("llvm-addr2line") or shutil.which("addr2line"), os.path.basename(library)
    try:
        command = [tool or "addr2line", "-fCi", "-e", library, offset]
        lines = subprocess.run(
            command, capture_output=True, timeout=30, text=True, errors="replace"
        ).stdout.splitlines()
    except (OSError, subprocess.SubprocessError):
        lines = []
    places = []
    for function, where in zip(lines[::2], lines[1::2]):
        if known := re.match(r"([^?].*):([1-9]\d*)", where):
            places.append(Place(function, known[1], int(known[2])))
        elif function != "??":
            places.append(Place(function, f"{name}+{offset}"))
    return places or [Place(f"{name}+{offset}", f"{name}+{offset}")]


def _own_places(frame: re.Match[str]) -> list[Place]:
    is_own = int(frame[1]) < _MOST_FRAMES and not _NOT_TO_BLAME.search(os.path.basename(frame[2]))
    return _places(frame[2], frame[3]) if is_own else []


def _identity(error: str, places: list[Place]) -> str:
    """By statement and by names, which outlive an edit elsewhere."""
    names = list(dict.fromkeys(place.function for place in places))
    if error == "stack-overflow":  # where it struck is chance
        return min([name for name in names if sum(place.function == name for place in places) > 1] or names)
    first = places[0]
    statement = " ".join(linecache.getline(first.file, first.line).split()) or os.path.basename(str(first))
    return " ".join([statement, *names[:_TELLING_FRAMES]])


def read_report(text: str, of_python: Fault) -> tuple[Fault, str, str] | None:
    """The fault, its message, and the report with symbols. `of_python` is what the Python stack alone gives."""
    if not (start := _START.search(text)):
        return None
    summary = _SUMMARY.search(text, start.start())
    report = text[start.start() : summary.start() if summary else None].partition("Fatal Python error")[0]
    error = summary[2] if summary else "undefined-behavior" if "runtime error" in start[0] else start[1].split()[0]
    stack = report.partition("\n\n")[0] + "\n"  # later ones tell where the memory was allocated or freed
    # What lies beyond the interpreter's frames has only called the test, and differs from stage to stage.
    frames = dropwhile(lambda frame: not _own_places(frame), _FRAME.finditer(stack))
    inner = takewhile(lambda frame: not re.match(_INTERPRETER, os.path.basename(frame[2])), frames)
    places = [place for frame in inner for place in _own_places(frame)]
    if places:
        where, function = os.path.basename(str(places[0])), places[0].function
        if not places[0].line and (told := re.match(r"(\S+:\d+):\d+: runtime error", start[0])):
            where = os.path.basename(told[1])  # UBSan knows it also in a stripped library
        fault = Fault(fault_id("crash", error, _identity(error, places)), "crash", error, where, function)
    else:
        fault = Fault(fault_id("crash", error, of_python.id), "crash", error, of_python.where, of_python.function)
    shown = _FRAME.sub(lambda frame: "".join(f"    in {p.function}, {p}\n" for p in _own_places(frame)), report)
    message = re.split(r" on (?:unknown )?address| at pc ", start[1])[0]
    sanitizer = summary[1] if summary else "a sanitizer"
    return fault, f"{sanitizer} reports: {message}", shown[:_LONGEST_REPORT].rstrip() + "\n"
