"""The pieces of syntax that probes are made of."""

from __future__ import annotations

import ast
import copy
import operator
from typing import Any, TypeVar

from .runtime import builtin_name

N = TypeVar("N", bound=ast.AST)

LOOP_SLOTS = 6  # zero, one and many rounds; then 4 or more, 8 and 16, which only guide the search
_OPAQUE = (ast.Name, ast.Constant, ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)  # no switch of this body
_LOOP = """
rounds = 0
rounds += 1
if rounds < 2:
    {stamps}[{first} + 1 if rounds else {first}] = {stamp}
else:
    {stamps}[{first} + 2] = {stamp}
    if rounds > 3:
        {stamps}[{first} + 3 if rounds < 8 else {first} + 4 if rounds < 16 else {first} + 5] = {stamp}
"""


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
    return ast.Name(builtin_name(own), ast.Load())


def call(own: str, slot: int, *args: ast.expr) -> ast.Call:
    return ast.Call(name(own), [ast.Constant(slot), *args], [])


def store(slot: int, into: str = "stamps") -> ast.stmt:
    return ast.Assign([ast.Subscript(name(into), ast.Constant(slot), ast.Store())], name("stamp"))


def count(slot: int) -> ast.expr:
    """An expression that counts, and gives None."""
    return ast.Call(name("set"), [name("stamps"), ast.Constant(slot), name("stamp")], [])


def then(slot: int, value: ast.expr) -> ast.expr:
    return ast.BoolOp(ast.Or(), [count(slot), value])


def watched(slot: int) -> ast.expr:
    return ast.Subscript(name("watched"), ast.Constant(slot), ast.Load())


class Switch(ast.IfExp):
    """`traced if watched else plain`."""


def _unwatched(node: Any) -> Any:
    """The plain side of every switch. What holds none is shared, not copied."""
    if isinstance(node, list):
        items = list(map(_unwatched, node))
        return node if all(map(operator.is_, items, node)) else items
    if isinstance(node, Switch):
        return _unwatched(node.orelse)
    if not isinstance(node, ast.AST) or isinstance(node, _OPAQUE):
        return node
    changed = {field: new for field, old in ast.iter_fields(node) if (new := _unwatched(old)) is not old}
    if changed:
        node = copy.copy(node)
        vars(node).update(changed)
    return node


def guarded(slot: int, body: list[ast.stmt], twice: bool) -> list[ast.stmt]:
    """A function's body behind one look at its flag. With `twice`, that look replaces those of its comparisons."""
    enter = store(slot, "entered")
    plain = _unwatched(body) if twice else body
    if plain is body:
        return [at(ast.If(watched(slot), [enter], []), body[0]), *body]
    return [at(ast.If(ast.UnaryOp(ast.Not(), watched(slot)), plain, [enter, *body]), body[0])]


def counting_rounds(
    loop: ast.For | ast.AsyncFor | ast.While, header: ast.expr, first: int, depth: int
) -> list[ast.stmt]:
    """The loop, with its rounds counted however it is left."""
    source = _LOOP.format(stamps=builtin_name("stamps"), stamp=builtin_name("stamp"), first=first)
    start, step, note = parts = ast.parse(source).body
    for node in (node for part in parts for node in ast.walk(part)):
        ast.copy_location(node, header)
        if isinstance(node, ast.Name) and node.id == "rounds":
            node.id = f".rounds{depth}"  # no identifier, so it cannot clash
    loop.body.insert(0, step)
    return [start, at(ast.Try([loop], [], [], [note]), loop)]
