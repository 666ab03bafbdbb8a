"""Pairs a module's code, as written or as another tool compiled it, with the same code with probes.

A function's code is only replaced if it equals a compilation that is known here, so what another tool added is never
lost.
"""

from __future__ import annotations

import ast
import contextlib
import inspect
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType

from .compiler import compile_again, compile_plainly, places_of
from .live import counterparts, probed_names
from .rewriting.functions import Places
from .table import Lines, ModuleTable

_SET_LATER = inspect.CO_ITERABLE_COROUTINE  # by types.coroutine


class Versions:
    """The known compilations of one file, each without and with probes. `spare()` gives the slots for `Replayer`."""

    def __init__(self, table: ModuleTable, probed: CodeType, lines: Lines, spare: Callable[[], int]) -> None:
        self.table, self.probed, self._lines, self._spare = table, probed, lines, spare
        self._source = Path(table.path).read_bytes()
        self._foreign: list[tuple[CodeType, CodeType]] = []

    def is_stale(self) -> bool:
        """Whether the file has changed since it was compiled."""
        return Path(self.table.path).read_bytes() != self._source

    @cached_property
    def names(self) -> set[str]:
        """The qualified names of the functions that have probes."""
        return probed_names(self.probed)

    @cached_property
    def _plain(self) -> CodeType:
        return compile_plainly(self._source, self.table.path)

    @cached_property
    def _places(self) -> Places:
        return places_of(self.table, self._source, self._lines)

    def learn(self, trees: Iterable[ast.Module]) -> None:
        """Adds the compilations of trees that other tools made. A tree of some other module does no harm."""
        path = self.table.path
        for tree in list(trees):
            with contextlib.suppress(Exception):  # what stays without probes is named later
                probed = compile_again(tree, path, self._source, self._lines, self._places, self._spare())
                self._foreign.append((compile_plainly(tree, path), probed))

    def _modules(self) -> list[tuple[CodeType, CodeType]]:
        return [(self._plain, self.probed), *self._foreign]

    def module_with_probes(self, code: CodeType) -> CodeType | None:
        """The probed counterpart of a module's code; None if this compilation is not known."""
        return next((probed for plain, probed in self._modules() if plain == code), None)

    def add_probes(self, functions: Iterable[FunctionType]) -> None:
        """Gives each function the probed counterpart of its code, where one is known."""
        probed = dict(pair for module in self._modules() for pair in counterparts(*module))
        for function in functions:
            old = function.__code__
            if new := probed.get(old.replace(co_flags=old.co_flags & ~_SET_LATER)):
                function.__code__ = new.replace(co_flags=old.co_flags)

    def remove_probes(self, function: FunctionType) -> None:
        """Gives the function its plain code back.

        It is matched by position: the body of an outer function is compiled in several copies, which are not equal.
        """
        old = function.__code__
        spans = set(old.co_positions())
        matches = [
            plain
            for module in reversed(self._modules())
            for plain, probed in counterparts(*module)
            if (probed.co_qualname, probed.co_firstlineno) == (old.co_qualname, old.co_firstlineno)
            and probed.co_freevars == old.co_freevars
        ]
        if matches:
            closest = min(matches, key=lambda plain: len(set(plain.co_positions()) - spans))
            function.__code__ = closest.replace(co_flags=old.co_flags)
