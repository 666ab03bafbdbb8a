"""From a file and a line to the statement there, named so that the name survives edits elsewhere."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..._paths import short_path

Function = ast.FunctionDef | ast.AsyncFunctionDef
Loop = ast.While | ast.For | ast.AsyncFor


class Frame(NamedTuple):
    file: str
    line: int


@cache
def tree_of(file: str) -> ast.Module | None:
    try:
        return ast.parse(Path(file).read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):
        return None


def statements_in(node: ast.AST) -> Iterator[ast.stmt]:
    """Those directly inside it, in any of its blocks."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt):
            yield child
        elif isinstance(child, ast.ExceptHandler | ast.match_case):
            yield from statements_in(child)


def walk(*nodes: ast.AST) -> Iterator[ast.AST]:
    for node in nodes:
        yield from ast.walk(node)


def own_nodes(statement: ast.stmt) -> Iterator[ast.AST]:
    """Its expressions, without those of the statements inside it."""
    for child in ast.iter_child_nodes(statement):
        if not isinstance(child, ast.stmt | ast.ExceptHandler | ast.match_case):
            yield from ast.walk(child)


def names_in(*nodes: ast.AST) -> set[str]:
    return {node.id for node in walk(*nodes) if isinstance(node, ast.Name)}


def last_name(node: ast.AST) -> str:
    """`c` for both `c` and `a.b.c`; empty for any other expression."""
    if isinstance(node, ast.Attribute):
        return node.attr
    return node.id if isinstance(node, ast.Name) else ""


def parameters_of(function: Function) -> set[str]:
    return {node.arg for node in ast.walk(function.args) if isinstance(node, ast.arg)}


@cache
def enclosing(frame: Frame) -> tuple[tuple[ast.stmt, ...], tuple[ast.stmt, ...]]:
    """The classes and functions around the line, and then the statements around it in the innermost of those."""
    node: ast.AST | None = tree_of(frame.file)
    scopes: list[ast.stmt] = []
    inside: list[ast.stmt] = []
    while node := node and next(
        (s for s in statements_in(node) if s.lineno <= frame.line <= (s.end_lineno or 0)), None
    ):
        assert isinstance(node, ast.stmt)
        if isinstance(node, Function | ast.ClassDef):
            scopes, inside = [*scopes, node], []
        else:
            inside.append(node)
    return tuple(scopes), tuple(inside)


def function_at(frame: Frame) -> Function | None:
    scopes = enclosing(frame)[0]
    return scopes[-1] if scopes and isinstance(scopes[-1], Function) else None


def statement_at(frame: Frame) -> ast.stmt | None:
    inside = enclosing(frame)[1]
    return inside[-1] if inside else None


def statements_on(frame: Frame) -> Sequence[ast.stmt]:
    """The innermost statement, and those that open on its line, as in `if x.y: return`."""
    inside = enclosing(frame)[1]
    return [statement for statement in inside if statement.lineno == inside[-1].lineno]


@cache
def function_name(frame: Frame) -> str:
    return ".".join(getattr(scope, "name", "") for scope in enclosing(frame)[0])


def _heading(statement: ast.stmt) -> str:
    try:
        return ast.unparse(statement).partition("\n")[0]
    except RecursionError:  # a chain of some hundred operators
        return type(statement).__name__


@cache
def identity_of(frame: Frame, statement: ast.stmt | None) -> str:
    """The frame's file and function, a statement of it without its layout, and which of several equal ones that is."""
    place = f"{short_path(frame.file)} {function_name(frame)}"
    if statement is None:
        return place
    scopes, heading = enclosing(frame)[0], _heading(statement)
    earlier = sum(
        type(s) is type(statement) and s.lineno < statement.lineno and _heading(s) == heading
        for s in ast.walk(scopes[-1] if scopes else statement)
        if isinstance(s, ast.stmt)
    )
    return f"{place} {heading} {earlier}"


def identity(frame: Frame | None) -> str:
    return identity_of(frame, statement_at(frame)) if frame else ""
