"""The type of an argument without a hint: from the docstring, or else guessed from its name and its use."""

from __future__ import annotations

import ast
import inspect
import io
import re
from collections.abc import Callable
from typing import Any

from .._profile.hints import scalars
from .._profile.hints.arguments import Argument
from .._profile.hints.source import uses_of

_WORDS = {
    "string": "str",
    "integer": "int",
    "boolean": "bool",
    "number": "float",
    "dictionary": "dict",
    "unicode": "str",
}
_BY_NAME: dict[str, Any] = {
    "text|s|string|str|name|key|word|line|prefix|suffix|sep|url|pattern|source|header|title|message|msg|fmt": str,
    "i|j|index|idx|start|stop|end|step|offset|number|num|year|month|day|port|base": int,
    "x|y|z|amount|rate|ratio|factor|seconds|lat|lon|latitude|longitude|price|weight": float,
    "iterables?|seq|sequence|items|values|numbers|xs|it|elements|lst": list[int],
    "lines|words|names|keys|strings|parts|tokens": list[str],
    "mapping|d|dct|options|config|params|headers|attrs|environ": dict[str, str],
    "f|fn|func|function|callback|pred|predicate|keyfunc": Callable[..., int],
    "fp|stream|fileobj|fh": io.StringIO,
    "buf|buffer|payload|raw": bytes,
}
_BY_METHOD: tuple[tuple[type, Any], ...] = (
    (str, str),
    (dict, dict[str, int]),
    (list, list[int]),
    (bytes, bytes),
    (io.StringIO, io.StringIO),
)


def documented(argument: Argument) -> str | None:
    """The type that a docstring in Sphinx's, Google's or NumPy's style gives it, as the text of a hint."""
    name = re.escape(argument.name)
    owner = argument.scope.owner if getattr(argument.function, "__name__", "") == "__init__" else None
    text = "\n".join(inspect.getdoc(each) or "" for each in (argument.function, owner) if each)
    forms = rf":param (\S.*?) {name}:", rf":type {name}: *(.+)", rf"^\s*{name} \((.+?)\):", rf"^\s*{name} : (.+)"
    if not (found := re.search("|".join(forms), text, re.MULTILINE)):
        return None
    hint = re.sub(r":\w+:|[`~]|,? *\(?optional\)?|, *default.*|\.$", "", found[found.lastindex or 0]).strip()
    hint = re.sub(r"(\w+) of (\w+?)s?\b", r"\1[\2]", hint).replace(" or ", " | ")
    return re.sub(r"\w+", lambda word: _WORDS.get(word[0].lower(), word[0]), hint)


def _by_use(node: ast.AST, parent: ast.AST) -> Any:
    match parent:
        case ast.Attribute(attr=name):
            return next((hint for kind, hint in _BY_METHOD if hasattr(kind, name)), None)
        case ast.Call(func=function) if function is node:
            return Callable[..., int]
        case ast.For(iter=source) | ast.comprehension(iter=source) if source is node:
            return list[int]
        case ast.Subscript(value=whole, slice=key) if whole is node:
            return dict[str, int] if isinstance(getattr(key, "value", None), str) else list[int]
        case ast.BinOp(left=left, right=right) | ast.Compare(left=left, comparators=[right]):
            other = type(getattr(right if left is node else left, "value", None))
            is_arithmetic = isinstance(getattr(parent, "op", None), ast.Sub | ast.Div | ast.FloorDiv | ast.Pow)
            return other if other in (int, float, str, bytes) else int if is_arithmetic else None
    return None


def likely(argument: Argument) -> list[Any]:
    """Hints that may fit, the most likely first."""
    last = argument.name.lower().rpartition("_")[2]
    hints = [_by_use(*way[:2]) for way in uses_of(argument.function, argument.name)]
    hints += [hint for words, hint in _BY_NAME.items() if re.fullmatch(words, last)]
    hints += [int] * scalars.names_a_size(argument.name) + [str] * scalars.names_a_file(argument.name)
    hints += [argument.scope.owner] * (argument.name == "other")
    return list(dict.fromkeys(filter(None, hints)))[:3]
