"""Puts formulas to Z3: as numbers without bounds, or as bit vectors that are wide enough never to overflow."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, TypeGuard

import numpy as np
import z3

from .... import _clock
from .terms import Operand, Term, all_of, any_of
from .variables import Variable

Answer = dict[int, int | float]

_BIT_OPERATORS = ("and_", "or_", "xor", "lshift", "rshift")
_WIDEST = 600  # bits
_NARROWEST = 10
_LARGEST_FACTORED, _MOST_FACTORS = 2**44, 200


class Undecided(Exception):
    """Z3 ran out of time, or the formula is of a kind that it cannot be asked about."""


class _Translation:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables, self.unknowns = variables, dict[int, Any]()
        self._done: dict[int, Any] = {}

    def of(self, term: Operand) -> Any:
        if not isinstance(term, Term):
            return self._constant(term)
        if term.digest not in self._done:
            self._done[term.digest] = self._translated(term)
        return self._done[term.digest]

    def _translated(self, term: Term) -> Any:
        if term.op == "var":
            index = term.variables.bit_length() - 1
            return self.unknowns.setdefault(index, self._unknown(index))
        if term.op in ("lshift", "rshift"):
            return self._shifted(term.op, self.of(term.args[0]), int(str(term.args[1])))
        args = list(map(self.of, term.args))
        if term.op in ("all", "any", "not"):
            return z3.And(args) if term.op == "all" else z3.Or(args) if term.op == "any" else z3.Not(args[0])
        if term.op == "if":
            return z3.If(args[0], *self._alike(args[1:]))
        if term.op == "item":
            index, *items = args
            items = self._alike(items)
            tests = [operator.eq(*self._alike([index, self._constant(at)])) for at in range(len(items))]
            return reduce(lambda rest, pair: z3.If(*pair, rest), zip(tests[1:], items[1:]), items[0])
        if term.op in ("eq", "lt", "le"):
            return getattr(operator, term.op)(*self._alike(args))
        return self._computed(term.op, args)

    def _constant(self, value: int | float) -> Any:
        return z3.IntVal(value) if isinstance(value, int) else z3.RealVal("{}/{}".format(*value.as_integer_ratio()))

    def _unknown(self, index: int) -> Any:
        return (z3.Real if isinstance(self.variables[index].low, float) else z3.Int)(f"x{index}")

    def _alike(self, args: list[Any], _more_bits: int = 0) -> list[Any]:
        return [_real(arg) for arg in args] if any(map(z3.is_real, args)) else args

    def _shifted(self, op: str, value: Any, by: int) -> Any:
        return value * 2**by if op == "lshift" else value / 2**by

    def _computed(self, op: str, args: list[Any]) -> Any:
        if op == "floor":
            return z3.ToInt(args[0]) if z3.is_real(args[0]) else args[0]
        if op in ("add", "sub", "mul"):
            return reduce(getattr(operator, op), self._alike(args))
        if op in _BIT_OPERATORS:
            raise Undecided
        left, right = self._alike(args)
        if op == "truediv":
            return _real(left) / _real(right)
        if z3.is_real(left):
            quotient = z3.ToReal(z3.ToInt(left / right))
        elif z3.is_int_value(right) and right.as_long() > 0:
            return left / right if op == "floordiv" else left % right
        else:  # Python rounds down, and Z3 so that the remainder is never negative
            quotient = z3.If(right > 0, left / right, -left / -right)
        return quotient if op == "floordiv" else left - right * quotient

    def value(self, found: Any) -> int | float:
        if z3.is_int_value(found):
            return int(found.as_long())
        exact = found.approx(20) if z3.is_algebraic_value(found) else found
        return float(exact.as_fraction())


def _real(value: Any) -> Any:
    return value if z3.is_real(value) else z3.ToReal(value)


class _InBits(_Translation):
    """Every vector has a sign. Narrow variables that cannot be negative are much quicker to solve for."""

    def __init__(self, variables: Sequence[Variable], most_bits: int, signed: bool) -> None:
        super().__init__(variables)
        self._most_bits, self._signed = most_bits, signed

    def _constant(self, value: int | float) -> Any:
        if not isinstance(value, int):
            raise Undecided
        return z3.BitVecVal(value, value.bit_length() + 1)

    def _unknown(self, index: int) -> Any:
        variable = self.variables[index]
        if isinstance(variable.low, float):
            raise Undecided
        size = min(self._most_bits, _bits_of(variable))
        if size > 1 and (variable.low >= 0 or not self._signed):
            return z3.ZeroExt(1, z3.BitVec(f"x{index}", size - 1))
        return z3.BitVec(f"x{index}", size)

    def _alike(self, args: list[Any], _more_bits: int = 0) -> list[Any]:
        if (size := max(arg.size() for arg in args) + _more_bits) > _WIDEST:
            raise Undecided
        return [z3.SignExt(size - arg.size(), arg) for arg in args]

    def _shifted(self, op: str, value: Any, by: int) -> Any:
        return self._alike([value], by)[0] << by if op == "lshift" else value >> min(by, value.size() - 1)

    def _computed(self, op: str, args: list[Any]) -> Any:
        if op == "truediv":
            raise Undecided
        if op == "floor":
            return args[0]
        growth = min(arg.size() for arg in args) if op == "mul" else (len(args) - 1).bit_length()
        wide = self._alike(args, 0 if op in _BIT_OPERATORS else growth)
        if op == "floordiv":
            return (wide[0] - wide[0] % wide[1]) / wide[1]
        result = reduce(getattr(operator, op), wide)  # the `%` of vectors takes the divisor's sign, as Python's does
        masks = [arg for arg in args if op == "and_" and z3.is_bv_value(arg) and arg.as_signed_long() >= 0]
        bound = args[1] if op == "mod" else masks[0] if masks else result
        return z3.Extract(bound.size() - 1, 0, result)

    def value(self, found: Any) -> int | float:
        return int(found.as_signed_long())


def _bits_of(variable: Variable) -> int:
    return int(max(-variable.low, variable.high)).bit_length() + 1


def _parts(terms: Sequence[Term]) -> Iterator[Term]:
    waiting, seen = list(terms), set[int]()
    while waiting:
        if (term := waiting.pop()).digest not in seen:
            seen.add(term.digest)
            yield term
            waiting += [arg for arg in term.args if isinstance(arg, Term)]


def _has_reals(parts: Sequence[Term], variables: Sequence[Variable]) -> bool:
    lows = [variables[term.variables.bit_length() - 1].low for term in parts if term.op == "var"]
    numbers = [*lows, *(arg for term in parts for arg in term.args)]
    return any(isinstance(one, float) for one in numbers) or any(term.op == "truediv" for term in parts)


def _is_product(term: Operand) -> TypeGuard[Term]:
    return isinstance(term, Term) and term.op == "mul" and all(isinstance(arg, Term) for arg in term.args)


def _factored(condition: Term) -> Term:
    """`a * b == constant`, for whole numbers, as a list of the ways. Z3 is far slower than trial division."""
    product, wanted = condition.args if condition.op == "eq" else (0, 0)
    if not _is_product(product) or not isinstance(wanted, int) or not 0 < abs(wanted) < _LARGEST_FACTORED:
        return condition
    trials = np.arange(1, math.isqrt(abs(wanted)) + 1)
    small = trials[wanted % trials == 0].tolist()
    if len(small) > _MOST_FACTORS:
        return condition
    factors = {sign * factor for one in small for factor in (one, wanted // one) for sign in (1, -1)}
    a, b = product.args
    return any_of(all_of([Term("eq", a, factor), Term("eq", b, wanted // factor)]) for factor in sorted(factors))


def _translations(parts: list[Term], variables: Sequence[Variable], used: list[int]) -> list[tuple[_Translation, bool]]:
    """The likeliest first, each with whether a "no" from it is final."""
    constants = [arg for term in parts if term.op != "var" for arg in term.args if not isinstance(arg, Term)]
    whole = [(_Translation(variables), True)]
    if _has_reals(parts, variables):
        return whole
    needed = max(_bits_of(variables[index]) for index in used)
    largest = max((int(constant).bit_length() for constant in constants), default=0)
    narrow = min(needed, max(_NARROWEST, largest + 2))
    in_bits: list[tuple[_Translation, bool]] = [(_InBits(variables, needed, signed=True), True)]
    if narrow < needed:
        in_bits.insert(0, (_InBits(variables, narrow, signed=False), False))
    if any(term.op in ("and_", "or_", "xor") for term in parts):
        return in_bits
    if any(map(_is_product, parts)):  # factors mostly have about half the bits of their product
        half = max(_NARROWEST, largest // 2 + 2)
        halved = [(_InBits(variables, half, signed=False), False)] * (half < narrow)
        return [*halved, in_bits[0], *whole, *in_bits[1:]]
    return [in_bits[0], *whole, *in_bits[1:]] if any(term.op == "item" for term in parts) else whole + in_bits


def solve(conditions: Sequence[Term], variables: Sequence[Variable], seconds: float) -> Answer | None:
    """Values, within their ranges, for the variables of the conditions. None if there are none. Raises Undecided."""
    end, parts = _clock.now() + seconds, list(_parts(conditions))
    if not _has_reals(parts, variables):
        parts = list(_parts(conditions := list(map(_factored, conditions))))
    used = [term.variables.bit_length() - 1 for term in parts if term.op == "var"]
    rules = [rule for index in used for rule in variables[index].rules]
    ways = _translations([*parts, *(rule for rule in _parts(rules) if rule.op == "and_")], variables, used)
    for index in used:
        own, variable = Term("var", index), variables[index]
        rules += [Term("le", variable.low, own), Term("le", own, variable.high)]
    for n, (way, is_final) in enumerate(ways, 1):
        solver = z3.SolverFor("QF_BV") if isinstance(way, _InBits) else z3.Solver()
        try:
            solver.add([way.of(term) for term in (*conditions, *rules)])
        except (Undecided, z3.Z3Exception):
            continue
        if (left := end - _clock.now()) <= 0:
            break
        solver.set(timeout=max(1, int(1000 * left * (1 if n == len(ways) else 0.5))))
        if (outcome := solver.check()) == z3.sat:
            model = solver.model()
            return {index: way.value(model.eval(unknown, True)) for index, unknown in way.unknowns.items()}
        if outcome == z3.unsat and is_final:
            return None
    raise Undecided
