"""Corners: inputs in which many parts lie at an edge at once, or repeat one another.

A test with k edges tries k (k - 1) / 2 pairs of them, and parts that are drawn apart hardly ever agree by chance.
"""

from __future__ import annotations

import datetime as dt
import math
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

if TYPE_CHECKING:
    from .spec import Dice, Spec

T = TypeVar("T")

WORD = re.compile(r"[^\W\d][\w-]*")


def beside(value: Any, by: int) -> Any:
    """The value `by` steps further on; itself where it has no neighbours."""
    try:
        if type(value) in (int, Decimal):
            return value + by
        if type(value) is float:
            return math.nextafter(value, by * math.inf) if by else value
        if isinstance(value, dt.date | dt.timedelta):
            return value + (dt.timedelta(by) if type(value) is dt.date else dt.timedelta(seconds=by))
    except OverflowError:
        pass
    return value


@lru_cache(4096)
def _heaviest(bounds: tuple[float, ...]) -> int:
    weights = [high - low for low, high in pairwise((0, *bounds))]
    return weights.index(max(weights))


class Style(NamedTuple):
    sharpness: float  # the chance that a part lies at an edge
    echo: float  # the chance that it repeats an earlier one
    plainness: float  # the chance that a choice is the commonest, so that it hides nothing
    size: int  # about how many items a sequence has


STYLES = [Style(*each) for each in product((0.2, 0.6, 0.95), (0.05, 0.25, 0.6), (0, 0.5), (1, 2, 4, 12))]


class Corner:
    """The making of one such input. It remembers the parts made so far."""

    def __init__(self, dice: Dice, style: Style) -> None:
        self.dice, self.style = dice, style
        self.is_backwards = dice.random() < 0.5  # a part can only repeat one that is made before it
        self.room = 30 * style.size  # items and expansions left, after which everything is as short as it can be
        self._scalars: defaultdict[type, list[Any]] = defaultdict(list)
        self._picks: defaultdict[object, list[Any]] = defaultdict(list)

    def is_sharp(self) -> bool:
        return self.dice.random() < self.style.sharpness

    def is_echo(self) -> bool:
        return self.dice.random() < self.style.echo

    def pick(self, owner: object, options: Sequence[T]) -> T:
        """What the owner picked before comes again, so that each input is rich in a few options and lacks the rest."""
        earlier = self._picks[owner]
        earlier.append(option := self.dice.pick(earlier if earlier and self.is_echo() else options))
        return option

    def option(self, owner: object, bounds: Sequence[float]) -> int:
        """The place of one option, given the running sums of their weights."""
        dice = self.dice
        if dice.random() < self.style.plainness:
            return _heaviest(tuple(bounds))
        by_weight = dice.random() < 0.5
        return self.pick(owner, [bisect(bounds, dice.random() * bounds[-1]) if by_weight else dice.below(len(bounds))])

    def length(self, shortest: int, longest: int) -> int:
        extra = int(self.dice.random() * 2 * self.style.size + 0.85) if self.room > 0 else 0
        length = max(shortest, extra) if extra <= longest else self.dice.randint(shortest, longest)
        self.room -= length
        return length

    def note(self, value: T) -> T:
        self._scalars[type(value)].append(value)
        if isinstance(value, dt.date | dt.time):
            self._scalars[int] += self._fields(value)
        return value

    def _fields(self, moment: dt.date | dt.time) -> list[int]:
        """Numbers beside a date often stand for its parts, or for those of the moment before or after."""
        near = beside(moment, self.dice.pick((0, -1, 1)))
        if isinstance(near, dt.datetime) and self.dice.random() < 0.5:
            near = beside(near.date(), self.dice.pick((-1, 1)))
        return [getattr(near, name) for name in ("year", "month", "day", "hour", "minute") if hasattr(near, name)]

    def note_words(self, text: str) -> None:
        """Keys and paths often name parts of a text."""
        if words := WORD.findall(text, 0, 2000):
            at = self.dice.below(len(words))
            self._scalars[str] += words[at : at + 2 * self.style.size]

    def echoed(self, spec: Spec, value: Any) -> Any:
        """Perhaps an earlier scalar that the spec holds, or one near it. Otherwise the value."""
        dice, earlier = self.dice, self._scalars[type(value)]
        for _ in range(4 if earlier and self.is_echo() else 0):
            if spec.is_sure_of(old := dice.pick(earlier)):
                if (roll := dice.random()) < 0.65 or spec.variety <= 2:
                    return old
                if roll < 0.85:
                    return new if spec.is_sure_of(new := beside(old, dice.pick((1, -1)))) else old
                return spec.mutate(old, dice)
        return value

    def variant(self, spec: Spec, siblings: list[Any]) -> Any:
        """Perhaps a sibling with a few changes: code that compares two large values does most where they are alike."""
        dice = self.dice
        if dice.random() < self.style.echo / 2 and spec.is_sure_of(value := dice.pick(siblings)):
            for _ in range(dice.below(3 + self.style.size)):
                value = spec.mutate(value, dice)
            return value
        return spec.corner(self)

    def word(self, words: Sequence[str]) -> str:
        """One of the words, perhaps one that any other part of the input has used."""
        dice, earlier = self.dice, self._scalars[str]
        for _ in range(4 if earlier and self.is_echo() else 0):
            if (old := dice.pick(earlier)) in words:
                return self.note(str(old))
        return self.note(dice.pick(words))
