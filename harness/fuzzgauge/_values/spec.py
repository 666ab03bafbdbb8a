"""`Spec`, the contract that every kind of value keeps, and the helpers that the kinds share.

A spec is what a profile declares for one input. The stages draw, mutate, shrink and narrow values only through it, so a
new kind of value is one new subclass.
"""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from .corner import Corner
from .dice import Dice, Edge

T = TypeVar("T")

# The answers of `Spec.contains`, ordered so that min() is "and", max() is "or" and only NO is false.
NO, MAYBE, YES = 0, 1, 2

# Runs a test: does this value still do what matters, such as meeting a criterion? See `Spec.narrow`.
Keeps = Callable[[Any], bool]

MOST_VARIETY = 30.0  # so that one rich part does not take all the mutations from the parts beside it
NARROWING_TRIALS = 4  # draws in a row that must pass before a spec counts as free to vary
STACKING_CHANCE = 0.4  # that a mutant is made from another mutant, not from the original
_MOST_SIMPLIFYING_STEPS = 50  # in the search for the simplest value
_MOST_BULK_PER_BLOCK = 2e6  # items or characters drawn at once
_LONGEST_SPELLED_SCALAR = 40  # characters in the `str` of a float or a date, which `bulk` does not count
_MOST_TRIES_PER_VALUE = 20_000  # a filter that passes fewer draws than one in so many is given up
_MOST_TRIES_AT_ONCE = 4096


class DrawError(Exception):
    """A spec cannot give values. The message is for the profile's author."""


class Spec(ABC):
    """A space of values and a distribution over it.

    Given values of the space, every method but `narrow` returns values of the space. No method changes a value in
    place, so values may share parts. A subclass must define the abstract methods; the rest have defaults.
    """

    inert = True  # whether the values are immutable and hold no recipes, so that the target needs no copy
    bulk = 1.0  # rough number of items or characters in a large value
    variety = 3.0  # its weight when a tuple picks a part to mutate; 0 if there is only one value

    @abstractmethod
    def draw(self, rng: Generator, n: int) -> list[Any]:
        """n independent values from the distribution. Raises DrawError if it cannot give them."""

    @abstractmethod
    def contains(self, value: Any) -> int:
        """Whether the value lies in the space: YES, NO, or MAYBE where that cannot be decided. Takes any object."""

    @abstractmethod
    def edges(self, dice: Dice) -> list[Edge]:
        """The boundary cases, those likeliest to show a fault first. Callers use `Dice.edges`, which caches them."""

    @abstractmethod
    def mutate(self, value: Any, dice: Dice) -> Any:
        """A value that is mostly like this one."""

    @abstractmethod
    def shrink(self, value: Any) -> Iterator[Any]:
        """Simpler values to try in place of a failing one, the biggest simplifications first."""

    @abstractmethod
    def describe(self) -> Any:
        """This spec as a profile would give it."""

    def mutants(self, value: Any, dice: Dice, n: int) -> list[Any]:
        """About n mutants of the value. Some build on the one before, which stacks changes at no further cost."""
        mutate, random, last = self.mutate, dice.random, value
        return [last := mutate(last if random() < STACKING_CHANCE else value, dice) for _ in range(n)]

    def is_sure_of(self, value: Any) -> bool:
        """Whether the value is known to lie in the space. The truth of `contains` would let MAYBE pass too."""
        return self.contains(value) == YES

    def corner(self, corner: Corner) -> Any:
        """A fresh value as one part of the corner input being made. A spec with parts asks each part for one."""
        value = self._sharp(corner) if corner.is_sharp() else self._blunt(corner.dice)
        return corner.note(corner.echoed(self, value))

    def _sharp(self, corner: Corner) -> Any:
        """A part of a corner that lies at an edge."""
        return corner.dice.edge(self, corner.dice.one(self))

    def _blunt(self, dice: Dice) -> Any:
        """A part of a corner that need not lie at an edge."""
        return dice.one(self)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        """A value with parts of both. A spec without parts gives `other`."""
        return other

    def count(self) -> float:
        """An upper bound on the number of values, which always fits a float; see `counts`."""
        return math.inf

    @cached_property
    def least(self) -> Any:
        """The simplest value, or one near it."""
        value = self.draw(np.random.default_rng(0), 1)[0]
        for _ in range(_MOST_SIMPLIFYING_STEPS):
            simpler = next(self.shrink(value), value)
            if simpler is value:
                break
            value = simpler
        return value

    def block(self, most: int) -> int:
        """How many values to draw at once without filling the memory."""
        return max(1, min(most, int(_MOST_BULK_PER_BLOCK / self.bulk)))

    def narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        """A spec around `value` whose draws mostly satisfy `keeps`, and that varies whatever does not matter to it.

        Its draws may lie outside this space, so the caller must check them. Once `dice.may_narrow()` is false, the
        parts not yet tried are fixed as they are in `value`.
        """
        if self.count() == 1:
            return self
        if dice.may_narrow() and all(keeps(dice.one(self)) for _ in range(NARROWING_TRIALS)):
            return self
        if not dice.may_narrow():
            return Const(value)
        return self._narrow(value, keeps, dice)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        """Each kind's own way to narrow, for when its ordinary draws do not satisfy `keeps`."""
        return Const(value)

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        """(end, value) for each value whose `str` is `text[start:end]`. A grammar parses its leaves with this."""
        last_end = min(len(text), start + int(self.bulk) + _LONGEST_SPELLED_SCALAR)
        for end in range(start, last_end + 1):
            word = text[start:end]
            try:
                value = self._read(word)
            except (ValueError, ArithmeticError, SyntaxError):
                continue
            if str(value) == word and self.contains(value):
                yield end, value

    def _read(self, word: str) -> Any:
        """The inverse of `str` for this kind of value. Raises ValueError for a word that is none."""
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
    """Whether the target can be handed this very object: nothing in it is mutable or a recipe."""
    if isinstance(value, tuple):
        return all(map(is_inert, value))
    return not isinstance(value, list | dict | set | bytearray) and not hasattr(value, "realise")


class Const(Spec):
    """Always the same value."""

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
    """What a profile would write to get just this value. YAML has no tuples or dates, so those become specs."""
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
    """One item of each stream in turn, so that the first items of every stream come early."""
    waiting = deque(streams)
    while waiting:
        for item in waiting[0]:
            yield item
            waiting.rotate(-1)
            break
        else:
            waiting.popleft()


def is_hopeless(tried: int, kept: int) -> bool:
    """Whether a filter has kept so few draws that it is not worth trying more."""
    return tried > _MOST_TRIES_PER_VALUE * (kept + 1)


def draw_until(draw: Callable[[int], list[T]], n: int, complaint: str) -> list[T]:
    """n values from a `draw` that may give fewer than it is asked for. Raises DrawError(complaint) if hopeless."""
    kept: list[T] = []
    tried = 0
    while len(kept) < n:
        if is_hopeless(tried, len(kept)):
            raise DrawError(complaint)
        wanted = max(n - len(kept), tried // 4)  # the longer it takes, the larger the blocks
        wanted = min(wanted, _MOST_TRIES_AT_ONCE)
        kept += draw(wanted)
        tried += wanted
    return kept[:n]


def sifted(holds: Callable[[T], object], candidates: Iterable[T], patience: int = 2000) -> Iterator[T]:
    """The candidates for which `holds` is true, until `patience` in a row have failed.

    The caller looks at the clock only between the values that it gets, so a long run of refusals must end here.
    """
    refused = 0
    for candidate in candidates:
        if holds(candidate):
            refused = 0
            yield candidate
        else:
            refused += 1
            if refused >= patience:
                return
