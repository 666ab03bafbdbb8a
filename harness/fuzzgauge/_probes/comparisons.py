"""Probes for comparisons: `traced if watched else plain`, so that operands are only recorded when the search asks."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from .nodes import Switch, at, call, count, name, watched

ORDERINGS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
OPERATORS = {**ORDERINGS, ast.Eq: "==", ast.NotEq: "==", ast.In: "in", ast.NotIn: "in"}
_METHODS = {"startswith", "endswith", "find", "get", "match", "fullmatch", "search"}


def _is_re(node: ast.Call) -> bool:
    return isinstance(node.func, ast.Attribute) and getattr(node.func.value, "id", "") == "re"


def operators_of(node: ast.Compare | ast.Call) -> list[str]:
    """What each pair of operands has to do with each other; empty where they are not worth recording."""
    if isinstance(node, ast.Compare):
        known = [OPERATORS[type(op)] for op in node.ops if type(op) in OPERATORS]
        return known if len(known) == len(node.ops) else []
    if not isinstance(node.func, ast.Attribute) or node.func.attr not in _METHODS:
        return []
    args = node.args[: 1 + _is_re(node)]
    usable = len(args) == 1 + _is_re(node) and not any(isinstance(arg, ast.Starred) for arg in args)
    return [node.func.attr] if usable else []


def _switched(slot: int, traced: ast.expr, plain: ast.expr, origin: ast.expr) -> ast.expr:
    return at(Switch(watched(slot), traced, plain), origin)


def probed_call(node: ast.Call, slot: int) -> ast.expr:
    assert isinstance(node.func, ast.Attribute)
    if _is_re(node):
        function, args = node.func, [call("note_left", slot, node.args[0]), call("note_right", slot, node.args[1])]
    else:
        function = at(ast.Attribute(call("note_left", slot, node.func.value), node.func.attr, ast.Load()), node.func)
        args = [call("note_right", slot, node.args[0])]
    return _switched(slot, ast.Call(function, [*args, *node.args[len(args) :]], node.keywords), node, node)


def _is_int(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) is int


def _minding_tie(slot: int, left: ast.expr, right: ast.expr, first_use: ast.expr) -> ast.expr:
    """The right operand, counting a tie. Both are names or constants, and two ints need no call."""
    general = call("tie", slot, right, left)
    if any(isinstance(part, ast.Constant) and not _is_int(part) for part in (left, right)):
        return call("tie", slot, first_use, left)
    tests: list[ast.expr] = [
        ast.Compare(ast.Call(name("type"), [part], []), [ast.Is()], [name("int")])
        for part in (first_use, left)
        if not _is_int(part)
    ]
    counted = ast.BoolOp(ast.Or(), [ast.Compare(left, [ast.NotEq()], [right]), ast.UnaryOp(ast.Not(), count(slot))])
    return ast.IfExp(ast.BoolOp(ast.And(), [*tests, counted]), right, general) if tests else general


def _minding_ties(operands: list[ast.expr], ties: dict[int, int], prefix: str) -> list[ast.expr]:
    """`ties` has the slots of the orderings, by place. With a prefix, operands may be held in locals named so."""
    new = list(operands)
    again: dict[int, ast.expr] = {
        i: part for i, part in enumerate(operands) if isinstance(part, ast.Constant | ast.Name)
    }
    for i in {i + by for i in ties for by in (0, 1)} - again.keys() if prefix else ():
        new[i] = ast.NamedExpr(ast.Name(f"{prefix}{i}", ast.Store()), operands[i])
        again[i] = ast.Name(f"{prefix}{i}", ast.Load())
    for i, slot in ties.items():
        if i in again and i + 1 in again:
            new[i + 1] = _minding_tie(slot, again[i], again[i + 1], new[i + 1])
        else:
            new[i], new[i + 1] = call("left", slot, new[i]), call("tie_right", slot, new[i + 1])
    return new


def probed_comparison(node: ast.Compare, slots: Sequence[int], ties: bool, prefix: str) -> ast.expr:
    """With `ties`, the slot of an ordering counts its equal case."""
    operands = [node.left, *node.comparators]
    orderings = {i: slots[i] for i, op in enumerate(node.ops) if ties and type(op) in ORDERINGS}
    plain, traced = _minding_ties(operands, orderings, prefix), list(operands)
    for i, slot in enumerate(slots):
        traced[i] = call("note_left", slot, traced[i])
        traced[i + 1] = call("note_tie" if i in orderings else "note_right", slot, traced[i + 1])
    usual = ast.Compare(plain[0], node.ops, plain[1:])
    return _switched(slots[0], ast.Compare(traced[0], node.ops, traced[1:]), usual, node)
