"""The look at a function's flag that picks one of three bodies: probed, recording operands, or as it was written.

The last runs where our builtins are missing: in a process to which the code was sent, or under other builtins.
"""

from __future__ import annotations

import ast
import copy
import operator
from typing import Any

from ..runtime import builtin_name
from .nodes import Switch, at, store, watched

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_OPAQUE = (ast.Name, ast.Constant, *_SCOPES)  # no switch of this body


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


class _WithoutDeclarations(ast.NodeTransformer):
    """A body may stand twice, but its `global` and `nonlocal` only once."""

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Global | ast.Nonlocal):
            return ast.copy_location(ast.Pass(), node)
        return node if isinstance(node, (ast.expr, *_SCOPES)) else self.generic_visit(node)


def _attempt(check: ast.stmt, body: list[ast.stmt], written: list[ast.stmt]) -> ast.stmt:
    """Runs the body and returns, unless the check breaks or raises. A `break` is the only jump that needs no local."""
    guard = ast.Try([check], [ast.ExceptHandler(None, None, [ast.Break()])], [], [])
    leave = at(ast.Return(None), written[-1])
    return at(ast.While(ast.Constant(True), [guard, *body, leave], []), written[0])


def guarded(slot: int, body: list[ast.stmt], written: list[ast.stmt], twice: bool) -> list[ast.stmt]:
    """A function's body behind one look at its flag. With `twice`, that look replaces those of its comparisons."""
    attempts = [_attempt(ast.If(watched(slot), [store(slot, "entered")], []), body, written)]
    plain = _unwatched(body) if twice else body
    if plain is not body:
        attempts.insert(0, _attempt(ast.If(watched(slot), [ast.Break()], []), plain, written))
    return [*attempts, *map(_WithoutDeclarations().visit, written)]


def guarded_lambda(slot: int, body: ast.expr, written: ast.expr) -> ast.expr:
    """An expression cannot catch a NameError, so it asks a new function for its builtins."""
    source = f"{slot} < (lambda: 0).__builtins__.get({builtin_name('size')!r}, 0)"
    has_counters = ast.parse(source, mode="eval").body
    for part in ast.walk(has_counters):
        ast.copy_location(part, written)
    return at(ast.IfExp(has_counters, body, written), written)
