"""Picks the failing inputs that are worth sending: one statement can fail very often, and for several causes."""

from __future__ import annotations

import math

from .._messages.tally import Example

_MOST_PATHS = 100  # examples that one process sends for a fault merely because their paths differ
_MOST_SORTS = 40  # and because their message or class does
_MUCH_SMALLER = 0.8  # the share of an earlier example's size below which one on the same path is sent too


class ExampleFilter:
    """What this process has already sent of one fault."""

    def __init__(self) -> None:
        self._sizes: dict[int, int] = {}  # the smallest input for each path and class
        self._sorts: set[tuple[str, str | None]] = set()
        self._ever = 0  # the counters that some example set, as bits
        self._always = -1  # those that every example set
        self._smallest = math.inf

    def is_news(self, example: Example) -> bool:
        path, size, key = example.path, example.size, hash((example.path, example.inside))
        novel = bool(path & ~self._ever or self._always & ~path) or size < self._smallest
        if (sort := (example.wording, example.inside)) not in self._sorts and len(self._sorts) < _MOST_SORTS:
            self._sorts.add(sort)
            novel = True
        has_room = len(self._sizes) < _MOST_PATHS
        smallest_so_far = self._sizes.get(key, math.inf if has_room else 0)
        if not novel and size >= _MUCH_SMALLER * smallest_so_far:
            return False
        self._sizes[key] = size
        self._ever, self._always, self._smallest = self._ever | path, self._always & path, min(size, self._smallest)
        return True
