"""Values as Python source, and back again without running anything."""

from __future__ import annotations

import ast
import datetime as dt
import math
from collections.abc import Callable
from decimal import Decimal
from keyword import iskeyword
from typing import Any
from zoneinfo import ZoneInfo

from .choice_tree import Choices
from .recipes import OMITTED, Built, Drawn

_REPR_IS_SOURCE = (type(None), bool, str, bytes, bytearray, dt.date, dt.timedelta, dt.timezone)
_MOST_DECIMAL_BITS = 2000  # a longer int is written in hex, as Python may refuse to convert its decimal digits


def literal(value: Any, imports: set[str] | None = None) -> str:
    """The value as text for `parse`; or, given `imports`, as code that runs after the imports added to that set.

    Raises TypeError for anything but plain data and recipes.
    """

    def each(items: Any) -> str:
        return ", ".join(literal(item, imports) for item in items)

    def needs(module: str, text: str) -> str:
        if imports is not None:
            imports.add(module)
        return text

    kind = type(value)
    if kind in _REPR_IS_SOURCE or value is OMITTED:
        return needs("datetime", repr(value)) if kind.__module__ == "datetime" else repr(value)
    if kind is int:
        return repr(value) if value.bit_length() < _MOST_DECIMAL_BITS else hex(value)
    if kind is float:
        return repr(value) if math.isfinite(value) else f"float('{'-' * (math.copysign(1, value) < 0)}{abs(value)}')"
    if kind is complex:
        return f"complex({each((value.real, value.imag))})"
    if kind is Decimal:
        return needs("decimal", f"decimal.{value!r}")
    if kind is ZoneInfo:
        return needs("zoneinfo", repr(value))
    if kind in (dt.datetime, dt.time) and type(value.tzinfo) in (type(None), dt.timezone, ZoneInfo):
        if isinstance(value.tzinfo, ZoneInfo):
            needs("zoneinfo", "")
        return needs("datetime", repr(value))
    if kind is list:
        return f"[{each(value)}]"
    if kind is tuple:
        return f"({each(value)},)" if len(value) == 1 else f"({each(value)})"
    if kind in (set, frozenset):
        items = "{" + ", ".join(sorted(literal(item, imports) for item in value)) + "}" if value else ""
        return items if kind is set and items else f"{kind.__name__}({items})"
    if kind is dict:
        return "{" + ", ".join(f"{literal(k, imports)}: {literal(v, imports)}" for k, v in value.items()) + "}"
    if kind is Built:
        if imports is None:
            return f"Built({each((value.factory, value.args, value.names))})"
        module, _, name = value.factory.partition(":")
        function = name if module == "builtins" else needs(module, f"{module}.{name}")
        return f"{function}({arguments(value.names, value.args, imports)})"
    if kind is Drawn:
        if imports is None:
            return f"Drawn({each((value.strategy, value.buffer, value.plain, value.shown))})"
        return literal(value.plain[0], imports) if value.plain else value.shown
    if kind is Choices and imports is None:
        return f"Choices({', '.join(f'{key}={literal(part)}' for key, part in value.stored().items())})"
    raise TypeError(f"a {kind.__name__} is not plain data")


def shown(value: Any) -> str:
    """As `repr`, but it also takes a whole number of more than 4,300 digits."""
    try:
        return repr(value)
    except ValueError:
        return literal(value)


def arguments(names: tuple[str, ...], values: tuple[Any, ...], imports: set[str], positional: int = 0) -> str:
    """The source between the brackets of a call.

    The first `positional` values go unnamed; all do if `names` is empty.
    """
    positional = positional if names else len(values)
    parts = [literal(value, imports) for value in values[:positional] if value is not OMITTED]
    for name, value in list(zip(names, values))[positional:]:
        if value is not OMITTED:
            text = literal(value, imports)
            parts.append(f"{name}={text}" if is_name(name) else f"**{{{name!r}: {text}}}")
    return ", ".join(parts)


def is_name(text: str) -> bool:
    return text.isidentifier() and not iskeyword(text)


def _bytearray(data: bytes) -> bytearray:
    if not isinstance(data, bytes):
        raise TypeError("bytearray takes bytes")
    return bytearray(data)


def _drawn(strategy: str, buffer: bytes, plain: tuple[Any, ...] = (), shown: str = "") -> Drawn:
    return Drawn(strategy, buffer, plain, shown)


_MAKERS: dict[str, Callable[..., Any]] = {
    "float": float,
    "complex": complex,
    "set": set,
    "frozenset": frozenset,
    "bytearray": _bytearray,
    "decimal.Decimal": Decimal,
    "datetime.date": dt.date,
    "datetime.time": dt.time,
    "datetime.datetime": dt.datetime,
    "datetime.timedelta": dt.timedelta,
    "datetime.timezone": dt.timezone,
    "zoneinfo.ZoneInfo": ZoneInfo,
    "Built": Built,
    "Drawn": _drawn,
    "Choices": Choices,
}
_NAMES = {"OMITTED": OMITTED, "datetime.timezone.utc": dt.UTC}


def parse(text: str) -> Any:
    """The value that `literal` wrote. Raises ValueError for any other text."""
    try:
        return _value(ast.parse(text.strip(), mode="eval").body)
    except SyntaxError as error:
        raise ValueError(f"not a Python literal ({error.msg})") from None
    except (TypeError, ArithmeticError, LookupError, OSError, RecursionError, MemoryError) as error:
        raise ValueError(f"not a valid value ({str(error) or type(error).__name__})") from None


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value) if value is not ...:
            return value
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
            return -number
        case ast.List(items):
            return [_value(item) for item in items]
        case ast.Tuple(items):
            return tuple(_value(item) for item in items)
        case ast.Set(items):
            return {_value(item) for item in items}
        case ast.Dict(keys, items):
            return {_value(key): _value(item) for key, item in zip(keys, items)}
        case ast.Name() | ast.Attribute() if ast.unparse(node) in _NAMES:
            return _NAMES[ast.unparse(node)]
        case ast.Call(function, args, keywords) if ast.unparse(function) in _MAKERS:
            made = _MAKERS[ast.unparse(function)](
                *map(_value, args), **{k.arg or "": _value(k.value) for k in keywords}
            )
            if isinstance(made, Built | Drawn):
                _check_recipe(made)
            if isinstance(made, Choices) and not made.is_well_formed():
                raise TypeError("malformed Choices")
            return made
    raise ValueError(f"`{ast.unparse(node) if node else '**':.60}` is not a literal")


def _check_recipe(recipe: Built | Drawn) -> None:
    expected = (str, tuple, tuple) if isinstance(recipe, Built) else (str, bytes, tuple, str)
    name, *_ = fields = list(vars(recipe).values())
    if not all(map(isinstance, fields, expected)) or not all(map(is_name, name.replace(":", ".").split("."))):
        raise TypeError(f"malformed {type(recipe).__name__}")
    if isinstance(recipe, Built) and not all(type(argument) is str for argument in recipe.names):
        raise TypeError("the names of a Built must be strings")
