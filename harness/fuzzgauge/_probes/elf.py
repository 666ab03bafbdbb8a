"""Reads from a compiled library what it was instrumented with."""

from __future__ import annotations

import mmap
import re
import struct
from functools import cache
from typing import NamedTuple

_SIGN = b"\x7fELF\x02\x01"  # 64 bits, little-endian
_OF_SANITIZERS = re.compile(rb"__(?:asan|ubsan|sanitizer_cov|sancov)_[^\0]*")
_WEAK = 2


class Library(NamedTuple):
    counters: tuple[int, int] = (0, 0)  # of its edges: their place from where it is loaded, and their number
    needs: tuple[str, ...] = ()  # the symbols that it wants of a sanitizer's runtime
    runtimes: tuple[str, ...] = ()  # those that it names, as GCC's builds do


def _sections(image: mmap.mmap) -> dict[bytes, tuple[int, int, int]]:
    """By name: the address, the place in the file, and the size."""
    (start,), (size, count, names) = struct.unpack_from("<Q", image, 0x28), struct.unpack_from("<3H", image, 0x3A)
    rows = [struct.unpack_from("<I12x3Q", image, start + i * size) for i in range(count)]
    return {image[(at := rows[names][2] + name) : image.find(b"\0", at)]: (a, b, c) for name, a, b, c in rows}


def _read(image: mmap.mmap) -> Library:
    sections = _sections(image)
    strings, symbols = (image[at : at + size] for _, at, size in map(sections.__getitem__, (b".dynstr", b".dynsym")))
    if not _OF_SANITIZERS.search(strings):
        return Library()
    entries = struct.iter_unpack("<IBxH16x", symbols)
    wanted = (_OF_SANITIZERS.match(strings, name) for name, info, home in entries if not home and info >> 4 != _WEAK)
    address, _, size = sections.get(b"__sancov_cntrs", (0, 0, 0))
    runtimes = re.findall(rb"\0(lib(?:asan|ubsan)\.so[.0-9]*)(?=\0)", strings)
    return Library(
        (address, size), tuple(match[0].decode() for match in wanted if match), tuple(map(bytes.decode, runtimes))
    )


@cache
def library_at(path: str) -> Library:
    """Of a file that is no such library, an empty one."""
    try:
        with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as image:
            return _read(image) if image[: len(_SIGN)] == _SIGN else Library()
    except (OSError, ValueError, LookupError, struct.error):
        return Library()
