"""Values with a fixed set of parts: tuples, dicts with known keys, and the arguments of a factory."""

from __future__ import annotations

import math
import pickle
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, combinations, islice, product
from typing import Any

from numpy.random import Generator

from .choice import Choice
from .corner import WORD, Corner, beside
from .counts import product_of
from .dice import Dice, Edge
from .paths import leaf_at, leaves, with_leaf
from .recipes import OMITTED, Built, declare
from .spec import MAYBE, MOST_VARIETY, NO, YES, Const, Keeps, Spec, interleaved
from .wrappers import Narrowed

_RELATING_TRIES = 4  # pairs of scalars looked at, since most differ in type
_QUOTING_TRIES = 6
_KEEP_WORD_CHANCE = 0.6  # for each word after the first of a quoted run, as a path skips much of the text
_OFFSETS = (0, 0, 1, -1)  # between two related scalars: equal as often as adjacent
_RELATE_BELOW, _QUOTE_BELOW = 0.04, 0.12  # rolls with which a mutation ties two parts together
_TWINS = ((0, False), (1, True), (0.0, False), (1.0, True), (0, 0.0), (1, 1.0))
_MUTANTS_PER_ECHO, _ECHO_PATIENCE = 16, 8
_RICH_VARIETY = 8  # in a corner, a part with more may be a near copy of another
_MOST_ECHOES = 2  # at a time: where many mutants are asked for, one costs as much as several tests
_FEWEST_PAIRED = 16  # mutants asked for, from which it pays to combine changes of different parts
_MIXING_CHANCE = 0.4  # that crossing takes each part whole from either tuple, and does not cross within a part


def _with(values: tuple[Any, ...], index: int, new: Any) -> tuple[Any, ...]:
    return (*values[:index], new, *values[index + 1 :])


def _others(values: list[Any], known: Any) -> list[Any]:
    """Each of the values once, but not the known one."""
    return list({pickle.dumps(value): value for value in (known, *values)}.values())[1:]


class Tuple(Spec):
    """A tuple with a spec for each part. The `labels` stand for the parts in the names of edges."""

    def __init__(self, parts: Sequence[Spec], labels: Sequence[str] = ()) -> None:
        self.parts = list(parts)
        self.labels = list(labels) or [f"[{i}]" for i in range(len(parts))]
        self.inert = all(part.inert for part in parts)
        self.bulk = 1 + sum(part.bulk for part in parts)
        self._efforts = list(accumulate(part.variety for part in parts))
        self.variety = min(MOST_VARIETY, self._efforts[-1]) if parts else 0.0
        # Whether at least two parts vary enough to be related.
        self._several = sum(part.variety > 1 for part in parts) > 1

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return list(zip(*[part.draw(rng, n) for part in self.parts])) if self.parts else [()] * n

    def contains(self, value: Any) -> int:
        if type(value) is not tuple or len(value) != len(self.parts):
            return NO
        worst = YES
        for part, item in zip(self.parts, value):
            degree = part.contains(item)
            if degree < worst:
                if not degree:
                    return NO
                worst = degree
        return worst

    def count(self) -> float:
        return product_of(part.count() for part in self.parts)

    def relate(self, value: Any, dice: Dice, by: int = 0) -> Any:
        """The value with one scalar, at any depth, set `by` steps from another of its type; itself if no pair suits."""
        found = [(path, leaf) for path, leaf in leaves(value) if type(leaf) not in (bool, type(None), set)]
        if len(found) < 2:
            return value
        for _ in range(_RELATING_TRIES):
            (source, leaf), (path, old) = dice.pick(found), dice.pick(found)
            if source != path and type(leaf) is type(old):
                new = with_leaf(value, path, beside(leaf, by))
                if self.parts[path[0]].contains(new[path[0]]) == YES:
                    return new
        return value

    def echo(self, value: Any, dice: Dice) -> Any:
        """The value with a part of one argument copied into another. In the copy, one scalar has another type.

        Python holds 1, 1.0 and True equal, and code that compares or hashes often forgets it.
        """
        found = [path for path, _ in leaves(value)]
        for _ in range(_QUOTING_TRIES if found else 0):
            source, target = dice.pick(found), dice.pick(found)
            if source[0] == target[0]:
                continue
            one, twin = dice.pick(_TWINS)[:: dice.pick((1, -1))]
            depth, new = 1 + dice.below(len(source)), with_leaf(value, source, one)
            copied = with_leaf(leaf_at(new, source[:depth]), source[depth:], twin)
            new = with_leaf(new, target[: 1 + dice.below(len(target))], copied)
            if all(self.parts[i].contains(new[i]) == YES for i in (source[0], target[0])):
                return new
        return value

    def quote(self, value: Any, dice: Dice) -> Any:
        """The value with words of one of its texts put in place of another string, or of the list that holds it.

        Keys and paths often name parts of a text. Where nothing suits, the value itself is returned.
        """
        found = [(path, leaf) for path, leaf in leaves(value) if type(leaf) is str]
        if len(found) < 2:
            return value
        source, text = max(dice.pick(found), dice.pick(found), found[0], key=lambda place: len(place[1]))
        words = WORD.findall(text)
        if not words:
            return value
        for _ in range(_QUOTING_TRIES):
            path, at = dice.pick(found)[0], dice.below(len(words))
            following = [word for word in words[at + 1 : at + 6] if dice.random() < _KEEP_WORD_CHANCE]
            run = [words[at], *following][: 1 + dice.below(4)]
            as_word = with_leaf(value, path, words[at])
            is_nested = len(path) > 1
            candidates = (with_leaf(value, path[:-1], run), as_word) if is_nested else (as_word,)
            for new in candidates:
                if path != source and self.parts[path[0]].contains(new[path[0]]) == YES:
                    return new
        return value

    def edges(self, dice: Dice) -> list[Edge]:
        def within(i: int) -> Callable[[Edge, Any, Dice], Any]:
            return lambda edge, value, dice: _with(value, i, edge.place(value[i], dice))

        edges = [e.inside(self.labels[i], within(i)) for i, part in enumerate(self.parts) for e in dice.edges(part)]
        return edges + self.relations(dice)

    def relations(self, dice: Dice) -> list[Edge]:
        """Edges that make two scalars equal or adjacent. One that is listed several times is placed more often."""

        def related(name: str, by: int) -> Edge:
            return Edge(f": {name}", lambda value, dice: self.relate(value, dice, by))

        adjacent = [related("adjacent values", by) for by in range(-dice.width, dice.width + 1) if by]
        return [related("equal values", 0)] * 4 + adjacent * 2 if self._several else []

    def corner(self, corner: Corner) -> Any:
        step = -1 if corner.is_backwards else 1
        made: list[Any] = []
        for part in self.parts[::step]:
            may_copy = made and part.variety > _RICH_VARIETY
            made.append(corner.variant(part, made) if may_copy else part.corner(corner))
        return tuple(made[::step])

    def _may_echo(self, dice: Dice) -> bool:
        """Most arguments allow only one type, and trying is then a waste."""
        return dice.random() * dice.echoes_in_vain.get(self, 0) < _ECHO_PATIENCE

    def _echoed(self, value: Any, dice: Dice) -> Any:
        new = self.echo(value, dice)
        dice.echoes_in_vain[self] = dice.echoes_in_vain.get(self, 0) + 1 if new is value else 0
        return new

    def _part(self, dice: Dice) -> int:
        """The index of a part to change, picked in proportion to its variety."""
        return bisect(self._efforts, dice.random() * self._efforts[-1])

    def mutate(self, value: Any, dice: Dice) -> Any:
        if not self.variety:
            return value
        if len(value) == 1:
            return (self.parts[0].mutate(value[0], dice),)
        if self._several and (roll := dice.random()) < _QUOTE_BELOW:
            new = self.relate(value, dice, dice.pick(_OFFSETS)) if roll < _RELATE_BELOW else self.quote(value, dice)
            if new is not value:
                return new
        if self._several and dice.random() * _MUTANTS_PER_ECHO < 1 and self._may_echo(dice):
            return self._echoed(value, dice)
        i = self._part(dice)
        return _with(value, i, self.parts[i].mutate(value[i], dice))

    def mutants(self, value: Any, dice: Dice, n: int) -> list[Any]:
        if len(value) == 1:
            return list(zip(self.parts[0].mutants(value[0], dice, n)))
        if n < _FEWEST_PAIRED or not self._several:
            return super().mutants(value, dice, n)
        # Mutating a part costs as much as testing a small target. So make only about 2 sqrt(n) changes, and use each
        # alone and then in pairs with changes of other parts.
        places = Counter([self._part(dice) for _ in range(2 * math.isqrt(n))])
        changes = {i: _others(self.parts[i].mutants(value[i], dice, k), value[i]) for i, k in places.items()}
        related = [self.relate(value, dice, dice.pick(_OFFSETS)), self.quote(value, dice)]
        if related[1] is not value:
            related += [self.quote(value, dice) for _ in range(len(places))]
        if self._may_echo(dice):
            related += [self._echoed(value, dice) for _ in range(min(_MOST_ECHOES, 1 + n // _MUTANTS_PER_ECHO))]
        mutants = _others(related, value)
        mutants += [_with(value, i, new) for i, news in changes.items() for new in news]
        pairs = list(combinations(changes, 2))
        dice.shuffle(pairs)
        for pair in pairs:
            columns = [changes[i] if i in pair else [part] for i, part in enumerate(value)]
            mutants += islice(product(*columns), max(0, n - len(mutants)))
        return mutants

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        if not self.variety:
            return value
        if len(value) > 1 and dice.random() < _MIXING_CHANCE:
            return tuple([mine if dice.random() < 0.5 else theirs for mine, theirs in zip(value, other)])
        i = self._part(dice)
        return _with(value, i, self.parts[i].cross(value[i], other[i], dice))

    def shrink(self, value: Any) -> Iterator[Any]:
        return interleaved(map(partial(_with, value, i), part.shrink(value[i])) for i, part in enumerate(self.parts))

    def narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Tuple:
        def narrowed(i: int) -> Spec:
            whole = self.parts[i]
            narrow = whole.narrow(value[i], lambda item: keeps(_with(value, i, item)), dice)
            return narrow if narrow is whole or whole.bulk > 1 else Narrowed(narrow, whole, value[i])

        return Tuple([narrowed(i) for i in range(len(self.parts))], self.labels)

    def describe(self) -> Any:
        return {"tuple": [part.describe() for part in self.parts]}


class Packed(Spec):
    """Another spec's values in another shape, such as a tuple's as a dict. Subclasses define `pack` and `unpack`."""

    inert = False

    def __init__(self, inner: Spec) -> None:
        self.inner, self.bulk, self.variety = inner, inner.bulk, inner.variety

    def pack(self, inner: Any) -> Any:
        """The value that stands for a value of the inner spec."""
        raise NotImplementedError

    def unpack(self, value: Any) -> Any:
        """The inner value, or None where the value has not this shape."""
        raise NotImplementedError

    def _repacked(self, inner: Any, old: Any) -> Any:
        """Packs a changed inner value. A subclass may fall back on `old`, the value before the change."""
        return self.pack(inner)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return list(map(self.pack, self.inner.draw(rng, n)))

    def contains(self, value: Any) -> int:
        inner = self.unpack(value)
        return NO if inner is None else self.inner.contains(inner)

    def count(self) -> float:
        return self.inner.count()

    def _changed(self, value: Any, change: Callable[[Any], Any]) -> Any:
        inner = self.unpack(value)
        return value if inner is None else self._repacked(change(inner), value)

    def edges(self, dice: Dice) -> list[Edge]:
        def within(edge: Edge, value: Any, dice: Dice) -> Any:
            return self._changed(value, lambda inner: edge.place(inner, dice))

        return [edge.inside("", within) for edge in dice.edges(self.inner)]

    def corner(self, corner: Corner) -> Any:
        return self.pack(self.inner.corner(corner))

    def mutate(self, value: Any, dice: Dice) -> Any:
        return self._changed(value, lambda inner: self.inner.mutate(inner, dice))

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        theirs = self.unpack(other)
        return other if theirs is None else self._changed(value, lambda inner: self.inner.cross(inner, theirs, dice))

    def shrink(self, value: Any) -> Iterator[Any]:
        if (inner := self.unpack(value)) is not None:
            yield from (self._repacked(new, value) for new in self.inner.shrink(inner))

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        if (inner := self.unpack(value)) is None:
            return Const(value)
        narrow = object.__new__(type(self))
        vars(narrow).update(vars(self), inner=self.inner.narrow(inner, lambda new: keeps(self.pack(new)), dice))
        return narrow


class Dict(Packed):
    """A dict with known keys and a spec for each. The `optional` keys are left out half of the time."""

    inner: Tuple

    def __init__(self, fields: dict[Any, Spec], optional: Sequence[Any] = ()) -> None:
        self.keys = list(fields)
        parts = [Choice([Const(OMITTED), spec]) if key in optional else spec for key, spec in fields.items()]
        super().__init__(Tuple(parts, [f"[{key!r}]" for key in fields]))

    def pack(self, inner: Any) -> Any:
        return {key: item for key, item in zip(self.keys, inner) if item is not OMITTED}

    def unpack(self, value: Any) -> Any:
        if type(value) is not dict or any(key not in self.keys or item is OMITTED for key, item in value.items()):
            return None
        return tuple(value.get(key, OMITTED) for key in self.keys)

    def describe(self) -> Any:
        return {"dict": dict(zip(self.keys, self.inner.describe()["tuple"]))}


class Build(Packed):
    """An object that a factory makes of drawn arguments. The values are `Built` recipes, not the objects."""

    inner: Tuple

    def __init__(self, factory: str, args: Sequence[Spec], names: Sequence[str] = (), may_refuse: bool = False) -> None:
        self.factory, self.names, self.may_refuse = factory, tuple(names), may_refuse
        super().__init__(Tuple(args, [f".{name}" for name in names]))
        declare(factory, may_refuse)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        declare(self.factory, self.may_refuse)

    def pack(self, inner: Any) -> Any:
        return Built(self.factory, inner, self.names)

    def unpack(self, value: Any) -> Any:
        own = type(value) is Built and (value.factory, value.names) == (self.factory, self.names)
        return value.args if own else None

    def contains(self, value: Any) -> int:
        if type(value) is Built:
            return super().contains(value)
        # A recorded object may have come from the factory. None and OMITTED belong to the options beside it.
        return NO if value is None or value is OMITTED else MAYBE

    def count(self) -> float:
        """A factory without arguments may well draw values of its own."""
        return super().count() if self.inner.parts else math.inf

    def describe(self) -> Any:
        args = self.inner.describe()["tuple"]
        return {
            "build": self.factory,
            "args": dict(zip(self.names, args)) if self.names else args,
            **({"may_refuse": True} if self.may_refuse else {}),
        }
