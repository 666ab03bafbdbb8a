"""Turns the edge counters of code built with `-fsanitize=fuzzer-no-link` into slots, which guide the search."""

from __future__ import annotations

import ctypes
import os
from collections import deque
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any

import numpy as np

from .elf import library_at
from .importer import Probes
from .runtime import ENTERED, LATEST, STAMPS

# An edge has a slot for each of these numbers of passes, where there is room: 1, 2 or 3, up to 15, and more.
_BUCKET_OF = np.searchsorted([1, 3, 15], np.arange(256))
_BUCKETS = 4


class _Link(ctypes.Structure):
    """The start of the loader's `struct link_map`, to which the handle of a library points."""

    _fields_ = (("base", ctypes.c_size_t), ("name", ctypes.c_char_p), ("_", ctypes.c_size_t), ("next", ctypes.c_size_t))


def _loaded_libraries() -> Iterator[tuple[str, int]]:
    address = ctypes.CDLL(None)._handle
    while address:
        link = _Link.from_address(address)
        yield os.fsdecode(link.name or b""), link.base
        address = link.next


class _Edges:
    """Of one library. A slot is read after each test only once it has been set, since most never are."""

    def __init__(self, probes: Probes, path: str, base: int) -> None:
        place, size = library_at(path).counters
        self._probes, self._buckets = probes, _BUCKETS if 2 * _BUCKETS * size < LATEST - probes.size else 1
        self._first = probes.add_guides(os.path.basename(path), size * self._buckets)
        self._counters = np.ctypeslib.as_array((ctypes.c_uint8 * size).from_address(base + place))
        self._is_live = np.zeros(size * self._buckets, bool)

    def clear(self) -> None:
        self._counters.fill(0)

    def stamp(self) -> None:
        places = (self._counters != 0).nonzero()[0]
        if self._buckets > 1:
            places = places * _BUCKETS + _BUCKET_OF[self._counters[places]]
        slots = (places + self._first).tolist()
        if not self._is_live[places].all():
            self._is_live[places] = True
            self._probes.live.update(slots)
            ENTERED[slots[0]] = None  # has the observer catch up
        deque(map(STAMPS.__setitem__, slots, repeat(STAMPS[LATEST])), maxlen=0)


class NativeCounters:
    def __init__(self, probes: Probes) -> None:
        self._probes, self._seen = probes, set[str]()
        self.libraries: list[_Edges] = []

    def look_for_more(self) -> None:
        """Also among what extensions depend on, and what was loaded through ctypes."""
        for path, base in _loaded_libraries():
            if path not in self._seen and (size := library_at(path).counters[1]):
                name = os.path.basename(path)
                try:
                    self.libraries.append(_Edges(self._probes, path, base))
                    self._probes.warnings.append(f"The {size:,} edges of {name} guide the search, but are no criteria.")
                except OverflowError as error:
                    self._probes.warnings.append(f"The edges of {name} do not guide the search: {error}.")
            self._seen.add(path)

    def around(self, call: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def counted(values: Any) -> Any:
            for edges in self.libraries:
                edges.clear()
            try:
                return call(values)
            finally:
                for edges in self.libraries:
                    edges.stamp()

        return counted
