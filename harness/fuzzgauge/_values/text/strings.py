"""Strings and bytes of a given length, and what every kind of string shares."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .. import edits
from ..corner import Corner
from ..counts import power_sum
from ..dice import Dice, Edge
from ..essentials import keep_essentials
from ..spec import MOST_VARIETY, NO, YES, Keeps, Spec, sifted

_LONGEST_FILLER = 12  # where the length of a stretch does not matter
_LONGEST_CLASS_FILLER = 6  # likewise, for a filler of only digits, letters or blanks
_MOST_WORD_EDGES = 300  # literals of the source that become edges
_MOST_PACKED_NUMBERS = 200  # numbers of the source that are tried in binary
_SHORT_TEXT = 12  # in a corner, a text that cannot be longer is always made of pieces
_EDGE_IN_CORNER = 0.15  # the chance that a longer one is an ordinary draw with an edge instead
_EDGE_CHANCE = 0.04  # that a mutant is an edge
_FEWEST_IN_BULK = 24  # mutants asked for, from which `edits_of` is quicker
_MUTANTS_PER_EDGE = 32  # among mutants made in bulk
_SPLICE_CHANCE = 0.9  # otherwise crossing puts the two texts end to end
_MOST_GROWTH = 32  # bytes that one of libFuzzer's mutations may add


class Alphabet:
    """Ranges of code points, each with its share of the draws."""

    def __init__(self, name: str, ranges: Sequence[tuple[int, int]], shares: Sequence[float] | None = None) -> None:
        self.name = name
        self.starts = np.array([lo for lo, _ in ranges])
        self.sizes = np.array([hi - lo + 1 for lo, hi in ranges])
        weights = np.array(shares or self.sizes, float)
        self.bounds = np.cumsum(weights / weights.sum())[:-1]
        self.size = int(self.sizes.sum())
        self.ends = [chr(end) for pair in sorted(ranges) for end in pair]  # the first and last character of each range
        # Finds a character outside the alphabet.
        self.foreign = re.compile("[^" + "".join(f"\\U{lo:08x}-\\U{hi:08x}" for lo, hi in ranges) + "]")
        # For padding and shrinking.
        self.plain = next(c for c in ("a", "0", "A", self.ends[0]) if not self.foreign.match(c))

    def draw(self, rng: Generator, n: int) -> str:
        """One string of n random characters."""
        which: Any = np.searchsorted(self.bounds, rng.random(n), side="right") if len(self.bounds) else 0
        points = self.starts[which] + (rng.random(n) * self.sizes[which]).astype(np.int64)
        return str(points.astype("<u4").tobytes().decode("utf-32-le"))


ALPHABETS = {
    "ascii": Alphabet("ascii", [(32, 126), (0, 31), (127, 127)], [94, 5.8, 0.2]),
    "printable": Alphabet("printable", [(32, 126)]),
    # Mostly ASCII, as real text is. Uniform draws would be nearly all unassigned code points.
    "unicode": Alphabet(
        "unicode",
        [(32, 126), (0, 31), (127, 0x24F), (0x250, 0xD7FF), (0xE000, 0xFFFF), (0x10000, 0x10FFFF)],
        [85, 3, 5, 4.5, 0.5, 2],
    ),
}


def cut_up(whole: Any, lengths: NDArray[np.int64]) -> list[Any]:
    """Consecutive slices of these lengths."""
    return [whole[start:end] for start, end in pairwise([0, *np.cumsum(lengths).tolist()])]


def text_edges(spec: Spec, dice: Dice) -> list[Edge]:
    """Edges for any spec of strings. Where placing one would leave the space, the string stays as it is."""

    def edge(name: str, change: Callable[[str, Dice], str]) -> Edge:
        def place(text: str, dice: Dice) -> str:
            new = change(text, dice)
            return new if spec.contains(new) == YES else text

        return Edge(f": {name}", place)

    def put(name: str, piece: str) -> Edge:
        def change(text: str, dice: Dice) -> str:
            start, end = edits.token_at(text, dice.pick((0, len(text), dice.below(len(text)), dice.below(len(text)))))
            return text[:start] + piece + text[dice.pick((start, start, end, start + 1)) :]

        return edge(name, change)

    def number(spell: Callable[[str, Dice], str], share: float) -> Edge:
        """Respells one run of digits, and each other run with the chance `share`."""

        def change(text: str, dice: Dice) -> str:
            runs = [match.start() for match in edits.DIGITS.finditer(text)]
            if not runs:
                return spell("0", dice)
            chosen = dice.pick(runs)
            return edits.DIGITS.sub(
                lambda m: spell(m[0], dice) if m.start() == chosen or dice.random() < share else m[0], text
            )

        return edge("numbers inside", change)

    def spelled(digits: str, padded: bool) -> Callable[[str, Dice], str]:
        return lambda old, _dice: digits.zfill(len(old)) if padded else digits

    def filled(digit: str, more: int) -> Callable[[str, Dice], str]:
        return lambda old, _dice: digit * (len(old) + more)

    def whole(name: str, new: str) -> Edge:
        return edge(name, lambda _text, _dice: new)

    def repeat(text: str, dice: Dice) -> str:
        start, end = edits.token_at(text, dice.below(len(text)))
        times = dice.pick((2, 3, 10, 100, int(spec.bulk - len(text)) // max(1, end - start)))
        return text[:start] + text[start:end] * times + text[start:]

    return [
        *(number(filled(digit, more), share) for digit in "90" for more in (0, 1, 4, 20) for share in (0, 0.5)),
        *(number(spelled(str(turn), True), 0) for turn in edits.TURNS),
        *(number(spelled(digits, False), 0) for digits in edits.NUMBERS),
        *(number(edits.other_digits, 0.4) for _ in range(8)),
        *(put("awkward characters", character) for character in edits.AWKWARD),
        *(put("punctuation", piece) for piece in (*edits.PUNCTUATION, "\r\n", "  ", "()", "[]", "{}", "''", '""')),
        *(put("constants of the source", word) for word in dice.words[:_MOST_WORD_EDGES]),
        *(
            whole("constants of the source", word)
            for word in dice.words[:_MOST_WORD_EDGES]
            if spec.contains(word) == YES
        ),
        *(whole("one character", c) for c in edits.PUNCTUATION + edits.AWKWARD + "0a" if spec.contains(c) == YES),
        edge("cut short", lambda text, dice: text[: dice.below(len(text))]),
        edge("cut short", lambda text, dice: text[dice.below(len(text)) :]),
        edge("repeated", repeat),
        edge("repeated", lambda text, _dice: text * 2),
        edge("letter case", lambda text, dice: dice.pick((text.upper, text.lower, text.swapcase))()),
    ]


class Text(Spec):
    """Strings over an alphabet. Every length from `shortest` to `longest` is as likely."""

    def __init__(self, shortest: int, longest: int, alphabet: Alphabet = ALPHABETS["unicode"]) -> None:
        self.shortest, self.longest, self.alphabet = shortest, longest, alphabet
        self.bulk = longest + 1
        self.variety = min(MOST_VARIETY, 1 + longest / 2)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        lengths = rng.integers(self.shortest, self.longest, n, endpoint=True)
        return cut_up(self.alphabet.draw(rng, int(lengths.sum())), lengths)

    def contains(self, value: Any) -> int:
        fits = type(value) is str and self.shortest <= len(value) <= self.longest
        return YES if fits and not self.alphabet.foreign.search(value) else NO

    def count(self) -> float:
        return power_sum(self.alphabet.size, self.shortest, self.longest)

    def force(self, text: str) -> str:
        """The text made to fit the space: without foreign characters, and cut or padded to an allowed length."""
        if not (text.isascii() and self.alphabet.name in ("unicode", "ascii")):
            text = self.alphabet.foreign.sub("", text)
        return text[: self.longest].ljust(self.shortest, self.alphabet.plain)

    def edges(self, dice: Dice) -> list[Edge]:
        def sized(name: str, length: int) -> Edge:
            def place(text: str, dice: Dice) -> str:
                unit = dice.pick((text, text, text[:1], dice.pick(self.alphabet.ends))) or self.alphabet.plain
                return (unit * (length // len(unit) + 1))[:length]

            return Edge(f": {name}", place)

        near = range(min(dice.width, self.longest - self.shortest) + 1)
        return [
            *(sized("shortest", self.shortest + by) for by in near),
            *(sized("longest", self.longest - by) for by in near),
            *text_edges(self, dice),
        ]

    def _sharp(self, corner: Corner) -> Any:
        """A few special pieces in a row, since quoting and escaping tend to fail on adjacent special characters."""
        dice = corner.dice
        if self.longest > _SHORT_TEXT and dice.random() < _EDGE_IN_CORNER:
            return super()._sharp(corner)
        pieces = [corner.pick(Text, [edits.telling_piece(dice)]) for _ in range(corner.length(0, self.longest) + 1)]
        return self.force(dice.pick(("", "", " ")).join(pieces))

    def _blunt(self, dice: Dice) -> Any:
        text = dice.one(self)
        return self.force(dice.pick((text, text[: dice.below(4)], self.alphabet.plain * dice.below(3))))

    def mutate(self, value: Any, dice: Dice) -> Any:
        if dice.random() < _EDGE_CHANCE:
            return dice.edge(self, value)
        new = self.force(edits.edit(value, dice))
        if new == value:  # a narrow alphabet or a fixed length undoes most edits
            at = dice.below(len(value) + 1)
            return self.force(value[:at] + dice.one(self)[:1] + value[at + 1 :])
        return new

    def mutants(self, value: Any, dice: Dice, n: int) -> list[Any]:
        if n < _FEWEST_IN_BULK or self.shortest == self.longest:
            return super().mutants(value, dice, n)
        edges = n // _MUTANTS_PER_EDGE
        texts = edits.edits_of(value, dice, n - edges) + [dice.edge(self, value) for _ in range(edges)]
        if self.shortest or max(map(len, texts)) > self.longest or self.alphabet.foreign.search("".join(texts)):
            texts = list(map(self.force, texts))
        return list(dict.fromkeys(texts))

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        return self.force(edits.splice(value, other, dice) if dice.random() < _SPLICE_CHANCE else value + other)

    def shrink(self, value: Any) -> Iterator[Any]:
        return sifted(self.contains, edits.simplifications(value, self.alphabet.plain, self.shortest))

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        def fillers(part: str, room: int) -> Iterator[Spec]:
            yield Text(0, min(_LONGEST_FILLER, len(part) + room), self.alphabet)
            if len(part) > _LONGEST_FILLER:
                yield Text(len(part), len(part), self.alphabet)
            for alphabet in _FILLER_ALPHABETS:
                if not alphabet.foreign.search(part) and not self.alphabet.foreign.search("".join(alphabet.ends)):
                    yield Text(min(1, len(part)), min(_LONGEST_CLASS_FILLER, len(part) + room), alphabet)
                    yield Text(len(part), len(part), alphabet)

        return keep_essentials(self, value, keeps, dice, fillers, edits.TOKEN.findall)

    def describe(self) -> Any:
        return {"text": [self.shortest, self.longest], "alphabet": self.alphabet.name}


_FILLER_ALPHABETS = [
    Alphabet("[0-9]", [(48, 57)]),
    Alphabet("[a-z]", [(97, 122)]),
    Alphabet("[A-Z]", [(65, 90)]),
    Alphabet("[ \\t]", [(32, 32), (9, 9)]),
]


class Bytes(Spec):
    """Any bytes. Every length from `shortest` to `longest` is as likely."""

    def __init__(self, shortest: int, longest: int) -> None:
        self.shortest, self.longest = shortest, longest
        self.bulk = longest + 1
        self.variety = min(MOST_VARIETY, 1 + longest / 2)
        self._as_text = Text(shortest, longest, Alphabet("latin-1", [(0, 255)]))

    def draw(self, rng: Generator, n: int) -> list[Any]:
        lengths = rng.integers(self.shortest, self.longest, n, endpoint=True)
        return cut_up(rng.bytes(int(lengths.sum())), lengths)

    def contains(self, value: Any) -> int:
        return YES if type(value) is bytes and self.shortest <= len(value) <= self.longest else NO

    def count(self) -> float:
        return power_sum(256, self.shortest, self.longest)

    def _force(self, data: bytes) -> bytes:
        return data[: self.longest].ljust(self.shortest, b"\0")

    def _with_number(self, data: bytes, dice: Dice) -> bytes:
        """The data with a binary integer written over part of it: a constant of the source, a limit or the length."""
        size = dice.pick((1, 1, 2, 4, 4, 8))
        numbers = [x for x in dice.numbers[:_MOST_PACKED_NUMBERS] if type(x) is int]
        half = 1 << 8 * size - 1  # the sign bit
        number = dice.pick(numbers if numbers and dice.random() < 0.5 else (0, 1, -1, half, half - 1, len(data)))
        at = dice.pick((0, dice.below(len(data)), dice.below(len(data)), max(0, len(data) - size)))
        packed = (int(number) % (2 * half)).to_bytes(size, "little" if dice.random() < 0.5 else "big")
        return self._force(data[:at] + packed + data[at + size :])

    def edges(self, dice: Dice) -> list[Edge]:
        def as_text(edge: Edge, data: bytes, dice: Dice) -> bytes:
            return bytes(edge.place(data.decode("latin-1"), dice), "latin-1")

        binary = [Edge(": binary numbers", self._with_number)] * 16  # listed often, so that it is placed often
        return [edge.inside("", as_text) for edge in dice.edges(self._as_text)] + binary

    def mutate(self, value: Any, dice: Dice) -> Any:
        roll = dice.random()
        if roll < 0.45 and dice.mutate_bytes:
            return self._force(dice.mutate_bytes(value, min(self.longest, len(value) + _MOST_GROWTH)))
        if roll < 0.1:
            return self._with_number(value, dice)
        if roll < 0.55:  # change or insert one byte
            at = dice.below(len(value) + 1)
            flips_bit = at < len(value) and dice.random() < 0.5
            byte = value[at] ^ (1 << dice.below(8)) if flips_bit else dice.below(256)
            end = at + 1 if dice.random() < 0.8 else at
            return self._force(value[:at] + bytes([byte]) + value[end:])
        text = edits.edit(value.decode("latin-1"), dice)
        try:
            return self._force(text.encode("latin-1"))
        except UnicodeEncodeError:
            return self._force(b"".join(c.encode("latin-1" if c < "\u0100" else "utf-8", "ignore") for c in text))

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        return self._as_text.cross(value.decode("latin-1"), other.decode("latin-1"), dice).encode("latin-1")

    def shrink(self, value: Any) -> Iterator[Any]:
        yield from edits.deletions(value, self.shortest)
        yield from edits.lower_bytes(value)

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        def fillers(part: bytes, room: int) -> Iterator[Spec]:
            yield Bytes(0, min(_LONGEST_FILLER, len(part) + room))
            yield Bytes(len(part), len(part))

        return keep_essentials(self, value, keeps, dice, fillers)

    def describe(self) -> Any:
        return {"bytes": [self.shortest, self.longest]}
