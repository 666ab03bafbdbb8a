"""Whether the expression that failed can have come from a given argument, as far as the source shows.

In doubt it can: whatever is assigned from, changed with, or decided by a tainted name is tainted too.
"""

from __future__ import annotations

import ast
import inspect
import itertools
from collections.abc import Iterator, Sequence
from types import TracebackType

from .grouping.source import Frame, enclosing, function_at, names_in, own_nodes


def _flows(function: ast.AST) -> Iterator[tuple[set[str], set[str]]]:
    """The names that each statement reads, and those that it may change."""
    for node in ast.walk(function):
        if isinstance(node, ast.If | ast.While | ast.Match):
            stored = (each for each in ast.walk(node) if isinstance(getattr(each, "ctx", None), ast.Store))
            yield names_in(node.subject if isinstance(node, ast.Match) else node.test), names_in(*stored)
        if isinstance(node, ast.stmt) and node is not function:
            own = list(own_nodes(node))
            changed = [each for each in own if isinstance(getattr(each, "ctx", None), ast.Store)]
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
                changed.append(node.value)
            yield names_in(*own), names_in(*changed)


def _spread(function: ast.AST, tainted: set[str]) -> set[str]:
    flows = list(_flows(function))
    while more := {name for read, changed in flows if read & tainted for name in changed} - tainted:
        tainted = tainted | more
    return tainted


def _read_at(link: TracebackType, around: Sequence[ast.stmt]) -> set[str]:
    """The names in the expression that was running. For an `assert` or a `raise`, also in the tests that led to it."""
    place = next(itertools.islice(link.tb_frame.f_code.co_positions(), link.tb_lasti // 2, None), None)
    own = [node for node in own_nodes(around[-1]) if isinstance(node, ast.expr)]
    if isinstance(around[-1], ast.Assert | ast.Raise):
        return names_in(*own, *(node for statement in around for node in own_nodes(statement)))
    exact = [n for n in own if (n.lineno, n.end_lineno, n.col_offset, n.end_col_offset) == place]
    is_read = (
        exact and not isinstance(getattr(exact[0], "ctx", None), ast.Store) and not isinstance(exact[0], ast.Tuple)
    )
    return names_in(*(exact if is_read else own))


def may_come_from(links: Sequence[TracebackType], argument: str | None) -> bool:
    """`links` are the package's own frames, outermost first. An `argument` of None went into the object earlier."""
    tainted: set[str] | None = None
    for link in links:
        frame, given = link.tb_frame, inspect.getargs(link.tb_frame.f_code)
        if tainted is None and "<locals>" in frame.f_code.co_qualname:
            continue  # a decorator
        place = Frame(frame.f_code.co_filename, link.tb_lineno)
        function, around = function_at(place), enclosing(place)[1]
        if not function or not around or "<" in frame.f_code.co_name:
            return True
        if tainted is not None:
            tainted = {*given.args, *filter(None, (given.varargs, given.varkw)), *frame.f_code.co_freevars}
        elif argument in given.args:
            tainted = {argument}
        else:
            tainted = set(given.args[:1]) if argument is None else set(filter(None, (given.varargs, given.varkw)))
        if not tainted:
            return True
        if not _spread(function, tainted) & _read_at(link, around):
            return False
    return True
