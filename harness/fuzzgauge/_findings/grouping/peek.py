"""Works out an expression in a frame that has ended, without running any of the target's code."""

from __future__ import annotations

import ast
import builtins
import inspect
import operator
from collections.abc import Callable
from functools import cache
from types import FrameType, MemberDescriptorType
from typing import Any

from .source import Frame, statement_at

_SCALARS = {type(None), bool, int, float, complex, str, bytes}
_COLLECTIONS = {list, tuple, set, frozenset, dict}
_FUNCTIONS = {"len", "abs", "min", "max", "sum", "sorted", "set", "list", "tuple", "all", "any", "round", "str", "bool"}
_READING_METHODS = {"get", "count", "index"}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}


class Unknown(Exception):
    """The value cannot be had without running the target's code."""


def _plain(value: Any) -> Any:
    """The value, if it is made of built-in data alone."""
    waiting, seen = [value], set()
    while waiting:
        part = waiting.pop()
        if type(part) in _SCALARS or id(part) in seen:
            continue
        if type(part) not in _COLLECTIONS:
            raise Unknown
        seen.add(id(part))
        waiting += part
        if type(part) is dict:
            waiting += part.values()
    return value


def _attribute(owner: Any, name: str) -> Any:
    found = inspect.getattr_static(owner, name)
    if type(found) is MemberDescriptorType:
        return found.__get__(owner)
    if hasattr(type(found), "__get__"):
        raise Unknown
    return found


def _compare(left: Any, way: ast.cmpop, right: Any) -> bool:
    if not isinstance(way, ast.Is | ast.IsNot):
        left, right = _plain(left), _plain(right)
    return bool(_OPERATORS[type(way)](left, right))


def _call(callee: ast.expr, args: list[Any], frame: FrameType) -> Any:
    if isinstance(callee, ast.Attribute):
        owner = _plain(_value(callee.value, frame))
        if type(owner) in (str, bytes) or callee.attr in _READING_METHODS:
            return getattr(owner, callee.attr)(*_plain(args))
        raise Unknown
    function = _value(callee, frame)
    if function is isinstance and type(args[1]) is type:
        return issubclass(type(args[0]), args[1])
    if function is len and type(args[0]) in _COLLECTIONS:
        return len(args[0])
    if any(function is getattr(builtins, name) for name in _FUNCTIONS):
        return function(*_plain(args))
    raise Unknown


def _value(node: ast.expr | None, frame: FrameType) -> Any:
    match node:
        case None:
            return None
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return next(scope[name] for scope in (frame.f_locals, frame.f_globals, frame.f_builtins) if name in scope)
        case ast.Attribute(owner, name):
            return _attribute(_value(owner, frame), name)
        case ast.Tuple(items):
            return tuple(_value(item, frame) for item in items)
        case ast.List(items):
            return [_value(item, frame) for item in items]
        case ast.Subscript(owner, ast.Slice(lower, upper, step)):
            return _plain(_value(owner, frame))[slice(*(_plain(_value(end, frame)) for end in (lower, upper, step)))]
        case ast.Subscript(owner, key):
            collection = _value(owner, frame)
            if type(collection) in _COLLECTIONS | _SCALARS:
                return collection[_plain(_value(key, frame))]
        case ast.UnaryOp(way, operand):
            return _OPERATORS[type(way)](_plain(_value(operand, frame)))
        case ast.BinOp(left, way, right):
            return _OPERATORS[type(way)](_plain(_value(left, frame)), _plain(_value(right, frame)))
        case ast.BoolOp(way, operands):
            for operand in operands:
                value = _plain(_value(operand, frame))
                if bool(value) == isinstance(way, ast.Or):
                    break
            return value
        case ast.Compare(left, ways, others):
            values = [_value(operand, frame) for operand in (left, *others)]
            return all(map(_compare, values, ways, values[1:]))
        case ast.Call(callee, args, []):
            return _call(callee, [_value(arg, frame) for arg in args], frame)
    raise Unknown


def peek(node: ast.expr, frame: FrameType) -> Any:
    try:
        return _value(node, frame)
    except Exception:
        raise Unknown from None


def _conjuncts(test: ast.expr) -> list[ast.expr]:
    if isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And):
        return [part for operand in test.values for part in _conjuncts(operand)]
    return [test]


@cache
def _conditions(place: Frame) -> list[ast.expr]:
    match statement_at(place):
        case ast.Assert(test) | ast.Return(ast.expr() as test):
            return _conjuncts(test)
    return []


def false_operand(place: Frame, frame: FrameType) -> int:
    """Which operand of `assert a and b`, or of `return a and b`, is false, from 1. It is 0 where there is but one.

    Where none is seen to be, it is one of those that cannot be worked out, and the first stands for them all.
    """
    operands = _conditions(place)
    if len(operands) < 2:
        return 0
    unknown = []
    for i, operand in enumerate(operands, 1):
        try:
            if not _plain(peek(operand, frame)):
                return i
        except Unknown:
            unknown.append(i)
    return unknown[0] if unknown else 1
