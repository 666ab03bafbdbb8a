"""Notices, through an audit hook, when other tools compile code or read its bytecode.

The hook is invisible to other code, but it slows `id()` and cannot be removed. So it is added only once such a tool is
imported.
"""

from __future__ import annotations

import ast
import contextlib
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

# Packages that would misread code with probes.
BYTECODE_READERS = frozenset({"numba", "pony", "bytecode", "codetransformer"})
# Packages that compile functions again from their source, which loses the probes.
RECOMPILERS = frozenset({"typeguard"})


class Audit:
    def __init__(self, on_read: Callable[[FunctionType, str], None], on_function: Callable[[CodeType], None]) -> None:
        """`on_read(function, reader)` is called just before one of the BYTECODE_READERS gets a function's code.

        `on_function(code)` is called when `types.FunctionType` makes a function, except within `trees`.
        """
        self._on_read, self._on_function = on_read, on_function
        self._collections: list[list[ast.Module]] = []
        self._started = False

    def start(self) -> None:
        """Installs the hook for the rest of the process's life. Further calls do nothing."""
        if not self._started:
            self._started = True
            sys.addaudithook(self._hear)

    @contextlib.contextmanager
    def trees(self) -> Iterator[list[ast.Module]]:
        """Collects the syntax trees compiled within the block, once started. Only the innermost block gets each."""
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
