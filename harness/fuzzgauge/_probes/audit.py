"""Hears of other tools that compile code or read its bytecode, through an audit hook.

No code can see the hook, but it slows `id()` and cannot be removed, so it is added only when such a tool turns up.
"""

from __future__ import annotations

import ast
import contextlib
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

BYTECODE_READERS = frozenset({"numba", "pony", "bytecode", "codetransformer"})
RECOMPILERS = frozenset({"typeguard"})


class Audit:
    def __init__(self, on_read: Callable[[FunctionType, str], None], on_function: Callable[[CodeType], None]) -> None:
        """`on_read` is called just before a bytecode reader gets a function's code, and with that reader's name.

        `on_function` is called when a function is made by hand, unless trees are being collected.
        """
        self._on_read, self._on_function = on_read, on_function
        self._collections: list[list[ast.Module]] = []
        self._started = False

    def start(self) -> None:
        if not self._started:
            self._started = True
            sys.addaudithook(self._hear)

    @contextlib.contextmanager
    def trees(self) -> Iterator[list[ast.Module]]:
        """Collects the syntax trees that are compiled, but for those that go to an inner collection."""
        found: list[ast.Module] = []
        self._collections.append(found)
        try:
            yield found
        finally:
            self._collections = [other for other in self._collections if other is not found]

    def _hear(self, event: str, args: tuple[Any, ...]) -> None:
        if event == "object.__getattr__" and args[1] == "__code__" and (reader := sys._getframe().f_back):
            package = str(reader.f_globals.get("__name__")).partition(".")[0]
            if package in BYTECODE_READERS:
                self._on_read(args[0], package)
        elif event == "compile" and type(args[0]) is ast.Module and self._collections:
            self._collections[-1].append(args[0])
        elif event == "function.__new__" and not self._collections:
            self._on_function(args[0])
