"""Names the loop that does not end.

Stacks taken one after another show which loops stay open. They cannot show whether an inner one is the same run of it
each time, or a short one that an endless loop keeps starting. The source has to say which is likelier.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from functools import cache

from .source import Frame, Loop, enclosing, function_name, identity_of, last_name, names_in, own_nodes, walk

_TAKING = {"pop", "popleft", "popitem", "heappop", "next", "get_nowait"}
_ADDING = {"append", "appendleft", "extend", "insert", "add", "put"}
_UNBOUNDED = {"count", "cycle", "repeat"}
_LONG_RANGE = 10**6


class Doubt(IntEnum):
    """That a loop ends."""

    NONE = 0  # it goes through a collection, or steps towards its limit in every round
    LITTLE = 1  # it counts to or from a number, which may be huge or of the wrong sign
    MUCH = 2
    ENDLESS = 3  # nothing in it can change its condition


def _called(*nodes: ast.AST) -> set[str]:
    return {last_name(node.func) for node in walk(*nodes) if isinstance(node, ast.Call)}


def _changes(statement: ast.AST, variable: str) -> bool:
    written = (node for node in ast.walk(statement) if isinstance(getattr(node, "ctx", None), ast.Store))
    return any(ast.unparse(node) == variable for node in written)


class _Path(IntEnum):
    """Through a block, the worst first."""

    SKIPS = 0  # to the next round, without a step
    FALLS_THROUGH = 1
    STEPS = 2  # or leaves the loop


def _worst_path(block: Sequence[ast.stmt], is_step: Callable[[ast.stmt], bool]) -> _Path:
    for statement in block:
        if is_step(statement) or isinstance(statement, ast.Break | ast.Return | ast.Raise):
            return _Path.STEPS
        match statement:
            case ast.Continue():
                return _Path.SKIPS
            case ast.If(_, body, orelse):
                branches = [body, orelse]
            case ast.Try(body, handlers):
                branches = [body, *(handler.body for handler in handlers)]
            case ast.With(_, body):
                branches = [body]
            case ast.Match(_, cases):
                branches = [[], *(case.body for case in cases)]
            case _:
                continue
        path = min([_worst_path(branch, is_step) for branch in branches])
        if path != _Path.FALLS_THROUGH:
            return path
    return _Path.FALLS_THROUGH


def _in_every_round(block: Sequence[ast.stmt], is_step: Callable[[ast.stmt], bool]) -> bool:
    return _worst_path(block, is_step) == _Path.STEPS


def _moves(loop: ast.While, variable: ast.expr, *ways: type[ast.operator]) -> bool:
    """Whether every round moves the variable by a constant in one of these ways, and nothing else sets it."""
    name = ast.unparse(variable)

    def is_step(statement: ast.AST) -> bool:
        match statement:
            case ast.AugAssign(target, way, ast.Constant(amount)):
                return ast.unparse(target) == name and isinstance(way, ways) and bool(amount)
            case ast.Assign([target], ast.BinOp(left, way, ast.Constant(amount))):
                return ast.unparse(target) == ast.unparse(left) == name and isinstance(way, ways) and bool(amount)
        return False

    assignments = [node for node in walk(*loop.body) if isinstance(node, ast.Assign | ast.AugAssign)]
    only_steps = all(is_step(node) for node in assignments if _changes(node, name))
    return only_steps and _in_every_round(loop.body, is_step)


def _nears_limit(loop: ast.While, test: ast.expr) -> bool:
    match test:
        case ast.BoolOp(ast.And(), parts):
            return any(_nears_limit(loop, part) for part in parts)
        case ast.Compare(low, [ast.Lt() | ast.LtE()], [high]) | ast.Compare(high, [ast.Gt() | ast.GtE()], [low]):
            return _moves(loop, low, ast.Add) or _moves(loop, high, ast.Sub, ast.FloorDiv, ast.RShift)
    return False


def _counts_down(loop: ast.While) -> bool:
    """As `while n: n //= 10` does, or Euclid's algorithm."""
    if not isinstance(loop.test, ast.Name):
        return False
    name = loop.test.id

    def is_step(statement: ast.stmt) -> bool:
        shrinks = any(isinstance(n, ast.Mod | ast.FloorDiv | ast.RShift | ast.Slice) for n in own_nodes(statement))
        return shrinks and isinstance(statement, ast.Assign | ast.AugAssign) and _changes(statement, name)

    return _moves(loop, loop.test, ast.Sub) or _in_every_round(loop.body, is_step)


def _takes(statement: ast.stmt) -> bool:
    return any(isinstance(node, ast.Call) and last_name(node.func) in _TAKING for node in own_nodes(statement))


def _yields(statement: ast.stmt) -> bool:
    return any(isinstance(node, ast.Yield) for node in own_nodes(statement))


def _grows(loop: Loop, header: ast.expr) -> bool:
    """Whether the body adds to a collection that the header looks at."""
    watched = {ast.unparse(node) for node in ast.walk(header) if isinstance(node, ast.Name | ast.Attribute)}
    for node in walk(*loop.body):
        match node:
            case ast.Call(callee, [collection, _]) if last_name(callee) == "heappush":
                pass
            case ast.Call(ast.Attribute(collection, method)) if method in _ADDING:
                pass
            case ast.AugAssign(collection, ast.Add(), ast.List() | ast.Call()):
                pass
            case _:
                continue
        if ast.unparse(collection) in watched:
            return True
    return False


def _cannot_end(loop: ast.While) -> bool:
    body = list(walk(*loop.body))
    if any(isinstance(node, ast.Break | ast.Return | ast.Raise) for node in body):
        return False
    if any(isinstance(node, ast.Call | ast.Attribute | ast.Subscript) for node in ast.walk(loop.test)):
        return False
    if isinstance(loop.test, ast.Compare):
        written = {node.id for node in body if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        return not written & names_in(loop.test)
    return not names_in(loop.test) & names_in(*loop.body)


def _doubt_of_for(loop: ast.For | ast.AsyncFor) -> Doubt:
    match loop.iter:
        case ast.Call(ast.Name("iter"), [_, _]):
            return Doubt.MUCH
        case ast.Call(ast.Name("range"), [ast.Constant(int(rounds))]) if rounds < _LONG_RANGE:
            return Doubt.NONE
        case ast.Call(ast.Name("range")):
            return Doubt.NONE if "len" in _called(loop.iter) else Doubt.LITTLE
    return Doubt.MUCH if _called(loop.iter) & _UNBOUNDED or _grows(loop, loop.iter) else Doubt.NONE


@cache
def _doubt(loop: Loop) -> Doubt:
    try:
        return _read_doubt(loop)
    except RecursionError:  # some hundred `elif`s
        return Doubt.MUCH


def _read_doubt(loop: Loop) -> Doubt:
    if _in_every_round(loop.body, _yields):  # it is for the consumer to stop
        return Doubt.NONE
    if not isinstance(loop, ast.While):
        return _doubt_of_for(loop)
    if not _grows(loop, loop.test) and (_nears_limit(loop, loop.test) or _in_every_round(loop.body, _takes)):
        return Doubt.NONE
    if _counts_down(loop):
        return Doubt.LITTLE
    return Doubt.ENDLESS if _cannot_end(loop) else Doubt.MUCH


def _loops(frame: Frame) -> list[Loop]:
    return [statement for statement in enclosing(frame)[1] if isinstance(statement, Loop)]


def shared_levels(samples: Sequence[Sequence[Frame]]) -> Iterator[tuple[Frame, ...]]:
    """From the outside in, the frames of each sample, for as long as they may be of one and the same call."""
    for level in zip(*samples):
        if len({(frame.file, function_name(frame)) for frame in level}) > 1:
            return
        yield level
        if len(set(level)) > 1:
            return


def _identity(frame: Frame, loop: Loop) -> str:
    """A nest of loops goes by its outermost, unless several of them may be endless."""
    outermost = _loops(frame)[0]
    doubted = [node for node in ast.walk(outermost) if isinstance(node, Loop) and _doubt(node)]
    return identity_of(frame, loop if len(doubted) > 1 else outermost)


def stuck(samples: Sequence[Sequence[Frame]]) -> tuple[Frame | None, str]:
    """Where the test stands still, and the identity of that place."""
    levels = list(shared_levels(samples))
    if not levels:
        return None, ""
    loops = [
        (min(level), loop)
        for level in levels
        for loop in _loops(level[0])
        if all(loop in _loops(frame) for frame in level)
    ]
    doubt = max((_doubt(loop) for _, loop in loops), default=Doubt.NONE)
    suspects = [(frame, loop) for frame, loop in loops if _doubt(loop) == doubt]
    innermost = min(levels[-1])
    is_blocked = all(sample == samples[0] for sample in samples)
    if not loops or (not doubt and is_blocked):  # in one call: a lock, a pattern, a huge power
        return innermost, identity_of(innermost, next(iter(_loops(innermost)), None))
    if not doubt:
        suspects = [(frame, loop) for frame, loop in suspects if isinstance(loop, ast.While)] or suspects
    # Where the loops are merely long, it is chance whether an inner one is in every sample.
    frame, loop = suspects[-1] if doubt >= Doubt.MUCH else suspects[0]
    return frame, _identity(frame, loop)
