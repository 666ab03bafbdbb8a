"""The strings that a function's docstring shows for its arguments."""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

_MOST_EXAMPLES = 20  # for one argument


def _calls(text: str, name: str) -> list[ast.Call]:
    calls = []
    for line in re.findall(r"(?m)^\s*>>> (.*)", text):
        with suppress(SyntaxError, ValueError, RecursionError):
            calls += [node for node in ast.walk(ast.parse(line)) if isinstance(node, ast.Call)]
    return [call for call in calls if ast.unparse(call.func).rpartition(".")[2] == name]


def examples_of(function: Callable[..., Any], names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """The strings passed for each argument in the function's doctests. `names` are its arguments, in order."""
    found: dict[str, dict[str, None]] = {}
    places = [name for name in names if name != "self"]
    for call in _calls(inspect.getdoc(function) or "", getattr(function, "__name__", "")):
        for name, node in (*zip(places, call.args), *((given.arg or "", given.value) for given in call.keywords)):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                found.setdefault(name, {})[node.value] = None
    return {name: tuple(values)[:_MOST_EXAMPLES] for name, values in found.items()}
