"""Factories for arguments that are not plain data. Profiles name them under `build`, and type hints lead to them."""

from __future__ import annotations

import functools
import itertools
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._constants import SCRATCH_VARIABLE
from ._guard.scratch import remove

__all__ = ["file", "file_name", "folder", "folder_name", "function", "stub"]

_KEPT = 64  # files and folders, after which the oldest makes room
_numbers = itertools.count()


@functools.cache
def _own_folder() -> tempfile.TemporaryDirectory[str]:
    """Outside a campaign, as in an exported test."""
    return tempfile.TemporaryDirectory(prefix="fuzzgauge-")


def _empty_folder() -> Path:
    root = Path(os.environ.get(SCRATCH_VARIABLE) or _own_folder().name)
    root.mkdir(0o700, parents=True, exist_ok=True)
    place = root / f"made{next(_numbers) % _KEPT}"
    remove(str(place))
    place.mkdir()
    return place


def _write(path: Path, content: str | bytes) -> Path:
    path.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
    return path


def file(content: str | bytes = b"", suffix: str = "") -> Path:
    """A new file with this content, alone in a scratch folder. Text is written as UTF-8."""
    return _write(_empty_folder() / f"fuzzed{suffix}", content)


def file_name(content: str | bytes = b"", suffix: str = "") -> str:
    """As `file`, with the path as text."""
    return str(file(content, suffix))


def folder(contents: Sequence[str | bytes] = (), suffix: str = "") -> Path:
    """A new scratch folder, with a file for each of the contents."""
    place = _empty_folder() / "fuzzed"
    place.mkdir()
    for number, content in enumerate(contents):
        _write(place / f"fuzzed_{number}{suffix}", content)
    return place


def folder_name(contents: Sequence[str | bytes] = (), suffix: str = "") -> str:
    """As `folder`, with the path as text."""
    return str(folder(contents, suffix))


def function(results: Sequence[Any], is_async: bool = False) -> Callable[..., Any]:
    """A function that takes any arguments, and gives these results in turn.

    Arguments that it has had before get the same result again, as they would from a key or a predicate.
    """
    turns, given = itertools.cycle(results), dict[Any, Any]()

    def made(*args: Any, **named: Any) -> Any:
        if not args and not named:
            return next(turns)
        key: Any = args, tuple(named.items())
        try:
            hash(key)
        except TypeError:
            key = repr(key)
        if key not in given:
            given[key] = next(turns)
        return given[key]

    async def awaited(*args: Any, **named: Any) -> Any:
        return made(*args, **named)

    return awaited if is_async else made


def stub(attributes: Mapping[str, Any], methods: Mapping[str, Callable[..., Any]]) -> Any:
    """An object with these attributes and methods. The methods get no `self`."""
    return type("Stub", (), {**attributes, **{name: staticmethod(method) for name, method in methods.items()}})()
