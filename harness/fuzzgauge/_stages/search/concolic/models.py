"""Versions of built-in functions that keep the formulas, which compiled code would drop."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Callable, Sequence
from functools import partial
from types import BuiltinFunctionType
from typing import Any

from .numbers import Integer, Real, number, plain, term_of
from .terms import Operand, Term, all_of, any_of, assume, between, branch
from .texts import Octets, String, equal, holds, joined, place_of, plain_text, terms_of, text

_MOST_MEMBERS = 256  # of a container that is searched or indexed
_MOST_DIGITS = 40
_BASES: dict[type, type] = {Integer: int, Real: float, String: str, Octets: bytes}
_FIELD = re.compile(r"([0-9]*)([a-zA-Z?])")

# Given the formulas of some digits, it may give a variable for the whole number, which can then change its length.
spelled_number: Callable[[Sequence[Operand]], Term | None] = lambda _digits: None  # noqa: E731


def _are_digits(value: String | Octets) -> bool:
    if not (own := plain_text(value)).isascii() or not own.isdigit():
        return False
    assume(all_of(between(48, one, 57) for one in value.terms))
    return True


def _int_in_base(digits: String | Octets, base: int) -> Any:
    value, own = int(plain_text(digits), base), plain_text(digits)
    if not 2 <= base <= 36 or not own.isascii() or not own.isalnum() or not 0 < len(own) <= _MOST_DIGITS:
        return value
    if any(int(own[at : at + 1], 36) >= base for at in range(len(own))):
        return value  # a prefix such as 0x
    ranges = [(48, 48 + min(base, 10) - 1), (65, 65 + base - 11), (97, 97 + base - 11)]
    assume(all_of(any_of(between(low, one, high) for low, high in ranges) for one in digits.terms))
    worths = [
        Term("sub", one, Term("if", Term("lt", one, 65), 48, Term("if", Term("lt", one, 97), 55, 87)))
        for one in reversed(digits.terms)
    ]
    return number(value, Term("add", 0, *(Term("mul", worth, base**place) for place, worth in enumerate(worths))))


def _int(*args: Any, **named: Any) -> Any:
    if len(args) == 2 and not named and isinstance(args[0], String | Octets) and type(args[1]) is int:
        return _int(args[0]) if args[1] == 10 else _int_in_base(*args)
    value = args[0] if len(args) == 1 and not named else None
    if isinstance(value, Integer | Real):
        return value if isinstance(value, Integer) else math.trunc(value)
    if not isinstance(value, String | Octets) or not 0 < len(value) <= _MOST_DIGITS or not _are_digits(value):
        return int(*args, **named)
    digits = (Term("mul", Term("sub", one, 48), 10**place) for place, one in enumerate(reversed(value.terms)))
    return number(int(plain_text(value)), spelled_number(value.terms) or Term("add", 0, *digits))


def _float(*args: Any) -> Any:
    if len(args) == 1 and isinstance(args[0], Integer | Real):
        return number(float(plain(args[0])), args[0].term)
    return float(*args)


def _str(*args: Any, **named: Any) -> Any:
    if len(args) != 1 or not isinstance(value := args[0], Integer) or not 0 <= plain(value) < 10**_MOST_DIGITS:
        return str(*args, **named)
    size = len(spelled := str(plain(value)))
    assume(between(10 ** (size - 1) if size > 1 else 0, value.term, 10**size - 1))
    digits = [Term("mod", Term("floordiv", value.term, 10**place), 10) for place in reversed(range(size))]
    return text(spelled, [Term("add", digit, 48) for digit in digits])


def _bytes(*args: Any, **named: Any) -> Any:
    if len(args) != 1 or named or not hasattr(args[0], "__iter__") or isinstance(args[0], str | bytearray | memoryview):
        return bytes(*args, **named)
    items = list(args[0])
    return text(bytes(items), [term_of(item) or 0 for item in items])


def _ord(character: Any) -> Any:
    return number(ord(character), terms_of(character)[0])


def _chr(point: Any) -> Any:
    return text(chr(point), [term_of(point) or 0])


def _type(*args: Any, **named: Any) -> Any:
    return _BASES.get(found := type(*args, **named), found)


def _map(function: Any, *iterables: Any, **named: Any) -> Any:
    return map(callee(function), *iterables, **named)


def _from_bytes(data: Any, byteorder: Any = "big", *, signed: bool = False) -> Any:
    value = int.from_bytes(data, byteorder, signed=signed)
    if not isinstance(data, Octets):
        return value
    octets = data.terms if byteorder == "little" else data.terms[::-1]
    term = Term("add", 0, *(Term("mul", one, 256**place) for place, one in enumerate(octets)))
    whole = 256 ** len(octets)
    return number(value, Term("if", Term("lt", term, whole // 2), term, Term("sub", term, whole)) if signed else term)


def _unpack(unpack: Callable[..., tuple[Any, ...]], layout: Any, data: Any, *offset: Any, **named: Any) -> Any:
    values = list(unpack(layout, data, *offset, **named))
    if not isinstance(data, Octets) or type(layout) is not str:
        return tuple(values)
    start = [*offset, *named.values(), 0][0]
    so_far = layout[0] if layout[0] in "<>!=@" else "@"
    order, place = "little" if struct.pack(so_far + "H", 1)[0] else "big", 0
    for count, code in _FIELD.findall(layout):
        for field in [count + code] if code in "spx" else [code] * int(count or 1):
            end = start + struct.calcsize(so_far := so_far + field)
            part = data[end - struct.calcsize(so_far[0] + field) : end]
            if code in "bhilqBHILQ":
                values[place] = _from_bytes(part, order, signed=code.islower())
            elif code in "sc":
                values[place] = part
            place += code != "x"
    return tuple(values)


def _find(whole: Any, name: str, part: Any, *limits: Any) -> Any:
    if limits or not isinstance(part, str | bytes) or (name == "index" and not holds(whole, part)):
        return getattr(plain_text(whole), name)(part, *limits)
    return place_of(whole, part)


def _struct_method(method: Any, data: Any, *offset: Any, **named: Any) -> Any:
    return _unpack(getattr(struct, method.__name__), method.__self__.format, data, *offset, **named)


_MODELS: dict[Any, Callable[..., Any]] = {
    int: _int,
    float: _float,
    str: _str,
    bytes: _bytes,
    ord: _ord,
    chr: _chr,
    type: _type,
    map: _map,
    int.from_bytes: _from_bytes,
    struct.unpack: partial(_unpack, struct.unpack),
    struct.unpack_from: partial(_unpack, struct.unpack_from),
}


def callee(function: Any) -> Any:
    """What to call in place of this."""
    if type(function) is type:
        return _MODELS.get(function, function)
    if type(function) is not BuiltinFunctionType:
        return function
    owner, name = function.__self__, function.__name__
    if isinstance(owner, str | bytes) and name == "join":
        return partial(joined, owner)
    if isinstance(owner, str | bytes) and name in ("find", "index"):
        return partial(_find, owner, name)
    if isinstance(owner, struct.Struct) and name in ("unpack", "unpack_from"):
        return partial(_struct_method, function)
    return _MODELS.get(function, function)


def lifted(value: Any) -> Any:
    """For a left operand. A plain float would not ask a stand-in on its right to do the operation."""
    return number(value, value) if type(value) is float else value


def _same(value: Any, member: Any) -> Term | None:
    if isinstance(value, Integer | Real):
        return None if (term := term_of(member)) is None else Term("eq", value.term, term)
    is_alike = isinstance(member, str if isinstance(value, str) else bytes) and len(member) == len(value)
    return equal(value.terms, terms_of(member)) if is_alike else None


def is_in(value: Any, container: Any) -> bool:
    if type(value) not in _BASES:
        return value in container
    if isinstance(container, str | bytes) and isinstance(value, str | bytes):
        return holds(container, value)
    if type(container) is range and isinstance(value, Integer) and container:
        on_step = Term("eq", Term("mod", Term("sub", value.term, container.start), abs(container.step)), 0)
        low, high = sorted((container[0], container[-1]))
        return branch(all_of([between(low, value.term, high), on_step]), plain(value) in container)
    if type(container) not in (set, frozenset, dict, bytes) or len(container) > _MOST_MEMBERS:
        return value in container
    options = [term for member in container if (term := _same(value, member))]
    return branch(any_of(options), plain(plain_text(value)) in container)


def item(container: Any, key: Any) -> Any:
    """`container[key]`. An index is tested against the length, so that Z3 is asked for one beyond it."""
    if type(container) is dict and type(key) in _BASES:
        is_in(key, container)
    if not isinstance(key, Integer) or not isinstance(container, list | tuple | str | bytes):
        return container[key]
    size = len(container)
    branch(between(-size, key.term, size - 1), -size <= plain(key) < size)
    value = container[plain(key)]
    if size > _MOST_MEMBERS or plain(key) < 0:
        return value
    terms = list(terms_of(container) if isinstance(container, str | bytes) else map(term_of, container))
    known = [term for term in terms if term is not None]
    if len(known) < size:
        return value
    chosen = Term("item", key.term, *known)
    return text(plain_text(value), [chosen]) if isinstance(value, str) else number(plain(value), chosen)
