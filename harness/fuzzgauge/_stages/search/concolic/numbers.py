"""Stand-ins for numbers. Each is the number itself, with the formula that it came from.

An operation that has no formula here gives a plain number. Z3's answer may then miss, which only costs one test.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from .terms import DEEPEST, Operand, Term, branch

_HIGHEST_POWER = 8
_WIDEST_SHIFT = 512
_COUNTED_BITS = 64


class _Number:
    term: Operand

    def __bool__(self) -> bool:
        return not branch(Term("eq", self.term, 0), plain(self) == 0)

    def __neg__(self) -> Any:
        return number(-plain(self), Term("sub", 0, self.term))

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return number(abs(plain(self)), Term("if", Term("lt", self.term, 0), Term("sub", 0, self.term), self.term))

    def __divmod__(self, other: Any) -> Any:
        return operator.floordiv(self, other), operator.mod(self, other)

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if type(exponent) is not int or not 0 < exponent <= _HIGHEST_POWER:
            return pow(plain(self), plain(exponent), plain(modulus))
        power = self.term
        for _ in range(exponent - 1):
            power = Term("mul", power, self.term)
        result = number(plain(self) ** exponent, power)
        return result if modulus is None else result % modulus

    def __floor__(self) -> Any:
        return number(math.floor(plain(self)), Term("floor", self.term))

    def __ceil__(self) -> Any:
        return -math.floor(-self)

    def __trunc__(self) -> Any:
        return self.__floor__() if plain(self) >= 0 else self.__ceil__()

    def __round__(self, digits: int | None = None) -> Any:
        """Z3 rounds a half up, and Python to the even number."""
        if digits is not None:
            return number(round(plain(self), digits), self.term) if digits > 0 else round(plain(self), digits)
        return number(round(plain(self)), Term("floor", Term("add", self.term, 0.5)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(plain(self)), (plain(self),)

    def __deepcopy__(self, _memo: object) -> Any:
        return self


class Integer(_Number, int):  # type: ignore[misc]
    def __invert__(self) -> Any:
        return -self - 1

    def bit_count(self) -> Any:
        value = plain(self)
        if not 0 <= value < 2**_COUNTED_BITS:
            return value.bit_count()
        return sum(self >> place & 1 for place in range(_COUNTED_BITS))


class Real(_Number, float):  # type: ignore[misc]
    pass


def number(value: Any, term: Operand) -> Any:
    """A stand-in for the value, or the value itself where no formula can be kept."""
    if (isinstance(term, Term) and term.depth > DEEPEST) or type(value) not in (int, float):
        return value
    if type(value) is float and not math.isfinite(value):
        return value
    new = Integer(value) if type(value) is int else Real(value)
    new.term = term
    return new


def plain(value: Any) -> Any:
    if isinstance(value, Integer):
        return int.__add__(value, 0)
    return float.__mul__(value, 1.0) if isinstance(value, Real) else value


def term_of(value: Any) -> Operand | None:
    if isinstance(value, _Number):
        return value.term
    if isinstance(value, int):
        return int(value)
    return float(value) if isinstance(value, float) and math.isfinite(value) else None


def _arithmetic(name: str, is_reflected: bool) -> Callable[[Any, Any], Any]:
    operation = getattr(operator, name)

    def method(own: Any, other: Any) -> Any:
        left, right = (other, own) if is_reflected else (own, other)
        terms = term_of(left), term_of(right)
        if name in ("floordiv", "truediv", "mod") and terms[0] is not None and isinstance(right, _Number):
            bool(right)  # so that Z3 is asked for a divisor of zero
        value = operation(plain(left), plain(right))
        if terms[0] is None or terms[1] is None:
            return value
        if name.endswith("shift"):
            return number(value, Term(name, terms[0], int(plain(right)))) if plain(right) <= _WIDEST_SHIFT else value
        return number(value, Term(name, terms[0], terms[1]))

    return method


def _comparison(name: str, op: str, is_swapped: bool, is_negated: bool) -> Callable[[Any, Any], Any]:
    operation = getattr(operator, name)

    def method(own: Any, other: Any) -> Any:
        outcome = operation(plain(own), plain(other))
        if (theirs := term_of(other)) is not None and type(outcome) is bool:
            branch(Term(op, theirs, own.term) if is_swapped else Term(op, own.term, theirs), outcome != is_negated)
        return outcome

    return method


def _add_operators() -> None:
    for name in ("add", "sub", "mul", "floordiv", "truediv", "mod", "and_", "or_", "xor", "lshift", "rshift"):
        for prefix in ("", "r"):
            setattr(_Number, f"__{prefix}{name.rstrip('_')}__", _arithmetic(name, bool(prefix)))
    for name, op in {"eq": "eq", "ne": "eq", "lt": "lt", "gt": "lt", "le": "le", "ge": "le"}.items():
        setattr(_Number, f"__{name}__", _comparison(name, op, name.startswith("g"), name == "ne"))
    setattr(_Number, "__hash__", lambda own: hash(plain(own)))  # noqa: B010


_add_operators()
