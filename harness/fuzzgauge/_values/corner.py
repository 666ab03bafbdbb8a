"""Corners: inputs in which many parts lie at an edge at once, or repeat one another.

A test with k edges tries k (k - 1) / 2 pairs of them, and parts that are drawn apart hardly ever agree by chance.
"""

from __future__ import annotations

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import product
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


class Style(NamedTuple):
    sharpness: float  # the chance that a part lies at an edge
    echo: float  # the chance that it repeats an earlier one
    size: int  # about how many items a sequence has


STYLES = [Style(*each) for each in product((0.15, 0.5, 0.9), (0.1, 0.4, 0.75), (1, 2, 4, 12))]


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

    def word(self, words: Sequence[str]) -> str:
        """One of the words, perhaps one that any other part of the input has used."""
        dice, earlier = self.dice, self._scalars[str]
        for _ in range(4 if earlier and self.is_echo() else 0):
            if (old := dice.pick(earlier)) in words:
                return self.note(str(old))
        return self.note(dice.pick(words))
