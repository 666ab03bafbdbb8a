"""Specs that change another spec: extra edges, typos and a condition."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from os.path import commonprefix
from typing import Any

from numpy.random import Generator

from .choice import Choice, Samples
from .corner import Corner
from .dice import Dice, Edge, fixed_edges
from .edits import MOST_SLIPS, mistype, simplifications
from .spec import MAYBE, NO, YES, Const, DrawError, Keeps, Spec, draw_until, is_hopeless, is_inert, same, sifted

_LISTED_IN_CORNER = 0.3  # the chance that a sharp part of a corner is one of the user's edges
_LISTED_IN_MUTANT = 0.1
_MISTYPED_IN_MUTANT = 0.8  # otherwise the mutant is one of the base
_MOST_ORIGINALS = 2000  # with more, it is too slow to look for the one that a typo came from
_WHOLE_IN_CORNER = 0.4  # the chance that a corner ignores the narrowing of a scalar
_CONDITION_TRIES = 6  # changes tried until one satisfies the condition


class Wrapper(Spec):
    """Behaves as its base does. Before the base changes a value that it does not hold, a fresh draw replaces it."""

    def __init__(self, base: Spec) -> None:
        self.base, self.inert, self.bulk, self.variety = base, base.inert, base.bulk, base.variety

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return self.base.draw(rng, n)

    def contains(self, value: Any) -> int:
        return self.base.contains(value)

    def count(self) -> float:
        return self.base.count()

    def _in_base(self, value: Any, dice: Dice) -> Any:
        return value if self.base.contains(value) else dice.one(self.base)

    def edges(self, dice: Dice) -> list[Edge]:
        def within(edge: Edge, value: Any, dice: Dice) -> Any:
            return edge.place(self._in_base(value, dice), dice)

        return [edge.inside("", within) for edge in dice.edges(self.base)]

    def corner(self, corner: Corner) -> Any:
        return self.base.corner(corner)

    def mutate(self, value: Any, dice: Dice) -> Any:
        return self.base.mutate(self._in_base(value, dice), dice)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        return self.base.cross(self._in_base(value, dice), self._in_base(other, dice), dice)

    def shrink(self, value: Any) -> Iterator[Any]:
        return self.base.shrink(value) if self.base.contains(value) else iter(())

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        return self.base.narrow(value, keeps, dice) if self.base.contains(value) else Const(value)

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        return self.base.spellings(text, start)

    def describe(self) -> Any:
        return self.base.describe()

    def _described_with(self, **options: Any) -> Any:
        described = self.base.describe()
        return {**(described if isinstance(described, dict) else {"const": described}), **options}


class Edged(Wrapper):
    """The user's own edges. They belong to the space even where the base does not hold them."""

    def __init__(self, base: Spec, values: Sequence[Any]) -> None:
        super().__init__(base)
        self.values = list(values)
        self.inert = base.inert and all(map(is_inert, values))
        self.variety += 1

    def contains(self, value: Any) -> int:
        return YES if any(same(value, edge) for edge in self.values) else self.base.contains(value)

    def count(self) -> float:
        return self.base.count() + len(self.values)

    def edges(self, dice: Dice) -> list[Edge]:
        return fixed_edges("listed edges", self.values) + super().edges(dice)

    def corner(self, corner: Corner) -> Any:
        listed = self.values and corner.is_sharp() and corner.dice.random() < _LISTED_IN_CORNER
        return corner.dice.pick(self.values) if listed else super().corner(corner)

    def mutate(self, value: Any, dice: Dice) -> Any:
        return dice.pick(self.values) if dice.random() < _LISTED_IN_MUTANT else super().mutate(value, dice)

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        yield from Samples(self.values).spellings(text, start)
        yield from self.base.spellings(text, start)


def _within_edits(a: str, b: str, edits: int) -> bool:
    if abs(len(a) - len(b)) > edits:
        return False
    shared = len(commonprefix([a, b]))
    a, b = a[shared:], b[shared:]
    if not a or not b:
        return True
    rests = ((a[1:], b[1:]), (a[1:], b), (a, b[1:]))
    return edits > 0 and any(_within_edits(x, y, edits - 1) for x, y in rests)


class Typos(Wrapper):
    """The base's values, of which each string is mistyped with the given chance."""

    def __init__(self, base: Spec, chance: float) -> None:
        super().__init__(base)
        self.chance = chance
        self.variety += 5
        listed = base.options if isinstance(base, Choice) else [base]
        known = all(isinstance(spec, Const | Samples) for spec in listed)
        values = [v for spec in listed for v in getattr(spec, "values", None) or [getattr(spec, "value", "")]]
        # Every string of the base, where they can be listed.
        self._originals = sorted(set(map(str, values))) if known and len(values) <= _MOST_ORIGINALS else None

    def draw(self, rng: Generator, n: int) -> list[Any]:
        roll = random.Random(int(rng.integers(2**63))).random
        return [mistype(v, roll) if roll() < self.chance and type(v) is str else v for v in self.base.draw(rng, n)]

    def contains(self, value: Any) -> int:
        degree = self.base.contains(value)
        if degree or type(value) is not str:
            return degree
        if self._originals is None:
            return MAYBE
        near = any(text.startswith(value) or _within_edits(text, value, MOST_SLIPS) for text in self._originals)
        return MAYBE if near else NO

    def count(self) -> float:
        return math.inf

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        exact = list(self.base.spellings(text, start))
        yield from exact
        yield from (found for found in Spec.spellings(self, text, start) if found not in exact)

    def mutate(self, value: Any, dice: Dice) -> Any:
        clean = self._in_base(value, dice)
        if type(clean) is str and dice.random() < _MISTYPED_IN_MUTANT:
            return mistype(clean, dice.random)
        return super().mutate(clean, dice)

    def shrink(self, value: Any) -> Iterator[Any]:
        yield from super().shrink(value)
        if type(value) is str:
            # With no originals to hold a text against, only cutting it short is sure to be a typo.
            shorter = (value[:end] for end in range(len(value)))
            yield from sifted(self.contains, shorter if self._originals is None else simplifications(value))

    def describe(self) -> Any:
        return self._described_with(typos=self.chance)


class Narrowed(Wrapper):
    """The result of narrowing `whole`, kept within it: a draw that `whole` does not hold is replaced by `example`."""

    def __init__(self, base: Spec, whole: Spec, example: Any) -> None:
        super().__init__(base)
        self.whole, self.example = whole, example

    def _screened(self, value: Any) -> Any:
        return value if self.whole.contains(value) else self.example

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return list(map(self._screened, self.base.draw(rng, n)))

    def corner(self, corner: Corner) -> Any:
        """A scalar is sometimes taken from the whole space, since other values may meet the criterion in other ways."""
        if self.whole.bulk == 1 and corner.dice.random() < _WHOLE_IN_CORNER:
            return self.whole.corner(corner)
        return self._screened(self.base.corner(corner))


class Where(Wrapper):
    """The values of the base that satisfy a condition. `wording` names the condition in error messages."""

    def __init__(self, base: Spec, holds: Callable[[Any], bool], wording: str) -> None:
        super().__init__(base)
        self.holds, self.wording = holds, wording
        self.drawn = self.kept = 0

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return draw_until(lambda k: self._attempt(rng, k), n, self._complaint)

    def draw_some(self, rng: Generator, tries: int) -> list[Any]:
        """Those of `tries` draws that satisfy the condition, perhaps none.

        Unlike `draw`, it does a bounded amount of work.
        """
        if is_hopeless(self.drawn, self.kept):
            raise DrawError(self._complaint)
        return self._attempt(rng, tries)

    def _attempt(self, rng: Generator, tries: int) -> list[Any]:
        kept = list(filter(self.holds, self.base.draw(rng, tries)))
        self.drawn, self.kept = self.drawn + tries, self.kept + len(kept)
        return kept

    @property
    def _complaint(self) -> str:
        return f"{self.wording} holds for hardly any draw; narrow the inputs, or use `build`"

    def contains(self, value: Any) -> int:
        degree = self.base.contains(value)
        return degree if degree and self.holds(value) else NO

    def _first(self, change: Callable[[], Any], fallback: Any) -> Any:
        """The first result of `change` that satisfies the condition, or the fallback after a few tries."""
        return next(filter(self.holds, (change() for _ in range(_CONDITION_TRIES))), fallback)

    def edges(self, dice: Dice) -> list[Edge]:
        def within(edge: Edge, value: Any, dice: Dice) -> Any:
            starts = iter([value])  # the first try starts from the value, and later ones from fresh draws
            return self._first(lambda: edge.place(next(starts, None) or dice.one(self.base), dice), value)

        return [edge.inside("", within) for edge in dice.edges(self.base)]

    def corner(self, corner: Corner) -> Any:
        return self._first(lambda: self.base.corner(corner), corner.dice.one(self))

    def mutate(self, value: Any, dice: Dice) -> Any:
        return self._first(lambda: self.base.mutate(value, dice), value)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        return self._first(lambda: self.base.cross(value, other, dice), other)

    def shrink(self, value: Any) -> Iterator[Any]:
        return sifted(self.holds, self.base.shrink(value))

    def narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        return self.base.narrow(value, lambda new: self.holds(new) and keeps(new), dice)
