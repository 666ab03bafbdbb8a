"""Strings that match a regular expression in full."""

from __future__ import annotations

import importlib
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .. import edits
from ..choice import dealt
from ..counts import power_sum, product_of, sum_of
from ..dice import Dice, Edge
from ..spec import MOST_VARIETY, NO, YES, DrawError, Keeps, Spec, draw_until, sifted
from .strings import ALPHABETS, Alphabet, Text, cut_up, text_edges

# The standard library has no public way to the structure of a pattern.
_sre: Any = importlib.import_module("re._parser")
_compiler: Any = importlib.import_module("re._compiler")
_OPEN_REPEAT = 8  # `*` and `+` add up to this many
_ASCII_POINTS = (ord("\t"), ord("\n"), *range(32, 127))
_FALLBACK_POINTS = range(0x500)  # up to Cyrillic, for a class with no ASCII member
_SURROGATES = range(0xD800, 0xE000)  # which cannot be encoded
_EDGE_CHANCE = 0.15  # that a mutant is an edge
_EDIT_TRIES = 3  # for an edit that still matches
_MOST_GROWTH = 8  # a mutant may be so many times as long as the longest draw
_AROUND_MATCH = "(?:|[ -~]+)"  # what may stand beside a pattern that is only searched for
_EXTREMES_AT_ONCE = 128
_REUSES = 1000  # of the lowest or highest match before it is made again

Choose = Callable[[int, int], NDArray[np.int64]]  # n numbers below k
Sampler = Callable[[Choose, int], Sequence[str]]  # of single characters, it may give them as one string


def _code_points(op: Any, arg: Any) -> NDArray[Any]:
    """The members of a character class: those that it lists, and the ASCII ones that it implies."""
    tree = _sre.SubPattern(_sre.State(), [(op, arg)])
    matches = _compiler.compile(tree, re.ASCII).fullmatch
    points = {point for point in _ASCII_POINTS if matches(chr(point))}
    if op is _sre.IN and arg[0][0] is not _sre.NEGATE:
        for kind, item in arg:
            if kind in (_sre.LITERAL, _sre.RANGE):
                points.update([item] if kind is _sre.LITERAL else range(item[0], item[1] + 1))
    points = points or {point for point in _FALLBACK_POINTS if matches(chr(point))}
    points = {point for point in points if point not in _SURROGATES}
    if not points:
        raise DrawError("a character class in it has no members")
    return np.array(sorted(points), "<u4")


def alphabet_of(character_class: str) -> Alphabet:
    """The alphabet of a class such as `[a-f]`. Raises DrawError for any other pattern."""
    tree = _sre.parse(character_class)
    if len(tree) != 1 or tree[0][0] not in (_sre.IN, _sre.LITERAL, _sre.NOT_LITERAL):
        raise DrawError("it is not one character class")
    points = [tree[0][1]] if tree[0][0] is _sre.LITERAL else _code_points(*tree[0]).tolist()
    runs = [[point for _, point in run] for _, run in groupby(enumerate(points), lambda pair: pair[1] - pair[0])]
    return Alphabet(character_class, [(run[0], run[-1]) for run in runs])


def whole_pattern(
    pattern: str | re.Pattern[str], is_search: bool, shortest: int = 0, longest: int | None = None
) -> str:
    """A pattern whose full matches are the texts of this length that the given one accepts."""
    compiled = re.compile(pattern)
    flags = "".join(letter for letter in "imsx" if compiled.flags & re.RegexFlag[letter.upper()])
    body = re.sub(r"\A(\(\?[a-zL]+\))+", "", compiled.pattern)
    ends = [node for node in _sre.parse(compiled.pattern, compiled.flags) if node[0] is _sre.AT]
    before, after = (
        _AROUND_MATCH * (is_search and not any(side in str(at) for _, at in ends)) for side in ("BEGINNING", "END")
    )
    length = rf"(?=[\s\S]{{{shortest},{'' if longest is None else longest}}}\Z)" * bool(shortest or longest is not None)
    if not (flags or before or after or length):
        return compiled.pattern
    end_of_comment = "\n" * ("x" in flags)
    return f"{length}{before}(?{flags}:{body}{end_of_comment}){after}"


class _Compiled:
    """A pattern as a sampler of many strings at once. Each part compiles to (sampler, most strings, longest draw)."""

    def __init__(self, tree: Any) -> None:
        self.groups: dict[int, str] = {}
        self.remembers = False  # has back-references, so strings are drawn one at a time
        self.exact = True  # every string drawn matches
        # A look-ahead may ask for a length, which repeats have to be able to reach.
        asked = (arg[1].getwidth()[0] for op, arg in tree if op is _sre.ASSERT)
        self._open_repeat = _OPEN_REPEAT + max(asked, default=0)
        self.sample, self.count, self.length = self._sequence(tree)

    def _sequence(self, tree: Any) -> tuple[Sampler, float, float]:
        parts: list[tuple[Sampler, float, float]] = []
        for is_literal, run in groupby(tree, lambda node: node[0] is _sre.LITERAL):
            nodes = list(run)
            if is_literal:
                parts.append(self._literal("".join(chr(point) for _, point in nodes)))
            else:
                parts += [self._node(*node) for node in nodes]
        if len(parts) <= 1:
            return parts[0] if parts else self._literal("")
        samplers, counts, lengths = zip(*parts)

        def sample(choose: Choose, n: int) -> list[str]:
            return list(map("".join, zip(*[sampler(choose, n) for sampler in samplers])))

        return sample, product_of(counts), sum(lengths)

    def _literal(self, text: str) -> tuple[Sampler, float, float]:
        return (lambda _choose, n: [text] * n), 1, len(text)

    def _node(self, op: Any, arg: Any) -> tuple[Sampler, float, float]:
        if op in (_sre.IN, _sre.ANY, _sre.NOT_LITERAL):
            points = _code_points(op, arg)
            open_ended = op is not _sre.IN or arg[0][0] is _sre.NEGATE or re.search("NOT|SPACE", str(arg))
            count = math.inf if open_ended else len(points)
            return (lambda choose, n: points[choose(len(points), n)].tobytes().decode("utf-32-le")), count, 1
        if op is _sre.BRANCH:
            return self._branch([self._sequence(tree) for tree in arg[1]])
        if op in (_sre.MAX_REPEAT, _sre.MIN_REPEAT, _sre.POSSESSIVE_REPEAT):
            self.exact &= op is not _sre.POSSESSIVE_REPEAT
            return self._repeat(arg[0], arg[1], *self._sequence(arg[2]))
        if op is _sre.SUBPATTERN:
            return self._group(arg[0], *self._sequence(arg[3]))
        self.exact = False
        if op is _sre.GROUPREF:
            self.remembers = True
            return (lambda _choose, n: [self.groups.get(arg, "")] * n), 1, _OPEN_REPEAT
        if op is _sre.ATOMIC_GROUP:
            return self._sequence(arg)
        if op is _sre.GROUPREF_EXISTS:
            return self._branch([self._sequence(arg[1]), self._sequence(arg[2] or [])])
        return self._literal("")  # anchors and look-arounds; what breaks them is thrown away

    def _group(self, number: int, inner: Sampler, count: float, length: float) -> tuple[Sampler, float, float]:
        def sample(choose: Choose, n: int) -> Sequence[str]:
            texts = inner(choose, n)
            if texts:
                self.groups[number] = texts[-1]
            return texts

        return sample, count, length

    def _branch(self, options: list[tuple[Sampler, float, float]]) -> tuple[Sampler, float, float]:
        samplers, counts, lengths = zip(*options)

        def sample(choose: Choose, n: int) -> list[str]:
            which = choose(len(samplers), n)
            sizes = np.bincount(which, minlength=len(samplers)).tolist()
            return dealt([sampler(choose, size) if size else [] for sampler, size in zip(samplers, sizes)], which)

        return sample, sum_of(counts), max(lengths)

    def _repeat(self, lo: int, hi: int, inner: Sampler, count: float, length: float) -> tuple[Sampler, float, float]:
        most = lo + self._open_repeat if hi == _sre.MAXREPEAT else hi

        def sample(choose: Choose, n: int) -> list[str]:
            times = lo + choose(most - lo + 1, n)
            pieces = inner(choose, int(times.sum()))
            return cut_up(pieces, times) if isinstance(pieces, str) else list(map("".join, cut_up(pieces, times)))

        strings = power_sum(count, lo, hi) if most == hi else math.inf
        longest = float(length) * most if most else 0
        return sample, strings, longest


class Regex(Spec):
    """The full matches of a pattern. Classes such as `\\d` hold only ASCII, unless the pattern starts with `(?u)`."""

    def __init__(self, pattern: str, flags: int = 0) -> None:
        self.pattern, self.flags = pattern, flags
        self._unicode = re.compile(pattern, flags)
        wants_unicode = re.match(r"\(\?[a-z]*u", pattern)
        self._ascii = self._unicode if wants_unicode else re.compile(pattern, flags & ~re.UNICODE | re.ASCII)
        self._widths = _sre.parse(pattern, flags).getwidth()
        self.bulk = self._compiled.length + 1
        self.variety = min(MOST_VARIETY, math.log2(self.count()) / 2)

    @cached_property
    def _compiled(self) -> _Compiled:
        return _Compiled(_sre.parse(self.pattern, self.flags))

    def __getstate__(self) -> dict[str, Any]:
        return {key: item for key, item in vars(self).items() if key != "_compiled"}

    def _sample(self, choose: Choose, n: int) -> list[str]:
        compiled = self._compiled
        texts = [compiled.sample(choose, 1)[0] for _ in range(n)] if compiled.remembers else compiled.sample(choose, n)
        return list(texts) if compiled.exact else list(filter(self.contains, texts))

    def try_draw(self, rng: Generator, n: int) -> list[str]:
        """Up to n matches."""
        return self._sample(lambda k, n: rng.integers(k, size=n), n)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        complaint = f"cannot draw matches of {self.pattern!r}: simplify its anchors and look-arounds"
        return draw_until(lambda k: self.try_draw(rng, k), n, complaint)

    def contains(self, value: Any) -> int:
        # `\d` must not let in Arabic digits: the profile's author promised nothing about those.
        if type(value) is not str or not self._ascii.fullmatch(value):
            return NO
        return YES if value.isascii() or (self._unicode.fullmatch(value) and _ANY_TEXT.contains(value)) else NO

    def count(self) -> float:
        # With these flags there are more matches than are ever drawn.
        is_wider = self._ascii.flags & (re.IGNORECASE | re.UNICODE) or re.search(
            r"\(\?[a-zL]*[iu][a-zL-]*:", self.pattern
        )
        return math.inf if is_wider else self._compiled.count

    def _extreme(self, rng: Generator, high: float, plain: float = 0) -> list[str]:
        """Matches made of extreme choices: of character, branch and number of repeats.

        Each choice is random with the chance `plain`. Otherwise it is the last with the chance `high`, or else the
        first.
        """

        def choose(k: int, n: int) -> NDArray[np.int64]:
            roll = rng.random(n)
            ends = (roll < plain + high * (1 - plain)) * (k - 1)
            return np.where(roll < plain, (roll * (k / (plain or 1))).astype(np.int64), ends)

        is_unique = high in (0, 1) and not plain
        return self._sample(choose, 1 if is_unique else self.block(_EXTREMES_AT_ONCE))

    def edges(self, dice: Dice) -> list[Edge]:
        def extreme(name: str, high: float, plain: float = 0) -> Edge:
            pool: list[str] = []

            def place(text: str, dice: Dice) -> str:
                if not pool:
                    pool.extend(self._extreme(dice.rng, high, plain) * (1 if plain else _REUSES))
                return pool.pop() if pool else text

            return Edge(f": {name}", place)

        mixed = [extreme("mixed extremes", high, plain) for high in (0.1, 0.5, 0.9, 1) for plain in (0.05, 0.3)]
        inside = [edge for edge in text_edges(self, dice) if self.count() == math.inf or "numbers" in edge.name]
        return [extreme("lowest", 0), extreme("highest", 1), *mixed, *inside]

    def mutate(self, value: Any, dice: Dice) -> Any:
        if dice.random() < _EDGE_CHANCE:
            return dice.edge(self, value)
        for _ in range(_EDIT_TRIES):
            new = edits.edit(value, dice)
            if new != value and len(new) <= _MOST_GROWTH * self.bulk and self.contains(new):
                return new
        return self.cross(value, dice.one(self), dice)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        start = dice.below(len(value) + 1)
        end = start + 1 + dice.below(len(value) - start)
        tried = (value[:start] + other[start:end] + value[end:], edits.splice(value, other, dice), other)
        return next(filter(self.contains, tried))

    def shrink(self, value: Any) -> Iterator[Any]:
        lowest = self._extreme(np.random.default_rng(0), 0)
        yield from (text for text in lowest if (len(text), text) < (len(value), value))
        yield from sifted(self.contains, edits.simplifications(value, shortest=self._widths[0]))

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        anything = Text(0, max(len(value), int(self.bulk)))
        return anything._narrow(value, lambda text: bool(self.contains(text)) and keeps(text), dice)

    def spellings(self, text: str, start: int) -> Iterator[tuple[int, Any]]:
        if self._compiled.exact and not self._ascii.match(text, start):
            return
        for end in range(start + self._widths[0], min(len(text), start + self._widths[1]) + 1):
            if self.contains(text[start:end]):
                yield end, text[start:end]

    def describe(self) -> Any:
        return {"regex": self.pattern}


_ANY_TEXT = Text(0, 2**62, ALPHABETS["unicode"])
