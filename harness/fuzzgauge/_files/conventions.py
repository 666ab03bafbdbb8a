"""Settles an ambiguous cell, such as 1,234 or 01/02/2024, from the rest of its file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from .cells import ANY

_ENOUGH = 1000  # rows between checks for an answer; also the lead of other text at which a column is given up
_LONGEST_VALUE = 60  # a longer cell is no number or date

Cells = Iterable[tuple[object, object]]  # a row, as pairs of column and cell


@dataclass
class _Column:
    shown: set[str] = field(default_factory=set)  # conventions that some cell can only be read by
    doubtful: bool = False  # whether it has an ambiguous cell
    lead: int = 0  # cells that are values, less those that are not; below 0 the column is prose, and is ignored


def conventions_shown(
    rows: Iterable[tuple[int, Cells]], read: Callable[[str], Mapping[str, object]], marks: str, line: int
) -> set[str]:
    """The conventions that unambiguous cells use: in the columns that have ambiguous ones, or else in the others.

    The file is settled only if there is exactly one. A cell counts as ambiguous only if it has one of `marks`. The rows
    are read at least as far as `line`.
    """
    columns: defaultdict[object, _Column] = defaultdict(_Column)
    read = lru_cache(4096)(read)
    for count, (number, cells) in enumerate(rows, 1):
        for key, cell in cells:
            if not isinstance(cell, str) or not cell or len(cell) > _LONGEST_VALUE or columns[key].lead < -_ENOUGH:
                continue
            column = columns[key]
            readings = {ANY: 0} if cell.isdigit() else read(cell)
            column.lead += 1 if readings else -1
            if len(readings) > 1:
                column.doubtful = column.doubtful or any(mark in cell for mark in marks)
            elif ANY not in readings:
                column.shown.update(readings)
        if count % _ENOUGH == 0 and number >= line and (own := _shown(columns.values(), doubtful=True)):
            return own
    return _shown(columns.values(), doubtful=True) or _shown(columns.values(), doubtful=False)


def _shown(columns: Iterable[_Column], *, doubtful: bool) -> set[str]:
    return {way for column in columns if column.doubtful == doubtful and column.lead >= 0 for way in column.shown}
