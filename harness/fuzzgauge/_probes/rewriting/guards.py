"""Gives a function up to three copies of its body, and a check of its WATCHED flag that picks one.

The first only stamps. The second, for a watched function, can also record operands. The third is the body as it was
written, and runs where our builtins are missing, as in another process to which the code was sent.
"""

from __future__ import annotations

import ast
import copy
import operator
from typing import Any

from ..runtime import builtin_name
from .nodes import Switch, at, store, watched

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_OPAQUE = (ast.Name, ast.Constant, *_SCOPES)  # these hold no Switch that belongs to this body


def _unwatched(node: Any) -> Any:
    """The tree with each Switch replaced by its plain side. Parts without one are shared, not copied."""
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
    """Drops `global` and `nonlocal` from a copy of a body, since the function declares them once, at its top."""

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Global | ast.Nonlocal):
            return ast.copy_location(ast.Pass(), node)
        return node if isinstance(node, (ast.expr, *_SCOPES)) else self.generic_visit(node)


def _attempt(check: ast.stmt, body: list[ast.stmt], written: list[ast.stmt]) -> ast.stmt:
    """A statement that runs the body and returns; if the check breaks or raises, control goes on to the next one.

    It is a `while True`, since `break` is the only jump forward that needs no local.
    """
    guard = ast.Try([check], [ast.ExceptHandler(None, None, [ast.Break()])], [], [])
    leave = at(ast.Return(None), written[-1])
    return at(ast.While(ast.Constant(True), [guard, *body, leave], []), written[0])


def guarded(slot: int, body: list[ast.stmt], written: list[ast.stmt], twice: bool) -> list[ast.stmt]:
    """The copies of a function's body, given it with probes and as `written`.

    Without `twice` there is only one probed copy, in which every comparison checks its own flag.
    """
    attempts = [_attempt(ast.If(watched(slot), [store(slot, "entered")], []), body, written)]
    plain = _unwatched(body) if twice else body
    if plain is not body:
        attempts.insert(0, _attempt(ast.If(watched(slot), [ast.Break()], []), plain, written))
    return [*attempts, *map(_WithoutDeclarations().visit, written)]


def guarded_lambda(slot: int, body: ast.expr, written: ast.expr) -> ast.expr:
    """The lambda's probed body where our builtins exist, and else the one written.

    An expression cannot catch a NameError, so it looks into the builtins of a new function.
    """
    source = f"{slot} < (lambda: 0).__builtins__.get({builtin_name('size')!r}, 0)"
    has_counters = ast.parse(source, mode="eval").body
    for part in ast.walk(has_counters):
        ast.copy_location(part, written)
    return at(ast.IfExp(has_counters, body, written), written)
