"""A named spec that refers to itself."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from numpy.random import Generator

from .corner import Corner
from .dice import Dice, Edge
from .spec import YES, Const, Keeps, Spec
from .wrappers import Wrapper

DEEPEST = 12  # the nesting that mutation stops at, far below Python's own limit


def _children(value: Any) -> list[Any]:
    items = getattr(value, "args", value)
    if isinstance(items, dict):
        return list(items.values())
    return list(items) if isinstance(items, list | tuple | set) else []


def _depth(value: Any) -> int:
    return 1 + max(map(_depth, _children(value)), default=0)


class Recursion(Wrapper):
    """A reference to a definition from within itself. The loader sets two attributes once the definition is read.

    `base` is the definition, which checks and changes values. `bounded` is the definition unrolled to a fixed depth,
    which draws them.
    """

    def __init__(self, name: str) -> None:
        super().__init__(Const(None))
        self.name, self.inert, self.variety, self.bulk = name, False, 10.0, 100.0
        self.bounded: Spec = self.base
        self._listing = False  # true while `edges` runs, which would otherwise call itself without end

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return self.bounded.draw(rng, n)

    def count(self) -> float:
        return math.inf

    def _in_base(self, value: Any, dice: Dice) -> Any:
        return value

    def edges(self, dice: Dice) -> list[Edge]:
        if self._listing:
            return []
        self._listing = True
        try:
            return self.base.edges(dice)
        finally:
            self._listing = False

    def corner(self, corner: Corner) -> Any:
        return self.bounded.corner(corner)

    def mutate(self, value: Any, dice: Dice) -> Any:
        new = self.base.mutate(value, dice)
        return new if _depth(new) <= max(DEEPEST, _depth(value)) else value

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        new = self.base.cross(value, other, dice)
        return new if _depth(new) <= DEEPEST else other

    def shrink(self, value: Any) -> Iterator[Any]:
        children = _children(value)
        for part in children + [item for child in children for item in _children(child)]:
            # A factory may have made anything, as far as `contains` knows, so "maybe" does not do for another type.
            if (degree := self.contains(part)) == YES or (degree and type(part) is type(value)):
                yield part
        yield from self.base.shrink(value)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        return self.base.narrow(value, keeps, dice)

    def describe(self) -> Any:
        return {"use": self.name}

    def loops(self) -> bool:
        """Whether it leads back to itself with no container between, so that judging a value would never end."""
        waiting, seen = [self.base], set()
        while waiting:
            spec = waiting.pop()
            if spec is self:
                return True
            if spec not in seen:
                seen.add(spec)
                waiting += [spec.base] if isinstance(spec, Wrapper) else getattr(spec, "options", [])
        return False
