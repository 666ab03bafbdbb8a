"""Loaders for covered modules: our own for plain source files, and one that stands in front of any other."""

from __future__ import annotations

from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any, Protocol


class Prober(Protocol):
    def compile(self, module: str, path: str) -> CodeType | None: ...

    def execute(self, module: ModuleType, name: str, path: str, loader: Any, foreign: bool) -> None: ...


class SourceLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, probes: Prober) -> None:
        super().__init__(name, path)
        self._probes = probes

    def get_code(self, fullname: str) -> CodeType | None:
        return self._probes.compile(self.name, self.path) or super().get_code(fullname)

    def exec_module(self, module: ModuleType) -> None:
        self._probes.execute(module, self.name, self.path, super(), foreign=False)


class ForeignLoader:
    """Steps aside before the module runs, so that the module knows only the loader that it would have had."""

    def __init__(self, spec: ModuleSpec, probes: Prober) -> None:
        self._spec, self._loader, self._probes = spec, spec.loader, probes

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_loader"), name)

    def exec_module(self, module: ModuleType) -> None:
        if self._spec.loader is self:  # type: ignore[comparison-overlap]
            self._spec.loader = self._loader
        if getattr(module, "__loader__", None) is self:
            module.__loader__ = self._loader
        self._probes.execute(module, self._spec.name, self._spec.origin or "", self._loader, foreign=True)
