"""Compiles covered functions anew, without probes, so that they use the models."""

from __future__ import annotations

import ast
import builtins
import contextlib
import gc
from collections import defaultdict
from pathlib import Path
from types import FunctionType

from ...._probes.compiler import compile_plainly, compiling
from ...._probes.live import swap_code
from ...._probes.rewriting.nodes import at, name
from ...._probes.runtime import builtin_name
from . import models


def _call(model: str, origin: ast.expr, *args: ast.expr) -> ast.expr:
    return at(ast.Call(name(model), list(args), []), origin)


class _Shadower(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        node.func = _call("callee", node.func, node.func)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        node.left = _call("lifted", node.left, node.left)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if len(node.ops) == 1 and isinstance(node.ops[0], ast.In | ast.NotIn):
            test = _call("is_in", node, node.left, node.comparators[0])
            return test if isinstance(node.ops[0], ast.In) else at(ast.UnaryOp(ast.Not(), test), node)
        if not any(isinstance(op, ast.Is | ast.IsNot) for op in node.ops):
            node.left = _call("lifted", node.left, node.left)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        is_read = isinstance(node.ctx, ast.Load) and not isinstance(node.slice, ast.Slice | ast.Tuple | ast.Constant)
        return _call("item", node, node.value, node.slice) if is_read else node

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.AST:
        return node  # a pattern may hold no call

    def visit_MatchMapping(self, node: ast.MatchMapping) -> ast.AST:
        return node


def shadow(paths: set[str]) -> None:
    """For the functions of these files. One that cannot be changed keeps its code, and loses some formulas."""
    vars(builtins).update({builtin_name(own): getattr(models, own) for own in ("callee", "lifted", "is_in", "item")})
    gc.unfreeze()  # frozen objects are not listed
    functions = defaultdict(list)
    for found in gc.get_objects():
        if type(found) is FunctionType and found.__code__.co_filename in paths:
            functions[found.__code__.co_filename].append(found)
    for path, own in functions.items():
        with contextlib.suppress(Exception), compiling():
            swap_code(own, compile_plainly(_Shadower().visit(ast.parse(Path(path).read_bytes(), path)), path))
