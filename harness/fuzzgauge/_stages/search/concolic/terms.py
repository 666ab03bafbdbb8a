"""Formulas over the parts of an input, and the path: the conditions that a run has tested."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from typing import NamedTuple

DEEPEST = 250  # of a formula; beyond it a value counts as a constant
_MOST_CONDITIONS = 2000  # of one run
_OWN_FOLDER = os.path.dirname(__file__)


class Term:
    """An operator and its operands. A variable is the operator "var" and its number. Never changed once made."""

    __slots__ = ("args", "depth", "digest", "op", "variables")

    def __init__(self, op: str, *args: Operand) -> None:
        terms = [arg for arg in args if isinstance(arg, Term)]
        self.op, self.args = op, args
        self.depth: int = 1 + max((term.depth for term in terms), default=0)
        self.digest: int = hash((op, *map(_key_of, args)))  # equal for equal formulas
        self.variables: int = 1 << int(str(args[0])) if op == "var" else 0  # a bit for each
        for term in terms:
            self.variables |= term.variables


Operand = Term | int | float


def _key_of(operand: Operand) -> object:
    """Python gives some different numbers, such as -1 and -2, the same hash."""
    if isinstance(operand, Term):
        return operand.digest
    return f"{operand:x}" if isinstance(operand, int) else repr(operand)


def all_of(terms: Iterable[Operand]) -> Term:
    return Term("all", *terms)


def any_of(terms: Iterable[Operand]) -> Term:
    return Term("any", *terms)


def between(low: Operand, term: Operand, high: Operand) -> Term:
    return Term("all", Term("le", low, term), Term("le", term, high))


class Site(NamedTuple):
    file: str
    line: int
    instruction: int


class Condition(NamedTuple):
    term: Term
    outcome: bool
    site: Site | None  # None for an assumption

    def holding(self, outcome: bool) -> Term:
        return self.term if outcome else Term("not", self.term)


PATH: list[Condition] = []


def branch(term: Term, outcome: bool) -> bool:
    """Notes that the target's code has tested this, and returns the outcome."""
    if term.variables and len(PATH) < _MOST_CONDITIONS:
        frame = sys._getframe(1)
        while frame.f_back and frame.f_code.co_filename.startswith(_OWN_FOLDER):
            frame = frame.f_back
        PATH.append(Condition(term, outcome, Site(frame.f_code.co_filename, frame.f_lineno, frame.f_lasti)))
    return outcome


def assume(term: Term, outcome: bool = True) -> None:
    """Notes what a formula rests on, such as a number's count of digits. It is never a goal."""
    if term.variables and len(PATH) < _MOST_CONDITIONS:
        PATH.append(Condition(term, outcome, None))
