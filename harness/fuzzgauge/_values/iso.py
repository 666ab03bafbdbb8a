"""Dates and times as ISO 8601 text."""

from __future__ import annotations

from typing import Any

from .numbers.scaled import Calendar
from .records import Packed


class Iso(Packed):
    inert = True

    def __init__(self, inner: Calendar, kind: Any) -> None:
        super().__init__(inner)
        self.kind, self._zones = kind, inner.zones

    def pack(self, inner: Any) -> Any:
        return inner.isoformat()

    def unpack(self, value: Any) -> Any:
        try:
            moment = self.kind.fromisoformat(value)
        except (TypeError, ValueError):
            return None
        moments = [moment]
        if self._zones != [None]:  # the text has only the zone's offset
            moments = [moment.replace(tzinfo=zone, fold=fold) for zone in self._zones for fold in (0, 1)]
        return next((each for each in moments if each.isoformat() == value), None)

    def describe(self) -> Any:
        return _as_text(self.inner.describe())


def _as_text(described: Any) -> Any:
    """A narrowed spec may be a choice of several."""
    if isinstance(described, dict) and described.keys() & {"date", "time", "datetime"}:
        return described | {"as": "text"}
    return described | {"choice": list(map(_as_text, described["choice"]))}
