"""Dates and times as ISO 8601 text."""

from __future__ import annotations

from typing import Any

from .records import Packed
from .spec import Spec


class Iso(Packed):
    inert = True

    def __init__(self, inner: Spec, kind: Any) -> None:
        super().__init__(inner)
        self.kind = kind

    def pack(self, inner: Any) -> Any:
        return inner.isoformat()

    def unpack(self, value: Any) -> Any:
        try:
            moment = self.kind.fromisoformat(value)
        except (TypeError, ValueError):
            return None
        return moment if moment.isoformat() == value else None

    def describe(self) -> Any:
        return _as_text(self.inner.describe())


def _as_text(described: Any) -> Any:
    """A narrowed spec may be a choice of several."""
    if isinstance(described, dict) and described.keys() & {"date", "time", "datetime"}:
        return described | {"as": "text"}
    return described | {"choice": list(map(_as_text, described["choice"]))}
