"""Tries the edges of each kept text in every place. They guard code that everyday inputs, and so their edges, miss."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterator
from itertools import islice

from .._profile.model import Input
from .._values.edits import DIGITS, TOKEN
from .._values.recipes import leaves, with_leaf
from .._values.spec import Dice
from .bench import Bench
from .pool import Entry, Pool

_MOST_PLACES = 24  # in one text, for each kind of edge
_MOST_TEXTS = 4  # of one input
_BLOCK = 16
_NUMBERS = ("0", "-1", "9" * 10, "9" * 20, "9" * 40, "9" * 320, "\xb2", "\u0663")


def _some(places: list[tuple[int, int]], dice: Dice, most: int = _MOST_PLACES) -> list[tuple[int, int]]:
    dice.shuffle(places)
    return places[:most]


def sweep(text: str, dice: Dice) -> Iterator[list[str]]:
    """The text cut short, without a token, with an extreme number, and nested deeply. Of each list, one will do."""
    tokens = [match.span() for match in TOKEN.finditer(text)]
    for start, end in _some([match.span() for match in DIGITS.finditer(text)], dice, _MOST_PLACES // 3):
        for number in (*_NUMBERS, "0" * (end - start), "9" * (end - start)):
            yield [text[:start] + number + text[end:]]
    ends = range(1, len(text)) if len(text) <= _MOST_PLACES else [end for _, end in _some(tokens, dice)]
    yield from ([text[:end]] for end in ends)
    yield from ([text[:start] + text[end:]] for start, end in _some(tokens, dice))
    for _, end in _some([span for span in tokens if text[span[0]] in "([{<"], dice, 2):
        # What repeats is the bracket, or all that stands between it and the next value.
        following = TOKEN.findall(text, end)
        for width in (0, 1 + dice.below(4)):
            opening = text[end - 1] + "".join(following[:width])
            yield [text[: end - 1] + opening * times + text[end - 1 :] for times in (1000, 500, 100, 30)]


class Sweeper:
    def __init__(self, bench: Bench, pool: Pool) -> None:
        self.bench, self.pool = bench, pool
        self._waiting: list[tuple[float, int]] = []  # places of entries, small ones first
        self._seen = 0
        self._swept: set[str] = set()
        self._inputs: Iterator[Input] = iter(())

    def run_block(self) -> bool:
        """Says whether there was anything to try."""
        entries, meter = self.pool.entries, self.bench.meter
        while not (inputs := list(islice(self._inputs, _BLOCK))):
            self.pool.refresh()
            for place in range(self._seen, len(entries)):
                # Chance keeps workers, and one that follows a hang, from all beginning with the same entries.
                heapq.heappush(self._waiting, (entries[place].size * (1 + self.bench.dice.random()), place))
            self._seen = len(entries)
            if not self._waiting:
                return False
            entry = entries[place := heapq.heappop(self._waiting)[1]]
            if not entry.fails and place in self.pool.leanest[entry.slots]:
                self._inputs = self._edges_of(entry)
        meter.count_as(meter.near)
        deque(self.bench.run_each(self.pool.untried(inputs)), maxlen=0)
        meter.count_as(meter.distinct)
        return True

    def _edges_of(self, entry: Entry) -> Iterator[Input]:
        texts = [(path, leaf) for path, leaf in leaves(entry.values) if type(leaf) is str and leaf not in self._swept]
        for path, text in sorted(texts, key=lambda place: -len(place[1]))[:_MOST_TEXTS]:
            self._swept.add(text)
            for options in sweep(text, self.bench.dice):
                yield from islice(
                    filter(entry.homes[0].contains, (with_leaf(entry.values, path, o) for o in options)), 1
                )
