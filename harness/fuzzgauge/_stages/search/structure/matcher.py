"""Picks a hole and a fragment for it. Each pair is about as likely as it is to fit."""

from __future__ import annotations

from collections import defaultdict, deque
from itertools import count

import numpy as np

from ...._values.dice import Dice
from .parts import VALUE, Fragment, Hole, Parts, Record

_UNLIKELY = 0.02  # the chance of trying a fragment beside tokens that it has never been seen with
_NESTING_CHANCE = 0.15  # that a text which was just made is itself the fragment
_RECENT = 64
_PICKS = 2048  # at a time. Few pairs pass, so NumPy sifts them
_MOST_TRIES = 25  # of those that have passed, for one match


class Matcher:
    def __init__(self, parts: Parts, dice: Dice) -> None:
        self._parts, self._dice = parts, dice
        self.recent: deque[Fragment] = deque(maxlen=_RECENT)  # texts that were made and accepted
        self._numbers: defaultdict[str, int] = defaultdict(count().__next__)  # of the sorts of tokens
        self._holes = np.zeros((0, 3), np.int64)  # the sorts on either side, and whether it held a value
        self._joints = np.zeros(0, np.int64)  # each as one number
        self._pairs: list[tuple[Hole, Fragment]] = []

    def match(self) -> tuple[Hole, Fragment, tuple[Record, ...]]:
        """With the pair come the records of how it has fitted. There has to be a hole, and a fragment."""
        for _ in range(_MOST_TRIES):
            while not self._pairs:
                self._pairs = self._likely_pairs()
            hole, fragment = self._pairs.pop()
            by_kind, by_sorts = hole.records[fragment.kind,], hole.records[fragment.first, fragment.last]
            if self._dice.random() * by_kind.tries * by_sorts.tries < by_kind.fits * by_sorts.fits:
                break
        return hole, fragment, (fragment.record, by_kind, by_sorts)

    def _catch_up(self) -> None:
        parts, numbers = self._parts, self._numbers
        if new := parts.holes[len(self._holes) :]:
            rows = [(numbers[hole.before], numbers[hole.after], hole.kind == VALUE) for hole in new]
            self._holes = np.concatenate([self._holes, rows])
        if len(parts.joints) > len(self._joints):
            self._joints = np.sort([numbers[left] << 32 | numbers[right] for left, right in parts.joints])

    def _likely_pairs(self) -> list[tuple[Hole, Fragment]]:
        """Those that would leave tokens side by side as some accepted text has them."""
        self._catch_up()
        parts, numbers, rng = self._parts, self._numbers, self._dice.rng
        fragments = [*parts.fragments, *self.recent]
        rows = np.array([(numbers[each.first], numbers[each.last], each.kind == VALUE) for each in fragments])
        weights = np.array([each.record.fits / each.record.tries for each in fragments])
        if self.recent:
            weights[len(parts.fragments) :] *= _NESTING_CHANCE / len(self.recent)
            weights[: len(parts.fragments)] *= (1 - _NESTING_CHANCE) / len(parts.fragments)
        which = rng.choice(len(fragments), _PICKS, p=weights / weights.sum())
        where = rng.integers(len(parts.holes), size=_PICKS)
        (first, last, is_value), (before, after, held_value) = rows[which].T, self._holes[where].T
        wanted = np.array([before << 32 | first, last << 32 | after])
        is_joined = (self._joints.take(self._joints.searchsorted(wanted), mode="clip") == wanted).all(axis=0)
        passes = is_joined | (is_value & held_value).astype(bool) | (rng.random(_PICKS) < _UNLIKELY)
        return [(parts.holes[i], fragments[j]) for i, j in zip(where[passes].tolist(), which[passes].tolist())]
