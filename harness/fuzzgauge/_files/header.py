"""Finds the delimiter and the header row of a CSV file, and matches column names."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

from .._errors import SetupError, suggestion

SEARCHED = 100  # lines in which the header must start
NO_DELIMITER = "\uffff"  # a noncharacter, so that each line is one cell
_DELIMITERS = "\t;|,"  # rarest in ordinary text first, which breaks ties
_VALUE = re.compile(r"[-+−(]?[$€£]?[.,]?\d[\d\s.,:;'/%)eETZ+-]*")
_ROWS_COMPARED = 5  # below a possible header, to see whether they fit it
_MOST_TITLES = 4  # above the header of a single column
_LONGEST_NAME, _MOST_NAMES = 40, 30  # shown in an error message


@dataclass(frozen=True)
class Header:
    names: list[str]
    start: int  # the number of lines above it
    delimiter: str
    spaced: bool  # the space after each delimiter belongs to it, as in `1, "a, b"`


def tidy(name: str) -> str:
    return name.replace("\ufeff", "").replace("\u200b", "").strip()


def fold(name: str) -> str:
    """The same for names that differ only in case, padding, or the mark between words."""
    name = unicodedata.normalize("NFKC", tidy(name)).casefold().lstrip("#").strip("\"' ")
    return re.sub(r"[\s_-]+", "_", name)


def match(names: Iterable[str], wanted: Sequence[str]) -> dict[str, str]:
    """Maps each name that means a wanted column to that column.

    Exact spellings win, since `x` and `X` may both exist.
    """
    names = list(names)
    found = {name: tidy(name) for name in names if tidy(name) in wanted}
    rest = {fold(column): column for column in wanted if column not in found.values()}
    return found | {name: rest[fold(name)] for name in names if name not in found and fold(name) in rest}


def is_fenced(lines: Sequence[str]) -> bool:
    """Whether the text was pasted with the ``` lines of Markdown around it."""
    return next((line for line in lines if line.strip()), "").startswith("```")


def no_column(wanted: Sequence[str], names: Sequence[str], path: Path) -> SetupError:
    listed = ", ".join(f"`{name}`" for name in wanted)
    shown = [name[:_LONGEST_NAME] for name in names]
    if len(wanted) == 1 and (hint := suggestion(wanted[0], shown)):
        return SetupError(f"no column is named {listed}{hint}", path)
    if len(wanted) > 1:
        listed = f"any of {listed}"
    seen = f"the file has {', '.join(shown[:_MOST_NAMES])}" if names else "add a header row"
    return SetupError(f"no column is named {listed}; {seen}", path)


def find_header(lines: Sequence[str], wanted: Sequence[str], path: Path) -> Header:
    """The header among a file's first lines. Raises SetupError if there is none, or none with a `wanted` name."""
    delimiters, first = _DELIMITERS, next((i for i, line in enumerate(lines) if line.strip()), None)
    if first is None:
        raise SetupError("the file holds nothing but white space", path)
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?[,;\t ]*\n?', lines[first]):
        delimiters, first = declared[1], first + 1
    starts = [i for i in range(first, min(len(lines), SEARCHED)) if lines[i].strip(delimiters + ' \n"')]
    if is_fenced(lines):
        starts = starts[1:]
    if wanted and (header := _search(lines, starts, delimiters, wanted)):
        return header
    header = _guess(lines, starts, delimiters)
    if wanted:
        raise no_column(wanted, [tidy(name) for name in header.names if tidy(name)] if header else [], path)
    if not header:
        raise SetupError("found no header; add a first row that names the columns", path)
    return header


def _rows(lines: Sequence[str], start: int, delimiter: str, count: int) -> list[list[str]]:
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    try:
        return list(islice((row for row in reader if "".join(row).strip()), count))
    except csv.Error:
        return []


def _header(lines: Sequence[str], start: int, delimiter: str, names: list[str]) -> Header:
    if len(names) == 1:
        return Header(names, start, NO_DELIMITER, False)
    bare = re.compile(re.escape(delimiter) + r'[^\s"]')
    always = not any(bare.search(re.sub(r'"[^"]*"', '""', line)) for line in lines[start:])
    spaced = f"{delimiter} " in lines[start] and (always or any(f'{delimiter} "' in line for line in lines[start:]))
    return Header(names, start, delimiter, spaced)


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _search(lines: Sequence[str], starts: Sequence[int], delimiters: str, wanted: Sequence[str]) -> Header | None:
    """The first row with the most wanted names. Among equals, a row as wide as those below it beats a title."""
    best, header = (0, False, False), None
    for start in starts:
        for delimiter in delimiters + NO_DELIMITER:
            for names in _rows(lines, start, delimiter, 1):
                if found := len(set(match(names, wanted).values())):
                    below = _rows(lines, start, delimiter, 1 + _ROWS_COMPARED)[1:]
                    fits = all(_filled(row) <= len(names) for row in below)
                    several = _filled(names) > 1 and any(len(row) > 1 for row in below)
                    score = (found, fits or len(names) == 1, several)
                    if score > best:
                        best, header = score, _header(lines, start, delimiter, names)
    return header


def _is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell.strip()))


def _guess(lines: Sequence[str], starts: Sequence[int], delimiters: str) -> Header | None:
    """The first row of words that is as wide as the table."""
    best, header = (False, 0.0), None
    for delimiter in delimiters:
        rows = {start: row for start in starts for row in _rows(lines, start, delimiter, 1)}
        widths = Counter(len(row) for row in rows.values() if len(row) > 1)
        if not widths:
            continue
        width = max(widths, key=lambda width: (widths[width], width))
        fullest = max(_filled(row) for row in rows.values() if len(row) == width)
        for start, names in rows.items():
            if len(names) < width - 1 or _filled(names) < max(min(2, fullest), fullest - 1):
                continue
            if lines[start].startswith("#") and len(names) != width:
                continue
            below = [row for later, row in rows.items() if later > start]
            values = sum(map(_is_value, names))
            if below and not any(map(_is_value, below[0])):  # this may be a title, with the header under it
                apart = start + 1 not in rows and (values or len(names) != width)
                if apart or (_filled(names) < _filled(below[0]) and names[0].strip()):
                    continue
            fit = sum(len(row) == width for row in below) / len(below) if below else float(start == starts[0])
            if values < _filled(names) and fit > 0.5 and (not values, fit) > best:
                best, header = (not values, fit), _header(lines, start, delimiter, names)
            break
    return header or _guess_single(lines, starts)


def _guess_single(lines: Sequence[str], starts: Sequence[int]) -> Header | None:
    """The header of a file with one column."""
    cells = {start: row[0] for start in starts for row in _rows(lines, start, NO_DELIMITER, 1)}
    words = [start for start, cell in cells.items() if not _is_value(cell)]
    if not words or words[0] != starts[0]:
        return None
    start = words[0]
    # A title is followed by an empty line, or is a phrase above the name of a column of numbers.
    for above, below in pairwise(words[: _MOST_TITLES + 1]):
        if above != starts[words.index(above)] or below != starts[words.index(below)]:
            break
        phrase = " " in cells[start].strip() and below == words[-1] != starts[-1]
        if (below > above + 1 and " " in cells[start].strip()) or (phrase and cells[below].strip()[:1].isalpha()):
            start = below
    return Header([cells[start]], start, NO_DELIMITER, False)
