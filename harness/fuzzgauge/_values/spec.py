"""What every kind of value can do, and the source of chance that it does it with."""

from __future__ import annotations

import math
import random
import sys
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from .corner import Corner

T = TypeVar("T")

# Degrees of membership, ordered so that min() is "and", max() is "or" and only NO is false.
NO, MAYBE, YES = 0, 1, 2

Keeps = Callable[[Any], bool]


class DrawError(Exception):
    """A spec cannot give values. The message is for the profile's author."""


Place = Callable[[Any, "Dice"], Any]


@dataclass(frozen=True)
class Edge:
    """A boundary. `place` puts it into an ordinary value, and leaves what it can of that value as it is."""

    name: str
    place: Place
    variants: int = 1  # its first calls give each of these in turn; later ones pick at random

    def inside(self, label: str, wrap: Callable[[Edge, Any, Dice], Any]) -> Edge:
        """This edge of a part, as an edge of the whole."""
        return Edge(f"{label}{self.name}", lambda whole, dice: wrap(self, whole, dice), self.variants)


def _in_turn(items: Sequence[T]) -> Callable[[Dice], T]:
    waiting: list[T] | None = None

    def take(dice: Dice) -> T:
        nonlocal waiting
        if waiting is None:
            waiting = list(reversed(items))
            if len(items) > 8:  # so that workers do not all begin with the same ones
                dice.shuffle(waiting)
        if waiting:
            return waiting.pop()
        # In a short list the edge itself stands before its neighbours.
        return items[0] if len(items) <= 5 and dice.random() < 0.25 else dice.pick(items)

    return take


def fixed_edges(name: str, values: Iterable[Any]) -> list[Edge]:
    """One edge with these variants; none if there are no values."""
    take = _in_turn(values := list(values))
    return [Edge(f": {name}", lambda _value, dice: take(dice), len(values))] if values else []


def grouped(edges: Iterable[Edge]) -> list[Edge]:
    """Edges of one name become one, which keeps their number small in deep structures."""

    def merged(group: list[Edge]) -> Edge:
        take = _in_turn([edge for edge in group for _ in range(min(edge.variants, 8))])
        return Edge(group[0].name, lambda value, dice: take(dice).place(value, dice), sum(e.variants for e in group))

    groups: dict[str, list[Edge]] = {}
    for edge in edges:
        groups.setdefault(edge.name, []).append(edge)
    return [merged(group) if len(group) > 1 else group[0] for group in groups.values()]


class Dice:
    """Chance for one value at a time, with what is known of the code under test."""

    def __init__(self, seed: int | Sequence[int], width: int = 2) -> None:
        self.rng = np.random.default_rng(seed)
        source = random.Random(int(self.rng.integers(2**63)))
        self.random = source.random
        self.randint = source.randint
        self.shuffle = source.shuffle
        self.width = width
        self.numbers: list[int | float] = []  # constants of the covered source
        self.words: list[str] = []  # its literals, and matches of its regular expressions
        self.texts: list[str] = []  # strings of kept inputs, to take fragments from
        self.pieces: list[str] = []  # such fragments, and words
        self.mutate_bytes: Callable[[bytes, int], bytes] | None = None  # libFuzzer's own, while it runs
        self.may_narrow: Callable[[], bool] = lambda: True  # once it may not, the rest is pinned untried
        self._pools: dict[Spec, tuple[list[Any], int]] = {}
        self._edges: dict[Spec, list[Edge]] = {}

    def below(self, n: int) -> int:
        return int(self.random() * n)

    def pick(self, items: Sequence[T]) -> T:
        return items[int(self.random() * len(items))]

    def one(self, spec: Spec) -> Any:
        """A fresh draw. Blocks grow with demand, since many specs are asked only a few times."""
        pool, size = self._pools.get(spec) or ([], 2)
        if not pool:
            if len(self._pools) > 4096:
                self._pools.clear()
            size = min(size * 2, spec.block(256))
            pool = spec.draw(self.rng, size)
            self._pools[spec] = pool, size
        return pool.pop()

    def edges(self, spec: Spec) -> list[Edge]:
        """The spec's edges, each name once."""
        if (edges := self._edges.get(spec)) is None:
            edges = self._edges[spec] = grouped(spec.edges(self))
        return edges

    def edge(self, spec: Spec, value: Any) -> Any:
        """The value with a random edge placed in it."""
        edges = self.edges(spec)
        return self.pick(edges).place(value, self) if edges else value


class Spec(ABC):
    """A space of values and a distribution over it.

    Whatever a method gives lies in the space, provided that the values handed to it did. No method changes a
    value in place, so values may share parts.
    """

    inert = True  # values are immutable and go to the target as they are
    bulk = 1.0  # rough number of items or characters in a large value
    variety = 3.0  # how much of the mutation effort this part deserves

    @abstractmethod
    def draw(self, rng: Generator, n: int) -> list[Any]:
        """n independent values."""

    @abstractmethod
    def contains(self, value: Any) -> int:
        """YES, NO, or MAYBE where it cannot be decided."""

    @abstractmethod
    def edges(self, dice: Dice) -> list[Edge]:
        """The boundaries, most telling first."""

    @abstractmethod
    def mutate(self, value: Any, dice: Dice) -> Any:
        """A value that is mostly like this one."""

    @abstractmethod
    def shrink(self, value: Any) -> Iterator[Any]:
        """Simpler values, boldest first."""

    @abstractmethod
    def describe(self) -> Any:
        """This spec as a profile would give it."""

    def mutants(self, value: Any, dice: Dice, n: int) -> list[Any]:
        """Up to n of them. Some build on the one before, which stacks changes at no further cost."""
        mutate, random, last = self.mutate, dice.random, value
        return [last := mutate(last if random() < 0.4 else value, dice) for _ in range(n)]

    def is_sure_of(self, value: Any) -> bool:
        return self.contains(value) == YES

    def corner(self, corner: Corner) -> Any:
        """A fresh value for that corner. Specs with parts make each part so."""
        value = self._sharp(corner) if corner.is_sharp() else self._blunt(corner.dice)
        return corner.note(corner.echoed(self, value))

    def _sharp(self, corner: Corner) -> Any:
        return corner.dice.edge(self, corner.dice.one(self))

    def _blunt(self, dice: Dice) -> Any:
        return dice.one(self)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        """A value with parts of both."""
        return other

    def count(self) -> float:
        """An upper bound on the number of values, which always fits a float; see `counts`."""
        return math.inf

    @cached_property
    def least(self) -> Any:
        """The simplest value, or one near it."""
        value = self.draw(np.random.default_rng(0), 1)[0]
        for _ in range(50):
            simpler = next(self.shrink(value), value)
            if simpler is value:
                break
            value = simpler
        return value

    def block(self, most: int) -> int:
        """How many values to draw at once without filling the memory."""
        return max(1, min(most, int(2e6 / self.bulk)))

    def narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        """A spec around `value` whose draws mostly satisfy `keeps`, and that is free wherever it can be.

        Its draws may stray from this space, so the caller screens them.
        """
        if self.count() == 1 or (dice.may_narrow() and all(keeps(dice.one(self)) for _ in range(4))):
            return self
        return self._narrow(value, keeps, dice) if dice.may_narrow() else Const(value)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        return Const(value)

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        """The values whose `str` stands at `start` in the text, each with its end."""
        for end in range(start, min(len(text), start + int(self.bulk) + 40) + 1):
            word = text[start:end]
            try:
                value = self._read(word)
            except (ValueError, ArithmeticError, SyntaxError):
                continue
            if str(value) == word and self.contains(value):
                yield end, value

    def _read(self, word: str) -> Any:
        return word


def same(a: Any, b: Any) -> bool:
    """Equality that tells 1 from True and 1.0, and holds NaN equal to itself."""
    if type(a) is not type(b):
        return False
    if isinstance(a, list | tuple):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, dict):
        return a.keys() == b.keys() and all(same(item, b[key]) for key, item in a.items())
    return bool(a == b or (a != a and b != b))


def is_inert(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(is_inert, value))
    return not isinstance(value, list | dict | set | bytearray) and not hasattr(value, "realise")


class Const(Spec):
    variety = 0.0

    def __init__(self, value: Any) -> None:
        self.value = value
        self.inert = is_inert(value)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return [self.value] * n

    def contains(self, value: Any) -> int:
        return YES if same(value, self.value) else NO

    def edges(self, dice: Dice) -> list[Edge]:
        return []

    def mutate(self, value: Any, dice: Dice) -> Any:
        return self.value

    def corner(self, corner: Corner) -> Any:
        return self.value

    def shrink(self, value: Any) -> Iterator[Any]:
        return iter(())

    def count(self) -> float:
        return 1

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        word = str(self.value)
        if text.startswith(word, start):
            yield start + len(word), self.value

    def describe(self) -> Any:
        return describe_value(self.value)


def _is_scalar(value: Any) -> bool:
    if isinstance(value, int):
        return abs(value) <= sys.float_info.max
    return value is None or isinstance(value, float | str)


def describe_value(value: Any) -> Any:
    """A spec for this one value. YAML has no tuples or dates, so those are spelled as specs."""
    name = type(value).__name__
    if hasattr(value, "describe"):
        return value.describe()
    if _is_scalar(value):
        return value
    if isinstance(value, int):  # beyond the ends that a range may have
        return {"bits": value.bit_length(), "p": [int(bit) for bit in reversed(f"{abs(value):b}")]}
    if isinstance(value, tuple):
        return {"tuple": [describe_value(item) for item in value]}
    if isinstance(value, list):
        return {"join": [{"list": describe_value(item), "length": 1} for item in value]} if value else {"const": []}
    if isinstance(value, dict) and all(map(_is_scalar, value)):
        return {"dict": {key: describe_value(item) for key, item in value.items()}}
    if isinstance(value, dict):  # a profile has no way to pair such keys with their values
        sides = [{"choice": list(map(describe_value, side))} for side in (value, value.values())]
        return {"map": sides, "length": len(value)}
    if isinstance(value, set):
        return {"set": {"choice": [describe_value(item) for item in value] or [None]}, "length": len(value)}
    if name == "Decimal":
        return {"decimal": str(value), "places": max(0, -value.as_tuple().exponent)}
    if name == "timedelta":
        return {name: int(value.total_seconds())}
    if name in ("date", "datetime", "time"):
        zone = getattr(value, "tzinfo", None)
        return {name: str(value.replace(tzinfo=None)), "tz": [str(zone)]} if zone else {name: str(value)}
    return {"const": value}


def interleaved(streams: Iterable[Iterator[T]]) -> Iterator[T]:
    """One of each in turn, so that every part's boldest candidates come early."""
    waiting = deque(streams)
    while waiting:
        for item in waiting[0]:
            yield item
            waiting.rotate(-1)
            break
        else:
            waiting.popleft()


def is_hopeless(tried: int, kept: int) -> bool:
    return tried > 20_000 * (kept + 1)


def draw_until(draw: Callable[[int], list[T]], n: int, complaint: str) -> list[T]:
    """n values from a `draw` that throws some away."""
    kept: list[T] = []
    tried = 0
    while len(kept) < n:
        if is_hopeless(tried, len(kept)):
            raise DrawError(complaint)
        wanted = min(4096, max(n - len(kept), tried // 4))
        kept += draw(wanted)
        tried += wanted
    return kept[:n]


def sifted(holds: Callable[[T], object], candidates: Iterable[T], patience: int = 2000) -> Iterator[T]:
    """The candidates that hold, until `patience` in a row have not. No test runs meanwhile to look at the clock."""
    refused = 0
    for candidate in candidates:
        if holds(candidate):
            refused = 0
            yield candidate
        elif (refused := refused + 1) >= patience:
            return
