"""Corners: inputs in which many parts lie at an edge at once, or repeat one another.

One test with k edges tries k (k - 1) / 2 pairs of them. Repeats have to be made on purpose, since parts that are drawn
independently are hardly ever equal. Here a part at an edge is "sharp", and a repeat is an "echo".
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
from itertools import pairwise
from typing import Any, NamedTuple, Protocol, TypeVar

from .dice import Dice

T = TypeVar("T")

WORD = re.compile(r"[^\W\d][\w-]*")

_ROOM_PER_SIZE = 30  # items and grammar expansions in a whole input, for each unit of `Style.size`
_ROUND_UP = 0.85  # added to a random length before it is cut to a whole number, so that few sequences are empty
_WORDS_WITHIN = 2000  # only so many characters of a text are searched for words
_ECHO_TRIES = 4  # earlier values looked at, since most may not suit the part being made
_EXACT_ECHO, _ADJACENT_ECHO = 0.65, 0.85  # a roll below the first repeats exactly, below the second is one off
_LOW_VARIETY = 2  # a spec with no more, such as a truth value, is only ever repeated exactly


class Part(Protocol):
    """What a corner needs of a `Spec`, which documents these."""

    variety: float

    def is_sure_of(self, value: Any) -> bool: ...

    def mutate(self, value: Any, dice: Dice) -> Any: ...

    def corner(self, corner: Corner) -> Any: ...


def beside(value: Any, by: int) -> Any:
    """The number, date or duration `by` steps further on (a float moves one step at most). Others stay as they are."""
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
    """The settings with which one corner is made."""

    sharpness: float  # the chance that a part lies at an edge
    echo: float  # the chance that it repeats an earlier one
    plainness: float  # the chance that a choice takes its commonest option, as a rare one may end the call early
    size: int  # about how many items a sequence has


STYLES = [
    Style(sharpness, echo, plainness, size)
    for sharpness in (0.2, 0.6, 0.95)
    for echo in (0.05, 0.25, 0.6)
    for plainness in (0, 0.5)
    for size in (1, 2, 4, 12)
]


class Corner:
    """The state while one corner input is made: pass a new one to `Spec.corner`. It remembers the parts so far."""

    def __init__(self, dice: Dice, style: Style) -> None:
        self.dice, self.style = dice, style
        # Whether tuples are filled from the end; a part can only repeat one made before it.
        self.is_backwards = dice.random() < 0.5
        # Items and grammar expansions left. Once they are used up, everything is as short as it can be.
        self.room = _ROOM_PER_SIZE * style.size
        self._scalars: defaultdict[type, list[Any]] = defaultdict(list)
        self._picks: defaultdict[object, list[Any]] = defaultdict(list)

    def is_sharp(self) -> bool:
        """Decides at random whether the next part lies at an edge."""
        return self.dice.random() < self.style.sharpness

    def is_echo(self) -> bool:
        """Decides at random whether the next part repeats an earlier one."""
        return self.dice.random() < self.style.echo

    def pick(self, owner: object, options: Sequence[T]) -> T:
        """One of the options, or one picked earlier for the same `owner`. So each input uses a few options often."""
        earlier = self._picks[owner]
        repeats = earlier and self.is_echo()
        option = self.dice.pick(earlier if repeats else options)
        earlier.append(option)
        return option

    def option(self, owner: object, bounds: Sequence[float]) -> int:
        """The index of one option, given the running sums of their weights."""
        dice = self.dice
        if dice.random() < self.style.plainness:
            return _heaviest(tuple(bounds))
        by_weight = dice.random() < 0.5
        index = bisect(bounds, dice.random() * bounds[-1]) if by_weight else dice.below(len(bounds))
        return self.pick(owner, [index])

    def length(self, shortest: int, longest: int) -> int:
        """A length for a sequence, near the style's size where the limits allow. It is taken from `room`."""
        wanted = int(self.dice.random() * 2 * self.style.size + _ROUND_UP) if self.room > 0 else 0
        length = max(shortest, wanted) if wanted <= longest else self.dice.randint(shortest, longest)
        self.room -= length
        return length

    def note(self, value: T) -> T:
        """Remembers the value, so that later parts may repeat it, and returns it."""
        self._scalars[type(value)].append(value)
        if isinstance(value, dt.date | dt.time):
            self._scalars[int] += self._fields(value)
        return value

    def _fields(self, moment: dt.date | dt.time) -> list[int]:
        """The year, month and so on of this moment or an adjacent one: numbers passed with a date often mean these."""
        near = beside(moment, self.dice.pick((0, -1, 1)))
        if isinstance(near, dt.datetime) and self.dice.random() < 0.5:
            near = beside(near.date(), self.dice.pick((-1, 1)))
        return [getattr(near, name) for name in ("year", "month", "day", "hour", "minute") if hasattr(near, name)]

    def note_words(self, text: str) -> None:
        """Remembers a run of the text's words, since other arguments (keys, paths) often name parts of a text."""
        if words := WORD.findall(text, 0, _WORDS_WITHIN):
            at = self.dice.below(len(words))
            self._scalars[str] += words[at : at + 2 * self.style.size]

    def echoed(self, spec: Part, value: Any) -> Any:
        """Either `value`, or by chance an earlier scalar of its type that the spec holds, perhaps slightly changed."""
        dice, earlier = self.dice, self._scalars[type(value)]
        if not (earlier and self.is_echo()):
            return value
        for _ in range(_ECHO_TRIES):
            old = dice.pick(earlier)
            if not spec.is_sure_of(old):
                continue
            roll = dice.random()
            if roll < _EXACT_ECHO or spec.variety <= _LOW_VARIETY:
                return old
            if roll < _ADJACENT_ECHO:
                adjacent = beside(old, dice.pick((1, -1)))
                return adjacent if spec.is_sure_of(adjacent) else old
            return spec.mutate(old, dice)
        return value

    def variant(self, spec: Part, siblings: list[Any]) -> Any:
        """A fresh part, or by chance one of the `siblings` with a few mutations.

        Code that compares two large values has most to do when they are nearly alike.
        """
        dice = self.dice
        if dice.random() < self.style.echo / 2 and spec.is_sure_of(value := dice.pick(siblings)):
            for _ in range(dice.below(3 + self.style.size)):
                value = spec.mutate(value, dice)
            return value
        return spec.corner(self)

    def word(self, words: Sequence[str]) -> str:
        """One of the words, perhaps one that any other part of the input has used."""
        dice, earlier = self.dice, self._scalars[str]
        if earlier and self.is_echo():
            for _ in range(_ECHO_TRIES):
                if (old := dice.pick(earlier)) in words:
                    return self.note(str(old))
        return self.note(dice.pick(words))
