"""Goes through one text and tries boundary cases at many places in it, where an `Edge` picks one place."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..dice import Dice
from ..edits import DIGITS, TOKEN
from ..numbers.integers import furthest

_MOST_PLACES = 24  # for each kind of edge
# Too long for 32 and 64 bits, a Decimal, a float and int(); and digits that only some str methods take as such.
_NUMBERS = ("0", "-1", *("9" * n for n in (10, 20, 40, 320, 4301)), "\xb2", "\u0663")
# That a part is repeated; the most overflow Python's stack even at one frame each.
_FEWEST_TIMES, _MOST_TIMES = 10, 1100


def _some(places: list[tuple[int, int]], dice: Dice, most: int = _MOST_PLACES) -> list[tuple[int, int]]:
    dice.shuffle(places)
    return places[:most]


def _slips(text: str, tokens: list[tuple[int, int]], dice: Dice) -> Iterator[str]:
    for start, end in _some([match.span() for match in DIGITS.finditer(text)], dice, _MOST_PLACES // 3):
        for number in (*_NUMBERS, "0" * (end - start), "9" * (end - start)):
            yield text[:start] + number + text[end:]
    ends = range(1, len(text)) if len(text) <= _MOST_PLACES else [end for _, end in _some(tokens, dice)]
    yield from (text[:end] for end in ends)
    yield from (text[:start] + text[end:] for start, end in _some(tokens, dice))


def _repeated(before: str, part: str, after: str, allows: Callable[[str], bool]) -> Iterator[str]:
    if allows(before + part * _FEWEST_TIMES + after):
        yield before + part * furthest(_FEWEST_TIMES, _MOST_TIMES, lambda n: allows(before + part * n + after)) + after


def sweep(text: str, allows: Callable[[str], bool], dice: Dice) -> Iterator[str]:
    """Variants of the text: with an extreme number, cut short, without a token, or with a part repeated many times.

    Only the repeats are checked with `allows`; the caller must check the others. It may stop at any point.
    """
    tokens = [match.span() for match in TOKEN.finditer(text)]
    yield from _slips(text, tokens, dice)
    brackets = [span for span in tokens if text[span[0]] in "([{<"]
    for start, _ in _some(brackets, dice, 2) + _some(tokens, dice, 1):
        # What nests may be more than the bracket: all that stands between it and the next value.
        for width in (1, 2 + dice.below(4)):
            part = "".join(TOKEN.findall(text, start, start + 40)[:width])
            yield from _repeated(text[:start], part, text[start:], allows)
