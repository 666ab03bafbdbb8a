"""Values in a call log. What JSON lacks is an object with one key that starts with $. Needs no NumPy."""

from __future__ import annotations

import base64
import dataclasses
import datetime as dt
import enum
import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

LARGEST = 2**20  # characters and items in one recorded argument
_DEEPEST = 50
_MADE_OF_TEXT = ("pathlib", "uuid")


@dataclasses.dataclass(frozen=True, eq=False)
class Opaque:
    """An object of which the log has the type, and perhaps what it was made of."""

    kind: str
    args: list[Any] | dict[str, Any] | None = None

    def __repr__(self) -> str:
        return f"<{self.kind}>"


class _TooLarge(Exception):
    pass


def _name(kind: type) -> str:
    module = "pathlib" if kind.__module__.startswith("pathlib.") else kind.__module__  # 3.13 has a private one
    return f"{module}:{kind.__qualname__}"


def encode(value: Any) -> Any:
    """Data for `json.dumps`. No iterator is advanced, and no `repr` of the user's is called."""
    try:
        return _Encoder().encode(value, 0)
    except Exception:  # too large, a cycle, or changed by another thread
        return {"$object": [_name(type(value))]}


class _Encoder:
    room = LARGEST

    def encode(self, value: Any, depth: int) -> Any:
        kind = type(value)
        self.room -= 1 + (len(value) if kind in (str, bytes) else 0)
        if self.room < 0 or depth > _DEEPEST:
            raise _TooLarge
        if value is None or kind in (str, bool):
            return value
        if kind is int:
            return value if value.bit_length() < 2000 else {"$int": hex(value)}
        if kind is float:
            return value if math.isfinite(value) else {"$float": repr(value)}
        if kind in (list, tuple, set):
            items = [self.encode(item, depth + 1) for item in value]
            return items if kind is list else {f"${kind.__name__}": items}
        if kind is dict:
            pairs = [[self.encode(part, depth + 1) for part in pair] for pair in value.items()]
            plain = all(type(key) is str and not key.startswith("$") for key in value)
            return dict(pairs) if plain else {"$dict": pairs}
        if kind is bytes:
            return {"$bytes": base64.b64encode(value).decode()}
        if kind is Decimal:
            return {"$decimal": str(value)}
        if kind is dt.timedelta:
            return {"$timedelta": [value.days, value.seconds, value.microseconds]}
        if kind in (dt.date, dt.datetime, dt.time):
            zone = getattr(getattr(value, "tzinfo", None), "key", None)
            return {f"${kind.__name__}": value.isoformat() + (f"[{zone}]" if zone else "")}
        args = _made_of(value)
        return {"$object": [_name(kind)] if args is None else [_name(kind), self.encode(args, depth + 1)]}


def _made_of(value: Any) -> list[Any] | dict[str, Any] | None:
    kind = type(value)
    if issubclass(kind, enum.Enum):
        return [value.value]
    if dataclasses.is_dataclass(kind):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(kind) if field.init}
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return dict(zip(kind._fields, value))
    return [str(value)] if kind.__module__.partition(".")[0] in _MADE_OF_TEXT else None


def _zoned(kind: type[dt.datetime] | type[dt.time]) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        moment, _, zone = text.partition("[")
        value = kind.fromisoformat(moment)
        return value.replace(tzinfo=dt.UTC if zone == "UTC]" else ZoneInfo(zone[:-1])) if zone else value

    return read


def _opaque(parts: list[Any]) -> Opaque:
    made = Opaque(*parts)
    if not isinstance(made.kind, str) or not isinstance(made.args, list | dict | None):
        raise TypeError("expected [type] or [type, arguments]")
    return made


_READERS: dict[str, Callable[[Any], Any]] = {
    "$int": lambda text: int(text, 16),
    "$float": float,
    "$tuple": tuple,
    "$set": lambda items: set(list.copy(items)),  # of a list only
    "$dict": dict,
    "$bytes": base64.b64decode,
    "$decimal": Decimal,
    "$timedelta": lambda parts: dt.timedelta(*parts),
    "$date": dt.date.fromisoformat,
    "$datetime": _zoned(dt.datetime),
    "$time": _zoned(dt.time),
    "$object": _opaque,
}


def decode(data: Any) -> Any:
    """Imports and runs nothing that the data names. Raises ValueError for a malformed value."""
    if type(data) is list:
        return [decode(item) for item in data]
    if type(data) is not dict:
        return data
    if len(data) == 1 and (tag := next(iter(data))) in _READERS:
        try:
            return _READERS[tag](decode(data[tag]))
        except (TypeError, ValueError, ArithmeticError, LookupError, AttributeError, OSError):
            raise ValueError(f"{data[tag]!r:.60} is not a valid {tag}") from None
    return {key: decode(item) for key, item in data.items()}
