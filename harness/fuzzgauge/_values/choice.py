"""One of several specs, or one of several recorded values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .corner import Corner
from .counts import sum_of
from .dice import Dice, Edge, fixed_edges
from .literal import shown
from .spec import NO, YES, Const, Keeps, Spec, describe_value, interleaved, is_inert, same

_STAY_CHANCE = 0.8  # that a mutant stays within the option that holds the value
_MOST_SIMPLER_OPTIONS = 8  # earlier options tried in shrinking
_CONSTANT_ALLOWANCE = 4  # characters by which a constant, such as None, may be longer and still count as simpler
# Each of these costs a test:
_MOST_NARROWED_OPTIONS = 32
_MOST_SIMPLER_SAMPLES = 500
_MOST_NARROWED_SAMPLES = 200


def draw_indexes(rng: Generator, weights: Sequence[float], n: int) -> NDArray[np.int64]:
    """n indexes into `weights`, each as likely as its weight."""
    bounds = np.cumsum(weights)
    return np.asarray(np.searchsorted(bounds, rng.random(n) * bounds[-1], side="right"))


def dealt(piles: Sequence[Sequence[Any]], which: NDArray[np.int64]) -> list[Any]:
    """For each index in `which`, the last unused item of that pile. The piles must hold just as many as are needed."""
    if len(piles) == 1:
        return list(reversed(piles[0]))
    return list(map(next, map([reversed(pile) for pile in piles].__getitem__, which.tolist())))


def draw_from(specs: Sequence[Spec], which: NDArray[np.int64], rng: Generator) -> list[Any]:
    """For each index, a value of that spec."""
    sizes = np.bincount(which, minlength=len(specs)).tolist()
    return dealt([spec.draw(rng, size) if size else [] for spec, size in zip(specs, sizes)], which)


class Choice(Spec):
    """A value of one of the options, picked by weight. In shrinking, earlier options count as simpler."""

    def __init__(self, options: Sequence[Spec], weights: Sequence[float] | None = None) -> None:
        self.options = list(options)
        self.weights = list(weights or [1.0] * len(options))
        self._bounds = list(accumulate(self.weights))
        self.inert = all(option.inert for option in options)
        self.bulk = max(option.bulk for option in options)
        self.variety = max(option.variety for option in options) + min(2.0, len(options) - 1)
        constants = [option.value for option in options if isinstance(option, Const)]
        self._constants = constants if len(constants) == len(options) else []  # empty unless every option is a constant
        self._words = {value for value in constants if type(value) is str}

    def draw(self, rng: Generator, n: int) -> list[Any]:
        which = draw_indexes(rng, self.weights, n)
        if self._constants:
            return [self._constants[i] for i in which.tolist()]
        return draw_from(self.options, which, rng)

    def contains(self, value: Any) -> int:
        if self._constants and type(value) is str:
            return YES if value in self._words else NO
        best = NO
        for option in self.options:
            best = max(best, option.contains(value))
            if best == YES:
                break
        return best

    def _home(self, value: Any, dice: Dice) -> Spec:
        """An option that holds the value. Where several do, each gets its turn."""
        start = dice.below(len(self.options))
        for option in self.options[start:] + self.options[:start]:
            if option.contains(value):
                return option
        return Const(value)

    def count(self) -> float:
        return sum_of(option.count() for option in self.options)

    def edges(self, dice: Dice) -> list[Edge]:
        def drawn(option: Spec) -> Edge:
            return Edge(": each choice", lambda _value, dice: dice.one(option))

        def within(option: Spec) -> Callable[[Edge, Any, Dice], Any]:
            return lambda edge, value, dice: edge.place(value if option.contains(value) else dice.one(option), dice)

        inner = [edge.inside("", within(option)) for option in self.options for edge in dice.edges(option)]
        return [*map(drawn, self.options), *inner]

    def corner(self, corner: Corner) -> Any:
        if self._constants and len(self._words) == len(self._constants):
            return corner.word(self._constants)
        return self.options[corner.option(self, self._bounds)].corner(corner)

    def mutate(self, value: Any, dice: Dice) -> Any:
        if self._constants:
            return dice.pick(self._constants)
        home = self._home(value, dice)
        if home.variety and dice.random() < _STAY_CHANCE:
            return home.mutate(value, dice)
        return dice.one(dice.pick(self.options))

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        home = self._home(value, dice)
        return home.cross(value, other, dice) if home.contains(other) else other

    def shrink(self, value: Any) -> Iterator[Any]:
        homes = [i for i, option in enumerate(self.options) if option.contains(value)]
        size = len(shown(value))
        earlier = self.options[: homes[0]] if homes else []
        for option in earlier[:_MOST_SIMPLER_OPTIONS]:
            # An earlier option is simpler, unless its simplest value is plainly longer.
            allowance = _CONSTANT_ALLOWANCE if isinstance(option, Const) else 0
            if len(shown(option.least)) <= size + allowance:
                yield option.least
        yield from interleaved(self.options[index].shrink(value) for index in homes)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        homes = [option for option in self.options if option.contains(value)]
        others = []
        for option in self.options[:_MOST_NARROWED_OPTIONS]:
            if dice.may_narrow() and option not in homes:
                trials = 2 if option.variety else 1
                if all(keeps(dice.one(option)) for _ in range(trials)):
                    others.append(option)
        own = homes[-1].narrow(value, keeps, dice) if homes else Const(value)
        return Choice([own, *others]) if others else own

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        for option in self.options:
            yield from option.spellings(text, start)

    def describe(self) -> Any:
        weights = {"weights": self.weights} if len(set(self.weights)) > 1 else {}
        return {"choice": [option.describe() for option in self.options], **weights}


class Samples(Spec):
    """Recorded values. One that was recorded twice is drawn twice as often."""

    def __init__(self, values: Sequence[Any]) -> None:
        self.values = list(values)
        self.inert = all(map(is_inert, values))
        self._by_size = sorted({shown(value): value for value in values}.values(), key=lambda v: len(shown(v)))
        self._strings = {value for value in values if type(value) in (str, bytes)}
        self.variety = min(3.0, len(self._by_size) - 1)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return [self.values[i] for i in rng.integers(len(self.values), size=n).tolist()]

    def contains(self, value: Any) -> int:
        if type(value) in (str, bytes):
            return YES if value in self._strings else NO
        return YES if any(same(value, sample) for sample in self._by_size) else NO

    def count(self) -> float:
        return len(self._by_size)

    def edges(self, dice: Dice) -> list[Edge]:
        return fixed_edges("shortest", self._by_size[:1]) + fixed_edges("longest", self._by_size[-1:])

    def mutate(self, value: Any, dice: Dice) -> Any:
        return dice.pick(self._by_size)

    def shrink(self, value: Any) -> Iterator[Any]:
        size = len(shown(value))
        return (sample for sample in self._by_size[:_MOST_SIMPLER_SAMPLES] if len(shown(sample)) < size)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        candidates = self._by_size[:_MOST_NARROWED_SAMPLES]
        return Samples([value, *(v for v in candidates if not same(v, value) and keeps(v))])

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        return ((start + len(str(v)), v) for v in self._by_size if text.startswith(str(v), start))

    def describe(self) -> Any:
        if all(type(value) in (str, int, float, bool) for value in self.values):
            return {"samples": self.values}
        return {"choice": [describe_value(value) for value in self.values]}
