"""How far each name of a package is from a change, going by the names that its definitions mention."""

from __future__ import annotations

import ast
import contextlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._probes.compiler import compiling
from .._profile.against import Against


def _definitions(body: list[ast.stmt], owner: str = "") -> Iterator[tuple[str, ast.AST]]:
    """A special method is used through the name of its class."""
    for node in body:
        if isinstance(node, ast.ClassDef):
            yield from ((node.name, base) for base in (*node.bases, *node.decorator_list))
            yield from _definitions(node.body, node.name)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            yield owner if owner and node.name.startswith("__") else node.name, node
        else:
            stored = (each for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store))
            yield from ((each.id, node) for each in stored)
            yield from (
                (each.asname, ast.Name(each.name))
                for each in ast.walk(node)
                if isinstance(each, ast.alias) and each.asname
            )


def distances(against: Against, files: Iterable[Path]) -> dict[str, int]:
    """Without the names from which no mention leads to a change. A call by a computed name is not seen."""
    users: defaultdict[str, set[str]] = defaultdict(set)
    for file in files:
        with contextlib.suppress(OSError, SyntaxError, ValueError, RecursionError), compiling():
            for name, definition in _definitions(ast.parse(file.read_bytes()).body):
                for node in ast.walk(definition):
                    users[getattr(node, "id", None) or getattr(node, "attr", "")].add(name)
    found: dict[str, int] = {}
    names, distance = {name for module in against.modules for name in module.names}, 0
    while names:
        found |= dict.fromkeys(names, distance)
        names, distance = {user for name in names for user in users[name]} - found.keys(), distance + 1
    return found
