"""The literals of a module, which make the dictionary for boundaries and search."""

from __future__ import annotations

import ast
import re

from .table import ModuleTable

_PATTERN_SIGNS = re.compile(r"\\[dwsb]|\[[^]]+\][*+?{]|\(\?[:P=!<aimsux]|\.[*+]")
_LONGEST_WORD = 40  # a longer string is hardly part of an input
_MOST_SPACES = 3  # a string with more is taken for a message, unless the code compares against it
_LARGEST_NUMBER = 1e300  # leaves room for arithmetic on it as a float


def harvest(tree: ast.Module, table: ModuleTable) -> None:
    """Fills the table's words, numbers and patterns with the module's literals.

    Those that the code compares against come first. Docstrings, `raise` statements and arguments' hints are left out.
    """
    compared: list[object] = []
    others: list[object] = []
    waiting: list[tuple[ast.AST, bool]] = [(tree, False)]
    while waiting:
        node, in_comparison = waiting.pop()
        if isinstance(node, ast.Constant):
            value: object = node.value.decode("latin-1") if isinstance(node.value, bytes) else node.value
            (compared if in_comparison else others).append(value)
        elif not isinstance(node, ast.Raise | ast.arg) and not _is_prose(node):
            inside = in_comparison or isinstance(node, ast.Compare | ast.MatchValue)
            waiting += [(child, inside) for child in ast.iter_child_nodes(node)][::-1]
    for value in dict.fromkeys(compared + others):
        if isinstance(value, str) and value:
            if _PATTERN_SIGNS.search(value):
                table.patterns.append(value)
            elif len(value) <= _LONGEST_WORD and (value.count(" ") <= _MOST_SPACES or value in compared):
                table.words.append(value)
        elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _LARGEST_NUMBER:
            table.numbers.append(value)


def _is_prose(node: ast.AST) -> bool:
    """Whether it is a docstring, or sets a name such as `__version__`."""
    if isinstance(node, ast.Assign):
        return any(isinstance(target, ast.Name) and target.id.startswith("__") for target in node.targets)
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
