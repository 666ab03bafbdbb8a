"""The pieces of syntax that probes are made of."""

from __future__ import annotations

import ast
from typing import Any, TypeVar

from ..runtime import builtin_name

N = TypeVar("N", bound=ast.AST)


def copied(node: Any) -> Any:
    """A deep copy of a node or a list of them. A node that is used in two places becomes two nodes."""
    if type(node) is list:
        return [copied(item) for item in node]
    if not isinstance(node, ast.AST) or not (node._fields or node._attributes):
        return node
    new = ast.AST.__new__(type(node))
    vars(new).update(vars(node))
    for field, value in ast.iter_fields(node):
        if isinstance(value, list | ast.AST):
            setattr(new, field, copied(value))
    return new


def at(node: N, origin: Any) -> N:
    """Places the new parts of a node where `origin` is, so that tracebacks stay as they were."""
    waiting: list[ast.AST] = [node]
    while waiting:
        part = waiting.pop()
        if not hasattr(part, "lineno"):
            if "lineno" in part._attributes:
                ast.copy_location(part, origin)
            waiting += ast.iter_child_nodes(part)
    return node


def name(own: str) -> ast.Name:
    """A use of one of `runtime.NAMES`."""
    return ast.Name(builtin_name(own), ast.Load())


def call(own: str, slot: int, *args: ast.expr) -> ast.Call:
    return ast.Call(name(own), [ast.Constant(slot), *args], [])


def store(slot: int, into: str = "stamps") -> ast.stmt:
    """A statement that stamps the slot."""
    return ast.Assign([ast.Subscript(name(into), ast.Constant(slot), ast.Store())], name("stamp"))


def count(slot: int) -> ast.expr:
    """An expression that stamps the slot, and gives None."""
    return ast.Call(name("set"), [name("stamps"), ast.Constant(slot), name("stamp")], [])


def then(slot: int, value: ast.expr) -> ast.expr:
    """An expression that stamps the slot, and then gives the value."""
    return ast.BoolOp(ast.Or(), [count(slot), value])


def watched(slot: int) -> ast.expr:
    return ast.Subscript(name("watched"), ast.Constant(slot), ast.Load())


class Switch(ast.IfExp):
    """`traced if watched else plain`."""
