"""What a hint says besides its type: the argument's name, its default and `Annotated` bounds."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

_BOUNDS = (
    *("gt", "ge", "lt", "le", "min_length", "max_length", "multiple_of", "pattern", "decimal_places", "max_digits"),
    "must_match_whole",  # said of a bare pattern, and of attrs'. Those of other libraries are only searched for
)
_MOST_SPAN = 10_000  # between the shortest and the longest length, whatever the bounds allow


class Unusable(Exception):
    """No values follow from this hint. The message says why."""


@dataclass(frozen=True)
class Clues:
    """What is known of a value besides its type."""

    name: str = ""
    default: Any = None
    bounds: dict[str, Any] = field(default_factory=dict)
    hashable: bool = False
    nested: bool = False  # an item of a container
    examples: tuple[str, ...] = ()  # from the docstring
    numeric: bool = False  # text that stands beside float in a union
    function: Any = None  # whose argument it is

    def bounded(self, metadata: Iterable[Any]) -> Clues:
        """These clues with the bounds that `Annotated` metadata declare. Of two bounds, the tighter holds."""
        clues = self
        for item in metadata:
            if isinstance(inner := getattr(item, "metadata", None), list | tuple):
                clues = clues.bounded(inner)
            bounds = clues.bounds | ({"must_match_whole": True} if isinstance(item, re.Pattern) else {})
            for key in _BOUNDS:
                if (value := getattr(item, key, None)) is not None and not callable(value):
                    tighter = max if key in ("gt", "ge", "min_length") else min
                    bounds[key] = tighter(bounds[key], value) if key in bounds and key != "pattern" else value
            clues = replace(clues, bounds=bounds)
        return clues

    def length(self, usual: int) -> list[int]:
        """[shortest, longest] within the bounds. Without an upper bound, they lie `usual` apart."""
        least = self.bounds.get("min_length", 0)
        return ordered(least, min(self.bounds.get("max_length", least + usual), least + _MOST_SPAN))


def ordered(lo: Any, hi: Any) -> list[Any]:
    if lo > hi:
        raise Unusable("its bounds leave no value")
    return [lo, hi]
