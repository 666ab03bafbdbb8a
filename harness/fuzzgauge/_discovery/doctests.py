"""The calls that a docstring shows. Only their literal arguments are read, and nothing is run."""

from __future__ import annotations

import ast
import contextlib
import doctest
import inspect
from collections.abc import Iterator
from typing import Any

from .._messages.package import Call
from .._values.literal import literal, parse
from .._values.recipes import Built


def _value(node: ast.expr, names: dict[str, Any]) -> Any:
    """Raises ValueError where it takes more than plain data."""
    match node:
        case ast.Name(name) if name in names:
            return names[name]
        case ast.Call(ast.Name("range" | "iter" | "list" | "tuple" as name), args, []):
            return Built(f"builtins:{name}", tuple(_value(arg, names) for arg in args))
        case ast.List(items):
            return [_value(item, names) for item in items]
    text = ast.unparse(node)
    is_clock = text.partition("(")[0].rpartition(".")[2] in ("date", "datetime", "time", "timedelta")
    value = parse(
        f"datetime.{text.partition('(')[0].rpartition('.')[2]}({text.partition('(')[2]}" if is_clock else text
    )
    literal(value)
    return value


def _bound(node: ast.Call, signature: inspect.Signature, names: dict[str, Any], key: str) -> Call:
    bound = signature.bind(*node.args, **{keyword.arg or "": keyword.value for keyword in node.keywords})
    arguments: dict[str, Any] = {}
    unstored = []
    for name, given in bound.arguments.items():
        for own, part in given.items() if isinstance(given, dict) else [(name, given)]:
            try:
                is_rest = isinstance(part, tuple)
                arguments[own] = tuple(_value(each, names) for each in part) if is_rest else _value(part, names)
            except (ValueError, TypeError):
                unstored.append(own)
    return Call(key, arguments, tuple(unstored))


def calls_in(docstring: str, name: str, signature: inspect.Signature, key: str) -> Iterator[Call]:
    """Of the function with this name, apart from those that are shown to raise."""
    names: dict[str, Any] = {}
    try:
        examples = doctest.DocTestParser().get_examples(docstring) if ">>>" in docstring else []
    except ValueError:
        return
    for example in examples:
        try:
            tree = ast.parse(example.source)
        except (SyntaxError, ValueError):
            continue
        for node in ast.walk(tree) if not example.exc_msg else ():
            if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == name:
                with contextlib.suppress(TypeError):
                    yield _bound(node, signature, names, key)
        match tree.body:
            case [ast.Assign([ast.Name(variable)], value)]:
                try:
                    names[variable] = _value(value, names)
                except (ValueError, TypeError):
                    names.pop(variable, None)
