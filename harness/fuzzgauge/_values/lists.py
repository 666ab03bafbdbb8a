"""Values with any number of like parts: lists, sets, maps and sequences of operations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from .choice import Choice, draw_from
from .corner import Corner
from .counts import power_sum
from .dice import Dice, Edge
from .edits import deletions
from .essentials import keep_essentials
from .literal import shown
from .paths import leaves, with_leaf
from .records import Packed, Tuple
from .spec import MOST_VARIETY, NO, YES, Const, DrawError, Keeps, Spec, interleaved
from .text.strings import cut_up

USUAL_LONGEST = 10  # items, where no length is given
_EDGE_IN_EVERY_ITEM = 0.1  # the chance that an item's edge is placed in all items, not in one
# Merging tries every pair of numbers, so it is kept to short lists:
_LONGEST_MERGED = 12
_MOST_MERGED_NUMBERS = 24
_TOP_UPS, _TOP_UPS_PER_ITEM = 100, 20  # tries to bring a set or map up to its shortest length


class List(Spec):
    """A list of values of one spec. Every length from `shortest` to `longest` is as likely."""

    inert = False

    def __init__(self, item: Spec, shortest: int = 0, longest: int = USUAL_LONGEST) -> None:
        self.item, self.shortest, self.longest = item, shortest, longest
        self.bulk = 1 + item.bulk * longest
        per_item = item.variety + 1 if shortest < longest else item.variety
        self.variety = min(MOST_VARIETY, per_item * min(longest, 4))

    def draw(self, rng: Generator, n: int) -> list[Any]:
        lengths = rng.integers(self.shortest, self.longest, n, endpoint=True)
        total = int(lengths.sum())
        return cut_up(self.item.draw(rng, total) if total else [], lengths)

    def contains(self, value: Any) -> int:
        if type(value) is not list or not self.shortest <= len(value) <= self.longest:
            return NO
        worst = YES
        for item in value:
            worst = min(worst, self.item.contains(item))
            if worst == NO:
                break
        return worst

    def count(self) -> float:
        return power_sum(self.item.count(), self.shortest, self.longest)

    def _sized(self, items: list[Any], dice: Dice, length: int = 0) -> list[Any]:
        """The items, cut or filled up with fresh draws to an allowed length of at least `length`."""
        missing = max(length, self.shortest) - len(items)
        return items[: self.longest] + [dice.one(self.item) for _ in range(missing)]

    def edges(self, dice: Dice) -> list[Edge]:
        def sized(name: str, length: int) -> Edge:
            return Edge(f": {name}", lambda items, dice: self._sized(items[:length], dice, length))

        def within(edge: Edge, items: list[Any], dice: Dice) -> list[Any]:
            items = self._sized(items, dice, 1)
            at = dice.pick((0, len(items) - 1, dice.below(len(items))))
            if dice.random() < _EDGE_IN_EVERY_ITEM:
                return [edge.place(item, dice) for item in items]
            return [*items[:at], edge.place(items[at], dice), *items[at + 1 :]]

        if not self.longest:
            return []
        near = range(min(dice.width, self.longest - self.shortest) + 1)
        edges = [sized("shortest", self.shortest + by) for by in near]
        edges += [sized("longest", self.longest - by) for by in near]
        if self.longest > 1:
            edges += [
                Edge(": equal items", lambda items, _dice: items[:1] * len(items)),
                Edge(": equal items", lambda items, dice: self._sized(items[-1:] + items, dice)),
                Edge(": ordered items", lambda items, _dice: _ordered(items)),
                Edge(": ordered items", lambda items, _dice: _ordered(items)[::-1]),
            ]
        return edges + [edge.inside("[*]", within) for edge in dice.edges(self.item)]

    def corner(self, corner: Corner) -> Any:
        items: list[Any] = []
        for _ in range(corner.length(self.shortest, self.longest)):
            again = items and corner.dice.random() < corner.style.echo / 5
            items.append(corner.dice.pick(items) if again else self.item.corner(corner))
        return items

    def mutate(self, value: Any, dice: Dice) -> Any:
        items, roll, at = list(value), dice.random(), dice.below(len(value))
        if not items or roll < 0.2:  # insert a fresh item
            items.insert(dice.below(len(items) + 1), dice.one(self.item))
        elif roll < 0.55:  # mutate an item
            items[at] = self.item.mutate(items[at], dice)
        elif roll < 0.67:  # delete a run
            del items[at : at + dice.pick((1, 1, 1, 2, len(items)))]
        elif roll < 0.8:  # insert a mutant of an item: another operation on the same key, say
            items.insert(dice.below(len(items) + 1), self.item.mutate(items[at], dice))
        elif roll < 0.87:  # repeat a run
            items[at:at] = items[at : at + 1 + dice.below(3)] * dice.pick((1, 1, 2, 8))
        elif roll < 0.93:  # move an item
            items.insert(dice.below(len(items)), items.pop(at))
        else:  # cross two items
            items[at] = self.item.cross(items[at], dice.pick(items), dice)
        return self._sized(items, dice)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        at, start = dice.below(len(value) + 1), dice.below(len(other))
        if dice.random() < 0.5:
            return self._sized(value[:at] + other[start:], dice)
        return self._sized(value[:at] + other[start : start + 1 + dice.below(3)] + value[at:], dice)

    def shrink(self, value: Any) -> Iterator[Any]:
        def with_simpler(at: int) -> Iterator[list[Any]]:
            return ([*value[:at], new, *value[at + 1 :]] for new in self.item.shrink(value[at]))

        yield from deletions(value, self.shortest)
        yield from interleaved(map(with_simpler, range(len(value))))
        if self.shortest < len(value) <= _LONGEST_MERGED:
            yield from self._merges(value)

    def _merges(self, items: list[Any]) -> Iterator[list[Any]]:
        """Drops a number and adds it to another, for failures that depend on a total."""
        numbers = [(path, leaf) for path, leaf in leaves(items) if type(leaf) is int and leaf][:_MOST_MERGED_NUMBERS]
        for source, amount in numbers:
            for path, leaf in numbers:
                if path[0] != source[0] and path[1:] == source[1:]:
                    for total in (leaf + amount, leaf + (1 if amount > 0 else -1)):
                        merged = with_leaf(items, path, total)
                        if self.item.contains(merged[path[0]]):
                            yield merged[: source[0]] + merged[source[0] + 1 :]

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        def fillers(part: list[Any], room: int) -> Iterator[Spec]:
            yield List(self.item, len(part), len(part) + min(room, 3))
            if part:
                yield List(self.item, 1, 1)

        def narrowed(item: Any, holds: Keeps) -> Spec:
            return List(self.item.narrow(item[0], lambda new: holds([new]), dice), 1, 1)

        return keep_essentials(self, value, keeps, dice, fillers, narrowed=narrowed)

    def describe(self) -> Any:
        return {"list": self.item.describe(), "length": [self.shortest, self.longest]}


def _ordered(items: list[Any]) -> list[Any]:
    try:
        return sorted(items)
    except (TypeError, ArithmeticError):
        return items


class _Unique(Packed):
    """A list packed into a set or dict. Repeats fall away, so it may need more items to reach its shortest length."""

    inner: List

    def draw(self, rng: Generator, n: int) -> list[Any]:
        values = []
        for items in self.inner.draw(rng, n):
            value = self.pack(items)
            for _ in range(_TOP_UPS + _TOP_UPS_PER_ITEM * self.inner.shortest):
                if len(value) >= self.inner.shortest:
                    break
                value = self.pack(self.unpack(value) + self.inner.item.draw(rng, self.inner.shortest - len(value)))
            else:
                raise DrawError(f"cannot draw {self.inner.shortest} different items; lower `length`")
            values.append(value)
        return values

    def corner(self, corner: Corner) -> Any:
        value = super().corner(corner)
        return value if len(value) >= self.inner.shortest else corner.dice.one(self)

    def _repacked(self, inner: Any, old: Any) -> Any:
        value = self.pack(inner)
        return value if len(value) >= self.inner.shortest else old

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        return Const(value)


class Set(_Unique):
    def pack(self, inner: Any) -> Any:
        try:
            return set(inner)
        except TypeError as error:
            raise DrawError(f"the items of a set must be hashable: {error}") from None

    def unpack(self, value: Any) -> Any:
        return sorted(value, key=shown) if type(value) is set else None

    def describe(self) -> Any:
        return {"set": self.inner.item.describe(), "length": [self.inner.shortest, self.inner.longest]}


class Map(_Unique):
    """A dict whose keys are drawn too, unlike those of `Dict`."""

    def __init__(self, key: Spec, item: Spec, shortest: int = 0, longest: int = USUAL_LONGEST) -> None:
        super().__init__(List(Tuple([key, item], [".key", ".value"]), shortest, longest))

    def pack(self, inner: Any) -> Any:
        try:
            return dict(inner)
        except TypeError as error:
            raise DrawError(f"the keys of a map must be hashable: {error}") from None

    def unpack(self, value: Any) -> Any:
        return list(value.items()) if type(value) is dict else None

    def describe(self) -> Any:
        return {"map": self.inner.item.describe()["tuple"], "length": [self.inner.shortest, self.inner.longest]}


class Steps(List):
    """A list of operations, drawn from a Markov chain.

    `first` has the weights of the first operation, and `following[i]` those after operation i. They only shape the
    draws: every order lies in the space, even one of weight zero.
    """

    def __init__(
        self,
        operations: Sequence[Spec],
        first: Sequence[float],
        following: Sequence[Sequence[float]],
        lengths: tuple[int, int],
    ) -> None:
        super().__init__(Choice(operations), *lengths)
        self.operations = list(operations)
        # The last row is the start, before any operation.
        rows = np.array([*following, first], float)
        self._chain = rows / rows.sum(axis=1, keepdims=True)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        lengths = rng.integers(self.shortest, self.longest, n, endpoint=True)
        bounds = np.cumsum(self._chain, axis=1)[:, :-1]
        states = np.empty((n, int(lengths.max())), np.int64)
        state = np.full(n, -1)
        for step in range(states.shape[1]):
            state = states[:, step] = (rng.random((n, 1)) >= bounds[state]).sum(axis=1)
        which = states[np.arange(states.shape[1]) < lengths[:, None]]
        return cut_up(draw_from(self.operations, which, rng), lengths)

    def shares(self) -> list[float]:
        """The share of all steps that each operation is expected to take."""
        state, total = self._chain[-1], np.zeros(len(self.operations))
        for step in range(1, self.longest + 1):
            reached = min(1, (self.longest - step + 1) / (self.longest - self.shortest + 1))  # by this share of lists
            total += state * reached
            state = state @ self._chain[:-1]
        return list((total / (math.fsum(total) or 1)).tolist())
