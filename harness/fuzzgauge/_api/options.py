"""Checks the options that several commands share."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from .._errors import SetupError, suggestion
from .._profile import units
from .._store.records import StoredFinding

PathLike = str | os.PathLike[str]
Count = TypeVar("Count", bound=int | None)


def seconds(value: float | str | None, flag: str) -> float | None:
    if value is None:
        return None
    try:
        amount = units.seconds(value) if isinstance(value, str) else float(value)
    except ValueError as error:
        raise SetupError(f"{flag}: {error}") from None
    if not 0 < amount < 1e9:
        raise SetupError(f"{flag} must be above 0, and of a sensible length")
    return amount


def whole(value: Count, least: int, flag: str) -> Count:
    """The value as an int, so that 1e5 will do."""
    number = int(value) if isinstance(value, float) and value.is_integer() else value
    if number is not None and (not isinstance(number, int) or number < least):
        raise SetupError(f"{flag} must be a whole number of at least {least}, not {value}")
    return number


def job_count(jobs: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return whole(jobs, 1, "--jobs") or cores


def overrides(raises: Sequence[str], guard: bool | None) -> dict[str, Any]:
    """`--raises` and `--guard` as keys of a profile."""
    names = [name.strip() for text in ([raises] if isinstance(raises, str) else raises) for name in text.split(",")]
    return ({"raises": names} if names else {}) | ({} if guard is None else {"guard": guard})


def chosen(findings: dict[str, StoredFinding], ids: Iterable[str]) -> list[StoredFinding]:
    """The findings with these ids, of which the start is enough; all of them if there are no ids."""
    picked = {}
    for start in [ids] if isinstance(ids, str) else ids:
        matches = [name for name in findings if name.startswith(start)]
        if len(matches) != 1:
            raise SetupError(
                f"{'several findings have' if matches else 'no finding has'} the id "
                f"`{start}`{suggestion(start, matches or findings)}"
            )
        picked[matches[0]] = findings[matches[0]]
    return list((picked or findings).values())


def _write_device(target: Path, text: str) -> None:
    with contextlib.suppress(BrokenPipeError):  # the reader has had enough
        target.write_text(text, encoding="utf-8", errors="backslashreplace")


def append_file(path: PathLike, text: str) -> None:
    """After an empty line, if the file holds something already."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            _write_device(target, text)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write("\n\n" * bool(target.stat().st_size) + text)
    except OSError as error:
        raise SetupError(f"cannot write it: {error.strerror}", path) from None


def write_file(path: PathLike, text: str) -> None:
    """Whole or not at all, so that a full disk destroys nothing."""
    target = Path(path)
    draft = target.parent / f".{target.name}.{os.getpid()}"
    try:
        if target.exists() and not target.is_file():  # /dev/stdout, say
            _write_device(target, text)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(text, encoding="utf-8", errors="backslashreplace")
            draft.replace(target.resolve())
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SetupError(f"cannot write it: {error.strerror}", path) from None
