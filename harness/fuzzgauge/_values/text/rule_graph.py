"""How the rules of a grammar lead to one another."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping, Sequence
from itertools import count

from ..spec import DrawError
from .parsing import Alternative, Ref, Rules


class RuleGraph:
    """Raises DrawError for a rule that has no finite tree."""

    def __init__(self, rules: Rules) -> None:
        self.choices = {name: rule for name, rule in rules.items() if isinstance(rule, list)}  # the others are specs
        self.heights = {name: math.inf if name in self.choices else 1 for name in rules}  # of each rule's lowest tree
        self._lower_heights()
        self.recursive = _leading_to_recursion(self.choices)
        self._distances: dict[str, dict[str, int]] = {}  # by goal

    def height(self, alternative: Alternative) -> float:
        """Of its lowest tree."""
        return 1 + max((self.heights[p.rule] for p in alternative if isinstance(p, Ref)), default=0)

    def _lower_heights(self) -> None:
        for _ in range(len(self.heights)):
            before = dict(self.heights)
            for name, rule in self.choices.items():
                self.heights[name] = min(map(self.height, rule))
            if before == self.heights:
                break
        if endless := [name for name, height in self.heights.items() if height == math.inf]:
            raise DrawError(f"the rule `{endless[-1]}` can never end; give it an alternative without recursion")

    def distances(self, goal: str) -> dict[str, int]:
        """For each rule that can lead to the goal, in how many steps."""
        if goal not in self._distances:
            distances = {goal: 0}
            for steps in count(1):
                leading = {name for name, rule in self.choices.items() if _uses_any(rule, distances.keys())}
                if leading <= distances.keys():
                    break
                distances = dict.fromkeys(leading, steps) | distances
            self._distances[goal] = distances
        return self._distances[goal]


def _uses_any(rule: Sequence[Alternative], names: Container[str]) -> bool:
    return any(isinstance(piece, Ref) and piece.rule in names for alternative in rule for piece in alternative)


def _leading_to_recursion(choices: Mapping[str, Sequence[Alternative]]) -> set[str]:
    left = set(choices)
    while bounded := {name for name in left if not _uses_any(choices[name], left)}:
        left -= bounded
    return left
