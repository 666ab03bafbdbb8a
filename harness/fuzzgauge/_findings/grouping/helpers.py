"""Tells a function that fails for its caller, such as `fail(why)` or `require(ok)`, from one that has a bug."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from .source import (
    Frame,
    Function,
    Loop,
    enclosing,
    function_at,
    identity,
    last_name,
    names_in,
    own_nodes,
    parameters_of,
    statement_at,
    statements_on,
    walk,
)

_MOST_STEPS = 4
_RECEIVERS = {"self", "cls"}
_LOGGING = {"print", "debug", "info", "warn", "warning", "error", "exception", "critical", "log"}
_EXITS = {"exit", "_exit", "abort", "fail"}  # of other packages, whose frames are not looked at


def _raises(function: Function) -> int:
    return sum(isinstance(node, ast.Raise | ast.Assert) for node in walk(*function.body))


def _call_of(statement: ast.stmt | None) -> ast.Call | None:
    """The call, if the statement is nothing more."""
    value = statement.value if isinstance(statement, ast.Expr | ast.Return) else None
    value = value.value if isinstance(value, ast.Await) else value
    return value if isinstance(value, ast.Call) else None


@cache
def is_deliberate(frame: Frame) -> bool:
    """Whether the statement is there to fail."""
    statement = statement_at(frame)
    call = _call_of(statement)
    return isinstance(statement, ast.Raise | ast.Assert) or (call is not None and last_name(call.func) in _EXITS)


@cache
def only_raises(frame: Frame) -> bool:
    """Whether the function does nothing but raise, perhaps on a condition. Released ids rest on this very rule."""
    function = function_at(frame)
    if not function or not isinstance(statement_at(frame), ast.Raise | ast.Assert) or _raises(function) != 1:
        return False
    nodes = list(walk(*function.body))
    may_return = any(isinstance(node, ast.Return | ast.Yield | ast.Try) for node in nodes)
    if isinstance(function.body[-1], ast.Raise) and not may_return:
        return True
    steps = [n for n in nodes if isinstance(n, ast.stmt) and not isinstance(getattr(n, "value", None), ast.Constant)]
    gives = any(isinstance(n, Loop | ast.Yield) or (isinstance(n, ast.Return) and n.value) for n in nodes)
    return len(steps) <= _MOST_STEPS and not gives


@cache
def wrapped_name(frame: Frame) -> str:
    """The variable that holds the wrapped function, if this one calls what it or a function around it was given."""
    function = function_at(frame)
    if not function:
        return ""
    given = {name for scope in enclosing(frame)[0] if isinstance(scope, Function) for name in parameters_of(scope)}
    called = (node.func for node in walk(*function.body) if isinstance(node, ast.Call))
    return next((name.id for name in called if isinstance(name, ast.Name) and name.id in given - _RECEIVERS), "")


def _always_fails(frame: Frame) -> bool:
    """Whether every call gets as far as this statement, or raises before it."""
    function, inside = function_at(frame), enclosing(frame)[1]
    if not function or not inside or isinstance(inside[-1], ast.Assert):
        return False
    leaves = any(isinstance(n, ast.Return | ast.Yield) and n is not inside[-1] for n in walk(*function.body))
    if isinstance(inside[-1], ast.Raise):
        return not leaves and _ends_in_raise(function.body)
    return not leaves and inside[-1] is function.body[-1]


def _ends_in_raise(block: Sequence[ast.stmt]) -> bool:
    if block and isinstance(last := block[-1], ast.If):
        return _ends_in_raise(last.body) and _ends_in_raise(last.orelse)
    return bool(block) and isinstance(block[-1], ast.Raise)


def _is_idle(statement: ast.stmt, parameters: set[str]) -> bool:
    """Whether it only logs, works out a local value, or hands back what was given."""
    match statement:
        case ast.Pass() | ast.Expr(ast.Constant()) | ast.Return(None | ast.Constant()):
            return True
        case ast.Assign([ast.Name()]) | ast.AnnAssign(ast.Name()):
            return True
        case ast.Return(ast.Name(name)):
            return name in parameters
        case ast.Expr(ast.Call(callee)):
            return last_name(callee) in _LOGGING
        case ast.If(_, body, orelse):
            return all(_is_idle(inner, parameters) for inner in (*body, *orelse))
    return False


def _is_callers(condition: ast.expr, parameters: set[str]) -> bool:
    """Whether it holds nothing of the function's own making: no limit, no global, no local."""
    nodes = list(ast.walk(condition))
    if any(isinstance(node, ast.Constant) and node.value is not None for node in nodes):
        return False
    called = {last_name(node.func) for node in nodes if isinstance(node, ast.Call)}
    names = names_in(condition) - called
    return bool(names) and names <= parameters


def _checks_for_caller(frame: Frame, callee_checks: bool) -> bool:
    """Whether the function only checks, and its caller gave either the condition or the reason."""
    function, inside = function_at(frame), enclosing(frame)[1]
    if not function or not inside or not all(isinstance(outer, ast.If) for outer in inside[:-1]):
        return False
    failing, parameters = inside[-1], parameters_of(function) - _RECEIVERS
    conditions = [outer.test for outer in inside if isinstance(outer, ast.If | ast.Assert)]
    place = function.body.index(inside[0])
    before, after = function.body[:place], function.body[place + 1 :]
    exits = [s for s in before if isinstance(s, ast.If) and isinstance(s.body[-1], ast.Return)]
    conditions += [early.test for early in exits]
    if exits:  # what follows them runs only on the way to the failure
        before = before[: before.index(exits[-1]) + 1]
    for outer, inner in pairwise(inside):
        assert isinstance(outer, ast.If)
        after += outer.orelse if inner in outer.body else outer.body
    if not all(_is_idle(statement, parameters) for statement in (*before, *after)):
        return False
    if callee_checks and (call := _call_of(failing)):
        conditions += call.args[:1]
    if not conditions:
        return False
    reasons = (names_in(inside[0]) & parameters) - names_in(*conditions)
    return bool(reasons) or all(_is_callers(condition, parameters) for condition in conditions)


def _is_named_by(caller: Frame, frame: Frame) -> bool:
    """False where the caller picked the function from several, or was handed it."""
    function = function_at(frame)
    if not function or function.name.startswith("__") or function.decorator_list:
        return True
    nodes = [node for statement in statements_on(caller) for node in own_nodes(statement)]
    if any(isinstance(n, ast.IfExp) and isinstance(n.body, ast.Call) and isinstance(n.orelse, ast.Call) for n in nodes):
        return False
    return any(isinstance(node, ast.Call) and last_name(node.func) == function.name for node in nodes)


def _decorates(frame: Frame, callee: Frame) -> bool:
    function = function_at(callee)
    return bool(function and function.decorator_list and wrapped_name(frame))


def blame(frames: Sequence[Frame]) -> tuple[int, str]:
    """The place of the innermost frame that is no helper's, and what tells apart the helpers that it calls."""
    place, marks, checks = len(frames) - 1, "", False
    while place > 0:
        frame, caller = frames[place], frames[place - 1]
        is_innermost = place == len(frames) - 1
        is_named = _is_named_by(caller, frame)
        if only_raises(frame):
            if not is_named:
                marks += f" via {identity(frame)}"
            checks = not _always_fails(frame)
        elif not is_innermost and _decorates(frame, frames[place + 1]):
            marks += f" via {identity(frames[place + 1])}"
        else:
            fails = is_deliberate(frame) or (not is_innermost and _call_of(statement_at(frame)))
            if not fails or not is_named:
                break
            always = not checks and _always_fails(frame)
            if not always and not _checks_for_caller(frame, checks):
                break
            # One statement may call two helpers, and a helper may raise for two reasons.
            marks += f" via {identity(frame)}"
            checks = not always
        place -= 1
    return place, marks
