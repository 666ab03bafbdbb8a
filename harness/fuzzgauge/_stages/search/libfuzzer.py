"""The bridge to atheris: libFuzzer reads our counters and picks the inputs, and our typed mutators change them.

`Fuzz()` never returns and works once in a process, so from then on the worker lives inside its callback.
"""

from __future__ import annotations

import ctypes
import importlib.util
import os
import pickle
import signal
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..._execution.budget import Spent
from ..._loading import harness
from ..._loading.sanitizers import has_libfuzzer
from ..._probes.runtime import CAPACITY
from ..corpus import Entry
from .stage import SearchStage

_LONGEST = 2**18
_SIGNALS = ("segv", "bus", "abrt", "ill", "fpe", "int", "term", "xfsz", "usr1", "usr2")
# The supervisor sees to time, memory and crashes, and libFuzzer is to leave no files behind.
_FLAGS = [
    *(f"-handle_{name}=0" for name in _SIGNALS),
    *(
        "-timeout=10000000",
        "-rss_limit_mb=0",
        "-malloc_limit_mb=0",
        "-detect_leaks=0",
        "-verbosity=0",
        "-print_funcs=0",
    ),
    *("-report_slow_units=1000000", f"-exact_artifact_path={os.devnull}", f"-max_len={_LONGEST}", "-len_control=0"),
    *("-mutate_depth=1", "-shrink=1"),
]


_ENTRY_POINTS = ("__sanitizer_cov_8bit_counters_init", "__sanitizer_cov_pcs_init")


def _library() -> str:
    spec = importlib.util.find_spec("atheris.core_with_libfuzzer")
    if spec is None or spec.origin is None:
        raise ImportError("it was built without libFuzzer")
    return spec.origin


@cache
def why_unusable() -> str:
    """Empty where atheris imports, and has the entry points through which it is shown our counters."""
    try:
        # Loading the library before Fuzz() does would keep it from seeing our mutator, so only read it.
        binary = Path(_library()).read_bytes()
    except (ImportError, OSError) as error:
        return f"atheris cannot be used ({error})"
    return "" if all(name.encode() in binary for name in _ENTRY_POINTS) else "this atheris cannot read our counters"


class Bridge:
    """libFuzzer's inputs are pickles that this process wrote; it never changes them itself.

    A round trip through libFuzzer costs more than testing a small target. So each input that it picks gets a whole
    burst of mutants, and it is handed back only those that set new counters.
    """

    def __init__(self, search: SearchStage, next_batch: Callable[[], None], guarded: Callable[[Any], Any]) -> None:
        self.search, self.corpus, self.dice = search, search.corpus, search.corpus.dice
        self._probes, self._scheduler = search.executor.observer.probes, search.scheduler
        self._next_batch, self._guarded = next_batch, guarded
        self._entries: dict[bytes, Entry] = {}  # that libFuzzer has been shown
        self._shown = 0  # entries of the corpus
        self._counters = np.zeros(CAPACITY, np.uint8)
        self._registered = 0
        self._tables: list[Any] = []

    def start(self, seed: int) -> NoReturn:
        import atheris

        self._own_mutate: Any = atheris.Mutate
        setup, fuzz = (harness.own.get(name) or getattr(atheris, name) for name in ("Setup", "Fuzz"))
        flags = ["fuzzgauge", *_FLAGS, f"-seed={seed % 2**31 + 1}"]
        if has_libfuzzer():
            setup(flags, self._search_forever)
        else:
            setup(flags, self._test, custom_mutator=self._mutate, custom_crossover=self._cross)
        self._on_alarm = signal.getsignal(signal.SIGALRM)
        fuzz()
        raise AssertionError("atheris.Fuzz() returned")

    def _register(self) -> None:
        """Shows libFuzzer the counters that it does not know yet, as if a library had been loaded."""
        start, n = self._counters.ctypes.data + self._registered, self._probes.size + 1 - self._registered
        self._tables.append(table := (ctypes.c_size_t * (2 * n))())
        regions = (start, n), (ctypes.addressof(table), ctypes.sizeof(table))
        for name, (address, size) in zip(_ENTRY_POINTS, regions):
            ctypes.CDLL(_library())[name](ctypes.c_void_p(address), ctypes.c_void_p(address + size))
        if not self._registered:
            self._settle_in()
        self._registered += n

    def _settle_in(self) -> None:
        """atheris has claimed the alarm, which the target may need, and replaced its own `Mutate`."""
        import atheris

        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, self._on_alarm or signal.SIG_DFL)
        mutate = atheris.Mutate
        self.dice.mutate_bytes = lambda data, most: bytes(mutate(data[:most], most)) if most else data
        if harness.own:
            atheris.Mutate = self._own_mutate

    def _search_forever(self, _data: bytes) -> None:
        """A sanitizer's libFuzzer was loaded too early to see our mutator. Its own knows what native code compares."""
        self._settle_in()
        while True:
            self._searching(partial(self._bursts, b"", b""))

    def _searching(self, work: Callable[[], object]) -> None:
        """Does the work, in the next search batch if this one is spent."""
        while True:
            try:
                work()
                return
            except Spent:
                pass  # going on in here would make Spent the context of all that the target raises
            except Exception as error:
                self._guarded(error)
            self._guarded(self._next_batch)

    def _test(self, data: bytes) -> None:
        if self._probes.size >= self._registered:
            self._register()
        if entry := self._entries.get(data):
            self._counters[entry.slots] = 1

    def _bursts(self, data: bytes, other: bytes) -> None:
        search = self.search
        search.between_bursts()
        picked = self._entries.get(data)
        search.burst(
            picked if picked and self._scheduler.affords(picked) else self._scheduler.pick(), self._entries.get(other)
        )
        search.burst(self._scheduler.pick())  # libFuzzer does not know how many tests each counter has had

    def _mutate(self, data: bytes, _most: int, _seed: int, other: bytes = b"") -> bytes:
        entries = self.corpus.entries
        if self._shown == len(entries):
            self._searching(partial(self._bursts, data, other))
        if self._shown < len(entries):
            entry, self._shown = entries[self._shown], self._shown + 1
            if entry.size <= _LONGEST:
                self._entries[data := pickle.dumps(entry.values, 5)] = entry
        return data or b"?"

    def _cross(self, data: bytes, other: bytes, most: int, seed: int) -> bytes:
        return self._mutate(data, most, seed, other)
