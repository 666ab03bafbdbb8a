"""Extensions that were built with a sanitizer. Its runtime has to be in the process from the very start."""

from __future__ import annotations

import ctypes
import faulthandler
import importlib.util
import os
import re
import signal
from collections.abc import Callable, Mapping, Sequence
from functools import cache, wraps
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from types import ModuleType
from typing import NamedTuple

from .._probes.elf import library_at
from .._probes.importer import EVERYWHERE, Probes
from .._probes.loaders import part_of_import
from .._probes.native import NativeCounters
from .._values.spec import DrawError

# A report has to end the process, and symbols are looked up once, by the supervisor. The user's own options go between.
_COMMON = "abort_on_error=1:halt_on_error=1:symbolize=0:color=never:print_summary=1:handle_abort=0"
_OPTIONS = {
    "ASAN_OPTIONS": ("allocator_may_return_null=1:quarantine_size_mb=64", f"detect_leaks=0:{_COMMON}"),
    "UBSAN_OPTIONS": ("", f"print_stacktrace=1:report_error_type=1:{_COMMON}"),
}
_FAULTS = (signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE)
_SIGACTION_BYTES = 256  # more than the structure takes


class Preload(NamedTuple):
    """A host's answer where it has to be started again, with this library."""

    runtime: str
    module: str


def environment(given: Mapping[str, str], runtime: str = "") -> dict[str, str]:
    """For a process that is to have the runtime, or has been given one by the user."""
    preload = " ".join(dict.fromkeys([*runtime.split(), *given.get("LD_PRELOAD", "").split()]))
    if not re.search(r"(?:asan|ubsan)[^/\s]*\.so", preload):
        return dict(given)
    options = {key: f"{before}:{given.get(key, '')}:{after}" for key, (before, after) in _OPTIONS.items()}
    # Python's own allocator would hide an overflow of any small object.
    return {"PYTHONMALLOC": "malloc", **given, **options, "LD_PRELOAD": preload}


def _has(symbol: str) -> bool:
    return hasattr(ctypes.CDLL(None), symbol)


def is_sanitized() -> bool:
    return _has("__sanitizer_set_report_fd")


def has_libfuzzer() -> bool:
    return _has("LLVMFuzzerRunDriver")


def _runtime_for(symbols: Sequence[str], named: Sequence[str]) -> str:
    """atheris brings Clang's runtimes, with libFuzzer linked in. Empty where there is none."""
    kind = "asan" if any("__asan" in symbol for symbol in symbols) else "ubsan"
    if named:
        return " ".join(sorted(named))
    spec = importlib.util.find_spec("atheris")
    path = os.path.join(os.path.dirname(os.path.dirname((spec and spec.origin) or "")), f"{kind}_with_fuzzer.so")
    return path if spec and os.path.isfile(path) else ""


class Sanitizers:
    """Looks at each extension before it is loaded, since many packages take a failed import for a missing build."""

    def __init__(self, probes: Probes) -> None:
        self._probes = probes
        self.counters = NativeCounters(probes) if is_sanitized() and EVERYWHERE not in probes.unprobed else None
        self.start_again: Callable[[Preload], object] | None = None  # does not return
        create = ExtensionFileLoader.create_module

        @part_of_import
        @wraps(create)
        def create_module(loader: ExtensionFileLoader, spec: ModuleSpec) -> ModuleType:
            library = library_at(spec.origin or "")
            if missing := [symbol for symbol in library.needs if not _has(symbol)]:
                self._lacks(spec.name, missing, library.runtimes)
            try:
                module = create(loader, spec)
            except ImportError as error:  # a library that it depends on may be the one
                if missing := re.findall(r"undefined symbol: (__(?:asan|ubsan|sanitizer_cov|sancov)_\w+)", str(error)):
                    self._lacks(spec.name, missing, ())
                raise
            if self.counters:
                self.counters.look_for_more()
            return module

        ExtensionFileLoader.create_module = create_module  # type: ignore[method-assign, assignment]

    def _lacks(self, module: str, symbols: Sequence[str], named: Sequence[str]) -> None:
        runtime = _runtime_for(symbols, named)
        if runtime and self.start_again and runtime not in os.environ.get("LD_PRELOAD", ""):
            self.start_again(Preload(runtime, module))
        cause = (
            f"`{module}` was built with a sanitizer, and needs {symbols[0]}. Set LD_PRELOAD to a runtime that has it"
            + (f", such as {runtime}" if runtime and runtime not in os.environ.get("LD_PRELOAD", "") else "")
        )
        self._probes.warnings.append(f"{cause}.")
        raise DrawError(cause)


def enable_reports(descriptor: int) -> None:
    """Has faulthandler, and any sanitizer, write here. The sanitizer keeps its signals, and ends by aborting."""
    if not is_sanitized():
        faulthandler.enable(descriptor, all_threads=False)
        return
    process = ctypes.CDLL(None)
    actions = {number: ctypes.create_string_buffer(_SIGACTION_BYTES) for number in _FAULTS}
    for number, action in actions.items():
        process.sigaction(number, None, action)
    faulthandler.enable(descriptor, all_threads=False)
    for number, action in actions.items():
        process.sigaction(number, action, None)
    if not _ignores_report_fd() or _has("__asan_init"):
        process["__sanitizer_set_report_fd"](ctypes.c_void_p(descriptor))


@cache
def _ignores_report_fd() -> bool:
    """GCC's UBSan starts at its first report, and then turns to standard error."""
    return "libubsan.so" in os.environ.get("LD_PRELOAD", "")


def keep_reports(descriptor: int) -> None:
    """Call it whenever standard error has been redirected."""
    if _ignores_report_fd():
        os.ftruncate(descriptor, os.lseek(descriptor, 0, os.SEEK_SET))
        os.dup2(descriptor, 2)
