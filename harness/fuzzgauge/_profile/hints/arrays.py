"""Specs for NumPy's arrays and scalars, and for pandas' series and frames. Neither library is imported here."""

from __future__ import annotations

import ast
import re
import typing
from typing import Any

from . import scalars
from .clues import Clues, Unusable
from .scalars import build
from .source import uses_of

_ABSTRACT = {"floating": "float64", "inexact": "float64", "number": "float64", "generic": "float64"}
_ABSTRACT |= {
    "integer": "int64",
    "signedinteger": "int64",
    "unsignedinteger": "uint64",
    "complexfloating": "complex128",
}
_MOST_DIMENSIONS = 3
_TAKE_COLUMNS = ("groupby", "sort_values", "set_index", "drop_duplicates", "pivot", "pivot_table", "get", "dropna")
_DATES = {"datetime": ["2000-01-01T00:00:00", "2030-12-31T23:59:59"]}


def _item(dtype: str) -> Any:
    if match := re.fullmatch(r"(u?)int(\d+)", dtype):
        most = min(1000, 2 ** (int(match[2]) - (not match[1])) - 1)
        return {"int": [0 if match[1] else -most, most], "dist": "log"}
    if dtype.startswith(("float", "complex", "longdouble")):
        return {"float": [-1000.0, 1000.0]}
    known = {
        "bool": {"bool": 0.5},
        "str": {"text": [0, 8]},
        "bytes": {"bytes": [0, 8]},
        "object": scalars.anything(True),
    }
    if dtype not in (known := known | {"datetime64": _DATES, "timedelta64": {"timedelta": [-86_400, 86_400]}}):
        raise Unusable(f"no values are known for NumPy's {dtype}")
    return known[dtype]


def dtype_of(hint: Any) -> str | None:
    """None where the hint leaves it open."""
    kind = typing.get_origin(hint) or hint
    if not isinstance(kind, type) or kind is Any:
        return None
    name = kind.__name__.rstrip("_")
    return _ABSTRACT.get(name) or {"float": "float64", "int": "int64", "complex": "complex128"}.get(name, name)


def scalar(kind: type) -> Any:
    dtype = dtype_of(kind) or "float64"
    return build(f"numpy:{dtype}{'_' * (dtype in ('bool', 'str', 'bytes', 'object'))}", _item(dtype))


def array(dtype: str, sizes: list[int | None]) -> Any:
    """`sizes` has the length along each dimension, or None where that is free."""
    first, *others = sizes[:_MOST_DIMENSIONS]

    def with_rows_of(free: int) -> Any:
        item = _item(dtype)
        for size in reversed(others):
            item = {"list": item, "length": size or free}
        # Without a row, NumPy would not know of the other dimensions.
        return {"list": item, "length": first or [1 if others else 0, 8]}

    rows = {"choice": [with_rows_of(n) for n in (1, 2, 3)]} if None in others else with_rows_of(0)
    return build("numpy:array", rows, dtype)


def sizes_of(shape: Any) -> list[int | None] | None:
    """From a hint such as `tuple[int, Literal[3]]`; None where it leaves the number of dimensions open."""
    parts = typing.get_args(shape)
    if typing.get_origin(shape) is not tuple or not parts or ... in parts or len(parts) > _MOST_DIMENSIONS:
        return None
    literals = (next(iter(typing.get_args(part)), None) for part in parts)
    return [size if type(size) is int and size <= 100 else None for size in literals]


def series(dtype: str) -> Any:
    return {"build": "pandas:Series", "args": {"data": {"list": _item(dtype), "length": [1, 8]}}}


def _texts(node: ast.AST) -> list[str]:
    parts = node.elts if isinstance(node, ast.List | ast.Tuple | ast.Set) else [node]
    return [part.value for part in parts if isinstance(part, ast.Constant) and isinstance(part.value, str)]


def _cell(around: ast.AST) -> Any:
    """What a column holds, going by what is done with it; None if that says nothing."""
    if isinstance(around, ast.Attribute):
        return {"str": {"text": [0, 8], "alphabet": "printable"}, "dt": _DATES}.get(around.attr)
    if isinstance(around, ast.Compare) and (words := [w for side in around.comparators for w in _texts(side)]):
        return {"choice": [*words, "other"]}
    return None


def frame(kind: type, clues: Clues) -> Any:
    """With the columns that the function names. They hold numbers, unless it treats them as something else."""
    cells: dict[str, Any] = {}
    made: set[str] = set()
    for _, parent, outer, *further in uses_of(clues.function, clues.name):
        named, cell = [], _cell(outer)
        if isinstance(parent, ast.Subscript):
            named = _texts(parent.slice)
            if isinstance(parent.ctx, ast.Store) and not isinstance(outer, ast.AugAssign):
                read = {text for node in ast.walk(outer) if node is not parent.slice for text in _texts(node)}
                made |= set(named) - read - cells.keys()
        elif isinstance(parent, ast.Attribute) and not hasattr(kind, parent.attr):
            named = [parent.attr]
        elif isinstance(parent, ast.Attribute) and parent.attr in _TAKE_COLUMNS and isinstance(outer, ast.Call):
            given = [*outer.args[:1], *(key.value for key in outer.keywords if key.arg in ("by", "subset", "index"))]
            named, cell = [text for node in given for text in _texts(node)], {"int": [0, 3]}
            if further and isinstance(further[0], ast.Subscript):
                cells |= {name: cells.get(name) for name in _texts(further[0].slice)}
        cells |= {name: cells.get(name) or cell for name in named if name not in made}
    row = {name: cell or _item("float64") for name, cell in (cells or {"a": None, "b": None}).items()}
    return {"build": "pandas:DataFrame", "args": {"data": {"list": {"dict": row}, "length": [1, 8]}}}
