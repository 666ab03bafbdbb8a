"""The files that a profile names: recorded values and dictionaries."""

from __future__ import annotations

import codecs
import contextlib
import re
from pathlib import Path
from typing import Any

from .._errors import SetupError, suggestion
from .._files.logged_values import decode
from .._files.tables import read_table
from .._files.text import read_text
from .._values.literal import literal

MOST_BYTES = 64 * 2**20


def read_samples(path: Path, kind: str, column: str | None, encoding: str | None) -> list[Any]:
    """One value for each file of a folder, cell of a column or line of a file. `kind` is text, bytes, int or float."""
    files = sorted(f for f in path.iterdir() if f.is_file() and not f.name.startswith(".")) if path.is_dir() else [path]
    if sum(file.stat().st_size for file in files) > MOST_BYTES:
        raise SetupError(f"more than the limit of {MOST_BYTES >> 20} MiB of samples; keep a random part of them", path)
    if column is not None:
        return [value for file in files for value in _column(file, kind, column, encoding)]
    if kind == "bytes":
        return (
            [file.read_bytes() for file in files] if path.is_dir() else [*filter(None, path.read_bytes().splitlines())]
        )
    if path.is_dir():
        return [_converted(read_text(file, encoding=encoding), kind, file, 1) for file in files]
    lines = enumerate(read_text(path, encoding=encoding).split("\n"), 1)
    return [_converted(line, kind, path, number) for number, line in lines if line.strip()]


def _converted(text: str, kind: str, file: Path, line: int) -> Any:
    try:
        return {"int": int, "float": float}.get(kind, str)(text)
    except ValueError:
        raise SetupError(
            f"`{text:.40}` cannot be read as {kind}; write plain digits and a decimal point", file, line
        ) from None


def _column(file: Path, kind: str, column: str, encoding: str | None) -> list[Any]:
    table = read_table(file, [column], encoding=encoding)
    if column not in table.columns:
        raise SetupError(f"no column `{column}`{suggestion(column, table.other_columns)}", file)
    values: list[Any] = []
    for line, row in table:
        cell = row.get(column, "")
        if cell == "":
            continue
        cell = _decoded(cell, file, line) if isinstance(cell, list | dict) else cell
        if kind in ("int", "float"):
            number = table.number(cell, line)
            if kind == "int" and number % 1:
                raise SetupError(f"`{cell}` is not a whole number", file, line)
            cell = int(number) if kind == "int" else float(number)
        values.append(str(cell).encode() if kind == "bytes" and not isinstance(cell, bytes | None) else cell)
    return values


def _decoded(cell: Any, file: Path, line: int) -> Any:
    """As `fuzzgauge.record` writes what JSON lacks."""
    try:
        value = decode(cell)
    except ValueError as error:
        if str(error).endswith(("$date", "$set")):  # MongoDB has these keys too
            return cell
        raise SetupError(str(error), file, line) from None
    try:
        literal(value)
    except TypeError:
        raise SetupError("a recorded object cannot be a sample; make it with `build`", file, line) from None
    return value


def read_dictionary(path: Path) -> list[str]:
    """The words of a file in libFuzzer's format, `name="text"` on each line.

    Each word's bytes are read as Latin-1. If they are also UTF-8 beyond ASCII, that reading is added.
    """
    words = []
    for number, line in enumerate(read_text(path, limit=MOST_BYTES).split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        match = re.fullmatch(r'[^"]*"((?:[^\\]|\\x[0-9a-fA-F]{2}|\\[\\"nrt])*)"\s*', line)
        if not match:
            raise SetupError('expected a word in double quotes, as in name="text\\x00"', path, number)
        word = codecs.decode(match[1].encode(), "unicode_escape")
        words.append(word)
        if not word.isascii():
            with contextlib.suppress(UnicodeDecodeError):
                words.append(word.encode("latin-1").decode())
    return words
