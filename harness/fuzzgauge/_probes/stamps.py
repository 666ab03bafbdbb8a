"""Reads which slots the latest test has set.

A probe writes the running test's stamp, an object of its own, into a list: Python stores into a list three times as
fast as into a bytearray. Nothing is cleared between tests. To read the list, NumPy compares the addresses in it with
the stamp's.
"""

from __future__ import annotations

import builtins
import ctypes

import numpy as np
from numpy.typing import NDArray

from .runtime import CAPACITY, LATEST, STAMPS, builtin_name

SCOPE, STAMP = vars(builtins), builtin_name("stamp")


def _addresses() -> NDArray[np.uintp]:
    """A view of the addresses in STAMPS. It stays valid because the list never changes its length."""
    # In every CPython, a list object ends with the pointer to its items and their capacity.
    items = ctypes.c_size_t.from_address(id(STAMPS) + list.__basicsize__ - 2 * ctypes.sizeof(ctypes.c_size_t)).value
    view: NDArray[np.uintp] = np.ctypeslib.as_array((ctypes.c_size_t * CAPACITY).from_address(items))
    view.flags.writeable = False
    return view


ADDRESSES = _addresses()


def use_stamp(stamp: object) -> None:
    """Starts a test. With a stamp that no slot holds, every slot now reads as not set."""
    SCOPE[STAMP] = STAMPS[LATEST] = stamp


def is_stamped(slot: int) -> bool:
    """Whether the latest test set this slot."""
    return STAMPS[slot] is STAMPS[LATEST]


def stamped(size: int) -> NDArray[np.bool_]:
    """`is_stamped` for each of the first `size` slots."""
    flags: NDArray[np.bool_] = ADDRESSES[:size] == ADDRESSES[LATEST]
    return flags


def stamped_slots(size: int) -> NDArray[np.intp]:
    return stamped(size).nonzero()[0]
