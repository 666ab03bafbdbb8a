"""Lengths of time and amounts of memory, as people write them."""

from __future__ import annotations

import re

from .._values.numbers.scaled import DAY, HOUR

_SECONDS = {"us": 1e-6, "ms": 1e-3, "": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": HOUR, "d": DAY, "w": 7 * DAY}
_BYTES = {"": 1, "b": 1, "kb": 10**3, "mb": 10**6, "gb": 10**9, "tb": 10**12}
_BYTES |= {unit + suffix: 1024 ** (i + 1) for i, unit in enumerate("kmgt") for suffix in ("", "ib")}
_AMOUNT = r"((?:\d{1,30}\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*([a-z]*)\s*"


def seconds(text: str) -> float:
    """The seconds in `500ms`, `2s`, `1h30m`, `-7d`, `01:30:00` or a bare number. Raises ValueError for other text."""
    rest = text.strip().lower()
    sign, rest = (-1, rest[1:]) if rest.startswith("-") else (1, rest)
    if clock := re.fullmatch(r"(\d{1,9}):(\d\d)(?::(\d\d))?", rest):
        return sign * sum(int(part or 0) * unit for part, unit in zip(clock.groups(), (HOUR, 60, 1)))
    parts = re.findall(_AMOUNT, rest)
    has_other_text = not parts or re.sub(_AMOUNT, "", rest)
    units = [unit for _, unit in parts]
    lacks_unit = len(units) > 1 and "" in units  # only a number that stands alone may have none
    if has_other_text or lacks_unit or any(unit not in _SECONDS for unit in units):
        raise ValueError(f"`{text:.40}` is not a length of time such as 500ms, 30s, 5m or 2h")
    return sign * sum(float(amount) * _SECONDS[unit] for amount, unit in parts)


def size(text: str) -> int:
    """The bytes in `512MiB`, `2GB` or a bare number; `2G` is 2GiB. Raises ValueError for other text."""
    match = re.fullmatch(_AMOUNT, text.strip().lower())
    if not match or match[2] not in _BYTES:
        raise ValueError(f"`{text:.40}` is not an amount of memory such as 512MiB or 2GiB")
    return int(float(match[1]) * _BYTES[match[2]])
