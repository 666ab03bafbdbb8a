"""Decodes a user's text file."""

from __future__ import annotations

import codecs
import errno
import io
import os
import re
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any, TextIO

from .._errors import SetupError

_BLOCK = 1 << 16
_LONGEST_CODING_LINE = 200
_QUOTED_BEFORE = 20  # characters shown before bytes that cannot be decoded
# To recognise UTF-16 or UTF-32 without a byte-order mark:
_SNIFFED = 4096  # bytes looked at
_WHOLE_NEWLINES = 0.7  # the share of newline bytes that must decode as newlines
_MARKS = (  # UTF-32 first, since its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive, not text; save it as CSV or unpack it",
    b"\xd0\xcf\x11\xe0": "an Office document, not text; save it as CSV or plain text",
    b"\x1f\x8b\x08": "compressed with gzip; unpack it first",
}
# Stricter than Python's rule, so that a comment such as "tests the encoding: base64" declares nothing.
_CODING = rb"(?i)\s*#\s*(?:-\*-.*?|vim:.*?file)?(?:en)?coding\s*[:=]\s*([-\w.]+)\s*(?:[;:].*|-\*-\s*)?"


def read_text(path: Path, *, limit: int | None = None, encoding: str | None = None) -> str:
    """The whole file, with every line ending as "\\n". `limit` counts bytes.

    A byte-order mark decides the encoding, then `encoding`, then a `# coding: NAME` comment in the first two lines.
    """
    return "".join(_decoded(path, encoding, limit))


def open_text(path: Path, encoding: str | None = None) -> TextIO:
    """The same text as a stream. Reading from it raises SetupError where the bytes cannot be decoded."""
    return io.TextIOWrapper(io.BufferedReader(_Recoded(_decoded(path, encoding, None))), "utf-8", newline="\n")


def edit_text(path: Path, edit: Callable[[str], str]) -> None:
    """Replaces the file with `edit(text)` in one step, in its own encoding.

    The text keeps its mark and line endings.
    """
    data = b"".join(_blocks(path, None))
    name, real = _encoding(data[:_BLOCK], None, path)[0], path.resolve()
    edited, draft = edit(data.decode(name)).encode(name), real.with_name(f".{real.name}.{os.getpid()}")
    try:
        if not os.access(real, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        try:
            draft.write_bytes(edited)
            draft.chmod(real.stat().st_mode)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SetupError(f"cannot write it: {error.strerror}; it was left as it is", path) from None


class _Recoded(io.RawIOBase):
    """Checked text as UTF-8, which leaves the splitting of lines to the fast standard classes."""

    def __init__(self, blocks: Generator[str, None, None]) -> None:
        self._blocks = blocks
        self._rest = memoryview(next(blocks, "").encode())  # a missing file fails on opening

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._blocks, "").encode())
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size

    def close(self) -> None:
        self._blocks.close()
        super().close()


def _blocks(path: Path, limit: int | None) -> Generator[bytes, None, None]:
    """The file's bytes, ending with an empty block."""
    try:
        with open(path, "rb") as file:
            size = 0
            while block := file.read(_BLOCK):
                size += len(block)
                if limit is not None and size > limit:
                    raise SetupError(f"the file is larger than the limit of {limit:,} bytes; shorten or split it", path)
                yield block
    except (FileNotFoundError, NotADirectoryError):
        raise SetupError("no such file; check the path", path) from None
    except IsADirectoryError:
        raise SetupError("this is a folder; name a file in it", path) from None
    except PermissionError:
        raise SetupError("no permission to read the file; check its owner and mode", path) from None
    except (OSError, ValueError) as error:
        raise SetupError(f"cannot read the file: {getattr(error, 'strerror', None) or error}", path) from None
    yield b""


def _decoded(path: Path, encoding: str | None, limit: int | None) -> Generator[str, None, None]:
    """The file's text, in blocks that are never empty."""
    blocks = _blocks(path, limit)
    try:
        block = next(blocks)
        name, marked = _encoding(block, encoding, path)
        decoder = codecs.getincrementaldecoder(name)()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        line, started = 1, False
        while True:
            try:
                text = newlines.decode(decoder.decode(block, not block), not block)
            except UnicodeDecodeError as error:
                line += newlines.decode(error.object[: error.start].decode(name, "replace"), True).count("\n")
                raise SetupError(_undecodable(error, name, marked, path), path, line) from None
            if not started:
                text, started = text.lstrip("\ufeff"), True
            line += text.count("\n")
            if text:
                yield text
            if not block:
                return
            block = next(blocks)
    finally:
        blocks.close()


def _encoding(head: bytes, given: str | None, path: Path) -> tuple[str, bool]:
    """The codec, and whether the bytes themselves show it."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name, True
    for magic, what in _NOT_TEXT.items():
        if head.startswith(magic):
            raise SetupError(f"the file is {what}", path)
    if given:
        name = _codec(given, path, None)
        if name in ("utf-16", "utf-32"):  # these names leave the byte order open
            name = _wide(head) or f"{name}-le"
        return name, False
    if wide := _wide(head):
        return wide, True
    for number, line in enumerate(head.splitlines()[:2], 1):
        if declared := re.fullmatch(_CODING, line[:_LONGEST_CODING_LINE]):
            name = _codec(declared[1].decode(), path, number)
            # A comment that reads as ASCII is not in a wide encoding: the file was converted since.
            return ("utf-8" if name.startswith(("utf-16", "utf-32")) else name), False
    return "utf-8", False


def _codec(name: str, path: Path, line: int | None) -> str:
    try:
        "a".encode(name)  # refuses codecs that are not for text, such as base64
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        cause = f"unknown encoding `{name}`; use a name such as utf-8, cp1252, latin-1 or shift_jis"
        raise SetupError(cause, path, line) from None


def _wide(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark: the reading in which the zero bytes belong to ordinary characters."""
    if b"\0" not in head:
        return None
    readings = []
    for _, name in _MARKS[:4]:
        try:
            text = codecs.getincrementaldecoder(name)().decode(head[:_SNIFFED])
        except UnicodeDecodeError:
            continue
        plain = sum(char < "\x80" for char in text)
        # Chinese or Russian has few ASCII characters, but then each newline byte is a whole character.
        lines = text.count("\n") >= max(2, _WHOLE_NEWLINES * head[:_SNIFFED].count(b"\n"))
        if plain and "\0" not in text and (plain >= len(text) / 3 or lines):
            readings.append((plain / len(text), name))
    return max(readings)[1] if readings else None


def _undecodable(error: UnicodeDecodeError, name: str, marked: bool, path: Path) -> str:
    found = error.object[error.start : error.end].hex(" ").upper()
    before = re.split("[\r\n]", error.object[: error.start].decode(name, "replace"))[-1][-_QUOTED_BEFORE:]
    cause = f"the bytes {found}{f' after {before!r}' if before else ''} are not valid {name.upper()}"
    if marked:
        return f"{cause}, which the file starts in; it is cut short or mixes encodings, so save it again as UTF-8"
    comment = "the first line `# coding: cp1252`"
    return (
        f"{cause}; save the file as UTF-8, or name its encoding with "
        f"{comment if str(path).lower().endswith(('.yaml', '.yml')) else 'the `encoding` option, such as cp1252'}"
        " (Western Windows)"
    )
