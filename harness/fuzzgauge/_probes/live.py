"""Gives the functions of a module that is already imported the code of another compilation of it."""

from __future__ import annotations

import gc
from collections import Counter
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any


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


def swap_code(functions: list[FunctionType], module_code: CodeType) -> None:
    codes = set(_nested(module_code))
    counts = Counter(map(_place, codes))
    # Two lambdas on one line cannot be told apart, so they keep their code.
    by_place = {_place(code): code for code in codes if counts[_place(code)] == 1}
    for function in functions:
        old = function.__code__
        if (new := by_place.get(_place(old))) and old.co_filename.startswith((new.co_filename, "<frozen")):
            function.__code__ = new.replace(co_flags=old.co_flags)  # types.coroutine sets a flag of its own
