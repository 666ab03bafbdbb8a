"""The state and functions that probed code uses. They are put among the builtins, so no module gains a name.

Nothing here may run the target's own methods, or any Python code that could itself have probes. Nor may it keep an
object of the target's alive: a weak reference, a finaliser or an exported buffer would show that.
"""

from __future__ import annotations

import builtins
import datetime
import operator
import re
import sys
from itertools import islice
from types import CodeType
from typing import Any

# The functions below get their own copy of the builtins, since the target may patch `len` or `type`.
globals()["__builtins__"] = dict(vars(builtins))

CAPACITY = 2**19  # slots

LATEST = CAPACITY - 1  # the slot that holds the running test's stamp, an object that stands for that test

STAMPS: list[object] = [None] * CAPACITY  # by slot, the stamp of the last test that set it
# By slot. A watched comparison records its operands. A watched function notes its call in ENTERED, and runs the copy of
# its body that looks at its comparisons' flags.
WATCHED: list[bool] = []
ENTERED: dict[int, object] = {}  # a dict, as a call of set.add could overflow a full stack
OPERANDS: list[tuple[int, Any, Any]] = []  # (slot, left, right) of this test's watched comparisons
# The counts of a loop's rounds, where they cannot be kept in a hidden local (see `rewriting.loops`):
ROUNDS: list[int] = []  # by a loop's first slot: the rounds of its innermost run
OUTER_ROUNDS: list[Any] = []  # likewise, those of the runs that recursion interrupted, as pairs of (rounds, the rest)
PAUSED_ROUNDS: dict[int, int] = {}  # by frame, for loops that yield or await, since their runs do not nest
_NO_OUTER_RUN: list[Any] = [0]
_NO_OUTER_RUN.append(_NO_OUTER_RUN)  # has no end, so that no race between threads can make a probe raise

_MOST_RECORDS = 400  # in one test
_MOST_MEMBERS = 500  # copied from one container
_FEW_MEMBERS = 8  # copied from a tuple within it; and a container this small is copied anew each time

_CLOCKS = frozenset({datetime.datetime, datetime.time})
_ORDERED = frozenset({int, float, str, bytes, bool, datetime.date, datetime.timedelta}) | _CLOCKS
_CONTAINERS = frozenset({tuple, list, set, frozenset, dict, type({}.keys())})
_RECORDED = _ORDERED | {range, re.Pattern}
_first: dict[int, Any] = {}  # by slot, the left operand while the right one is evaluated
_copies: dict[tuple[int, int], Any] = {}  # of this test's large containers, by address and length
_with_containers = False


def make_room(size: int) -> None:
    """Lets probes use the first `size` slots."""
    added = size - len(WATCHED)
    WATCHED.extend([False] * added)
    ROUNDS.extend([0] * added)
    OUTER_ROUNDS.extend([_NO_OUTER_RUN] * added)
    vars(builtins)[builtin_name("size")] = len(WATCHED)


def start_recording(with_containers: bool) -> None:
    """Call it before each test whose operands are wanted. Containers have to be copied, which takes time."""
    global _with_containers
    _with_containers = with_containers
    OPERANDS.clear()
    _copies.clear()


def tie(slot: int, kept: Any, other: Any, _cleared: None = None) -> Any:
    """Stamps the slot if the operands of `<`, `<=`, `>` or `>=` are equal (a tie), and returns `kept`.

    `_cleared` only gives the caller a place for an expression that empties its hidden local.
    """
    if type(kept) is int and type(other) is int:
        if kept == other:
            STAMPS[slot] = STAMPS[LATEST]
        return kept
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


def tie_both(slot: int, first: Any, _cleared: None, second: Any) -> tuple[Any, Any]:
    """As `tie`, but returns both operands."""
    if type(first) is not int or type(second) is not int or first == second:
        tie(slot, first, second)
    return first, second


def left(slot: int, value: Any) -> Any:
    """Holds the left operand until the right one is known."""
    kind = type(value)
    _first[slot] = value if type(kind) is type and kind in _ORDERED else None
    return value


def tie_right(slot: int, value: Any) -> Any:
    """As `tie`, against the operand that `left` holds."""
    return tie(slot, value, _first.pop(slot, None))


def _scalar(value: Any) -> Any:
    """The value if it is safe to keep, which is when it refers to no object of the target's; otherwise None."""
    kind = type(value)
    if type(kind) is not type or kind not in _RECORDED:
        return None
    if kind in _CLOCKS and value.tzinfo is not None and not _is_stock_zone(type(value.tzinfo)):
        return None
    return value


def _is_stock_zone(kind: type) -> bool:
    return kind is datetime.timezone or (type(kind) is type and kind.__module__ == "zoneinfo")


def _member(value: Any) -> Any:
    return tuple(map(_scalar, value[:_FEW_MEMBERS])) if type(value) is tuple else _scalar(value)


def _copy(container: Any) -> Any:
    """A copy that is safe to keep: a tuple or list stays one, and others become a dict. Unsafe members become None."""
    key = id(container), len(container)
    if len(container) > _FEW_MEMBERS and key in _copies:
        return _copies[key]
    members = map(_member, list(islice(container, _MOST_MEMBERS)))  # in one step, as another thread may change it
    kind = type(container)
    _copies[key] = copy = kind(members) if kind is tuple or kind is list else dict.fromkeys(members)
    return copy


def _record_of(value: Any) -> Any:
    kind = type(value)
    if type(kind) is type and kind in _CONTAINERS:
        return _copy(value) if _with_containers and len(OPERANDS) < _MOST_RECORDS else None
    return _scalar(value)


def note_left(slot: int, value: Any) -> Any:
    """Holds the left operand of a watched comparison, and returns it."""
    kind = type(value)
    _first[slot] = value if kind is str or kind is int or kind is float else _record_of(value)
    return value


def note_right(slot: int, value: Any) -> Any:
    """Records both operands of a watched comparison, and returns the right one."""
    first = _first.pop(slot, None)
    if first is not None and len(OPERANDS) < _MOST_RECORDS:
        kind = type(value)
        second = value if kind is str or kind is int else _record_of(value)
        if second is not None:
            OPERANDS.append((slot, first, second))
    return value


def note_tie(slot: int, value: Any) -> Any:
    """As `note_right`, and stamps the slot if the operands are equal."""
    first, kind = _first.get(slot), type(value)
    if kind is not type(first) or not (kind is int or kind is float or kind is str):
        return note_right(slot, tie(slot, value, first))
    if first == value:  # the usual kinds need no further call
        STAMPS[slot] = STAMPS[LATEST]
    if len(OPERANDS) < _MOST_RECORDS:
        OPERANDS.append((slot, first, value))
    return value


# What probes can use, each under its `builtin_name`.
NAMES: dict[str, Any] = {
    "stamps": STAMPS,
    "stamp": object(),
    "entered": ENTERED,
    "watched": WATCHED,
    "rounds": ROUNDS,
    "outer_rounds": OUTER_ROUNDS,
    "paused_rounds": PAUSED_ROUNDS,
    "frame": sys._getframe,
    "id": id,
    "set": operator.setitem,
    "Lt": operator.lt,
    "LtE": operator.le,
    "Gt": operator.gt,
    "GtE": operator.ge,
    "type": type,
    "int": int,
    "tie": tie,
    "tie_both": tie_both,
    "left": left,
    "note_left": note_left,
    "tie_right": tie_right,
    "note_right": note_right,
    "note_tie": note_tie,
}


def builtin_name(name: str) -> str:
    return f"__fuzzgauge_{name}__"  # a dunder, so that classes do not mangle it


def has_probes(code: CodeType) -> bool:
    return builtin_name("watched") in code.co_names or builtin_name("size") in code.co_consts


def install() -> None:
    vars(builtins).update({builtin_name(name): value for name, value in NAMES.items()})
    STAMPS[LATEST] = NAMES["stamp"]
