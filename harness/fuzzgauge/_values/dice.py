"""`Dice`, the seeded source of chance that specs work with, and `Edge`, a boundary case that it can place in a value.

Throughout this package, `roll` is one number from `dice.random()`. In a chain of `roll < x` tests, the chance of a
branch is its x less the x before it. A value that is listed several times for `dice.pick` comes that much more often.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.random import Generator

T = TypeVar("T")

_MOST_IN_ORDER = 8  # more variants than this are shuffled, so that workers do not all begin with the same ones
_FEW_VARIANTS = 5  # so few are a boundary followed by its neighbours
_FIRST_VARIANT_CHANCE = 0.25  # the extra chance of that boundary itself
_MOST_TURNS = 8  # that one edge gets among others of its name, however many variants it has
_MOST_POOLS = 4096  # specs with values drawn ahead; narrowing keeps making new specs
_LARGEST_POOL = 256

Place = Callable[[Any, "Dice"], Any]


@dataclass(frozen=True)
class Edge:
    """A boundary case, such as the longest list.

    `place(value, dice)` gives a value with that case in it, and otherwise as much like `value` as it can be.
    """

    name: str
    place: Place
    variants: int = 1  # the first calls of `place` give each of these in turn; later ones pick at random

    def inside(self, label: str, wrap: Callable[[Edge, Any, Dice], Any]) -> Edge:
        """This edge of a part as an edge of the whole, in which `wrap(edge, whole, dice)` places it."""
        return Edge(f"{label}{self.name}", lambda whole, dice: wrap(self, whole, dice), self.variants)


def _in_turn(items: Sequence[T]) -> Callable[[Dice], T]:
    """A function that gives each item once, and random ones after that."""
    waiting: list[T] | None = None

    def take(dice: Dice) -> T:
        nonlocal waiting
        if waiting is None:
            waiting = list(reversed(items))
            if len(items) > _MOST_IN_ORDER:
                dice.shuffle(waiting)
        if waiting:
            return waiting.pop()
        if len(items) <= _FEW_VARIANTS and dice.random() < _FIRST_VARIANT_CHANCE:
            return items[0]
        return dice.pick(items)

    return take


def fixed_edges(name: str, values: Iterable[Any]) -> list[Edge]:
    """A list of one edge, which replaces the whole value with one of these. It is empty if there are no values."""
    variants = list(values)
    if not variants:
        return []
    take = _in_turn(variants)
    return [Edge(f": {name}", lambda _value, dice: take(dice), len(variants))]


def grouped(edges: Iterable[Edge]) -> list[Edge]:
    """Merges the edges of each name into one, which keeps their number small in deep structures."""

    def merged(group: list[Edge]) -> Edge:
        take = _in_turn([edge for edge in group for _ in range(min(edge.variants, _MOST_TURNS))])
        return Edge(group[0].name, lambda value, dice: take(dice).place(value, dice), sum(e.variants for e in group))

    groups: dict[str, list[Edge]] = {}
    for edge in edges:
        groups.setdefault(edge.name, []).append(edge)
    return [merged(group) if len(group) > 1 else group[0] for group in groups.values()]


class Drawable(Protocol):
    """What dice need of a `Spec`, which documents these."""

    def draw(self, rng: Generator, n: int) -> list[Any]: ...

    def block(self, most: int) -> int: ...

    def edges(self, dice: Dice) -> list[Edge]: ...


class Dice:
    """Random choices for making one value at a time, with hints from the code under test that the stages fill in.

    The same seed, hints and calls give the same results. `width` is how many neighbours of a boundary are edges too.
    """

    def __init__(self, seed: int | Sequence[int], width: int = 2) -> None:
        self.rng = np.random.default_rng(seed)  # for many numbers at once
        source = random.Random(int(self.rng.integers(2**63)))  # quicker for one at a time
        self.random = source.random
        self.randint = source.randint
        self.shuffle = source.shuffle
        self.width = width
        self.numbers: list[int | float] = []  # constants of the covered source
        self.words: list[str] = []  # its string literals, and matches of its regular expressions
        self.texts: list[str] = []  # strings of inputs in the corpus, to take fragments from
        self.pieces: list[str] = []  # fragments and words that text edits have used, kept to be used again
        self.mutate_bytes: Callable[[bytes, int], bytes] | None = None  # libFuzzer's mutator, while libFuzzer runs
        self.may_narrow: Callable[[], bool] = lambda: True  # whether `Spec.narrow` may run more tests
        self.echoes_in_vain: dict[Drawable, int] = {}  # in a row; see `Tuple.echo`
        self._pools: dict[Drawable, tuple[list[Any], int]] = {}  # values drawn ahead, and the size of the last block
        self._edges: dict[Drawable, list[Edge]] = {}

    def spare(self) -> Dice:
        """Other dice with the same hints. To place their edges uses up no variant of ours."""
        spare = Dice(0, self.width)
        spare.numbers, spare.words, spare.texts = self.numbers, self.words, self.texts
        return spare

    def below(self, n: int) -> int:
        """A whole number from 0 to n - 1; 0 if n is 0."""
        return int(self.random() * n)

    def pick(self, items: Sequence[T]) -> T:
        return items[int(self.random() * len(items))]

    def one(self, spec: Drawable) -> Any:
        """One fresh draw of the spec."""
        # Drawing in blocks is quicker. They start small, since many specs are asked only a few times.
        pool, size = self._pools.get(spec) or ([], 2)
        if not pool:
            if len(self._pools) > _MOST_POOLS:
                self._pools.clear()
                self.echoes_in_vain.clear()
            size = min(size * 2, spec.block(_LARGEST_POOL))
            pool = spec.draw(self.rng, size)
            self._pools[spec] = pool, size
        return pool.pop()

    def edges(self, spec: Drawable) -> list[Edge]:
        """The spec's edges, one for each name. They are made once, from the hints known at the first call."""
        if (edges := self._edges.get(spec)) is None:
            if len(self._edges) > 2 * _MOST_POOLS:  # the profile's own came first
                self._edges = dict(islice(self._edges.items(), _MOST_POOLS))
            edges = self._edges[spec] = grouped(spec.edges(self))
        return edges

    def edge(self, spec: Drawable, value: Any) -> Any:
        """The value with a random edge placed in it; the value itself if the spec has no edges."""
        edges = self.edges(spec)
        return self.pick(edges).place(value, self) if edges else value
