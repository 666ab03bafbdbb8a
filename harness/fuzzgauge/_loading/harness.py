"""Runs an atheris harness as a script, with stand-ins for atheris's functions."""

from __future__ import annotations

import ast
import builtins
import contextlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from .._probes.importer import Probes
from .._profile.sources import MAIN, file_of_target, imported_by, names_in, tree_of
from .._profile.subject import Subject
from .._values.harness_bytes import CUSTOM, mutate
from .search_path import is_package

# What harnesses import for their own plumbing, and what atheris has imported before it could instrument it.
_PLUMBING = {
    *("__future__", "abc", "argparse", "atheris", "builtins", "collections", "contextlib", "dataclasses", "enum"),
    *("functools", "fuzzgauge", "gc", "hypothesis", "importlib", "inspect", "io", "itertools", "logging", "math"),
    *("operator", "os", "pathlib", "pytest", "random", "signal", "sys", "tempfile", "time", "traceback", "types"),
    *("typing", "unittest", "warnings"),
}
own: dict[str, Any] = {}  # atheris's real functions, once a harness has been given stand-ins


def worth_probing(modules: Iterable[str]) -> list[str]:
    return sorted({module.partition(".")[0] for module in modules} - _PLUMBING)


def _chooses_its_code(tree: ast.Module) -> bool:
    """Whether it instruments some of what it imports, and not all."""
    defined = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call) and "instrument_func" in names_in(node.func)]
    is_choosy = any(ast.unparse(argument) not in defined for call in calls for argument in call.args)
    return (is_choosy or "instrument_imports" in names_in(tree)) and "instrument_all" not in names_in(tree)


class Script:
    """Make it before any of the project's code runs. Our probes take the place of atheris's instrumentation."""

    def __init__(self, subject: Subject, probes: Probes) -> None:
        self._subject, self._probes, self.path = subject, probes, file_of_target(subject)
        self.function: Callable[..., Any] | None = None  # that it has passed to `Setup`
        self.words: tuple[str, ...] = ()
        self.on_fuzz: Callable[[], object] = lambda: None
        self._tree, self._before = tree_of(self.path), set(sys.modules)
        self._is_in_block = False
        if importlib.util.find_spec("atheris") and (subject.target.attribute == MAIN or self.calls("atheris")):
            self._replace_atheris()
        if not _chooses_its_code(self._tree):
            self._cover(worth_probing(imported_by(self._tree)))
        if self.calls("instrument_all"):  # it is quicker to give probes to a module while that is imported
            probes.on_import = lambda module: self._cover_new([module])

    def calls(self, name: str) -> bool:
        return name in names_in(self._tree) | imported_by(self._tree)

    def _replace_atheris(self) -> None:
        import atheris

        own.update(Setup=atheris.Setup, Fuzz=atheris.Fuzz)
        atheris.Setup, atheris.Fuzz, atheris.Mutate = self._setup, lambda: self.on_fuzz(), mutate
        atheris.instrument_imports = atheris.import_hook.instrument_imports = self._instrument_imports
        for module in (atheris, atheris.instrument_bytecode):
            module.instrument_all, module.instrument_func = self._instrument_all, self._instrument_func
        # Probes always record patterns and the operands of `startswith`, which is what these hooks are for.
        atheris.enabled_hooks.add = lambda _hook: None

    def _cover(self, packages: Iterable[str]) -> None:
        """A profile's `cover` has the last word."""
        if not self._subject.cover and (new := [name for name in packages if name not in self._probes.cover]):
            self._probes.widen(*new)

    def _cover_new(self, modules: Iterable[str], include: Iterable[str] = ()) -> None:
        """The standard library is left out, or its criteria would bury those of the code under test."""
        tops = set(worth_probing(modules)) - sys.stdlib_module_names
        self._cover(sorted(tops.intersection(include) if include else tops))

    def _setup(self, args: Iterable[str], test_one_input: Callable[..., Any], **options: Any) -> list[str]:
        self.function, given = test_one_input, [str(word) for word in args]
        self.words = tuple(given[1:])
        CUSTOM.mutator, CUSTOM.crossover = options.get("custom_mutator"), options.get("custom_crossover")
        return [word for word in given if len(word) < 2 or word[0] != "-" or word[1] == "-"]

    def _instrument_all(self) -> None:
        self._probes.on_import = None
        self._cover_new(sys.modules.keys() - self._before)
        self._cover(worth_probing(imported_by(self._tree)))

    def _instrument_func(self, func: Any) -> Any:
        module = getattr(getattr(func, "__func__", func), "__module__", None)
        self._cover([module] if isinstance(module, str) and module != MAIN else [])
        return func

    @contextlib.contextmanager
    def _instrument_imports(
        self,
        include: Iterable[str] | None = None,
        exclude: Iterable[str] | None = None,
        enable_loader_override: bool = True,
    ) -> Iterator[None]:
        """As in atheris, `include` takes whole packages, `exclude` single modules, and an inner block does nothing."""
        if self._is_in_block:
            yield
            return
        probes, tops = self._probes, {name.partition(".")[0] for name in include or ()}
        before, hook, plain_import = set(sys.modules), probes.on_import, builtins.__import__
        home = os.path.dirname(inspect.stack(0)[2].filename)
        probes.excluded.update(() if self._subject.cover else exclude or ())

        def noting_import(
            name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
        ) -> Any:
            # What the harness asks for by name may be in the standard library, or have been imported by us.
            if not level and not tops and os.path.dirname((globals or {}).get("__file__") or "") == home:
                self._cover(worth_probing([name]))
            return plain_import(name, globals, locals, fromlist, level)

        self._cover(sorted(tops))
        self._is_in_block, builtins.__import__ = True, noting_import
        probes.on_import = hook or (lambda module: self._cover_new([module], tops))
        try:
            yield
        finally:
            self._is_in_block, probes.on_import = False, hook
            if builtins.__import__ is noting_import:
                builtins.__import__ = plain_import
            self._cover_new(sys.modules.keys() - before, tops)  # a process without probes has no hook

    def run(self) -> None:
        """As `python FILE` would. It returns only if `on_fuzz` does, or is never called."""
        name, folder = self._subject.target.module, os.path.dirname(self.path)
        module = sys.modules[name] = sys.modules[MAIN] = ModuleType(MAIN)
        module.__file__, module.__package__ = self.path, name.rpartition(".")[0] or None
        # In a package's folder, a `types.py` must not hide the standard one.
        sys.path.insert(len(sys.path) if is_package(folder) else 0, folder)
        sys.argv[:] = [self.path, *self._subject.arguments]
        code = self._probes.compile(name, self.path) if self._probes.covers(name) else None
        exec(code or compile(Path(self.path).read_bytes(), self.path, "exec", dont_inherit=True), vars(module))
