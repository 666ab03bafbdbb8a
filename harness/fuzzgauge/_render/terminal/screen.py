"""What prints to a terminal takes its classes from here: those of rich, or plain ones where rich is old or broken."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

__all__ = ["WHY_PLAIN", "Console", "Padding", "Table", "Text"]


def _trouble_with_rich() -> str:
    """Tries what we use of it, since a version number shows neither a broken install nor a namesake."""
    try:
        from rich.console import Console
        from rich.live import Live
        from rich.padding import Padding
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        console = Console(file=io.StringIO(), force_jupyter=False)
        console.width = console.height = 80
        grid = Table.grid()
        grid.add_row(ProgressBar(), Text.from_ansi(str(console.is_interactive)))
        Live(console=console, get_renderable=Text)
        console.print(Padding(grid, 1, expand=False), soft_wrap=True)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""


WHY_PLAIN = _trouble_with_rich()

if TYPE_CHECKING or not WHY_PLAIN:
    from rich.console import Console
    from rich.padding import Padding
    from rich.table import Table
    from rich.text import Text
else:
    from .plain import Console, Padding, Table, Text
