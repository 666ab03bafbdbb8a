"""Strings, bytes or lists put end to end: the shape in which "this part must stay" is written down."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import add
from typing import Any

from numpy.random import Generator

from .corner import Corner
from .spec import MAYBE, NO, YES, Const, Dice, Edge, Keeps, Spec


class Join(Spec):
    def __init__(self, parts: Sequence[Spec]) -> None:
        self.parts = list(parts)
        self.inert = all(part.inert for part in parts)
        self.bulk = sum(part.bulk for part in parts)
        self.variety = min(30.0, sum(part.variety for part in parts))

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return [reduce(add, pieces) for pieces in zip(*(part.draw(rng, n) for part in self.parts))]

    def _split(self, value: Any) -> list[Any] | None:
        """One way to cut the value into a piece for each part."""
        if not isinstance(value, str | bytes | list):
            return None
        cuts: dict[int, list[Any]] = {0: []}
        for part in self.parts:
            longer: dict[int, list[Any]] = {}
            for start, pieces in cuts.items():
                known = part.value if isinstance(part, Const) else None
                ends = range(start, len(value) + 1) if known is None else [start + len(known)]
                for end in [len(value)] if part is self.parts[-1] and len(pieces) == len(self.parts) - 1 else ends:
                    if end not in longer and part.contains(value[start:end]):
                        longer[end] = [*pieces, value[start:end]]
            cuts = longer
        return cuts.get(len(value))

    def contains(self, value: Any) -> int:
        pieces = self._split(value)
        if pieces is None:
            return NO
        return YES if all(part.contains(piece) == YES for part, piece in zip(self.parts, pieces)) else MAYBE

    def count(self) -> float:
        return math.prod(part.count() for part in self.parts)

    def _change(self, value: Any, index: int, change: Callable[[Any], Any]) -> Any:
        pieces = self._split(value)
        if pieces is None:
            return value
        pieces[index] = change(pieces[index])
        return reduce(add, pieces)

    def edges(self, dice: Dice) -> list[Edge]:
        def within(i: int) -> Callable[[Edge, Any, Dice], Any]:
            return lambda edge, value, dice: self._change(value, i, lambda piece: edge.place(piece, dice))

        return [edge.inside(f"[{i}]", within(i)) for i, part in enumerate(self.parts) for edge in dice.edges(part)]

    def corner(self, corner: Corner) -> Any:
        return reduce(add, [part.corner(corner) for part in self.parts])

    def mutate(self, value: Any, dice: Dice) -> Any:
        index = dice.pick([i for i, part in enumerate(self.parts) if part.variety] or [0])
        return self._change(value, index, lambda piece: self.parts[index].mutate(piece, dice))

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        index, donor = dice.below(len(self.parts)), self._split(other)
        return self._change(value, index, lambda piece: donor[index] if donor else piece)

    def shrink(self, value: Any) -> Iterator[Any]:
        pieces = self._split(value) or []
        for i, (part, piece) in enumerate(zip(self.parts, pieces)):
            yield from (reduce(add, [*pieces[:i], new, *pieces[i + 1 :]]) for new in part.shrink(piece))

    def describe(self) -> Any:
        return {"join": [part.describe() for part in self.parts]}


def keep_essentials(
    spec: Spec,
    value: Any,
    keeps: Keeps,
    dice: Dice,
    fillers: Callable[[Any, int], Iterator[Spec]],
    tokenise: Callable[[Any], list[Any]] | None = None,
    narrowed: Callable[[Any, Keeps], Spec] | None = None,
) -> Spec:
    """Cuts the value down to what must stay, then frees each token and gap that a filler can stand in for.

    `fillers(part, room)` gives specs that might replace a part, freest first, adding at most `room` to its length.
    Where none will do, `narrowed(part, holds)` may still free something inside the part.
    """

    def holds(candidate: Any) -> bool:
        return bool(spec.contains(candidate)) and keeps(candidate)

    nothing = value[:0]
    tokens = tokenise(value) if tokenise else [value[i : i + 1] for i in range(len(value))]

    def joined(items: list[Any]) -> Any:
        return reduce(add, items, nothing)

    size = len(tokens)
    while size := size // 2 if size > 1 else 0:
        for at in range(len(tokens) // size * size, -1, -size):
            if at < len(tokens) and holds(joined(rest := tokens[:at] + tokens[at + size :])):
                tokens = rest
    if len(tokens) == 1 and len(tokens[0]) > 1:  # one word may hold what matters and more
        return keep_essentials(spec, tokens[0], keeps, dice, fillers)

    parts: list[Spec] = []
    room = int(getattr(spec, "longest", spec.bulk)) - len(joined(tokens))
    # The gaps at both ends come first and last; between tokens they are only tried in short values.
    gaps = {0, len(tokens)} | (set(range(len(tokens))) if len(tokens) <= 6 else set())
    for at in range(len(tokens) + 1):
        for width in [0] * (at in gaps) + [1] * (at < len(tokens)):
            before, part, after = joined(tokens[:at]), joined(tokens[at : at + width]), joined(tokens[at + width :])
            tried = (f for f in fillers(part, max(0, room) // 2) if f.count() > 1)
            free = next((f for f in tried if all(holds(before + dice.one(f) + after) for _ in range(3))), None)
            if not free and part and narrowed:
                free = narrowed(part, lambda new: holds(before + new + after))  # noqa: B023
            if free:
                parts.append(free)
                room -= int(getattr(free, "longest", 0)) - len(part)
            elif parts and isinstance(parts[-1], Const):
                parts[-1] = Const(parts[-1].value + part)
            elif part:
                parts.append(Const(part))
    return Join(parts) if len(parts) > 1 else parts[0] if parts else Const(nothing)
