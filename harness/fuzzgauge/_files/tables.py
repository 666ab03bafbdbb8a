"""Streams the rows of a CSV, TSV or JSON Lines file."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from .._errors import SetupError
from .cells import LONGEST_NUMBER, TRUTHS, plain, read_moment, read_number
from .conventions import Cells, conventions_shown
from .header import NO_DELIMITER, SEARCHED, find_header, fold, is_fenced, match, no_column, tidy
from .text import open_text

LONGEST_CELL = 1 << 24  # characters; also bounds what an unclosed quote can swallow
_SAMPLED = 1000  # JSON lines from which the other columns are listed
_LINES_BELOW = 20  # read beyond the last place for a header, so that there are rows to compare it with
_BATCH = 64  # rows read each time that the limit on cells is raised
_PADDING = " \t\n\xa0\ufeff\x1a"  # the last two are left by joining files and by DOS
_POINTED = re.compile(r"-?(?:(?:0|\d{4,})\.\d+|\d+\.(?:\d\d?|\d{4,}))")  # cannot be a point between thousands
_THREE_PLACES = re.compile(r"-?\d+\.\d{3}")

T = TypeVar("T")


class OtherType(SetupError):
    """A cell is no value of the wanted type. An ambiguous one raises a plain SetupError."""


def read_table(path: Path, wanted: Sequence[str], *, encoding: str | None = None) -> Table:
    """Opens a table with those `wanted` columns that it has, or with all if none is wanted.

    Raises SetupError if it has none of them.
    """
    if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
        raise SetupError("a table is read more than once, so it cannot be a pipe or device; save it to a file", path)
    with open_text(path, encoding) as file:
        lines = list(islice(file, SEARCHED + _LINES_BELOW))
    if not any(line.strip(_PADDING) for line in lines):
        raise SetupError("the file is empty; it needs a header and rows, or one JSON object on each line", path)
    first = next((text for line in lines if (text := line.strip(_PADDING)) and not _is_comment(text)), "")
    named = Path(path).suffix.lower() in (".jsonl", ".ndjson", ".json")
    if re.match(r'\[\s*(\{\s*("|$)|$)', first):
        raise SetupError("the file is a JSON array; write one object on each line, as `jq -c '.[]'` does", path)
    if named or re.match(r'\{\s*("[^"]*"\s*:|\}|$)', first):
        return _JsonLines(path, wanted, encoding)
    return _Delimited(path, wanted, encoding, lines)


class Table:
    """Iterating reads the file afresh, and gives each row's first line number and its cells in `columns`.

    A JSON line lacks the keys that it does not have; a short CSV row has "" for its last cells.
    """

    columns: list[str]
    other_columns: list[str]
    typed: bool  # whether cells are JSON values, not text

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self._encoding = path, encoding
        self._usual_mark: str | None = "."  # what 1.234 is taken to use where the file shows nothing
        self._shown: dict[str, set[str]] = {}  # the conventions that the file uses, by the marks that were in doubt

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        raise NotImplementedError

    def _cells(self) -> Iterator[tuple[int, Cells]]:
        """The rows with all their columns."""
        raise NotImplementedError

    def number(self, cell: Any, line: int) -> int | float:
        """The cell as a number: an int if it has no decimal mark, exponent or percent sign. 5% is 0.05.

        Raises OtherType if it is no number, and SetupError if the file does not settle which one it is.
        """
        if type(cell) is str:
            if cell.isdecimal() and len(cell) < LONGEST_NUMBER:
                return int(cell)
            if _POINTED.fullmatch(cell) or (self._shown.get(".") == {"."} and _THREE_PLACES.fullmatch(cell)):
                return float(cell)
        elif type(cell) is int or type(cell) is float:
            return cell
        readings = read_number(cell) if isinstance(cell, str) else {}
        if not readings:
            raise self._not_a("a number; write it like 1234.5", cell, line)
        value = self._settle(readings, read_number, "," if "," in cell else ".", line)
        if value is None:
            whole, fraction = sorted(readings.values(), key=abs, reverse=True)
            decimal = f"{fraction}0" if len(str(fraction).partition(".")[2]) == 3 else fraction
            cause = f"{cell!r} may be {whole} or {fraction}, and the file does not settle which"
            raise SetupError(f"{cause}; write {whole} or {decimal}", self.path, line)
        return value

    def moment(self, cell: Any, line: int) -> date:
        """The cell as a datetime if it has a time of day, and else as a date. Raises as `number` does."""
        if type(cell) is str and len(cell) >= 10 and cell[4] == cell[7] == "-":
            try:
                return date.fromisoformat(cell) if len(cell) == 10 else datetime.fromisoformat(cell)
            except ValueError:
                pass
        readings = read_moment(cell) if isinstance(cell, str) else {}
        if not readings:
            raise self._not_a("a date with a four-digit year; write it like 2024-12-31 or 2024-12-31 23:59", cell, line)
        value = self._settle(readings, read_moment, "/-", line)
        if value is None:
            both = " or ".join(map(str, readings.values()))
            cause = f"{cell!r} may have the day or the month first, and the file does not settle which; write {both}"
            raise SetupError(cause, self.path, line)
        return value

    def truth(self, cell: Any, line: int) -> bool:
        word = str(cell).lower()
        value = TRUTHS.get(word if word in TRUTHS else plain(word))
        if value is None:
            raise self._not_a("a truth value; write true or false", cell, line)
        return value

    def _settle(
        self, readings: Mapping[str, T], read: Callable[[str], Mapping[str, T]], marks: str, line: int
    ) -> T | None:
        """The reading that agrees with the rest of the file; None if the file shows no convention, or both."""
        if len(readings) == 1:
            return next(iter(readings.values()))
        if marks not in self._shown:
            usual = {marks} if marks == self._usual_mark else set()
            self._shown[marks] = conventions_shown(self._cells(), read, marks, line) or usual
        shown = self._shown[marks]
        return readings[next(iter(shown))] if len(shown) == 1 else None

    def _not_a(self, what: str, cell: Any, line: int) -> SetupError:
        return OtherType(f"{'an empty cell' if cell == '' else f'{cell!r:.60}'} is not {what}", self.path, line)


@contextmanager
def _long_cells() -> Iterator[None]:
    """Raises csv's limit on a cell only within the block: it is global, and the code under test may use `csv` too."""
    before = csv.field_size_limit(LONGEST_CELL)
    try:
        yield
    finally:
        csv.field_size_limit(before)


class _Delimited(Table):
    typed = False

    def __init__(self, path: Path, wanted: Sequence[str], encoding: str | None, lines: Sequence[str]) -> None:
        super().__init__(path, encoding)
        with _long_cells():
            self._header = header = find_header(lines, wanted, path)
        self._fenced = is_fenced(lines)
        if header.delimiter == ";":  # saved where the comma is the decimal mark
            self._usual_mark = None
        meant = match(header.names, wanted) if wanted else {name: tidy(name) for name in header.names if tidy(name)}
        places: dict[str, int] = {}
        for place, name in enumerate(header.names):
            if name in meant and places.setdefault(meant[name], place) != place:
                raise SetupError(f"two columns are named `{meant[name]}`; rename one", path, header.start + 1)
        self.columns = [name for name in dict.fromkeys(wanted or places) if name in places]
        self.other_columns = [tidy(name) for name in header.names if name not in meant and tidy(name)]
        self._places = [(name, places[name]) for name in self.columns]

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        places = self._places
        for line, row in self._rows():
            yield line, {name: row[place] for name, place in places}

    def _cells(self) -> Iterator[tuple[int, Cells]]:
        return ((line, enumerate(row)) for line, row in self._rows())

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        header = self._header
        with open_text(self.path, self._encoding) as file:
            lines = islice(file, header.start, None)
            reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=header.spaced, strict=True)
            line = first = header.start + 1
            while True:
                batch = []
                with _long_cells():
                    try:
                        for row in islice(reader, _BATCH):
                            batch.append((line, row))
                            line = first + reader.line_num
                    except csv.Error as error:
                        raise SetupError(_bad_quote(error), self.path, line) from None
                if not batch:
                    return
                yield from batch

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        records = self._records()
        _, names = next(records, (0, self._header.names))
        width = len(names)
        for line, row in records:
            if not (row and row[0].strip(_PADDING)) and not "".join(row).strip(_PADDING):
                continue
            if self._fenced and "".join(row).strip() == "```":
                return
            if len(row) != width:
                if "".join(row[width:]).strip():
                    mark = self._header.delimiter
                    cause = f"the row has {len(row)} cells and the header {width}; quote each cell that holds {mark!r}"
                    raise SetupError(cause, self.path, line)
                row = (row + [""] * width)[:width]
            elif row[-1] == names[-1] and self._header.delimiter != NO_DELIMITER and _same_names(row, names):
                continue  # files that were joined repeat their header
            yield line, row


def _same_names(row: Sequence[str], names: Sequence[str]) -> bool:
    return all(tidy(cell) == tidy(name) for cell, name in zip(row, names))


def _bad_quote(error: csv.Error) -> str:
    if "limit" in str(error):
        return f"a cell is longer than {LONGEST_CELL:,} characters; shorten it, or close its quote"
    cause = "is never closed" if "end of data" in str(error) else "is followed by more text"
    return f'a quoted cell {cause}; put quotes around the whole cell, and write each quote inside it as ""'


def _is_comment(text: str) -> bool:
    return text.startswith(("#", "//", "```"))


class _JsonLines(Table):
    typed = True

    def __init__(self, path: Path, wanted: Sequence[str], encoding: str | None) -> None:
        super().__init__(path, encoding)
        self._wanted = list(dict.fromkeys(wanted))
        keys = dict.fromkeys(key for _, row in islice(self._objects(), _SAMPLED if wanted else None) for key in row)
        if missing := set(wanted) - set(match(keys, wanted).values()):
            # An argument that is seldom given may first appear far down. Only lines that can hold it are parsed.
            words = {max(fold(name).split("_"), key=len) if name.isascii() else "" for name in missing}
            for _, row in self._objects(re.compile("|".join(map(re.escape, words)))):
                if not row.keys() <= keys.keys():
                    keys.update(dict.fromkeys(match(row, wanted)))
        meant = match(keys, wanted)
        if wanted and keys and not meant:
            raise no_column(wanted, list(keys), path)
        self.columns = [name for name in self._wanted if name in meant.values()] if wanted else list(keys)
        self.other_columns = [key for key in keys if key not in meant] if wanted else []

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        exact = set(self.columns)
        shapes: dict[tuple[str, ...], dict[str, str]] = {}
        for line, row in self._objects():
            if not self._wanted or row.keys() <= exact:
                yield line, row
                continue
            shape = tuple(row)
            if shape not in shapes:
                if len(shapes) > _SAMPLED:
                    shapes.clear()
                shapes[shape] = match(shape, self.columns)
                if len(set(shapes[shape].values())) < len(shapes[shape]):
                    raise SetupError("two keys differ only in case or padding; rename one", self.path, line)
            yield line, {name: row[key] for key, name in shapes[shape].items()}

    def _cells(self) -> Iterator[tuple[int, Cells]]:
        return ((line, row.items()) for line, row in self._objects())

    def _objects(self, holding: re.Pattern[str] | None = None) -> Iterator[tuple[int, dict[str, Any]]]:
        decode = json.JSONDecoder(strict=False).raw_decode
        with open_text(self.path, self._encoding) as file:
            for line, text in enumerate(file, 1):
                text = text.strip(_PADDING)
                if not text or (text[0] != "{" and _is_comment(text)):
                    continue
                if holding and not holding.search(text.lower()):
                    continue
                try:
                    row, end = decode(text)
                except (ValueError, RecursionError) as error:
                    why = f"{error.msg}: column {error.colno}" if isinstance(error, json.JSONDecodeError) else error
                    cause = f"{text!r:.60} is not JSON ({why}); write one whole object on each line"
                    raise SetupError(cause, self.path, line) from None
                if type(row) is not dict or (end < len(text) and text[end:].strip() != ","):
                    cause = f'{text!r:.60} is not one JSON object; write one on each line, like {{"name": 1}}'
                    raise SetupError(cause, self.path, line)
                yield line, row
