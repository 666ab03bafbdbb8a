"""Single values in a profile, each read as its kind of spec wants it."""

from __future__ import annotations

import datetime as dt
import math
import re
import zoneinfo
from collections.abc import Callable
from typing import Any

from .._errors import suggestion
from .._values.numbers.integers import UNBOUNDED
from . import units
from .document import Item


def _whole_end(item: Item) -> int:
    if item.value in (math.inf, -math.inf) and "inf" in item.text.lower():
        return UNBOUNDED if item.value > 0 else -UNBOUNDED
    return item.whole("an end of the range")


def _float(item: Item) -> float:
    if isinstance(item.value, float) and not math.isnan(item.value):
        return item.value  # which may be infinite
    return item.number("an end of the range")


def _moment(kind: Any) -> Callable[[Item], Any]:
    example = {dt.date: "2024-01-31", dt.time: "13:45:00", dt.datetime: "2024-01-31 13:45:00"}[kind]

    def read(item: Item) -> Any:
        try:
            moment = kind.fromisoformat(re.sub(r"^(\d:)", r"0\1", item.string(f"a {kind.__name__}")))
        except ValueError:
            raise item.expected(f"a {kind.__name__} such as {example}") from None
        if getattr(moment, "tzinfo", None):
            raise item.error("leave the zone out of the range, and name it under `tz`")
        return moment

    return read


def _timedelta(item: Item) -> dt.timedelta:
    try:
        return dt.timedelta(seconds=round(units.seconds(item.string("a length of time"))))
    except (ValueError, OverflowError) as error:
        raise item.error(str(error)) from None


def zone_of(item: Item) -> dt.tzinfo | None:
    if item.value is None:
        return None
    name = item.string("a time zone")
    try:
        if offset := re.fullmatch(r"(?:UTC)?([-+]\d\d:\d\d)", name):  # Python writes the longer form
            return dt.time.fromisoformat(f"00:00{offset[1]}").tzinfo
        return dt.UTC if name == "UTC" else zoneinfo.ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise item.error(f"unknown time zone `{name}`{suggestion(name, zoneinfo.available_timezones())}") from None


# How a kind reads one value of its own: an end of its range, or one of its `edges`.
SCALARS: dict[str, Callable[[Item], Any]] = {
    "int": _whole_end,
    "float": _float,
    "decimal": lambda item: item.decimal("a decimal number"),
    "date": _moment(dt.date),
    "time": _moment(dt.time),
    "datetime": _moment(dt.datetime),
    "timedelta": _timedelta,
}


def value_of(kind: str, item: Item) -> Any:
    """One value for a spec of this kind, such as a listed edge. Null and NaN stay as they are."""
    if item.value is None or item.value != item.value:
        return item.value
    if kind in SCALARS:
        return SCALARS[kind](item)
    if kind in ("text", "regex", "grammar"):
        return item.string("a string")
    if kind == "bytes" and not isinstance(item.value, bytes):
        return item.string("bytes as text or !!binary").encode(errors="replace")
    if kind in ("tuple", "set") and isinstance(item.value, list) and all(part.is_scalar for part in item.value):
        return tuple(item.data()) if kind == "tuple" else set(item.data())
    return item.data()
