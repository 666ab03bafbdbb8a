"""Loaders for covered modules: our own for plain source files, and one that stands in front of any other."""

from __future__ import annotations

from collections.abc import Callable
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any, Protocol, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


def part_of_import(function: F) -> F:
    """Hides the function's frames from tracebacks and warnings, by giving it the file name of importlib's own."""
    function.__code__ = function.__code__.replace(co_filename="<frozen importlib._bootstrap_external>")
    return function


def _step_aside(module: ModuleType, ours: object, loader: Any) -> None:
    """Puts the original loader back on the module, since ours could not be pickled with it."""
    if module.__spec__ and module.__spec__.loader is ours:
        module.__spec__.loader = loader
    if getattr(module, "__loader__", None) is ours:
        module.__loader__ = loader


class Prober(Protocol):
    """What the loaders need of `Probes`."""

    def compile(self, module: str, path: str) -> CodeType | None: ...

    def execute(self, module: ModuleType, name: str, path: str, loader: Any, foreign: bool) -> None: ...


class SourceLoader(SourceFileLoader):
    """Python's loader of source files, but with probes."""

    def __init__(self, name: str, path: str, probes: Prober) -> None:
        super().__init__(name, path)
        self._probes = probes

    def get_code(self, fullname: str) -> CodeType | None:
        return self._probes.compile(self.name, self.path) or super().get_code(fullname)

    @part_of_import
    def exec_module(self, module: ModuleType) -> None:
        _step_aside(module, self, SourceFileLoader(self.name, self.path))
        self._probes.execute(module, self.name, self.path, super(), foreign=False)


class ForeignLoader:
    """Stands in front of another tool's loader, such as pytest's, and adds probes to what that one compiles."""

    def __init__(self, spec: ModuleSpec, probes: Prober) -> None:
        self._spec, self._loader, self._probes = spec, spec.loader, probes

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_loader"), name)

    @part_of_import
    def exec_module(self, module: ModuleType) -> None:
        _step_aside(module, self, self._loader)
        self._probes.execute(module, self._spec.name, self._spec.origin or "", self._loader, foreign=True)
