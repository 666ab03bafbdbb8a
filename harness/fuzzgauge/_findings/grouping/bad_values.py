"""Finds an earlier statement of the function that the same bad value would have blown up as well.

That is a None, a missing key or a missing attribute. A wrong merge hides a bug, so both statements must spell the value
alike, nothing between them may set it, and neither may stand under a condition on it.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from functools import cache
from types import FrameType
from typing import NamedTuple

from .peek import Unknown, peek
from .source import Frame, Function, function_at, last_name, names_in, own_nodes, statements_in, statements_on, walk

OF_BAD_VALUES = (KeyError, AttributeError, TypeError)
_REMOVING = {"pop", "popitem", "clear", "remove"}
_NEED_A_VALUE = {"len", "int", "float", "abs", "round", "sum", "sorted", "list", "tuple", "set", "iter", "enumerate"}


class _Use(NamedTuple):
    way: str  # how it can fail: none.attribute, none.operand, attribute or key
    value: ast.expr  # what is None, or missing
    attribute: str = ""  # what is asked of a None


def _is_path(node: ast.expr) -> bool:
    match node:
        case ast.Attribute(owner) | ast.Subscript(owner, ast.Constant() | ast.Name()):
            return _is_path(owner)
    return isinstance(node, ast.Name)


def _operands(node: ast.AST) -> list[ast.expr]:
    """Those of its parts for which None is a TypeError."""
    match node:
        case ast.BinOp(left, _, right) | ast.Compare(left, [ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE()], [right]):
            return [left, right]
        case ast.Call(ast.Name(name), [value, *_]) if name in _NEED_A_VALUE:
            return [value]
        case ast.Subscript(value) | ast.Call(value) | ast.For(_, value) | ast.comprehension(_, value):
            return [value]
        case ast.AugAssign(_, _, value) | ast.UnaryOp(ast.USub(), value):
            return [value]
        case ast.Compare(_, [ast.In() | ast.NotIn()], [value]):
            return [value]
    return []


def _uses(statement: ast.stmt) -> Iterator[_Use]:
    for node in (statement, *own_nodes(statement)):
        yield from (_Use("none.operand", value) for value in _operands(node) if _is_path(value))
        if isinstance(node, ast.Attribute) and _is_path(node):
            yield _Use("none.attribute", node.value, node.attr)
            if isinstance(node.ctx, ast.Load):
                yield _Use("attribute", node)
        elif isinstance(node, ast.Subscript) and _is_path(node) and isinstance(node.ctx, ast.Load):
            yield _Use("key", node)


@cache
def _nesting(function: Function) -> dict[ast.stmt, tuple[ast.stmt, ...]]:
    """The function's own statements in the order of the source, each with those around it."""

    def visit(node: ast.stmt, around: tuple[ast.stmt, ...]) -> Iterator[tuple[ast.stmt, tuple[ast.stmt, ...]]]:
        for statement in statements_in(node):
            if not isinstance(statement, Function | ast.ClassDef):
                yield statement, around
                yield from visit(statement, (*around, statement))

    return dict(visit(function, ()))


@cache
def _set_by(statement: ast.stmt) -> set[str]:
    nodes = list(own_nodes(statement))
    written = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store | ast.Del)]
    emptied = [node.value for node in nodes if isinstance(node, ast.Attribute) and node.attr in _REMOVING]
    return set(map(ast.unparse, [*written, *emptied]))


@cache
def _used_by(statement: ast.stmt) -> set[tuple[str, str]]:
    return {(use.way, ast.unparse(use.value)) for use in _uses(statement)}


def _is_conditional(around: tuple[ast.stmt, ...], value: ast.expr) -> bool:
    """Whether a condition or a handler is about the value. One on another of its owner's fields is not."""
    if any(isinstance(outer, ast.Try) and outer.handlers for outer in around):
        return True
    tests = [outer.test for outer in around if isinstance(outer, ast.If | ast.While)]
    tests += [outer.subject for outer in around if isinstance(outer, ast.Match)]
    owners = {node.value for node in walk(*tests) if isinstance(node, ast.Attribute | ast.Subscript)}
    whole = {ast.unparse(node) for node in walk(*tests) if isinstance(node, ast.expr) and node not in owners}
    return bool(whole & {ast.unparse(value), *names_in(value)})


def _first_use(function: Function, statement: ast.stmt, use: _Use) -> ast.stmt:
    nesting, spelling = _nesting(function), ast.unparse(use.value)
    first = statement
    if _is_conditional(nesting[statement], use.value):
        return first
    statements = list(nesting)
    parts = {ast.unparse(part) for part in ast.walk(use.value) if isinstance(part, ast.expr)}
    for earlier in reversed(statements[: statements.index(statement)]):
        if _set_by(earlier) & parts:
            return first if _reaches(earlier, statement, nesting) else statement
        if (use.way, spelling) in _used_by(earlier) and not _is_conditional(nesting[earlier], use.value):
            first = earlier
    return first


def _reaches(setting: ast.stmt, statement: ast.stmt, nesting: dict[ast.stmt, tuple[ast.stmt, ...]]) -> bool:
    """False where the two lie in different branches of one statement."""
    for left, right in zip((*nesting[setting], setting), (*nesting[statement], statement)):
        if left is not right:
            if not nesting[left]:
                return True
            fields = (field for node in ast.walk(nesting[left][-1]) for _, field in ast.iter_fields(node))
            return any(isinstance(block, list) and left in block and right in block for block in fields)
    return True


@cache
def _uses_at(place: Frame) -> list[tuple[_Use, ast.stmt | None]]:
    """Each use on the line, with an earlier statement that has it too. Empty where there is nothing to merge."""
    function = function_at(place)
    if not function:
        return []
    uses = []
    for statement in statements_on(place):
        for use in _uses(statement):
            try:
                first = _first_use(function, statement, use)
            except RecursionError:  # some hundred `elif`s
                return []
            uses.append((use, None if first is statement else first))
    return uses if any(first for _, first in uses) else []


def _explains(use: _Use, error: BaseException, frame: FrameType) -> bool:
    if not error.args:
        return False
    detail = error.args[0]
    of_none = type(detail) is str and "NoneType" in detail
    try:
        if type(error) is KeyError:
            return use.way == "key" and isinstance(use.value, ast.Subscript) and _is_key(use.value, detail, frame)
        if type(error) is AttributeError and of_none:
            return use.way == "none.attribute" and use.attribute == error.name
        if type(error) is AttributeError:
            return use.way == "attribute" and last_name(use.value) == error.name
        return of_none and use.way == "none.operand" and peek(use.value, frame) is None
    except Unknown:
        return False


def _is_key(node: ast.Subscript, missing: object, frame: FrameType) -> bool:
    key = peek(node.slice, frame)
    return key is missing or (type(key) in (str, int) and type(key) is type(missing) and key == missing)


def first_victim(error: BaseException, place: Frame, frame: FrameType) -> Frame | None:
    """The first statement that needs the value for want of which this one failed, if that is another."""
    suspects = {(ast.unparse(use.value), first) for use, first in _uses_at(place) if _explains(use, error, frame)}
    if len(suspects) != 1:
        return None
    ((_, first),) = suspects
    return Frame(place.file, first.lineno) if first else None
