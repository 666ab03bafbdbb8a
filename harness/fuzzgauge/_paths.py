"""Tells fuzzgauge's own files from the user's."""

from __future__ import annotations

import os
import re
from functools import cache
from pathlib import Path

PACKAGE = os.path.join(os.path.dirname(os.path.abspath(__file__)), "")  # our folder, with a separator at the end
_RUN_BESIDE_TESTS = ("_worker", "_stages", "_findings", "_execution", "_messages", "_targets", "_loading", "_probes")
_OURS = tuple(PACKAGE + part for part in (*_RUN_BESIDE_TESTS, "_oracle", "_guard", "_clock.py", "_paths.py"))
_ADDRESS = re.compile(r"(?: at )?(?:0x[0-9a-fA-F]{6,}|\d{12,})")


def is_ours(file: str) -> bool:
    """Whether a frame in this file belongs to the running of a test, and so is never to blame for its failure."""
    return file.startswith(_OURS)


@cache
def short_path(file: str) -> str:
    """The path from the top-level package down, which is the same on every machine."""
    if file.startswith("<"):  # generated code, whose name may hold an address that differs in the next process
        return _ADDRESS.sub("", file)
    path = Path(file)
    top = next((parent for parent in path.parents if not (parent / "__init__.py").exists()), path.parent)
    return path.relative_to(top).as_posix()
