"""Probes that count a loop's rounds, however it is left."""

from __future__ import annotations

import ast

from ..runtime import NAMES, builtin_name
from .hidden import local_name
from .nodes import at

Loop = ast.For | ast.AsyncFor | ast.While

LOOP_SLOTS = 6  # zero, one and many rounds; then 4 or more, 8 and 16, which only guide the search
_PAUSES = (ast.Yield, ast.YieldFrom, ast.Await, ast.AsyncFor, ast.AsyncWith)
_NAMES = {name: builtin_name(name) for name in NAMES}

# Templates for three places to keep the count. In each, the first statement comes before the loop, the second opens
# each round, and the rest follow the loop, with `note` standing for _NOTE. IN_LOCAL is quickest. Without hidden locals,
# BY_SLOT keeps a stack for recursion, and BY_FRAME serves loops that yield or await.
IN_LOCAL = """
n = 0
try: n += 1
except: pass
try: note
except: pass
"""
BY_SLOT = """
{outer_rounds}[{first}], {rounds}[{first}] = ({rounds}[{first}], {outer_rounds}[{first}]), 0
{rounds}[{first}] = {rounds}[{first}] + 1
note
{rounds}[{first}], {outer_rounds}[{first}] = {outer_rounds}[{first}]
"""
BY_FRAME = """
{paused_rounds}[{id}({frame}()) + {depth}] = 0  # frames lie further apart than loops nest
{paused_rounds}[{id}({frame}()) + {depth}] += 1
{rounds}[{first}] = {paused_rounds}.pop({id}({frame}()) + {depth})
note
"""
# Stamps the slots for a count of n rounds; see LOOP_SLOTS.
_NOTE = """
if {n} < 2:
    {stamps}[{first} + 1 if {n} else {first}] = {stamp}
else:
    {stamps}[{first} + 2] = {stamp}
    if {n} > 3:
        {stamps}[{first} + 3 if {n} < 8 else {first} + 4 if {n} < 16 else {first} + 5] = {stamp}
"""


def may_pause(loop: Loop) -> bool:
    return any(isinstance(part, _PAUSES) or getattr(part, "is_async", False) for part in ast.walk(loop))


class _WithNote(ast.NodeTransformer):
    def __init__(self, source: str) -> None:
        self._note = ast.parse(source).body

    def visit_Expr(self, node: ast.Expr) -> list[ast.stmt]:
        return self._note


def counting_rounds(loop: Loop, header: ast.expr, first: int, depth: int, way: str) -> list[ast.stmt]:
    """The statements that replace the loop, and stamp the slots from `first` with its number of rounds.

    `depth` is the number of loops around it in its function, and `way` is IN_LOCAL, BY_SLOT or BY_FRAME.
    """
    count = "n" if way == IN_LOCAL else f"{_NAMES['rounds']}[{first}]"
    parts = ast.parse(way.format(first=first, depth=depth, **_NAMES))
    _WithNote(_NOTE.format(n=count, first=first, **_NAMES)).visit(parts)
    for node in ast.walk(parts):
        ast.copy_location(node, header)
        if isinstance(node, ast.Name) and node.id == "n":
            node.id = local_name(f"rounds {depth}")
    start, step, *end = parts.body
    loop.body.insert(0, step)
    return [start, at(ast.Try([loop], [], [], end), loop)]
