"""Finds the functions of a module that is already imported, and matches their code with another compilation."""

from __future__ import annotations

import gc
from collections import Counter, defaultdict
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

from .runtime import has_probes

_MOST_WRAPPED = 50  # objects looked at behind one name


def _nested(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _nested(constant)


def _place(code: CodeType) -> tuple[str, int, tuple[str, ...]]:
    return code.co_qualname, code.co_firstlineno, code.co_freevars


def functions_of(namespace: dict[str, Any]) -> list[FunctionType]:
    """Every live function whose globals these are, however it is wrapped or stored."""
    return [
        holder
        for holder in gc.get_referrers(namespace)
        if type(holder) is FunctionType and holder.__globals__ is namespace
    ]


def counterparts(plain: CodeType, probed: CodeType) -> Iterator[tuple[CodeType, CodeType]]:
    """(plain, probed) code for each function that has probes, from two compilations of one module."""
    by_place = defaultdict(list)
    for code in filter(has_probes, _nested(probed)):
        by_place[_place(code)].append(code)
    for code in _nested(plain):
        candidates = by_place[_place(code)]
        if code.co_name == "<lambda>":  # several may share a line
            spans = {span for span in code.co_positions() if span[3]}
            candidates = [other for other in candidates if spans & set(other.co_positions())]
        if candidates:
            yield code, candidates[0]


def probed_names(module_code: CodeType) -> set[str]:
    """The qualified names of the functions that have probes."""
    return {code.co_qualname for code in _nested(module_code) if has_probes(code)}


def _wrapped_by(item: object, namespace: dict[str, Any]) -> list[Any]:
    """The objects that a wrapper may call.

    Not its `__wrapped__`, since a function that replaces another has that too.
    """
    if type(item) is not FunctionType:
        return [] if issubclass(type(item), type) else gc.get_referents(item)
    held = [*(item.__closure__ or ()), item.__defaults__, item.__kwdefaults__]
    if item.__globals__ is not namespace:
        held += map(item.__globals__.get, item.__code__.co_names)
    return held


def functions_behind(namespace: dict[str, Any], qualname: str) -> list[FunctionType]:
    """The function of that name, or those that its wrappers hold. None of the module's code is run."""
    first, *rest = qualname.split(".")
    item = namespace.get(first)
    for part in rest:
        item = type.__dict__["__dict__"].__get__(item).get(part) if issubclass(type(item), type) else None
    if type(item) is FunctionType and "hypothesis" in vars(item):  # `@given` leaves a wrapper in the test's name
        item = getattr(vars(item)["hypothesis"], "inner_test", item)
    if type(item) is FunctionType and has_probes(item.__code__):
        return [item]
    found = [item]
    for holder in found:
        found += _wrapped_by(holder, namespace)[: _MOST_WRAPPED - len(found)]
    return [one for one in found if type(one) is FunctionType]


def swap_code(functions: list[FunctionType], module_code: CodeType) -> None:
    """Gives each function the code that stands at the same place in this compilation of its module."""
    codes = set(_nested(module_code))
    counts = Counter(map(_place, codes))
    # Two lambdas on one line cannot be told apart, so they keep their code.
    by_place = {_place(code): code for code in codes if counts[_place(code)] == 1}
    for function in functions:
        old = function.__code__
        if (new := by_place.get(_place(old))) and old.co_filename.startswith((new.co_filename, "<frozen")):
            function.__code__ = new.replace(co_flags=old.co_flags)  # types.coroutine sets a flag of its own
