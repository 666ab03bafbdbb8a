"""The variables of one input: its numbers, and the characters of its texts."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...._profile.model import Input
from ...._values.numbers.floats import Float
from ...._values.numbers.integers import Bits, Int
from ...._values.paths import Path, with_leaf
from ...._values.places import places
from ...._values.spec import Spec
from ...._values.text.grammar import Grammar
from ...._values.text.regex import Regex
from ...._values.text.strings import Bytes, Text
from .numbers import number
from .terms import Operand, Term, any_of, between
from .texts import text

_MOST_VARIABLES, _MOST_PLACES = 1000, 2000
_LARGEST_SPELLED = 10**18
_LARGEST_REAL = 1e300
_CLASSES = ((48, 57), (65, 90), (97, 122))


class Variable(NamedTuple):
    path: Path
    span: tuple[int, int] | None  # within a text
    low: int | float  # a float for a variable that is one
    high: int | float
    rules: tuple[Term, ...] = ()  # what else the profile asks of it
    is_spelled: bool = False  # it is the number that the span spells, and else a character


class Variables:
    """`stand_in` is the input with stand-ins wherever the profile leaves a choice."""

    def __init__(self, home: Spec, values: Input, frees_lengths: bool = True) -> None:
        self._frees_lengths = frees_lengths
        self.has_spelled = False  # the run has read a number from a text of the input
        self._values, self.all = values, list[Variable]()
        self._texts: dict[Path, Any] = {}
        self.stand_in = values
        for path, spec, value in islice(places(home, values), _MOST_PLACES):
            size = len(value) if type(value) in (str, bytes) else 1
            if len(self.all) + size <= _MOST_VARIABLES and (new := self._stand_in(path, spec, value)) is not None:
                self.stand_in = with_leaf(self.stand_in, path, new)

    def _next(self) -> Term:
        return Term("var", len(self.all))

    def _stand_in(self, path: Path, spec: Spec, value: Any) -> Any:
        term, rules = self._next(), list[Term]()
        if isinstance(spec, Int) and type(value) is int:
            rules += [Term("eq", Term("mod", Term("sub", term, spec.lo), spec.step), 0)] * (spec.step > 1)
            self.all.append(Variable(path, None, spec.lo, spec.hi, tuple(rules)))
        elif isinstance(spec, Bits) and type(value) is int:
            rule = Term("eq", Term("and_", term, ~spec.mask), spec.ones)
            self.all.append(Variable(path, None, 0, spec.mask | spec.ones, (rule,)))
        elif isinstance(spec, Float) and type(value) is float and math.isfinite(value):
            low, high = float(max(spec.lo, -_LARGEST_REAL)), float(min(spec.hi, _LARGEST_REAL))
            self.all.append(Variable(path, None, low, high))
        elif isinstance(spec, Text | Bytes | Regex | Grammar) and type(value) in (str, bytes):
            self._texts[path] = value
            points = map(ord, value) if type(value) is str else value
            return text(value, [self._character(path, spec, at, point) for at, point in enumerate(points)])
        else:
            return None
        return number(value, term)

    def _character(self, path: Path, spec: Spec, at: int, point: int) -> Operand:
        if isinstance(spec, Text):  # ASCII is enough for most conditions, and Z3's answers can then be read
            ranges = [(int(low), int(low + size - 1)) for low, size in zip(spec.alphabet.starts, spec.alphabet.sizes)]
            ranges = [(low, high) for low, high in ranges if low < 127] or ranges
        elif isinstance(spec, Bytes):
            ranges = [(0, 255)]
        else:  # a digit for a digit, or a letter for a letter, mostly still fits the pattern
            ranges = [(low, high) for low, high in _CLASSES if low <= point <= high]
        if not ranges:
            return point
        term = self._next()
        rules = (any_of(between(low, term, high) for low, high in ranges),) if len(ranges) > 1 else ()
        self.all.append(Variable(path, (at, at + 1), min(ranges)[0], max(ranges)[1], rules))
        return term

    def spelled_number(self, digits: Sequence[Operand]) -> Term | None:
        """A variable for the number that these characters spell, if they stand side by side in the input."""
        own = [one.variables.bit_length() - 1 for one in digits if isinstance(one, Term) and one.op == "var"]
        if not own or own != list(range(own[0], own[0] + len(digits))) or own[-1] >= len(self.all):
            return None
        first, last = self.all[own[0]], self.all[own[-1]]
        if first.path != last.path or not first.span or not last.span:
            return None
        self.has_spelled = True
        if not self._frees_lengths:
            return None
        new = Variable(first.path, (first.span[0], last.span[1]), 0, _LARGEST_SPELLED, is_spelled=True)
        if new not in self.all:
            self.all.append(new)
        return Term("var", self.all.index(new))

    def assigned(self, answer: Mapping[int, int | float]) -> Input:
        """The input with these values for some variables."""
        values = self._values
        edits: defaultdict[Path, list[tuple[Variable, int]]] = defaultdict(list)
        for index, value in answer.items():
            if (variable := self.all[index]).span:
                edits[variable.path].append((variable, int(value)))
            else:
                values = with_leaf(values, variable.path, value)
        for path, changes in edits.items():
            old = self._texts[path]
            cells = list(old if type(old) is str else old.decode("latin-1"))
            for variable, value in sorted(changes, key=lambda change: change[0].is_spelled):
                start, end = variable.span or (0, 0)
                new = str(value).zfill(end - start) if variable.is_spelled else chr(value)
                cells[start:end] = [new, *[""] * (end - start - 1)]
            whole = "".join(cells)
            values = with_leaf(values, path, whole if type(old) is str else whole.encode("latin-1"))
        return values
