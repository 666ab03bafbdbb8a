"""Whether two results agree. Their own `==` decides, but NaN equals NaN, and arrays and tables count as wholes."""

from __future__ import annotations

import array
import contextlib
import dataclasses
import decimal
import gc
import types
from collections import OrderedDict, UserList, deque
from collections.abc import Mapping
from typing import Any

_Pairs = list[tuple[Any, Any]]
_MAPPING_WAYS: set[Any] = {Mapping.__eq__, types.MappingProxyType.__eq__}


class Incomparable(Exception):
    """`==` raised, or gave something that is neither true nor false."""


def _is_array(value: Any) -> bool:
    return callable(getattr(type(value), "tolist", None))


def _is_table(value: Any) -> bool:
    """A frame, series, index or column of pandas, polars, Arrow or xarray."""
    kind = type(value)
    has_cells = any(hasattr(kind, name) for name in ("axes", "rows", "to_pylist", "to_list", "dims"))
    return has_cells and callable(getattr(kind, "equals", None))


def _is_sparse(value: Any) -> bool:
    return callable(getattr(type(value), "toarray", None))


def _zipped(a: Any, b: Any) -> _Pairs | bool:
    return len(a) == len(b) and list(zip(a, b))


def _table_pairs(a: Any, b: Any) -> _Pairs | bool:
    """`equals` minds the types of columns, and `==` does not: 1 is 1.0."""
    if not isinstance(a, type(b)) and not isinstance(b, type(a)):
        return a.equals(b) is True
    if a.equals(b):
        return True
    if hasattr(a, "axes"):
        labels = [(list(own), list(other)) for own, other in zip(a.axes, b.axes)]
        return [*labels, (a.to_numpy(object).tolist(), b.to_numpy(object).tolist())]
    if hasattr(a, "rows"):
        return [(a.columns, b.columns), (a.rows(), b.rows())]
    for name in ("to_pylist", "to_list"):
        if hasattr(a, name):
            return [(getattr(a, name)(), getattr(b, name)())]
    return False


def _plain_verdict(a: Any, b: Any) -> bool | None:
    """What `==` says of two arrays, where it speaks of them as wholes and NaN cannot have misled it."""
    ways: set[Any] = {type(a).__eq__, type(b).__eq__}
    if ways == {object.__eq__}:
        return None
    with contextlib.suppress(Exception):
        verdict = a == b
        may_be_nan = type(a) is type(b) and type(a) in (array.array, memoryview)
        if verdict is True or (verdict is False and not may_be_nan):
            return verdict
    return None


def _array_pairs(a: Any, b: Any) -> _Pairs | bool:
    have_shapes = hasattr(a, "shape") and hasattr(b, "shape")
    if have_shapes and tuple(a.shape) != tuple(b.shape):
        return False
    if (verdict := _plain_verdict(a, b)) is not None:
        return verdict
    kinds = {getattr(getattr(value, "dtype", None), "kind", "") for value in (a, b)}
    if kinds in ({"m"}, {"M"}):  # as a list, a time in nanoseconds is a bare number
        return bool(((a == b) | ((a != a) & (b != b))).all())
    return [(a.tolist() if _is_array(a) else a, b.tolist() if _is_array(b) else b)]


def _compared_fields(value: Any) -> list[str] | None:
    """Where `==` was written by dataclasses or attrs, the fields that it compares."""
    kind = type(value)
    written_in = getattr(getattr(kind.__eq__, "__code__", None), "co_filename", "")
    if not written_in.startswith("<"):
        return None
    owner: Any = next(base for base in kind.__mro__ if "__eq__" in vars(base))
    if dataclasses.is_dataclass(owner):
        return [field.name for field in dataclasses.fields(owner) if field.compare]
    attributes = getattr(owner, "__attrs_attrs__", None)
    if attributes is None or any(attribute.eq_key for attribute in attributes):
        return None
    return [attribute.name for attribute in attributes if attribute.eq]


def _as_mapping(value: Any) -> Any:
    """What `==` really compares: the mapping behind a proxy, or the items."""
    return gc.get_referents(value)[0] if type(value) is types.MappingProxyType else dict(value.items())


def _container_pairs(a: Any, b: Any) -> _Pairs | bool | None:
    """None unless both have Python's own way to compare their parts."""
    ways: set[Any] = {type(a).__eq__, type(b).__eq__}
    if ways in ({list.__eq__}, {tuple.__eq__}, {deque.__eq__}):
        return _zipped(a, b)
    if UserList.__eq__ in ways and ways <= {UserList.__eq__, list.__eq__}:
        return _zipped(a, b)
    if ways & _MAPPING_WAYS and ways <= {*_MAPPING_WAYS, dict.__eq__}:
        return [(_as_mapping(a), _as_mapping(b))]
    if ways == {OrderedDict.__eq__}:
        return _zipped(a.items(), b.items())
    if ways <= {dict.__eq__, OrderedDict.__eq__}:
        if a.keys() == b.keys():
            return [(item, b[key]) for key, item in a.items()]
        return _beside_nan_keys(dict(a), dict(b))
    if ways <= {set.__eq__, frozenset.__eq__}:
        return a == b or _beside_nan_keys(dict.fromkeys(a), dict.fromkeys(b))
    if ways == {types.SimpleNamespace.__eq__}:
        return [(vars(a), vars(b))]
    if type(a) is type(b) and (names := _compared_fields(a)) is not None:
        return [(getattr(a, name), getattr(b, name)) for name in names]
    return None


def _beside_nan_keys(a: dict[Any, Any], b: dict[Any, Any]) -> _Pairs | bool:
    """A key that is or holds NaN finds no other, so the keys that are left over are paired in order."""
    left = [[pair for pair in own.items() if pair[0] not in other] for own, other in ((a, b), (b, a))]
    return [(left[0], left[1]), *((item, b[key]) for key, item in a.items() if key in b)]


def _is_nan(value: Any) -> bool:
    return value.is_nan() if isinstance(value, decimal.Decimal) else isinstance(value, float) and value != value


def _own_verdict(a: Any, b: Any) -> bool:
    verdict = a == b
    if hasattr(type(verdict), "all") and hasattr(type(verdict), "shape"):
        return getattr(a, "shape", None) == getattr(b, "shape", None) and bool(verdict.all())
    return bool(verdict)


def _pairs_to_compare(a: Any, b: Any) -> _Pairs | bool:
    """The verdict, or the parts on which it depends."""
    if _is_nan(a) or _is_nan(b):
        return _is_nan(a) and _is_nan(b)
    if isinstance(a, complex) and isinstance(b, complex):
        return [(a.real, b.real), (a.imag, b.imag)]
    if (pairs := _container_pairs(a, b)) is not None:
        return pairs
    if _is_table(a) and _is_table(b):
        return _table_pairs(a, b)
    if _is_sparse(a) and _is_sparse(b):
        return [(a.toarray(), b.toarray())]
    if any(_is_array(value) and type(value.tolist()) is not type(value) for value in (a, b)):
        return _array_pairs(a, b)
    return _own_verdict(a, b)


def equal(a: Any, b: Any) -> bool:
    waiting, seen = [(a, b)], {}
    while waiting:
        pair = a, b = waiting.pop()
        kind = type(a)
        if a is b or (kind is type(b) and kind in (int, str, float, bytes) and a == b):
            continue
        if (ids := (id(a), id(b))) in seen:  # a cycle
            continue
        seen[ids] = pair  # held, so that no other objects get their ids
        try:
            pairs = _pairs_to_compare(a, b)
        except Exception as error:
            if type(a) is not type(b):  # such as a missing value beside a present one
                return False
            raise Incomparable(f"comparing a {kind.__name__} raises {error!r:.200}") from error
        if pairs is False:
            return False
        if pairs is not True:
            waiting += pairs
    return True
