"""A value as plain data, so that it can be compared with one whose classes live in another process."""

from __future__ import annotations

import collections
import contextlib
import datetime
import decimal
import enum
import functools
import io
import itertools
import pickle
import re
import sys
import types
from collections.abc import Collection, Mapping
from typing import Any

from .lazy import MOST_ITEMS, SCALARS, fields_of

OPAQUE: set[str] = set()  # the types of which only a part could be seen
CONTENT, UNSEEN = "", "..."  # the name of what an object holds beside its fields; the kind of what was cut off
_MOST_THINGS, _MOST_SHOWN = 20_000, 50  # in one value; the latter have their properties read
_IMMUTABLE_TYPE = 1 << 8  # the flag of a class that is written in C
_HEX_ADDRESS = re.compile(r" (at|@) 0x[0-9a-f]+")
_BY_NAME = (type, types.FunctionType, types.BuiltinFunctionType, types.MethodType, types.ModuleType)
_MACHINERY = {"logging", "threading", "_thread", "asyncio", "_asyncio", "socket", "weakref", "concurrent", "random"}
_PRINTED = (datetime.date, datetime.time, datetime.timedelta, datetime.timezone, decimal.Decimal, range, slice)
INERT = SCALARS.union(_PRINTED)  # nothing in these is lazy
_BUILT_IN: dict[Any, Any] = {
    **{str: str.__str__, int: int.__index__, float: float.__float__, bytes: bytes.__bytes__, bytearray: bytearray},
    **{dict: lambda value: dict(dict.items(value)), set: set.copy, frozenset: frozenset},
    **{kind: lambda value, kind=kind: list(kind.__iter__(value)) for kind in (list, tuple, collections.deque)},
}
_SETTINGS = ((collections.deque, "maxlen"), (collections.defaultdict, "default_factory"), (OSError, "filename"))
_UNSEEN_CLASS = type(UNSEEN, (), {})
_PRINT = b"="  # begins a snapshot that is only a repr, and no pickle
_BOOKKEEPING = ("_attrs_cached_hash", "__orig_class__", "__weakref__")


class Thing:
    """An object: the name of its class, and its parts by name.

    The parts in `shown` are properties, which need not be there. It begins with CONTENT if the object was viewed.
    """

    def __init__(self, kind: str = "", parts: dict[str, Any] | None = None, shown: tuple[str, ...] = ()) -> None:
        self.kind, self.parts, self.shown = kind, parts or {}, shown

    def __repr__(self) -> str:
        return f"Thing({self.kind!r}, {self.parts!r}{f', {self.shown!r}' if self.shown else ''})"


@functools.lru_cache(maxsize=2000)
def _properties(kind: type) -> dict[str, bool]:
    """The public ones, each with whether it keeps its value among the fields."""
    found = {name: item for base in reversed(kind.__mro__) for name, item in vars(base).items()}
    return {
        name: not isinstance(item, property)
        for name, item in found.items()
        if isinstance(item, property) or "cached" in type(item).__name__.lower()
        if hasattr(type(item), "__get__") and type(item).__name__ != "_lru_cache_wrapper"
    }


@functools.lru_cache(maxsize=2000)
def _has_native_state(kind: type) -> bool:
    return any(
        isinstance(vars(base).get("__new__"), types.BuiltinFunctionType) or base.__flags__ & _IMMUTABLE_TYPE
        for base in kind.__mro__[:-1]
        if base.__module__ != "typing"
    )


def _type_of_cells(column: Any) -> str:
    return repr(column.dtype) if str(column.dtype) == "category" else str(column.dtype)


def _tabular(value: Any) -> dict[str, Any] | None:
    """Arrays and tables are known by their methods, since their libraries may not be installed."""
    kind: Any = type(value)
    if kind.__module__.partition(".")[0] not in ("numpy", "pandas", "polars", "pyarrow", "scipy", "xarray", "torch"):
        return None
    if hasattr(kind, "iloc") and hasattr(kind, "columns"):
        columns = [value.iloc[:, place] for place in range(value.shape[1])]
        cells = [column.tolist() for column in columns]
        content = dict(zip(value.columns, cells)) if value.columns.is_unique else cells
        labels = {
            "columns": list(value.columns),
            "index": list(value.index),
            "names": [list(axis.names) for axis in value.axes],
        }
        return {**labels, "dtypes": [_type_of_cells(column) for column in columns], CONTENT: content}
    if hasattr(kind, "iloc"):
        labels = {"name": value.name, "index": list(value.index), "names": list(value.index.names)}
        return {**labels, "dtype": _type_of_cells(value), CONTENT: value.tolist()}
    if hasattr(kind, "toarray"):
        return {CONTENT: value.toarray()}
    for name in ("tolist", "to_pylist", "to_list", "to_dicts", "to_dict"):
        if hasattr(kind, name):
            about = {key: str(getattr(value, key)) for key in ("shape", "dtype", "schema") if hasattr(kind, key)}
            about |= {"dtype": _type_of_cells(value)} if "dtype" in about else {}
            about |= {"names": str(value.names)} if hasattr(kind, "names") else {}
            content = getattr(value, name)()
            return {**about, CONTENT: repr(value) if type(content) is kind else content}
    return {CONTENT: repr(value)} if kind.__name__ in ("Timestamp", "Timedelta", "NAType", "NaTType") else None


def _known_parts(value: Any) -> dict[str, Any] | None:
    """Of the types whose fields do not say what they stand for."""
    kind: Any = type(value)
    home = str(kind.__module__).partition(".")[0]
    if issubclass(kind, _BY_NAME):
        if "<" in getattr(value, "__qualname__", "") and not issubclass(kind, type):
            OPAQUE.add("an inner function")
            return {}
        return {CONTENT: getattr(value, "__name__", "")}
    if issubclass(kind, enum.Enum):
        return {"name": value.name, "value": value.value}
    if kind is complex:
        return {"real": value.real, "imag": value.imag}
    if kind is re.Pattern:
        return {"pattern": value.pattern, "flags": value.flags}
    if kind is re.Match:
        return {"span": value.span(), "groups": (value[0], *value.groups())}
    if kind in (io.StringIO, io.BytesIO):
        return {"closed": True} if value.closed else {CONTENT: value.getvalue()}
    if kind is memoryview:
        return {CONTENT: value.tobytes()}
    if kind is types.MappingProxyType:
        return {CONTENT: dict(value)}
    if issubclass(kind, collections.abc.MappingView) and home == "builtins":
        return {CONTENT: {"dict_keys": set, "dict_items": dict}.get(kind.__name__, list)(value)}
    if home in _MACHINERY and kind.__name__ != "LogRecord":
        OPAQUE.update([kind.__name__] if home not in ("logging", "threading", "_thread", "weakref") else [])
        return {}
    # Such as a path or a fraction, whose fields are filled in as they are asked for.
    is_value = kind.__hash__ not in (None, object.__hash__) and not issubclass(kind, (tuple, frozenset))
    if home in sys.stdlib_module_names and (is_value or kind in _PRINTED) and kind.__repr__ is not object.__repr__:
        return {CONTENT: _HEX_ADDRESS.sub("", repr(value))}
    return _tabular(value)


def _content(value: Any) -> dict[str, Any]:
    """What an object holds that is in none of its fields."""
    kind: Any = type(value)
    if issubclass(kind, tuple) and isinstance(names := getattr(kind, "_fields", None), tuple):
        return dict(zip(names, tuple.__iter__(value)))
    if issubclass(kind, collections.OrderedDict):
        return {CONTENT: dict(dict.items(value)), "(order)": list(collections.OrderedDict.keys(value))}
    settings = {name: getattr(value, name) for base, name in _SETTINGS if issubclass(kind, base)}
    for base in kind.__mro__:
        if base in _BUILT_IN:
            return {CONTENT: _BUILT_IN[base](value), **settings}
        if base in _PRINTED:
            return {CONTENT: base.__repr__(value)}
    if issubclass(kind, BaseException):
        return {"args": value.args, **settings}
    if not _has_native_state(kind) or kind is types.SimpleNamespace:
        return {}
    with contextlib.suppress(Exception):
        _, args, state, items, pairs = (*value.__reduce_ex__(4), None, None, None)[:5]
        return {CONTENT: [args, state, list(items or ()), dict(pairs or ())]}
    OPAQUE.add(kind.__name__)
    return {CONTENT: _HEX_ADDRESS.sub("", repr(value))}


def _tried(read: Any, *args: Any) -> Any:
    try:
        return read(*args)
    except Exception as error:
        return f"(raises {type(error).__name__})"


def _shown_parts(value: Any, with_properties: bool) -> dict[str, Any]:
    """What an object shows to its users. This runs its own code."""
    kind: Any = type(value)
    names = [name for name in _properties(kind) if name[0] != "_"] if with_properties else []
    shown = {name: _tried(getattr, value, name) for name in names}
    for name, show in ("__str__", str), ("__repr__", repr):
        if getattr(kind, name) is not getattr(object, name):
            shown[f"{name}()"] = _HEX_ADDRESS.sub("", _tried(show, value))
    if isinstance(value, Mapping):
        shown["items()"] = _tried(lambda: dict(itertools.islice(value.items(), MOST_ITEMS)))
    elif hasattr(kind, "__iter__") and hasattr(kind, "__len__") and not hasattr(kind, "__next__"):
        shown["__iter__()"] = _tried(lambda: list(itertools.islice(value, MOST_ITEMS)))
    return shown


class _Writer(pickle.Pickler):
    """Python's own containers are written by pickle's C code, and only other objects come here."""

    def __init__(self, file: io.BytesIO, viewed: Collection[str], owner: Any) -> None:
        super().__init__(file, 5)
        self._viewed, self._owner, self._things, self._shown = viewed, owner, 0, 0

    def reducer_override(self, value: Any) -> Any:
        if value is object:  # it stands for Thing, which an exported test cannot import
            return NotImplemented
        kind: Any = type(value)
        if kind.__module__ == "numpy" and getattr(value, "shape", None) == () and kind.__name__ != "ndarray":
            plain = value.item()
            if type(plain) in (bool, int, float, str, bytes) and value.dtype.kind not in "mM":
                return type(plain), (plain,)
        if kind is type and value in (bool, int, float, str, bytes):
            return NotImplemented
        self._things += 1
        if self._things > _MOST_THINGS:
            OPAQUE.add("a very large value")
            return object, (), {"kind": UNSEEN}
        if value is self._owner:
            return object, (), {"kind": "(the object itself)"}
        try:
            parts, shown = self._parts(value)
        except Exception:
            OPAQUE.add(kind.__name__)
            return object, (), {"kind": UNSEEN}
        return object, (), {"kind": kind.__name__, "parts": parts, "shown": shown}

    def _parts(self, value: Any) -> tuple[dict[str, Any], tuple[str, ...]]:
        if (known := _known_parts(value)) is not None:
            return known, ()
        kind: Any = type(value)
        cached = _properties(kind)
        fields = {str(name): part for name, part in fields_of(value).items() if name not in _BOOKKEEPING}
        # attrs keeps the value of a cached property in a slot.
        declared = (
            [each.name for each in kind.__attrs_attrs__]
            if "__getattr__" in vars(kind) and hasattr(kind, "__attrs_attrs__")
            else fields
        )
        parts, kept = (
            _content(value) | fields,
            tuple(name for name in fields if cached.get(name) or name not in declared),
        )
        if kind.__name__ not in self._viewed:
            return parts, kept
        self._shown += 1
        if shown := _shown_parts(value, self._shown <= _MOST_SHOWN):
            parts = {name: part for name, part in parts.items() if name[:1] != "_"}
        return parts | shown, (CONTENT, *kept, *shown)


class _Reader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return Thing if name == "object" else super().find_class(module, name)


def snapshot(value: Any, viewed: Collection[str] = (), owner: Any = None) -> bytes:
    """Equal bytes mean equal values, but not the other way round.

    The `viewed` classes are taken by what they show, and not by their private fields. `owner` is only named.
    """
    if type(value) in SCALARS and type(value) is not complex:
        return pickle.dumps(value, 5)
    if type(value) in _PRINTED and type(getattr(value, "tzinfo", None)) in (type(None), datetime.timezone):
        return _PRINT + repr(value).encode()
    file = io.BytesIO()
    try:
        _Writer(file, viewed, owner).dump(value)
    except (RecursionError, RuntimeError):  # the latter where a thread changes it meanwhile
        OPAQUE.add("a very deep value")
        return _PRINT + UNSEEN.encode()
    return file.getvalue()


def public_fields(value: Any) -> dict[str, Any]:
    """A field may have become a property, so the names that its class has are there too, as unseen."""
    kind: Any = type(value)
    cached, unseen = _properties(kind), _UNSEEN_CLASS()
    own = {name: part for name, part in fields_of(value).items() if str(name)[0] != "_" and not cached.get(name)}
    return own | {
        name: unseen for name in (*cached, *["__getattr__"] * hasattr(kind, "__getattr__")) if name not in own
    }


def developed(data: bytes) -> Any:
    """A snapshot as Python's own containers, scalars and Things."""
    if data.startswith(_PRINT):
        text = data[len(_PRINT) :].decode()
        return Thing(text.partition("(")[0].removeprefix("datetime.").removesuffix(".utc"), {CONTENT: text})
    return _Reader(io.BytesIO(data)).load()
