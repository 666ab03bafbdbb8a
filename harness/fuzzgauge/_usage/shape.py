"""Reads a cell of a log as the type that an argument's specs want."""

from __future__ import annotations

import ast
import datetime as dt
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from .._errors import SetupError
from .._files.cells import plain
from .._files.logged_values import Opaque, decode
from .._files.tables import OtherType, Table
from .._profile import units
from .._values.choice import Choice, Samples
from .._values.join import Join
from .._values.lists import List, Map, Set
from .._values.numbers.floats import Float
from .._values.numbers.integers import Bits, Bool, Int
from .._values.numbers.scaled import Scaled
from .._values.recipes import OMITTED, Built
from .._values.records import Build, Dict, Tuple
from .._values.spec import YES, Const, Spec
from .._values.strategy import Strategy
from .._values.text.strings import Bytes
from .._values.wrappers import Edged, Wrapper

_TYPES: dict[type, type] = {Int: int, Bits: int, Float: float, Bool: bool, Bytes: bytes, Build: Built, Strategy: object}
_TYPES |= {List: list, Set: set, Tuple: tuple, Map: dict, Dict: dict}
_CONTAINERS = (list, tuple, set, dict)
_NOTHING = frozenset({"", "null", "none", "nil", "na", "n/a", "#n/a", "\\n"})
_FAILURES = (OtherType, ValueError, TypeError, ArithmeticError, SyntaxError, RecursionError, MemoryError)


def _leaves(specs: Iterable[Spec], seen: set[int]) -> Iterator[Spec]:
    for spec in specs:
        if id(spec) in seen:
            continue
        seen.add(id(spec))
        if isinstance(spec, Edged):
            yield Samples(spec.values)
        if isinstance(spec, Choice | Wrapper):
            yield from _leaves(spec.options if isinstance(spec, Choice) else [spec.base], seen)
        else:
            yield spec


def _types(spec: Spec) -> set[type]:
    if isinstance(spec, Const | Samples):
        return set(map(type, [spec.value] if isinstance(spec, Const) else spec.values))
    if isinstance(spec, Join):
        return {kind for leaf in _leaves(spec.parts[:1], set()) for kind in _types(leaf)}
    return {spec.kind if isinstance(spec, Scaled) else _TYPES.get(type(spec), str)}


def _part(spec: Spec, key: Any) -> list[Spec]:
    """The specs of what a container holds under this key or at this place."""
    if isinstance(spec, Map | Set) and isinstance(spec.inner, List):
        item = spec.inner.item
        return [item.parts[key is not OMITTED]] if isinstance(spec, Map) and isinstance(item, Tuple) else [item]
    if isinstance(spec, Dict):
        return [part for name, part in zip(spec.keys, spec.inner.parts) if name == key]
    if isinstance(spec, Tuple) and type(key) is int:
        return spec.parts[key : key + 1]
    return [spec.item] if isinstance(spec, List) else []


class Shape:
    """What the specs of one argument, or of one part of it, can hold."""

    def __init__(self, specs: Iterable[Spec], table: Table) -> None:
        self.specs, self.table = list(specs), table
        self.leaves = list(_leaves(self.specs, set()))
        self.types = {kind for leaf in self.leaves for kind in _types(leaf)} - {type(OMITTED)}
        self._parts: dict[tuple[int, ...], Shape] = {}

    def holds(self, value: Any) -> bool:
        return any(spec.contains(value) == YES for spec in self.specs)

    def read(self, cell: Any, line: int, typed: bool) -> Any:
        """The first reading that a spec holds, else the first reading, else the cell as it is."""
        kind = type(cell)
        if kind in self.types and kind not in _CONTAINERS and (len(self.types) == 1 or (typed and self.holds(cell))):
            return cell
        if kind is Opaque:
            return next(filter(None, (self._built(leaf, cell, line) for leaf in self.leaves)), cell)
        fits_as_it_is = typed and kind in self.types and kind not in _CONTAINERS
        first, doubt = [cell] if fits_as_it_is else [], None
        for reader in self._of_text if kind is str else self._readers(kind):
            try:
                value = reader(cell, line)
            except _FAILURES:
                continue
            except SetupError as error:  # ambiguous, which matters only if no other reading fits
                doubt = error
                continue
            if len(self.types) == 1 or self.holds(value):
                return value
            first.append(value)
        if doubt:
            raise doubt
        return first[0] if first else cell

    def _readers(self, kind: type) -> list[Callable[[Any, int], Any]]:
        if kind in _CONTAINERS:
            others = () if kind is dict else (list, tuple, set)  # JSON has only lists
            wanted = [each for each in dict.fromkeys((kind, *others)) if each in self.types]
            return [partial(self._container, each) for each in wanted]
        if kind in (int, float):
            numeric = {int: self._int, float: self._float, Decimal: self._decimal, bool: self.table.truth}
            return [read for each, read in (numeric | {dt.timedelta: _duration}).items() if each in self.types]
        return []

    @cached_property
    def _of_text(self) -> list[Callable[[Any, int], Any]]:
        types = self.types | ({int, float, str} if object in self.types else set())
        readers: dict[type, Callable[[Any, int], Any]] = {
            type(None): _nothing,
            int: self._int,
            float: self._float,
            Decimal: self._decimal,
            bool: self.table.truth,
            dt.date: self._date,
            dt.datetime: self._datetime,
            dt.time: _time,
            dt.timedelta: _duration,
            **dict.fromkeys(_CONTAINERS, self._written),
            str: lambda cell, _: cell,
            bytes: _bytes,
            Built: self._built_of_text,
        }
        found = [read for kind, read in readers.items() if kind in types]
        return [self.table.number, *found] if {int, float} <= types else found

    def _int(self, cell: Any, line: int) -> int:
        number = self.table.number(cell, line)
        if number % 1:
            raise ValueError(cell)
        return int(number)

    def _float(self, cell: Any, line: int) -> float:
        return float(self.table.number(cell, line))

    def _decimal(self, cell: Any, line: int) -> Decimal:
        number = self.table.number(cell, line)
        with suppress(ArithmeticError):  # keeps the digits that a float would lose
            if float(exact := Decimal(str(cell).replace(",", "."))) == number:
                return exact
        return Decimal(repr(number))

    def _date(self, cell: str, line: int) -> dt.date:
        moment = self.table.moment(cell, line)
        midnight = isinstance(moment, dt.datetime) and moment.time() == dt.time() and dt.datetime not in self.types
        return dt.date(moment.year, moment.month, moment.day) if midnight else moment

    def _datetime(self, cell: str, line: int) -> dt.datetime:
        moment = self.table.moment(cell, line)
        if not isinstance(moment, dt.datetime):
            return dt.datetime.combine(moment, dt.time())
        # A log has offsets where the profile has zones.
        for zone in (zone for leaf in self.leaves for zone in getattr(leaf, "zones", ()) if zone and moment.tzinfo):
            if (local := moment.astimezone(zone)).utcoffset() == moment.utcoffset():
                return local
        return moment

    def _written(self, cell: str, line: int) -> Any:
        """A container inside a cell, as JSON or as Python prints it."""
        if not cell.lstrip().startswith(("[", "(", "{")):
            raise ValueError(cell)
        try:
            value = decode(json.loads(cell))
        except ValueError:
            value = ast.literal_eval(cell.strip())
        if type(value) not in _CONTAINERS:
            raise ValueError(cell)
        return self.read(value, line, True)

    def _within(self, specs: list[Spec]) -> Shape:
        if (key := tuple(map(id, specs))) not in self._parts:
            self._parts[key] = Shape(specs, self.table)
        return self._parts[key]

    def _container(self, kind: type, cell: Any, line: int) -> Any:
        leaves = [leaf for leaf in self.leaves if _TYPES.get(type(leaf)) is kind]

        def inner(key: Any, item: Any) -> Any:
            return self._within([part for leaf in leaves for part in _part(leaf, key)]).read(item, line, True)

        if kind is dict:
            keys = [inner(OMITTED, key) for key in cell]
            return {key: inner(key, item) for key, item in zip(keys, cell.values())}
        return kind(inner(i, item) for i, item in enumerate(cell))

    def _built(self, spec: Spec, made: Opaque, line: int) -> Built | None:
        """Only a factory that the profile names can come of a log."""
        if not isinstance(spec, Build) or made.args is None or made.kind.replace("PosixPath", "Path") != spec.factory:
            return None
        if isinstance(made.args, dict):
            args = [made.args.get(name, OMITTED) for name in spec.names] if spec.names else [*made.args.values()]
        else:
            args = made.args
        if len(args) != len(spec.inner.parts):
            return None
        parts = [self._within([part]).read(arg, line, True) for part, arg in zip(spec.inner.parts, args)]
        return Built(spec.factory, tuple(parts), spec.names)

    def _built_of_text(self, cell: str, line: int) -> Built:
        """Such as the value of an enum's member."""
        for spec in self.leaves:
            if isinstance(spec, Build) and len(spec.inner.parts) == 1:
                built = spec.pack((self._within(spec.inner.parts).read(cell, line, False),))
                if isinstance(built, Built) and spec.contains(built):
                    return built
        raise ValueError(cell)


def _nothing(cell: str, _line: int) -> None:
    if cell.strip().lower() not in _NOTHING:
        raise ValueError(cell)


def _time(cell: str, _line: int) -> dt.time:
    return dt.time.fromisoformat(re.sub(r"^(\d:)", r"0\1", plain(cell)))


def _duration(cell: Any, _line: int) -> dt.timedelta:
    if printed := re.fullmatch(r"(?:(-?\d+) days?, )?(\d+):(\d\d):(\d\d(?:\.\d+)?)", str(cell).strip()):
        days, hours, minutes, seconds = (float(part or 0) for part in printed.groups())
        return dt.timedelta(days, seconds, hours=hours, minutes=minutes)
    return dt.timedelta(seconds=units.seconds(str(cell)))


def _bytes(cell: str, _line: int) -> bytes:
    printed = ast.literal_eval(cell) if re.fullmatch(r"""b(['"]).*\1""", cell) else None
    return printed if isinstance(printed, bytes) else cell.encode(errors="surrogatepass")
