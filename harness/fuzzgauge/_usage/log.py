"""Streams the calls of a log as inputs."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from .._errors import SetupError, suggestion
from .._files.logged_values import decode
from .._files.tables import OtherType, read_table
from .._loading.signatures import is_plain
from .._profile.model import Input, Profile
from .._profile.space import Space, arguments_of
from .._profile.subject import Signature
from .._targets.kinds import show_call
from .._values.literal import literal
from .._values.numbers.floats import Float
from .._values.numbers.integers import Bool, Int
from .._values.recipes import OMITTED, Built
from .._values.spec import Spec
from .._values.text.strings import Text
from .shape import Shape

_REMEMBERED = 20_000  # cells of one column
_UNSEEN = object()


class CallLog:
    """The columns of `untyped` arguments are read as what their cells look like."""

    def __init__(
        self, path: Path, encoding: str | None, profile: Profile, signature: Signature, untyped: Collection[str] = ()
    ) -> None:
        self.names, self.optional = profile.parameters.names, set(signature.optional)
        known = [*self.names, *(name for name in signature.names or () if name not in self.names)]
        try:
            self.table = table = read_table(path, known, encoding=encoding)
        except SetupError as error:
            raise SetupError(error.cause.replace("the `encoding` option", "--encoding"), path, error.line) from None
        missing = [name for name in self.names if name not in table.columns]
        for name in (name for name in missing if name in signature.required):
            close = suggestion(name, table.other_columns) or "; each argument without a default needs one"
            raise SetupError(f"no column is named `{name}`{close}", path)
        self.notices = [
            f"The log has no column `{name}`, so every call was taken to leave that argument out."
            for name in missing
            if not table.typed or table.other_columns
        ] + [
            f"The log has the argument `{name}`, which the profile never passes. It was ignored."
            for name in table.columns
            if name not in self.names
        ]
        self._doubted: set[str] = set()
        regions = [arguments_of(region).parts for region in Space(profile).regions]
        self._shapes = [
            Shape(self._guess(name) if name in untyped else dict.fromkeys(parts[i] for parts in regions), table)
            for i, name in enumerate(self.names)
        ]

    def _guess(self, name: str) -> list[Spec]:
        if self.table.typed:
            return []
        cells = [(line, row[name]) for line, row in islice(self.table, 5000) if row.get(name, "").strip()]
        if cells and all(cell.strip().lower() in ("true", "false") for _, cell in cells):
            return [Bool(0.5)]
        if cells and not any(cell[0] == "0" and cell[1:2].isdigit() for _, cell in cells):  # 007 is a code
            with suppress(OtherType):
                whole = all(type(self.table.number(cell, line)) is int for line, cell in cells)
                return [Int(0, 1) if whole else Float(0.0, 1.0)]
        return [Text(0, 1)]

    def _value(self, name: str, shape: Shape, cell: Any, line: int) -> Any:
        if self.table.typed:
            try:
                return shape.read(decode(cell), line, True)
            except (ValueError, RecursionError) as error:
                raise SetupError(f"cannot read `{name}`: {error}", self.table.path, line) from None
        value = shape.read(cell, line, False)
        if type(value) is str and not shape.holds(value):
            if not value.strip() and name in self.optional:
                return OMITTED
            if shape.holds(value.strip()):  # padded to line up
                return value.strip()
            if shape.types and not shape.types & {str, object, Built} and name not in self._doubted:
                self._doubted.add(name)
                wanted = " or ".join(sorted(kind.__name__ for kind in shape.types))
                self.notices.append(
                    f"Line {line}: {cell!r:.40} cannot be read as {wanted} for `{name}`, so it stays text, as do "
                    "other such cells."
                )
        return value

    def __iter__(self) -> Iterator[tuple[int, Input]]:
        """Each call with its line."""
        columns: list[tuple[str, Shape, dict[str, Any]]] = [
            (n, shape, {}) for n, shape in zip(self.names, self._shapes)
        ]
        for line, row in self.table:
            values = []
            for name, shape, seen in columns:
                cell = row.get(name, OMITTED)
                if type(cell) is str and len(cell) < 100:
                    if (value := seen.get(cell, _UNSEEN)) is _UNSEEN:
                        if len(seen) > _REMEMBERED:
                            seen.clear()
                        value = seen[cell] = self._value(name, shape, cell, line)
                elif cell is OMITTED or (type(cell) in (int, float, bool) and type(cell) in shape.types):
                    value = cell
                else:
                    value = self._value(name, shape, cell, line)
                values.append(value)
            yield line, tuple(values)


def shown(profile: Profile, values: Input) -> str:
    if is_plain(values):
        call = show_call(profile, values)
    else:
        pairs = ((name, value) for name, value in zip(profile.parameters.names, values) if value is not OMITTED)
        given = (f"{name}={literal(value, set()) if is_plain((value,)) else repr(value)}" for name, value in pairs)
        call = f"{profile.subject.target.attribute}({', '.join(given)})"
    return call if len(call) <= 300 else call[:300] + "..."
