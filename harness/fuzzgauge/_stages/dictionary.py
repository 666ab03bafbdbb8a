"""Gives the dice the constants of the covered source."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import TypeVar

import numpy as np

from .._probes.importer import Probes
from .._values.dice import Dice
from .._values.spec import DrawError
from .._values.text.regex import Regex

T = TypeVar("T")


@lru_cache(256)
def _regex(pattern: str, flags: int) -> Regex:
    with warnings.catch_warnings(action="ignore"):
        return Regex(pattern, flags | (re.VERBOSE if "\n " in pattern else 0))


def matches_of(pattern: str, flags: int = 0, n: int = 4, seed: int = 0) -> list[str]:
    """A few strings that the pattern matches; none if it is no pattern after all."""
    try:
        regex = _regex(pattern, flags)
        return regex.try_draw(np.random.default_rng(seed), n) if regex.bulk < 100_000 else []
    except (re.error, DrawError, ValueError, OverflowError, RecursionError):
        return []


def _in_turns(lists: Sequence[Sequence[T]]) -> list[T]:
    """Each module's most telling constants come before any module's least."""
    return list(dict.fromkeys(item for items in zip_longest(*lists) for item in items if item is not None))


def fill_dictionary(dice: Dice, probes: Probes, own_words: Sequence[str], is_lean: bool = False) -> None:
    """A `lean` one is of the modules that have run, where the others belong to a package's other targets."""
    tables = list(probes.tables.values())
    if is_lean:
        tables = [table for table in tables if not probes.live.isdisjoint(table.functions)] or tables
    patterns = _in_turns([table.patterns for table in tables])[:100]
    matches = [text for pattern in patterns for text in matches_of(pattern) if 0 < len(text) <= 60]
    words = _in_turns([own_words, matches, *(table.words for table in tables)])
    dice.words = [word for word in words if not re.search("[\ud800-\udfff]", word)][:5000]
    dice.numbers = _in_turns([table.numbers for table in tables])[:500]
