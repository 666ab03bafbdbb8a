"""The syntax tree of a function, for what its hints do not say."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

Function = ast.FunctionDef | ast.AsyncFunctionDef
_DEEPEST = 2  # helpers within helpers


@lru_cache(64)
def functions_in(file: str) -> dict[int, Function]:
    """By their first lines, decorators included."""
    try:
        nodes = ast.walk(ast.parse(Path(file).read_bytes()))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return {}
    return {min(n.lineno for n in (node, *node.decorator_list)): node for node in nodes if isinstance(node, Function)}


def tree_of(function: Any) -> Function | None:
    code = getattr(inspect.unwrap(getattr(function, "__func__", function)), "__code__", None)
    return functions_in(code.co_filename).get(code.co_firstlineno) if code else None


def with_helpers(function: Any, depth: int = 0) -> Iterator[Function]:
    """Its tree, and those of the functions of its package that it names."""
    if not (tree := tree_of(function)):
        return
    yield tree
    home, package = inspect.unwrap(function).__globals__, str(function.__module__).partition(".")[0]
    for name in sorted({node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} if depth < _DEEPEST else ()):
        helper = home.get(name)
        if (
            inspect.isfunction(helper)
            and helper is not function
            and str(helper.__module__).partition(".")[0] == package
        ):
            yield from with_helpers(helper, depth + 1)


def uses_of(function: Any, name: str) -> list[tuple[ast.AST, ...]]:
    """Each place where the function reads the name: the node, and then those around it."""
    found: list[tuple[ast.AST, ...]] = []
    waiting: list[tuple[ast.AST, ...]] = [(tree,)] if (tree := tree_of(function)) else []
    while waiting:
        node = (way := waiting.pop())[0]
        if isinstance(node, ast.Name) and node.id == name and isinstance(node.ctx, ast.Load):
            found.append(way)
        waiting += [(child, *way[:4]) for child in reversed(list(ast.iter_child_nodes(node)))]
    return found
