"""What a comparison's operands suggest: how far it is from going the other way, and what to put into the input."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterator
from itertools import islice
from os.path import commonprefix
from typing import Any

from ..._values.corner import beside
from ..._values.dice import Dice
from ..dictionary import matches_of

_CONTAINERS: tuple[type, ...] = (tuple, list, dict, range)  # a set is recorded as a dict
_STRINGS = (str, bytes)
_SCALARS = (int, float, str, bytes, dt.date, dt.datetime, dt.time, dt.timedelta)


def gap(a: Any, b: Any) -> Any:
    """a - b, where both are finite numbers; else None."""
    if type(a) is int and type(b) is int:
        return a - b
    if type(a) in (int, float) and type(b) in (int, float) and abs(a) < 1e300 and abs(b) < 1e300:
        return a - b
    return None


def distance(a: Any, b: Any) -> float:
    if (difference := gap(a, b)) is not None:
        return float(min(abs(difference), 1e300))
    if type(a) is type(b) and type(a) in _STRINGS:
        a, b = a[:200], b[:200]
        shared = len(commonprefix([a, b]))
        step = abs(ord(a[shared : shared + 1]) - ord(b[shared : shared + 1])) if shared < min(len(a), len(b)) else 0
        return sum(x != y for x, y in zip(a, b)) + abs(len(a) - len(b)) + step / 2**21
    return math.inf


def _members(container: Any, dice: Dice) -> list[Any]:
    members = [item for item in islice(container, 500) if type(item) in _SCALARS or type(item) is tuple]
    return [dice.pick(members) for _ in range(min(3, len(members)))]


def swaps(operator: str, a: Any, b: Any, dice: Dice) -> Iterator[tuple[Any, Any]]:
    """Pairs (old, new): were `new` to stand where `old` does, the operands would match."""
    if operator in ("match", "fullmatch", "search"):
        pattern, flags = (a.pattern, a.flags) if type(a) is re.Pattern else (a, 0)
        if type(pattern) in _STRINGS and type(b) is type(pattern):
            text = pattern if isinstance(pattern, str) else pattern.decode("latin-1")
            for match in matches_of(text, flags & ~re.LOCALE, 2, dice.below(2**30)):
                yield b, match if isinstance(b, str) else match.encode("latin-1", "ignore")
    elif operator == "get":
        yield from ((b, key) for key in (_members(a, dice) if type(a) is dict else ()))
    elif operator in ("startswith", "endswith", "find"):
        for part in _members(b, dice) if type(b) is tuple else [b]:
            if type(a) is type(part) and type(a) in _STRINGS:
                yield a, a + part if operator == "endswith" else part + a
                yield a, a[: -len(part)] + part if operator == "endswith" else part + a[len(part) :]
    elif operator == "in" and type(b) in _CONTAINERS:
        for member in _members(b, dice):
            yield from swaps("==", a, member, dice)
    elif operator == "in":
        if type(a) is type(b) and type(a) in _STRINGS:
            at = dice.below(len(b) + 1)
            yield from ((b, b[:at] + a + b[at:]), (a, b[at - 1 : at]))
    elif type(a) is type(b) and type(a) in (tuple, list):
        for x, y in islice(zip(a, b), 8):
            yield from swaps(operator, x, y, dice) if type(x) in _SCALARS else ()
    elif type(a) in _SCALARS and (type(a) is type(b) or gap(a, b) is not None):
        for by in (0,) if operator == "==" else (0, 1, -1):
            yield from ((a, beside(b, by)), (b, beside(a, by)))


def _places(text: Any, old: Any, dice: Dice) -> list[int]:
    """A few places where `old` stands, in any letter case."""
    if not old:
        return [len(text)]
    lower = text.lower()
    lower, old = (lower, old.lower()) if len(lower) == len(text) else (text, old)
    places = (lower.find(old), lower.rfind(old), lower.find(old, dice.below(len(text))))
    return sorted({at for at in places if at >= 0})


def substitutions(leaf: Any, old: Any, new: Any, dice: Dice) -> Iterator[Any]:
    """The leaf with `new` where it has `old`: as itself, as part of it, spelled out in it, or as its length."""
    kind = type(leaf)
    if kind in _STRINGS:
        for before, after in _spellings(kind, old, new):
            yield from (leaf[:at] + after + leaf[at + len(before) :] for at in _places(leaf, before, dice))
        if type(new) is int and len(leaf) == old and 0 <= new <= 2**16:
            unit = leaf or ("a" if kind is str else b"a")
            yield (unit * (new // len(unit) + 1))[:new]
    elif kind in (int, float):
        if (gap(leaf, old) == 0 and gap(new, 0) is not None and abs(new) < 1e300) or (
            kind is type(old) is type(new) is int and leaf == old
        ):
            yield kind(new)
    elif kind is type(old) is type(new) and kind in _SCALARS:
        if leaf == old:
            yield new
    elif kind in (dt.date, dt.datetime, dt.time) and type(old) is type(new) is int:
        for part in ("year", "month", "day", "hour", "minute", "second"):
            if getattr(leaf, part, None) == old:
                try:
                    yield leaf.replace(**{part: new})
                except (ValueError, OverflowError):
                    continue


def _spellings(kind: type, old: Any, new: Any) -> Iterator[tuple[Any, Any]]:
    def spelled(value: Any) -> Any:
        if type(value) is kind:
            return value
        return (
            value.decode("latin-1")
            if type(value) is bytes
            else str(value).encode(errors="ignore")
            if kind is bytes
            else str(value)
        )

    if type(old) in _STRINGS and type(new) in _STRINGS:
        yield spelled(old), spelled(new)
    elif gap(old, new) is not None and max(abs(old), abs(new)) < 1e100:
        yield spelled(old), spelled(new)
        if type(old) is type(new) is int and kind is str and 0 < old < 0xD800 and 0 <= new < 0xD800:
            yield chr(old), chr(new)
        elif type(old) is type(new) is int and kind is bytes:
            for size in (1, 2, 4, 8):
                if max(old.bit_length(), new.bit_length()) <= 8 * size:
                    pair = [(number % 256**size).to_bytes(size) for number in (old, new)]
                    yield from {(pair[0], pair[1]), (pair[0][::-1], pair[1][::-1])}
