"""The input of a Hypothesis test: the answers to the choices that its strategies ask for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .identity import Recipe

Tree = list[Any]  # for each strategy that drew something: its choices, and the trees of the strategies within it
_STORED = {"seed": 0, "leans": (), "hints": (), "example": None, "saved": None}


@dataclass(eq=False)
class Choices(Recipe):
    """What the `tree` lacks, or has as None, is drawn while the test runs.

    Only then is it known what the test asks for. So, unlike any other value, this one is changed in place: after its
    test, the tree holds exactly the choices that were made.
    """

    tree: Tree = field(default_factory=list)
    seed: int | None = 0  # of those draws; None gives the simplest choices
    leans: tuple[str, ...] = ()  # the edges that they lean towards
    hints: tuple[Any, ...] = ()  # constants of the source, for them to use
    example: int | None = None  # in place of a tree: the number of an `@example`
    saved: tuple[Any, ...] | None = None  # or an entry of Hypothesis's database
    below: Any = None  # while shrinking: the test counts only if its `complexity` is less
    shown: str = ""  # the call, or the steps
    paste: str = ""  # a decorator with which Hypothesis repeats the test

    def complete(self, tree: Tree) -> None:
        self.tree, self.seed, self.leans, self.hints, self.below = tree, 0, (), (), None

    def stored(self) -> dict[str, Any]:
        return {"tree": self.tree} | {
            key: own for key, usual in _STORED.items() if (own := getattr(self, key)) != usual
        }

    def identity(self) -> str:
        return f"Choices({', '.join(f'{key}={value!a}' for key, value in self.stored().items())})"

    __repr__ = identity

    def __eq__(self, other: object) -> bool:
        return type(other) is Choices and self.identity() == other.identity()

    def __hash__(self) -> int:
        return hash(self.identity())

    def is_well_formed(self) -> bool:
        """For one that was read from a file."""
        if (type(self.tree), type(self.leans), type(self.hints)) != (list, tuple, tuple):
            return False
        if type(self.saved or ()) is not tuple or {type(self.seed or 0), type(self.example or 0)} != {int}:
            return False
        parts = [*flat(self.tree), *self.hints, *(self.saved or ())]
        return all(type(part) in (bool, int, float, str, bytes, type(None)) for part in parts)


def flat(tree: Tree) -> Iterator[Any]:
    for item in tree:
        if type(item) is list:
            yield from flat(item)
        else:
            yield item


def _size(choice: Any) -> tuple[Any, ...]:
    if type(choice) is str:
        return len(choice), sum((character not in "a0") + (character not in "a01") for character in choice)
    if type(choice) is bytes:
        return len(choice), sum(choice)
    if type(choice) is float:
        return (3, 0) if choice != choice else (not choice.is_integer(), abs(choice), repr(choice)[0] == "-")
    return abs(choice or 0), (choice or 0) < 0


def complexity(tree: Tree) -> tuple[int, list[tuple[Any, ...]]]:
    """Fewer choices are simpler, and then smaller ones, from the first on."""
    sizes = list(map(_size, flat(tree)))
    return len(sizes), sizes
