"""The import hook that gives covered modules their probes, and hands out the counters."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType, ModuleType

from . import runtime
from .compiler import compile_with_probes
from .live import functions_of, swap_code
from .stamps import stamped_slots, use_stamp
from .table import Comparison, Criterion, ModuleTable

EVERYWHERE = "*"
_OURS = __name__.partition(".")[0]


def _is_within(module: str, package: str) -> bool:
    return module == package or module.startswith(package + ".")


class Probes(MetaPathFinder):
    """There is one in a process.

    `unprobed` names covered code that is to run as it is written: `MODULE:LINE` for the functions around a line,
    `MODULE`, or EVERYWHERE, with which nothing at all is installed.
    """

    def __init__(self, cover: Iterable[str], unprobed: frozenset[str] = frozenset()) -> None:
        self.cover, self.unprobed = tuple(cover), unprobed
        self._named = self.cover  # our own modules are covered only where they were asked for by name
        self.off_the_clock: Callable[[], AbstractContextManager[object]] = nullcontext  # entered while we compile
        self.size = 0  # slots in use
        self.criteria: dict[int, Criterion] = {}
        self.comparisons: list[Comparison] = []
        self.tables: dict[str, ModuleTable] = {}
        self.at_import: set[str] = set()  # functions that ran while a module was imported
        self.outside: set[int] = set()  # slots of criteria that are not in the code
        self.warnings: list[str] = []
        self.live: set[int] = set()  # slots that a test may have set: of functions that were called, and `outside`
        self._ends: dict[int, int] = {}  # of the slots of each function that has not been called yet
        self._watching: set[int] = set()
        self._codes: dict[str, CodeType] = {}

    def covers(self, module: str) -> bool:
        if _is_within(module, __package__ or ""):
            return False
        packages = self._named if _is_within(module, _OURS) else self.cover
        return any(_is_within(module, package) for package in packages)

    def install(self) -> None:
        if EVERYWHERE in self.unprobed:
            return
        runtime.install()
        sys.meta_path.insert(0, self)
        self._probe_imported()

    def widen(self, package: str) -> None:
        self.cover += (package,)
        if EVERYWHERE not in self.unprobed:
            with self.off_the_clock():
                self._probe_imported()

    def _probe_imported(self) -> None:
        # Importing these again would leave two copies of their classes about.
        for name, module in sorted(sys.modules.items()):
            path = getattr(module, "__file__", None) or "" if self.covers(name) else ""
            if path.endswith(".py") and path not in self._codes and (code := self.compile(module.__name__, path)):
                swap_code(functions_of(vars(module)), code)
                runtime.ENTERED.update(self.tables[path].functions)  # lambdas that they made earlier may still run

    def reserve(self, n: int) -> int:
        """The first of n new slots."""
        if self.size + n > runtime.LATEST:
            raise OverflowError(f"there are counters for only {runtime.LATEST:,} probes")
        self.size += n
        runtime.make_room(self.size)
        return self.size - n

    def add(self, criterion: Criterion) -> int:
        """A counter for a criterion outside the code, such as a class."""
        self.criteria[slot := self.reserve(1)] = criterion
        self.outside.add(slot)
        self.live.add(slot)
        return slot

    def take_entered(self) -> None:
        """A function is watched until its first call, so that code which never runs costs a test nothing."""
        while runtime.ENTERED:
            if (slot := runtime.ENTERED.popitem()[0]) in self._ends:
                self.live.update(range(slot, self._ends.pop(slot)))
                runtime.WATCHED[slot] = slot in self._watching

    def watch(self, comparisons: Iterable[Comparison]) -> None:
        """Has these record their operands, and no others."""
        for slot in self._watching:
            runtime.WATCHED[slot] = slot in self._ends
        self._watching = {slot for comparison in comparisons for slot in (comparison.switch, comparison.function)}
        for slot in self._watching:
            runtime.WATCHED[slot] = True

    def compile(self, module: str, path: str) -> CodeType | None:
        if self.unprobed & {EVERYWHERE, module}:
            return None
        if path not in self._codes:
            try:
                with self.off_the_clock():
                    code, table = compile_with_probes(module, path, self.size, self._spared_lines(module))
                self.reserve(table.size)
            except Exception as error:
                self.warnings.append(f"{module} runs without probes: {type(error).__name__}: {error}")
                return None
            self._codes[path], self.tables[path] = code, table
            self.criteria.update(table.criteria)
            self.comparisons += table.comparisons
            self._ends.update(table.functions)
            for slot in table.functions:
                runtime.WATCHED[slot] = True
        return self._codes[path]

    def _spared_lines(self, module: str) -> list[int]:
        places = (place.rpartition(":") for place in self.unprobed)
        return sorted(int(line) for name, _, line in places if name == module)

    def loader(self, name: str, path: str) -> SourceFileLoader:
        if self.covers(name) and not self.unprobed & {EVERYWHERE, name}:
            return _Loader(name, path, self)
        return SourceFileLoader(name, path)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not self.covers(name):
            return None
        others = (finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec and spec.origin and type(spec.loader) is SourceFileLoader:
            spec.loader = self.loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, probes: Probes) -> None:
        super().__init__(name, path)
        self._probes = probes

    def get_code(self, fullname: str) -> CodeType | None:
        return self._probes.compile(self.name, self.path) or super().get_code(fullname)

    def exec_module(self, module: ModuleType) -> None:
        """What runs at import belongs to no test, not even one that sets the import off."""
        probes, stamps = self._probes, runtime.STAMPS
        before, stamp = stamps[: probes.size], stamps[runtime.LATEST]
        use_stamp(object())
        try:
            super().exec_module(module)
        finally:
            for slot in stamped_slots(probes.size).tolist():
                stamps[slot] = before[slot] if slot < len(before) else None
                if slot in probes.criteria:
                    probes.at_import.add(probes.criteria[slot].function)
            use_stamp(stamp)
