"""Runs whatever is lazy in a result: generators, coroutines and iterators, at any depth."""

from __future__ import annotations

import copy
import dis
import functools
import gc
import itertools
import marshal
import sys
import types
from collections import ChainMap, UserDict, UserList, deque
from typing import Any

from .loop import run_coroutine

SCALARS = frozenset({type(None), bool, int, float, complex, str, bytes, bytearray})
MOST_ITEMS = 10_000  # of an iterator that may be endless
CUT_SHORT: set[str] = set()  # the types of the iterators that had more
LEFT_ALONE: set[str] = set()  # in words, the iterators that it would have been wrong to run
_MOST_NESTED_ITEMS = 100_000  # of all those in one result
_MOST_NESTING = 20
_SEQUENCES = (list, tuple, set, frozenset, deque)
_VALUES_VIEW: type = type({}.values())
_ITEMS_VIEW: type = type({}.items())
_CALLING_ITERATOR = type(iter(int, 0))
_LAZY_ROLES = ("coroutine", "awaitable", "generator", "stream", "iterator")
_ROLES: dict[type, str] = {}
_CAPPED_ITEMS = 1000
CAPS: list[int] = []  # holds a lower limit, where a generator that is the whole result may be endless too


def cap_generators() -> None:
    CAPS[:] = [_CAPPED_ITEMS]


def _role_of(kind: type) -> str:
    """Goes by the methods, so that what Cython or mypyc compiled is known too."""

    def has(*names: str) -> bool:
        return all(any(name in vars(base) for base in kind.__mro__) for name in names)

    if issubclass(kind, dict):
        return "mapping"
    if issubclass(kind, _SEQUENCES):
        return "sequence"
    if kind is types.MappingProxyType or issubclass(kind, (_VALUES_VIEW, _ITEMS_VIEW)):
        return "view"
    if issubclass(kind, type | types.ModuleType | types.FunctionType | itertools.count | itertools.cycle):
        return "plain"
    if has("done", "result", "add_done_callback"):
        return "future"
    if has("__await__"):
        return "coroutine" if has("send", "throw") else "awaitable"
    if (has("read") or has("fetchone")) and (has("__next__") or has("__anext__")):
        return "plain"  # to read a file, a socket or a cursor is to use it up, or to wait
    if has("__anext__"):
        return "stream"
    if has("__next__", "__iter__"):
        return "generator" if has("send", "throw") else "iterator"
    if has("__dataclass_fields__") or has("__attrs_attrs__") or has("__pydantic_fields_set__"):
        return "record"
    if kind is types.SimpleNamespace or {UserDict, UserList, ChainMap} & set(kind.__mro__):
        return "record"
    return "object" if kind.__dictoffset__ else "plain"


def role_of(value: Any) -> str:
    role = _ROLES.get(type(value))
    if role is None:
        if len(_ROLES) > 5000:  # the target keeps making classes
            _ROLES.clear()
        role = _ROLES[type(value)] = _role_of(type(value))
    return role


def fields_of(value: Any) -> dict[str, Any]:
    """Read without calling any of the value's own methods."""
    kind = type(value)
    found = dict(object.__getattribute__(value, "__dict__")) if kind.__dictoffset__ else {}
    for base in kind.__mro__[:-1]:
        for name, slot in vars(base).items() if "__slots__" in vars(base) else ():
            if type(slot) is types.MemberDescriptorType:
                try:
                    found[name] = slot.__get__(value)
                except AttributeError:  # never set
                    continue
    return found


def _has_begun(value: Any) -> bool:
    for prefix in ("gi", "cr"):
        if hasattr(value, f"{prefix}_frame"):
            return getattr(value, f"{prefix}_frame") is None or getattr(value, f"{prefix}_suspended", False)
    return False


def _is_idle_work(value: Any) -> bool:
    """Whether it is a generator or coroutine that nobody has started, or the like of `map`."""
    if type(value) in (map, filter, zip, enumerate) or type(value).__module__ == "itertools":
        return role_of(value) == "iterator"
    return role_of(value) in ("generator", "coroutine") and not _has_begun(value)


@functools.lru_cache(maxsize=1000)
def _takes_values(code: types.CodeType) -> bool:
    """Whether a generator uses what it is sent, as in `line = yield`."""
    steps = [step.opname for step in dis.get_instructions(code) if step.opname not in ("RESUME", "EXTENDED_ARG")]
    unused = ("POP_TOP", "JUMP_BACKWARD_NO_INTERRUPT")  # the second follows `yield from`
    return any(step == "YIELD_VALUE" and following not in unused for step, following in itertools.pairwise(steps))


def _waits_for_values(value: Any) -> bool:
    """Iterating such a generator would send it None, which its caller never does."""
    if type(value) is types.GeneratorType and value.gi_suspended and _takes_values(value.gi_code):
        LEFT_ALONE.add("a generator that waits for `send`")
        return True
    return False


def _holders(parts: list[Any]) -> list[int]:
    """For each part, a number that grows by one with each reference to it."""
    return list(map(sys.getrefcount, parts))


def _holders_of_own_part() -> int:
    whole = [object()]
    return _holders(list(whole))[0]


_ONE_HOLDER = _holders_of_own_part()


def _own_parts(parts: list[Any], seen: dict[int, Any]) -> list[Any]:
    """Without the iterators that something else holds too. To run those would use up the target's own state."""
    own = []
    for holders, part in zip(_holders(parts), parts):
        if holders > _ONE_HOLDER and role_of(part) in ("generator", "iterator", "stream") and id(part) not in seen:
            LEFT_ALONE.add(f"a {type(part).__name__} that is in use elsewhere too")
        else:
            own.append(part)
    return own


def _parts(value: Any, role: str) -> list[Any]:
    if role == "view":
        return gc.get_referents(value)
    if role == "sequence":
        base: Any = next(base for base in _SEQUENCES if issubclass(type(value), base))
        return list(base.__iter__(value))
    if role == "mapping":
        return list(dict.values(value))
    if role == "record":
        return [part for name, part in fields_of(value).items() if not str(name).startswith("_")]
    if role == "future":
        return [value.result()] if value.done() and not value.cancelled() else []
    # Another object's attributes lead anywhere, and may be its working state.
    try:
        attributes = object.__getattribute__(value, "__dict__").items()
    except AttributeError:
        return []
    return [
        part
        for name, part in attributes
        if type(part) not in SCALARS and _is_idle_work(part) and not str(name).startswith("_")
    ]


def _is_plain_data(value: Any) -> bool:
    """marshal takes nothing else, and finds that out far quicker than a walk in Python."""
    try:
        marshal.dumps(value)
    except (ValueError, MemoryError):
        return False
    return True


async def _awaited(awaitable: Any) -> Any:
    return await awaitable


async def _streamed(stream: Any, most: int | None) -> list[Any]:
    items: list[Any] = []
    while len(items) != most:
        try:
            items.append(await stream.__anext__())
        except StopAsyncIteration:
            break
    return items


class _Walk:
    """Through one result. With `keep`, `given` holds what each lazy part gave, by its id."""

    def __init__(self, keep: bool, owner: Any) -> None:
        self.keep, self.given = keep, dict[int, Any]()
        self._seen = {id(owner): owner}  # held, so that no other object gets the id
        self._items_left = 2 * CAPS[0] if CAPS else _MOST_NESTED_ITEMS

    def visit(self, start: Any, depth: int = 0) -> None:
        waiting = [start]
        while waiting:
            value = waiting.pop()
            if type(value) in SCALARS or (role := role_of(value)) == "plain":
                continue
            if id(value) in self._seen:
                continue
            self._seen[id(value)] = value
            if role in _LAZY_ROLES:
                self._run(value, role, depth, is_whole_result=value is start and not depth)
                continue
            # What an iterator gives is often still held by it, and results that are compared must be run whole.
            takes_all = depth or self.keep
            parts = _parts(value, role) if takes_all else _own_parts(_parts(value, role), self._seen)
            waiting += [part for part in reversed(parts) if type(part) not in SCALARS]

    def _run(self, lazy: Any, role: str, depth: int, is_whole_result: bool) -> None:
        if _waits_for_values(lazy):
            return
        if type(lazy) is _CALLING_ITERATOR and not is_whole_result and not self.keep:
            LEFT_ALONE.add("an `iter(function, end)`, which may wait for ever")
        elif depth > _MOST_NESTING:
            CUT_SHORT.add(type(lazy).__name__)
        elif role not in ("coroutine", "awaitable"):
            self._iterate(lazy, role, depth, endless=bool(CAPS) or not is_whole_result or not hasattr(lazy, "send"))
        elif not _has_begun(lazy):
            self.given[id(lazy)] = result = run_coroutine(_awaited(lazy))
            self.visit(result, depth + 1)

    def _iterate(self, lazy: Any, role: str, depth: int, endless: bool) -> None:
        """`endless` says that it may be, and rightly so."""
        most = min(MOST_ITEMS, self._items_left, *CAPS) if endless else None
        items = run_coroutine(_streamed(lazy, most)) if role == "stream" else itertools.islice(lazy, most)
        kept, count = [], 0
        for item in items:
            count += 1
            if self.keep:
                kept.append(item)
            # At once, since a part such as a group of groupby is void after the next item.
            if type(item) not in SCALARS and not _is_plain_data(item):
                self.visit(item, depth + 1)
        self.given[id(lazy)] = kept
        if most is not None:
            self._items_left = max(0, self._items_left - count)
            if count == most:
                CUT_SHORT.add(type(lazy).__name__)


def _replaced(value: Any, given: dict[int, Any], open_ids: frozenset[int] = frozenset()) -> Any:
    """A copy in which each lazy part is what it gave; the value itself where it has none."""
    if type(value) in SCALARS or id(value) in open_ids:
        return value
    role, inside = role_of(value), open_ids | {id(value)}
    if id(value) in given:
        return _replaced(given[id(value)], given, inside)
    if role == "view":
        return _replaced_view(value, given, inside)
    old: dict[Any, Any]
    if role == "sequence":
        old = dict(enumerate(_parts(value, role)))
    elif role == "mapping":
        old = dict(dict.items(value))
    elif role == "object":
        old = {name: part for name, part in fields_of(value).items() if id(part) in given}
    else:
        old = fields_of(value) if role == "record" else {}
    changed = {key: new for key, part in old.items() if (new := _replaced(part, given, inside)) is not part}
    if not changed:
        return value
    if role == "sequence":
        parts = (old | changed).values()
        return tuple.__new__(type(value), parts) if isinstance(value, tuple) else list(parts)
    twin = _copy_of(value)
    for key, part in changed.items():
        (dict.__setitem__ if role == "mapping" else object.__setattr__)(twin, key, part)
    return twin


def _copy_of(value: Any) -> Any:
    try:
        return copy.copy(value)
    except Exception:  # its own `__getattr__`, `__getstate__` or `__new__` is in the way
        base: Any = next(base for base in type(value).__mro__ if base.__module__ == "builtins")
        twin = base.__new__(type(value))
        if base is dict:
            dict.update(twin, dict.items(value))
        for name, part in fields_of(value).items():
            object.__setattr__(twin, name, part)
        return twin


def _replaced_view(view: Any, given: dict[int, Any], open_ids: frozenset[int]) -> Any:
    (mapping,) = _parts(view, "view")
    if (new := _replaced(mapping, given, open_ids)) is mapping:
        return view
    if type(view) is types.MappingProxyType:
        return types.MappingProxyType(new)
    return list(new.values() if isinstance(view, _VALUES_VIEW) else new.items())


def _awaited_fully(result: Any) -> Any:
    while role_of(result) == "coroutine":
        result = run_coroutine(result if type(result) is types.CoroutineType else _awaited(result))
    return result


def unwrapped(result: Any) -> Any:
    """What a coroutine returns, or a generator's items as a list. Anything else, and its parts, stay as they are."""
    if type(result) in SCALARS:
        return result
    result = _awaited_fully(result)
    if CAPS:  # it may be endless, so `finish` runs it, up to the cap
        return result
    if role_of(result) == "generator" and not _waits_for_values(result):
        return list(result)
    if role_of(result) == "stream" and hasattr(result, "asend"):
        return run_coroutine(_streamed(result, None))
    return result


def finish(result: Any, keep: bool = False, owner: Any = None) -> Any:
    """Runs all that is lazy in the result, except `owner`. With `keep`, gives it back with those parts filled in."""
    if type(result) is types.CoroutineType or role_of(result) == "coroutine":
        result = _awaited_fully(result)
    if role_of(result) == "stream" and hasattr(result, "asend"):
        result = unwrapped(result)
    role = role_of(result)
    if role == "plain" or (role == "object" and not _parts(result, role)):
        return result
    if role in ("sequence", "mapping") and _is_plain_data(result):
        return result
    walk = _Walk(keep, owner)
    walk.visit(result)
    return _replaced(result, walk.given) if keep and walk.given else result
