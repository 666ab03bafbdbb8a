"""Where the user's code lies."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Roots:
    covered: tuple[str, ...]  # files, and folders ending in a separator
    named: tuple[str, ...]  # the files of the target and its checks
    target: str  # as module:name


def file_of(module: object) -> str:
    """Empty if it has none. A lazy module stays unloaded."""
    try:
        return str(object.__getattribute__(module, "__dict__").get("__file__") or "")
    except AttributeError:
        return ""
