"""The spec of a Hypothesis test's choices. It need not know what each allows, since the reader makes them fit."""

from __future__ import annotations

import math
from bisect import bisect
from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import accumulate
from typing import Any

from numpy.random import Generator

from .. import edits
from ..choice_tree import Choices, Tree, complexity, flat
from ..dice import Dice, Edge
from ..paths import Path, leaf_at, leaves, with_leaf
from ..spec import MOST_VARIETY, NO, YES, Keeps, Spec, interleaved
from ..text.strings import Bytes, Text
from .reader import CONSTANTS, LEANS

_EFFORTS: dict[type, int] = {bool: 1, int: 3, float: 4, str: 8, bytes: 8}  # a choice's weight in being mutated
_SHORT, _LONG = 200, 4000  # texts; Hypothesis gives a test up at 8,192 bytes of choices
_TEXTS: dict[tuple[type, bool], Spec] = {
    (kind, is_long): spec(0, _LONG if is_long else _SHORT)
    for kind, spec in ((str, Text), (bytes, Bytes))
    for is_long in (False, True)
}
_HINTS = 6  # of each kind, in one input
_VARIANTS = 20  # of an edge
_FREEING_TRIALS = 3
_SEEDS = 2**48


def _spans(tree: Tree) -> Iterator[tuple[Path, Tree]]:
    """Those that stand beside something else, the outer ones first. The others only wrap, or are wrapped."""
    waiting = deque[tuple[Path, Tree]]([((), tree)])
    while waiting:
        path, span = waiting.popleft()
        for place, item in enumerate(span):
            if type(item) is list:
                waiting.append(((*path, place), item))
                if len(span) > 1:
                    yield waiting[-1]


def _shape(span: Any) -> tuple[int, type]:
    """Spans of one strategy mostly begin alike."""
    depth = 0
    while type(span) is list and span:
        span, depth = span[0], depth + 1
    return depth, type(span)


def _spliced(tree: Tree, path: Path, new: list[Any], old: int = 1) -> Tree:
    """With these items in place of so many old ones, from the one at the path."""
    *above, place = path
    items = leaf_at(tree, tuple(above))
    spliced: Tree = with_leaf(tree, tuple(above), [*items[:place], *new, *items[place + old :]])
    return spliced


class _Parts:
    """Of one tree, for all its mutants."""

    def __init__(self, tree: Tree) -> None:
        self.choices = [(path, leaf) for path, leaf in leaves(tree) if leaf is not None]
        self.efforts = list(accumulate(_EFFORTS[type(leaf)] for _, leaf in self.choices))
        self.spans = list(_spans(tree))

    @cached_property
    def by_shape(self) -> dict[tuple[int, type], list[Tree]]:
        alike = defaultdict(list)
        for _, span in self.spans:
            alike[_shape(span)].append(span)
        return alike

    def choice(self, dice: Dice) -> tuple[Path, Any]:
        return self.choices[bisect(self.efforts, dice.random() * self.efforts[-1])]


def _hints(dice: Dice) -> tuple[Any, ...]:
    words = [dice.pick(dice.words) for _ in range(_HINTS if dice.words else 0)]
    numbers = [dice.pick(dice.numbers) + dice.pick((0, 0, 1, -1)) for _ in range(_HINTS if dice.numbers else 0)]
    return *words, *(word.encode("latin-1", "ignore") for word in words), *numbers, *map(float, numbers)


def _changed_number(old: Any, dice: Dice) -> Any:
    roll, kind = dice.random(), type(old)
    if roll < 0.25 and dice.numbers:
        return kind(dice.pick(dice.numbers) + dice.pick((0, 0, 1, -1)))
    if roll < 0.65:
        return old + dice.pick((1, -1)) * dice.pick((1, 1, 1, 2, 1 + dice.below(16)))
    if kind is float:
        return dice.pick(
            (-old, old * 2, old / 2, old * 10, old / 10, math.nextafter(old, dice.random()), round(old, 0))
        )
    return dice.pick((-old, old * 2, old // 2, old ^ 1 << dice.below(old.bit_length() + 2), 0))


def _changed(old: Any, parts: _Parts, dice: Dice) -> Any:
    """None has it drawn anew."""
    kind, roll = type(old), dice.random()
    if kind is bool:
        return not old
    if roll < 0.1 and type(other := parts.choice(dice)[1]) is kind and other != old:
        return other
    if kind in (str, bytes):
        return None if roll < 0.2 else _TEXTS[kind, len(old) > _SHORT].mutate(old[:_LONG], dice)
    return None if roll < 0.5 else _changed_number(old, dice)


def _reshaped(tree: Tree, parts: _Parts, dice: Dice) -> Tree:
    path, roll = dice.pick(parts.spans)[0], dice.random()
    span = leaf_at(tree, path)
    if roll < 0.25:
        return _spliced(tree, path, [None])
    if roll < 0.42:
        return _spliced(tree, path, [], dice.pick((1, 1, 1, 2, 4)))
    if roll < 0.6:
        return _spliced(tree, path, [span] * dice.pick((2, 2, 2, 3, 2 + dice.below(20))))
    if roll < 0.75:  # an item of a collection begins with the choice to have it
        return _spliced(tree, path, [span[:1] if type(span[0]) is bool else None], 0)
    other = dice.pick(parts.by_shape.get(_shape(span)) or [span])
    return _spliced(tree, path, [other], dice.below(2))


def _simpler(choice: Any) -> Iterator[Any]:
    if type(choice) is str:
        yield from edits.simplifications(choice)
    elif type(choice) is bytes:
        yield from (*edits.deletions(choice), *edits.lower_bytes(choice))
    elif type(choice) is float and choice != 0:
        rounded = (round(choice, places) for places in range(4)) if math.isfinite(choice) else ()
        yield from (0.0, 1.0, abs(choice), *rounded, choice // 2, choice / 1e10 // 1, choice - 1)
    elif type(choice) is int and choice:
        yield from (0, 1, abs(choice), choice >> abs(choice).bit_length() // 2)
        steps = (abs(choice) >> shift for shift in range(1, abs(choice).bit_length()))
        yield from (choice - (step if choice > 0 else -step) for step in (*steps, 2, 10))
    elif choice is not None:
        yield type(choice)()


def _without_spans(tree: Tree) -> Iterator[Tree]:
    for path in dict.fromkeys(path[:-1] for path, _ in _spans(tree)):
        yield from (with_leaf(tree, path, shorter) for shorter in edits.deletions(leaf_at(tree, path), windows=2))


def _with_simpler_choices(tree: Tree) -> Iterator[Tree]:
    """One at a time, and equal ones together."""
    found, equal = list(leaves(tree)), defaultdict(list)
    for path, leaf in found:
        equal[repr(leaf)].append(path)

    def changing(paths: list[Path]) -> Iterator[Tree]:
        for new in _simpler(leaf_at(tree, paths[0])):
            changed = tree
            for path in paths:
                changed = with_leaf(changed, path, new)
            yield changed

    groups = [paths for paths in equal.values() if len(paths) > 1 and type(leaf_at(tree, paths[0])) is not bool]
    return interleaved(map(changing, [*groups, *([path] for path, _ in found)]))


def _with_inner_spans(tree: Tree) -> Iterator[Tree]:
    """For recursive strategies."""
    for path, span in _spans(tree):
        yield from (with_leaf(tree, path, inner) for _, inner in _spans(span) if _shape(inner) == _shape(span))


class ChoiceSpec(Spec):
    """Its draws keep what the `template` holds."""

    inert, variety, bulk = False, MOST_VARIETY, 2000.0

    def __init__(self, template: Tree | None = None) -> None:
        self.template = template or []

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return [Choices(self.template, seed) for seed in rng.integers(1, _SEEDS, n).tolist()]

    def contains(self, value: Any) -> int:
        return YES if type(value) is Choices else NO

    def count(self) -> float:
        return 1 if self.template and None not in flat(self.template) else math.inf

    def edges(self, dice: Dice) -> list[Edge]:
        def place(lean: str, value: Choices, dice: Dice) -> Choices:
            tree = value.tree
            if not value.seed and (parts := _Parts(tree)).choices:  # it has run, so nothing is left to draw
                tree = with_leaf(tree, parts.choice(dice)[0], None)
            hints = _hints(dice) if lean == CONSTANTS else value.hints
            return Choices(tree, 1 + dice.below(_SEEDS), (*value.leans, lean), hints)

        return [Edge(f": {lean}", partial(place, lean), _VARIANTS) for lean in LEANS]

    def _mutant(self, tree: Tree, parts: _Parts, dice: Dice) -> Choices:
        is_reshaped = parts.spans and dice.random() < 0.45
        for _ in range(dice.pick((0, 0, 1) if is_reshaped else (1, 1, 1, 2, 3)) if parts.choices else 0):
            path, old = parts.choice(dice)
            tree = with_leaf(tree, path, _changed(old, parts, dice))
        leans = (dice.pick(LEANS),) if dice.random() < 0.4 else ()
        hints = _hints(dice) if CONSTANTS in leans else ()
        return Choices(_reshaped(tree, parts, dice) if is_reshaped else tree, 1 + dice.below(_SEEDS), leans, hints)

    def mutate(self, value: Any, dice: Dice) -> Any:
        return self._mutant(value.tree, _Parts(value.tree), dice)

    def mutants(self, value: Any, dice: Dice, n: int) -> list[Any]:
        parts = _Parts(value.tree)
        return [self._mutant(value.tree, parts, dice) for _ in range(n)]

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        if spans := list(_spans(value.tree)):
            path, span = dice.pick(spans)
            if alike := [theirs for _, theirs in _spans(other.tree) if _shape(theirs) == _shape(span)]:
                return Choices(_spliced(value.tree, path, [dice.pick(alike)], dice.below(2)), 1 + dice.below(_SEEDS))
        return self.mutate(value, dice)

    def shrink(self, value: Any) -> Iterator[Any]:
        tree, limit = value.tree, complexity(value.tree)
        for simpler in interleaved([_without_spans(tree), _with_simpler_choices(tree), _with_inner_spans(tree)]):
            if complexity(simpler) < limit:
                yield Choices(simpler, None, below=limit)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        """Frees the largest parts that it can."""
        template, freed = value.tree, list[Path]()
        places = [path for path, _ in _spans(template)] + [
            path for path, leaf in leaves(template) if type(leaf) is not bool
        ]
        for path in places:
            if not dice.may_narrow():
                break
            if not any(path[: len(done)] == done for done in freed):
                freer = with_leaf(template, path, None)
                if all(keeps(Choices(freer, 1 + dice.below(_SEEDS))) for _ in range(_FREEING_TRIALS)):
                    template = freer
                    freed.append(path)
        return ChoiceSpec(template)

    def describe(self) -> Any:
        return {"choices": ascii(self.template)}
