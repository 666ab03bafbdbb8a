"""Tells from a function's source whether a number can decide how much time or memory a call takes."""

from __future__ import annotations

import ast
import inspect
import textwrap
from typing import Any

# What runs its parts at most once. A loop, a comprehension or an inner function may run them any number of times.
_RUN_ONCE = (
    *(ast.If, ast.Assert, ast.Return, ast.Raise, ast.Expr, ast.Assign, ast.AnnAssign, ast.Try, ast.With),
    *(ast.Compare, ast.BoolOp, ast.UnaryOp, ast.IfExp, ast.Tuple, ast.Match, ast.match_case),
)
_GROWING = (ast.Mult, ast.Mod, ast.Pow, ast.LShift)  # these may repeat or pad a text, or make a huge number


def is_only_tested(function: Any, name: str) -> bool:
    """Whether the argument only goes, through plain arithmetic, into comparisons or the result, outside any loop."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, TypeError, SyntaxError):
        return False
    parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
    uses = [node for node in ast.walk(tree) if isinstance(node, ast.Name) and node.id == name]
    return bool(uses) and all(_ends_in_test(use, name, parents) for use in uses)


def _is_arithmetic(node: ast.AST, name: str) -> bool:
    """Whether it is made of numbers and this name alone."""
    if isinstance(node, ast.BinOp):
        return _is_arithmetic(node.left, name) and _is_arithmetic(node.right, name)
    return getattr(node, "id", None) == name or type(getattr(node, "value", None)) is int


def _ends_in_test(node: ast.AST, name: str, parents: dict[ast.AST, ast.AST]) -> bool:
    while isinstance(parent := parents[node], ast.BinOp | ast.UnaryOp):
        if isinstance(parent, ast.BinOp) and isinstance(parent.op, _GROWING):
            is_exponent = isinstance(parent.op, ast.Pow | ast.LShift) and not isinstance(parent.right, ast.Constant)
            if is_exponent or not _is_arithmetic(parent, name):
                return False
        node = parent
    is_spent = isinstance(parent, ast.Compare | ast.Return)
    while isinstance(parent, _RUN_ONCE):
        parent = parents[parent]
    return is_spent and isinstance(parents[parent], ast.Module)
