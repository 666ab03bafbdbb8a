"""Stands in for the little of rich that our reports use: the same words, without colour or wrapping."""

from __future__ import annotations

import contextlib
import io
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import indent


class Text:
    def __init__(self, text: str = "", style: str = "") -> None:
        self._text = text

    @classmethod
    def assemble(cls, *parts: str | tuple[str, str]) -> Text:
        return cls("".join(part if isinstance(part, str) else part[0] for part in parts))

    @classmethod
    def from_ansi(cls, text: str) -> Text:
        return cls(text)

    @property
    def cell_len(self) -> int:
        return len(self._text)

    def append(self, text: str, style: str = "") -> Text:
        self._text += text
        return self

    def __str__(self) -> str:
        return self._text


@dataclass
class _Row:
    cells: list[str]
    style: str = ""


class Table:
    def __init__(self, show_header: bool, **_looks: object) -> None:
        self.rows: list[_Row] = []
        self._show_header = show_header
        self._head: list[str] = []
        self._aligns: list[str] = []

    def add_column(self, name: Text, justify: str, **_looks: object) -> None:
        self._head.append(str(name))
        self._aligns.append(">" if justify == "right" else "<")

    def add_row(self, *cells: Text) -> None:
        missing = len(self._head) - len(cells)
        self.rows.append(_Row([*map(str, cells), *[""] * missing]))

    def __str__(self) -> str:
        lines = [row.cells for row in self.rows]
        if self._show_header:
            lines.insert(0, self._head)
        widths = [max(map(len, column)) for column in zip(*lines)]
        formats = [f"{align}{width}" for align, width in zip(self._aligns, widths)]
        return "\n".join("  ".join(map(format, cells, formats)).rstrip() for cells in lines)


class Padding:
    def __init__(self, inner: Text | Table, sides: tuple[int, int, int, int], expand: bool) -> None:
        self._inner, self._left = inner, sides[-1]

    def __str__(self) -> str:
        return indent(str(self._inner), " " * self._left)


class _Capture(io.StringIO):
    def get(self) -> str:
        return self.getvalue()


class Console:
    is_interactive = False

    def __init__(self, stderr: bool = False, **_looks: object) -> None:
        self.file = sys.stderr if stderr else sys.stdout
        self.width, self.height = shutil.get_terminal_size()

    def print(self, shown: Text | Table | Padding | str = "", **_wrapping: object) -> None:
        print(shown, file=self.file, flush=True)

    @contextlib.contextmanager
    def capture(self) -> Iterator[_Capture]:
        file, captured = self.file, _Capture()
        self.file = captured
        try:
            yield captured
        finally:
            self.file = file
