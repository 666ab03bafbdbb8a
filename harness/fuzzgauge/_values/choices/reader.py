"""Answers the choices of one test from its tree, and builds the tree of what was really chosen.

Each strategy reads only its own part. So a change to one part leaves the meaning of the others as it was, where in a
flat list it would shift all that follow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from random import Random
from typing import Any

from ..choice_tree import Choices, Tree
from .constraints import HIGHEST, LOWEST, SPECIAL, Constraint

CONSTANTS, EQUAL = "constants of the source", "equal values"
SHORTEST, LONGEST = "shortest collections", "longest collections"
LEANS = (LOWEST, HIGHEST, SPECIAL, CONSTANTS, EQUAL, SHORTEST, LONGEST)
_ECHO_CHANCE = 0.06  # that a drawn value repeats an earlier one
_STOP = 2**-16  # the chance with which a state machine asks whether to stop
_EARLY_STOPS = (_STOP, 0.03, 0.1)  # what it gets; each for a third of the tests
_GO_ON = 0.95  # the chance of one more item, where collections are to be long
_LONG_ENOUGH = 300  # choices, after which they no longer are


class Reader:
    def __init__(self, choices: Choices, trail: Callable[[Any], None]) -> None:
        """`trail` gets what `rebuilt` needs."""
        self._choices, self._trail = choices, trail
        self.tree: Tree = []
        self._open: list[list[Any]] = [[choices.tree, 0, self.tree]]  # each: what is read, how far, and what is built
        self._waiting = 0  # spans that have begun, and have drawn nothing yet
        self._depth = 1  # the least number of open spans since the last choice
        self._made: list[Any] = []

    @cached_property
    def _rng(self) -> Random:
        return Random(self._choices.seed)

    @cached_property
    def _style(self) -> tuple[float, float]:
        """The share of the draws that lean, and the chance that a state machine stops."""
        return self._rng.choice((0.2, 0.5, 1.0)), self._rng.choice(_EARLY_STOPS)

    def begin_span(self) -> None:
        self._waiting += 1

    def end_span(self) -> None:
        if self._waiting:
            self._waiting -= 1
        elif len(self._open) > 1:
            self._open.pop()
            self._depth = min(self._depth, len(self._open))

    def _next(self) -> Any:
        """What the tree has for this choice, if anything."""
        span = self._open[-1]
        while self._waiting:
            self._waiting -= 1
            items, at, built = span
            while at < len(items) and items[at] is not None and type(items[at]) is not list:
                at += 1
            span[1], span = at + 1, [(at < len(items) and items[at]) or (), 0, []]
            built.append(span[2])
            self._open.append(span)
        items, at, _ = span
        if at >= len(items) or type(items[at]) is list:
            return None
        span[1] = at + 1
        return items[at]

    def _keep(self, value: Any) -> Any:
        self._open[-1][2].append(value)
        self._made.append(value)
        self._trail((self._depth, depth := len(self._open), value))
        self._depth = depth
        return value

    def _lean(self) -> str:
        leans = self._choices.leans
        return self._rng.choice(leans) if leans and self._rng.random() < self._style[0] else ""

    def boolean(self, p: float) -> bool:
        value = self._next()
        if not 0 < p < 1:
            value = p >= 1
        elif type(value) is not bool:
            value = p == _STOP if self._choices.seed is None else self._rng.random() < self._chance(p)
        kept: bool = self._keep(value)
        return kept

    def _chance(self, p: float) -> float:
        """Collections ask whether to go on, mostly with a chance above a half."""
        lean = self._lean()
        if p == _STOP:
            return {SHORTEST: 0.5, LONGEST: 0.0}.get(lean, self._style[1])
        if lean == LONGEST and p > 0.5 and len(self._made) < _LONG_ENOUGH:
            return max(p, _GO_ON)
        return 0.2 * p if lean == SHORTEST else p

    def choose(self, allowed: Constraint, weights: dict[int, float] | None = None) -> Any:
        value = self._next()
        if self._choices.seed is None:
            return self._keep(allowed.fit(value) if type(value) is allowed.kind else allowed.simplest())
        if type(value) is not allowed.kind:
            return self._keep(self._drawn(allowed, weights or {}))
        fitted = allowed.fit(value)
        return self._keep(fitted if fitted == value else allowed.adopt(value, self._rng))

    def _drawn(self, allowed: Constraint, weights: dict[int, float]) -> Any:
        rng, lean = self._rng, self._lean()
        if lean in (LOWEST, HIGHEST, SPECIAL):
            return allowed.edge(lean, rng)
        if lean in (CONSTANTS, EQUAL) or rng.random() < _ECHO_CHANCE:
            pool: Sequence[Any] = self._choices.hints if lean == CONSTANTS else self._made[-50:]
            if alike := [value for value in pool if type(value) is allowed.kind]:
                return allowed.adopt(rng.choice(alike), rng)
        if weights and rng.random() < sum(weights.values()):
            return rng.choices(list(weights), list(weights.values()))[0]
        return allowed.draw(rng)


def rebuilt(trail: Iterable[tuple[int, int, Any]]) -> Tree:
    """The tree of a test that never ended."""
    spans: list[Tree] = [[]]
    for kept, depth, value in trail:
        del spans[kept:]
        while len(spans) < depth:
            spans[-1].append([])
            spans.append(spans[-1][-1])
        spans[-1].append(value)
    return spans[0]
