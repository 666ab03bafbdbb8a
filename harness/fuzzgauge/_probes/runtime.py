"""What probed code calls. It finds these among the builtins, so no module gains a name.

Nothing here may run the target's own methods, or any Python code that could itself have probes.
"""

from __future__ import annotations

import builtins
import datetime
import operator
import re
from typing import Any

CAPACITY = 2**19

LATEST = CAPACITY - 1  # the slot that holds the stamp in use

STAMPS: list[object] = [None] * CAPACITY  # by slot, the stamp of the last test that set it
# By slot. A watched comparison records its operands, and a watched function runs the body that looks at these flags.
WATCHED: list[bool] = []
ENTERED: dict[int, object] = {}  # watched functions that were called; adding to a set would take a level of the stack
OPERANDS: list[tuple[int, Any, Any]] = []  # of the watched comparisons, in this test

_CLOCKS = frozenset({datetime.datetime, datetime.time})
_ORDERED = frozenset({int, float, str, bytes, bool, datetime.date, datetime.timedelta}) | _CLOCKS
_RECORDED = _ORDERED | {tuple, list, set, frozenset, dict, range, re.Pattern, type({}.keys())}
_first: dict[int, Any] = {}


def tie(slot: int, kept: Any, other: Any) -> Any:
    """Counts the equal case of an ordering comparison, and gives `kept` back."""
    kind, other_kind = type(kept), type(other)
    if kind is int or kind is float:
        equal = (other_kind is int or other_kind is float) and kept == other
    else:
        # Hashing a class with a metaclass, or comparing across time zones, may run the target's code.
        known = kind is other_kind and type(kind) is type and kind in _ORDERED
        equal = known and (kind not in _CLOCKS or kept.tzinfo is other.tzinfo) and kept == other
    if equal:
        STAMPS[slot] = STAMPS[LATEST]
    return kept


def left(slot: int, value: Any) -> Any:
    """Holds the left operand until the right one is known."""
    kind = type(value)
    _first[slot] = value if type(kind) is type and kind in _ORDERED else None
    return value


def note_left(slot: int, value: Any) -> Any:
    kind = type(value)
    _first[slot] = value if type(kind) is type and kind in _RECORDED else None
    return value


def tie_right(slot: int, value: Any) -> Any:
    return tie(slot, value, _first.pop(slot, None))


def note_right(slot: int, value: Any) -> Any:
    first = _first.pop(slot, None)
    if first is not None and len(OPERANDS) < 400:
        OPERANDS.append((slot, first, value))
    return value


def note_tie(slot: int, value: Any) -> Any:
    tie(slot, value, _first.get(slot))
    return note_right(slot, value)


NAMES: dict[str, Any] = {
    "stamps": STAMPS,
    "stamp": object(),
    "entered": ENTERED,
    "watched": WATCHED,
    "set": operator.setitem,
    "type": type,
    "int": int,
    "tie": tie,
    "left": left,
    "note_left": note_left,
    "tie_right": tie_right,
    "note_right": note_right,
    "note_tie": note_tie,
}


def builtin_name(name: str) -> str:
    return f"__fuzzgauge_{name}__"  # a dunder, so that classes do not mangle it


def install() -> None:
    vars(builtins).update({builtin_name(name): value for name, value in NAMES.items()})
    STAMPS[LATEST] = NAMES["stamp"]
