"""The pieces from which all terminal output is made. Each escapes the control characters in its text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal

from ..._wording import visible
from .screen import Console, Padding, Table, Text

INDENT = 2


def say(console: Console, text: str, style: str = "") -> None:
    console.print(Text(visible(text, "\n"), style))


def indented(inner: Text | Table) -> Padding:
    return Padding(inner, (0, 0, 0, INDENT), expand=False)


def table(
    rows: Iterable[Sequence[str]], head: Sequence[str] = (), right: Sequence[int] = (), dim: Sequence[int] = ()
) -> Table:
    """Plain columns. `right` and `dim` number, from 0, those to align on the right and those to dim."""
    rows = list(rows)
    grid = Table(box=None, show_header=bool(head), pad_edge=False, header_style="bold")
    for i in range(len(head or rows[0])):
        name = Text(visible(head[i]) if head else "")
        justify: Literal["left", "right"] = "right" if i in right else "left"
        grid.add_column(name, justify=justify, style="dim" if i in dim else "", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(visible(cell)) for cell in row))
    return grid


def section(
    console: Console, title: str, rows: Iterable[Sequence[str]], head: Sequence[str] = (), right: Sequence[int] = ()
) -> None:
    """Prints a table under a title, or nothing if there are no rows."""
    if rows := list(rows):
        console.print()
        say(console, title, "bold")
        console.print(indented(table(rows, head, right)))
