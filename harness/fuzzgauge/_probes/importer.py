"""The import hook that gives covered modules their probes, and hands out the slots."""

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cached_property, wraps
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .._wording import some_of
from . import runtime
from .audit import BYTECODE_READERS, RECOMPILERS, Audit
from .compiler import compile_with_probes, compiling
from .elf import library_at
from .live import functions_behind, functions_of
from .loaders import ForeignLoader, SourceLoader, part_of_import
from .rewriting.loops import LOOP_SLOTS
from .stamps import stamped_slots, use_stamp
from .table import Comparison, Criterion, Lines, ModuleTable
from .versions import Versions

_USUAL_EXEC = SourceFileLoader.exec_module  # a loader with this method just runs what its `get_code` gives
_MOST_NAMED = 8  # modules or functions in one warning
_RECOMPILED = "a decorator or an import hook compiled it anew"
_COMPILED = "it is compiled to machine code"
EVERYWHERE = "*"
_OURS = __name__.partition(".")[0]


def _is_within(module: str, package: str) -> bool:
    return module == package or module.startswith(package + ".")


def _why_no_source(path: str) -> str:
    if path.endswith(tuple(EXTENSION_SUFFIXES)):
        return _COMPILED
    return "its loader has no Python source file for it"


class Probes:
    """Gives probes to the modules within the `cover` packages, once `install` is called. Make only one in a process.

    `unprobed` names covered code that is to run as it is written: `MODULE:LINE` for the functions around a line,
    `MODULE`, or EVERYWHERE, with which nothing at all is installed.
    """

    def __init__(self, cover: Iterable[str], unprobed: frozenset[str] = frozenset()) -> None:
        self.cover, self.unprobed = tuple(cover), unprobed
        self._named = self.cover  # our own modules are covered only where they were asked for by name
        # Wraps all compiling, so that it need not count as a test's time.
        self.off_the_clock: Callable[[], AbstractContextManager[object]] = nullcontext
        self.size = 0  # slots in use
        self.criteria: dict[int, Criterion] = {}  # by slot
        self.comparisons: list[Comparison] = []
        self.tables: dict[str, ModuleTable] = {}  # by path
        self.at_import: set[str] = set()  # functions that ran while a module was imported
        self.guides: dict[str, range] = {}  # by compiled library, the slots of its edges
        self.excluded: set[str] = set()  # modules within `cover` that are not covered
        self.only: Collection[str] | None = None  # no other modules are covered, if this is set
        self.lines: dict[str, Lines] = {}  # by module
        self.watched: Collection[Comparison] = ()
        self.on_import: Callable[[str], object] | None = None  # hears of each module first, and may `widen` the cover
        self.outside: set[int] = set()  # slots of criteria that are not in the code
        self._warnings: list[str] = []
        self._missed: dict[str, list[str]] = {}  # code without probes that no warning names yet, by reason
        self._named_as_missed: set[str] = set()
        self.live: set[int] = set()  # the only slots that a test can have set: see `take_entered`
        self._ends: dict[int, int] = {}  # for each function not yet called, from its first slot to the end of its slots
        self._watching: set[int] = set()  # the slots that `watch` has switched on
        self._versions: dict[str, Versions] = {}  # by path
        self._seen: set[str] = set()  # covered modules that have been dealt with
        self._importing = 0  # how many covered modules are being imported right now
        self._audit = Audit(self._hand_over, self._notice_function)

    @property
    def warnings(self) -> list[str]:
        """All warnings so far; the list only grows. Code newly missed for one reason shares one warning."""
        while self._missed:
            reason, names = self._missed.popitem()
            self._warnings.append(f"This code has no probes, since {reason}: {some_of(names, _MOST_NAMED)}.")
        return self._warnings

    def _miss(self, name: str, reason: str) -> None:
        """Records, once for each name, that this code has no probes."""
        if name not in self._named_as_missed:
            self._named_as_missed.add(name)
            self._missed.setdefault(reason, []).append(name)

    def _miss_file(self, name: str, path: str) -> None:
        if not library_at(path).counters[1]:
            self._miss(name, _why_no_source(path))

    def covers(self, module: str) -> bool:
        if self.only is not None:
            return module in self.only
        if _is_within(module, __package__ or "") or module in self.excluded:
            return False
        packages = self._named if _is_within(module, _OURS) else self.cover
        return any(_is_within(module, package) for package in packages)

    def install(self) -> None:
        """Hooks into importing for good, and gives probes to the covered modules that are already imported."""
        if EVERYWHERE in self.unprobed:
            return
        runtime.install()
        self._hook_imports()
        if (BYTECODE_READERS | RECOMPILERS) & sys.modules.keys():
            self._audit.start()
        self._probe_imported()

    def _hook_imports(self) -> None:
        """Wraps the functions that find modules. A finder of our own would be bypassed by any put ahead of it."""
        machinery, util = vars(sys.modules["_frozen_importlib"]), vars(importlib.util)
        find, locate = machinery["_find_spec"], util["spec_from_file_location"]

        @wraps(find)
        def find_spec(*args: Any, **named: Any) -> ModuleSpec | None:
            return self._adopt(find(*args, **named))

        @wraps(locate)
        def spec_from_file_location(*args: Any, **named: Any) -> ModuleSpec | None:
            spec: ModuleSpec | None = locate(*args, **named)
            return self._adopt(spec) if spec and type(spec.loader) is SourceFileLoader else spec

        machinery["_find_spec"] = util["_find_spec"] = find_spec
        # Plugins are often loaded with this, past every finder.
        util["spec_from_file_location"] = spec_from_file_location

    def widen(self, *packages: str) -> None:
        """Covers more packages, also those of their modules that are already imported."""
        self.cover = tuple(dict.fromkeys([*self.cover, *packages]))
        if EVERYWHERE not in self.unprobed and not self._importing:  # a module's import ends with the same
            self._probe_imported()

    def end_set_up(self) -> None:
        """For a script or a test that is under way, and whose import will never end."""
        self._importing = 0
        self.widen()
        if EVERYWHERE not in self.unprobed:
            slots = filter(self.criteria.__contains__, stamped_slots(self.size).tolist())
            self.at_import.update(self.criteria[slot].function for slot in slots)

    @contextmanager
    def _instrumenting(self) -> Iterator[None]:
        with self.off_the_clock(), compiling(), self._audit.trees():  # our own trees are of no interest
            yield

    def _probe_imported(self) -> None:
        """Swaps in probed code for the functions of covered modules that were imported without our loaders.

        Importing them again instead would leave two copies of their classes.
        """
        for name in sorted(filter(self.covers, sys.modules.keys() - self._seen)):
            module = sys.modules[name]
            if not issubclass(type(module), ModuleType):
                continue
            self._seen.add(name)
            namespace = object.__getattribute__(module, "__dict__")  # `vars` would make a lazy module load
            path = str(namespace.get("__file__") or "")
            if name in sys.builtin_module_names:
                self._miss(name, _COMPILED)
            if not path or path in self._versions:
                continue
            if not path.endswith(".py"):
                self._miss_file(name, path)
            elif self.compile(namespace["__name__"], path):
                with self._instrumenting():
                    self._probe_live(namespace, self._versions[path])

    def _probe_live(self, namespace: dict[str, Any], versions: Versions) -> None:
        functions = [function for function in functions_of(namespace) if not runtime.has_probes(function.__code__)]
        versions.add_probes(functions)
        runtime.ENTERED.update(versions.table.functions)  # lambdas that they made earlier may still run
        for code in (function.__code__ for function in functions):
            if code.co_filename == versions.table.path and code.co_name != "<lambda>":
                self._notice_function(code)

    def _notice_function(self, code: CodeType) -> None:
        """Warns if this code should have probes and has none."""
        versions = self._versions.get(code.co_filename)
        if versions and code.co_qualname in versions.names and not runtime.has_probes(code):
            self._miss(f"{versions.table.module}.{code.co_qualname}", _RECOMPILED)

    def _replaced(self, namespace: dict[str, Any], versions: Versions) -> Iterator[str]:
        """The names whose function had probes, and has been replaced by a fresh compilation without them."""
        for name in sorted(versions.names):
            codes = [function.__code__ for function in functions_behind(namespace, name)]
            files = {code.co_filename for code in codes if code.co_name == name.rpartition(".")[2]}
            compiled_here = any(file == versions.table.path or not os.path.exists(file) for file in files)
            if compiled_here and not any(map(runtime.has_probes, codes)):
                yield name

    def _hand_over(self, function: FunctionType, reader: str) -> None:
        """Takes the probes out of a function whose bytecode `reader` is about to translate."""
        code = function.__code__
        if runtime.has_probes(code) and (versions := self._versions.get(code.co_filename)):
            with self._instrumenting():
                versions.remove_probes(function)
            self._miss(f"{versions.table.module}.{code.co_qualname}", f"{reader} compiles it")

    @cached_property
    def _spare_slots(self) -> int:
        return self.reserve(LOOP_SLOTS)

    def reserve(self, n: int) -> int:
        """Takes n more slots, and returns the first. Raises OverflowError when there are none left."""
        if self.size + n > runtime.LATEST:
            raise OverflowError(f"there are counters for only {runtime.LATEST:,} probes")
        self.size += n
        runtime.make_room(self.size)
        return self.size - n

    def add(self, criterion: Criterion) -> int:
        """Takes a slot for a criterion that is not in the code, such as a class of the profile, and returns it."""
        self.criteria[slot := self.reserve(1)] = criterion
        self.outside.add(slot)
        self.live.add(slot)
        return slot

    def add_guides(self, name: str, n: int) -> int:
        """Takes n slots that only guide the search, and returns the first. They are not `live` yet."""
        first = self.reserve(n)
        self.guides[name] = range(first, first + n)
        return first

    def take_entered(self) -> None:
        """Adds to `live` the slots of the functions that were called for the first time. Call it before using `live`.

        Each function reports its first call, so the slots of code that never runs need not be read after each test.
        """
        while runtime.ENTERED:
            slot, _ = runtime.ENTERED.popitem()
            if slot in self._ends:
                self.live.update(range(slot, self._ends.pop(slot)))
                runtime.WATCHED[slot] = slot in self._watching

    def aimed(self) -> list[int]:
        """The slots of the functions that hold a changed statement."""
        functions = {criterion.function for criterion in self.criteria.values() if criterion.kind == "change"}
        return [slot for slot, criterion in self.criteria.items() if criterion.function in functions]

    def watch(self, comparisons: Collection[Comparison]) -> None:
        """From now on, exactly these comparisons record their operands in `runtime.OPERANDS`."""
        for slot in self._watching:
            runtime.WATCHED[slot] = slot in self._ends
        self.watched = comparisons
        self._watching = {slot for comparison in comparisons for slot in (comparison.switch, comparison.function)}
        for slot in self._watching:
            runtime.WATCHED[slot] = True

    def compile(self, module: str, path: str) -> CodeType | None:
        """The module's code with probes; None if it is to run without, or, with a warning, cannot have them."""
        if self.unprobed & {EVERYWHERE, module}:
            return None
        if not os.path.isfile(path) or path.endswith(".pyc"):
            self._miss(module, _why_no_source(path))
            return None
        if path not in self._versions:
            lines = self._lines_of(module)
            try:
                with self._instrumenting():
                    code, table = compile_with_probes(module, path, self.size, lines)
                self._enter(table)
            except Exception as error:
                self._warnings.append(f"{module} runs without probes: {type(error).__name__}: {error}")
                return None
            self._versions[path] = Versions(table, code, lines, lambda: self._spare_slots)
        elif self._versions[path].is_stale():
            self._miss(module, "its file changed during the run")
            return None
        return self._versions[path].probed

    def _enter(self, table: ModuleTable) -> None:
        self.reserve(table.size)
        self.tables[table.path] = table
        self.criteria.update(table.criteria)
        self.comparisons += table.comparisons
        self._ends.update(table.functions)
        for slot in table.functions:
            runtime.WATCHED[slot] = True

    def mirror(self, module: str, path: str, lines: Lines) -> None:
        """Takes slots for a module that runs in another process. Whoever hears from there has to set them."""
        with suppress(Exception), self._instrumenting():  # it has no probes there either
            self._enter(compile_with_probes(module, path, self.size, lines)[1])

    def _lines_of(self, module: str) -> Lines:
        places, given = (place.rpartition(":") for place in self.unprobed), self.lines.get(module, Lines())
        spared = sorted(int(line) for name, _, line in places if name == module)
        return Lines((*given.spared, *spared), given.changed)

    def loader(self, name: str, path: str) -> SourceFileLoader:
        """A loader for this source file, which adds probes if the module is covered."""
        if self.covers(name) and not self.unprobed & {EVERYWHERE, name}:
            return SourceLoader(name, path, self)
        return SourceFileLoader(name, path)

    def _adopt(self, spec: ModuleSpec | None) -> ModuleSpec | None:
        """Puts one of our loaders into the import spec of a covered module, and returns the spec."""
        if spec is None:
            return None
        if spec.name in BYTECODE_READERS or spec.name in RECOMPILERS:
            self._audit.start()
        if self.on_import:
            self.on_import(spec.name)
        if not spec.origin or not self.covers(spec.name) or spec.name in self.unprobed:
            return spec
        loader: Any = spec.loader
        if isinstance(loader, SourceLoader | ForeignLoader):
            return spec
        if type(loader) is SourceFileLoader:
            spec.loader = self.loader(spec.name, spec.origin)
        elif spec.origin.endswith((".py", ".pyc")) and hasattr(loader, "exec_module"):
            vars(spec)["loader"] = ForeignLoader(spec, self)
        elif os.path.isfile(spec.origin):
            self._miss_file(spec.name, spec.origin)
        return spec

    @part_of_import
    def execute(self, module: ModuleType, name: str, path: str, loader: Any, foreign: bool) -> None:
        """Runs a covered module, then gives probes to what was compiled without. `foreign` is another tool's loader."""
        self._seen.add(name)
        if foreign:
            self._audit.start()
        with self._outside_tests(), self._audit.trees() as trees:
            code = self._foreign_code(name, path, loader) if foreign else None
            if code:
                exec(code, vars(module))
            else:
                loader.exec_module(module)
        if name not in self._named_as_missed and (versions := self._versions.get(path)):
            with self._instrumenting():
                namespace = vars(module)
                bypassed = foreign and code is None
                if bypassed or trees or any(self._replaced(namespace, versions)):
                    versions.learn(trees)
                    self._probe_live(namespace, versions)
                    for qualname in self._replaced(namespace, versions):
                        self._miss(f"{name}.{qualname}", _RECOMPILED)
        if not self._importing:
            self._probe_imported()

    def _foreign_code(self, name: str, path: str, loader: Any) -> CodeType | None:
        """What another loader makes of the module, with probes; None where that loader has to run it."""
        if not self.compile(name, path) or getattr(type(loader), "exec_module", None) is not _USUAL_EXEC:
            self._learn_from(loader, path)
            return None
        theirs = loader.get_code(name)
        self._learn_from(loader, path)
        with self._instrumenting():
            return self._versions[path].module_with_probes(theirs)

    def _learn_from(self, loader: Any, path: str) -> None:
        """Has the loader compile the file, so that we see its tree: when it reads its own cache, it compiles none."""
        if path in self._versions:
            with self._instrumenting(), self._audit.trees() as trees, suppress(Exception):
                loader.source_to_code(Path(path).read_bytes(), path)
                self._versions[path].learn(trees)

    @contextmanager
    def _outside_tests(self) -> Iterator[None]:
        """Undoes the stamps set within the block: what runs at import belongs to no test, even one that imports."""
        stamps = runtime.STAMPS
        before, stamp = stamps[: self.size], stamps[runtime.LATEST]
        use_stamp(object())
        self._importing += 1
        try:
            yield
        finally:
            self._importing = max(0, self._importing - 1)
            for slot in stamped_slots(self.size).tolist():
                stamps[slot] = before[slot] if slot < len(before) else None
                if slot in self.criteria:
                    self.at_import.add(self.criteria[slot].function)
            use_stamp(stamp)
