"""Strings, bytes or lists put end to end. A narrowed sequence is such a join of fixed and free parts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from operator import add
from typing import Any

from numpy.random import Generator

from .corner import Corner
from .counts import product_of
from .dice import Dice, Edge
from .spec import MAYBE, MOST_VARIETY, NO, YES, Const, DrawError, Spec

_MOST_CUTS = 50_000  # tried in splitting one value
_CHARACTERS_PER_CUT = 200  # checking a piece of this length costs as much as one more cut


def _joined(pieces: Sequence[Any]) -> Any:
    try:
        return reduce(add, pieces)
    except TypeError:
        kinds = " and ".join(sorted({type(piece).__name__ for piece in pieces}))
        raise DrawError(f"`join` cannot put {kinds} end to end; give it only strings, bytes or lists") from None


def _lengths(part: Spec) -> tuple[int, float]:
    """Bounds on the length of the part's values."""
    if isinstance(part, Const) and isinstance(part.value, str | bytes | list):
        return len(part.value), len(part.value)
    return getattr(part, "shortest", 0), getattr(part, "longest", math.inf)


def _places(word: Any, text: Any, among: range) -> Iterator[int]:
    at = among.start - 1
    while (at := text.find(word, at + 1)) in among:
        yield at


class Join(Spec):
    """A value of each part, concatenated. `contains` also says NO to a value that is too hard to split into parts."""

    def __init__(self, parts: Sequence[Spec]) -> None:
        self.parts = list(parts)
        self.inert = all(part.inert for part in parts)
        self.bulk = sum(part.bulk for part in parts)
        self.variety = min(MOST_VARIETY, sum(part.variety for part in parts))
        self._lengths = [_lengths(part) for part in parts]
        self._rests: list[tuple[int, float]] = [(0, 0)]  # bounds on the length of all that follows each part
        for shortest, longest in reversed(self._lengths[1:]):
            self._rests.append((self._rests[-1][0] + shortest, self._rests[-1][1] + longest))
        self._rests.reverse()

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return list(map(_joined, zip(*(part.draw(rng, n) for part in self.parts))))

    def _ends(self, index: int, start: int, value: Any) -> Iterator[int]:
        """Where the part's piece might end, given where it starts."""
        (shortest, longest), (least_rest, most_rest) = self._lengths[index], self._rests[index]
        first = max(start + shortest, len(value) - most_rest)
        last = min(start + longest, len(value) - least_rest)
        ends = range(int(first), int(last) + 1)
        following = self.parts[index + 1] if index + 1 < len(self.parts) else None
        is_searchable = type(value) is not list
        if isinstance(following, Const) and type(following.value) is type(value) and is_searchable:
            return _places(following.value, value, ends)
        return iter(ends)

    def _split(self, value: Any) -> list[Any] | None:
        """One way to cut the value into a piece for each part; None where none is found within a fixed effort."""
        if not isinstance(value, str | bytes | list):
            return None
        # A depth-first search: `cuts` are the ends chosen so far, and `untried` the other ends for each part.
        cuts, untried = [0], [self._ends(0, 0, value)]
        reached: set[tuple[int, int]] = set()
        effort = 0
        while untried and effort < _MOST_CUTS + len(self.parts):
            index, start, end = len(cuts) - 1, cuts[-1], next(untried[-1], None)
            effort += 1
            if end is None:
                del cuts[-1], untried[-1]
            elif (index, end) not in reached:
                effort += (end - start) // _CHARACTERS_PER_CUT
                if self.parts[index].contains(value[start:end]):
                    reached.add((index, end))
                    cuts.append(end)
                    if index + 1 == len(self.parts):
                        return [value[start:end] for start, end in pairwise(cuts)]
                    untried.append(self._ends(index + 1, end, value))
        return None

    def contains(self, value: Any) -> int:
        pieces = self._split(value)
        if pieces is None:
            return NO
        return YES if all(part.contains(piece) == YES for part, piece in zip(self.parts, pieces)) else MAYBE

    def count(self) -> float:
        return product_of(part.count() for part in self.parts)

    def _change(self, value: Any, index: int, change: Callable[[Any], Any]) -> Any:
        pieces = self._split(value)
        if pieces is None:
            return value
        pieces[index] = change(pieces[index])
        return _joined(pieces)

    def edges(self, dice: Dice) -> list[Edge]:
        def within(i: int) -> Callable[[Edge, Any, Dice], Any]:
            return lambda edge, value, dice: self._change(value, i, lambda piece: edge.place(piece, dice))

        return [edge.inside(f"[{i}]", within(i)) for i, part in enumerate(self.parts) for edge in dice.edges(part)]

    def corner(self, corner: Corner) -> Any:
        return _joined([part.corner(corner) for part in self.parts])

    def mutate(self, value: Any, dice: Dice) -> Any:
        index = dice.pick([i for i, part in enumerate(self.parts) if part.variety] or [0])
        return self._change(value, index, lambda piece: self.parts[index].mutate(piece, dice))

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        index, donor = dice.below(len(self.parts)), self._split(other)
        return self._change(value, index, lambda piece: donor[index] if donor else piece)

    def shrink(self, value: Any) -> Iterator[Any]:
        pieces = self._split(value) or []
        for i, (part, piece) in enumerate(zip(self.parts, pieces)):
            yield from (_joined([*pieces[:i], new, *pieces[i + 1 :]]) for new in part.shrink(piece))

    def describe(self) -> Any:
        return {"join": [part.describe() for part in self.parts]}
