"""What the terminal output of `calibrate`, `plan` and `fit` shares."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.padding import Padding

from ..words import rough
from .report import say, table


def section(
    console: Console, title: str, rows: Iterable[Sequence[str]], head: Sequence[str] = (), right: Sequence[int] = ()
) -> None:
    if rows := list(rows):
        console.print()
        say(console, title, "bold")
        console.print(Padding(table(rows, head, right), (0, 0, 0, 2), expand=False))


def shape(k: float) -> str:
    return f"{k:.2f}"


def times(factor: float) -> str:
    return f"{rough(factor)}×"
