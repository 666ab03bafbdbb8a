"""Makes new inputs from kept ones, inside the input space. Each kind of value knows how to change itself."""

from __future__ import annotations

from ..._profile.model import Input
from ..._profile.space import Space
from ..._values.dice import Dice
from ..._values.spec import Spec
from ..corpus import Entry

_WIDEST_HOME = 0.7  # the chance of mutating within the widest region that holds the input
_LEAVE_CLASS = 0.5  # the chance that an input which only a class holds is first moved into the surroundings


class Mutator:
    def __init__(self, space: Space, dice: Dice) -> None:
        self._space, self._dice = space, dice

    def mutants(self, values: Input, homes: list[Spec], n: int) -> list[Input]:
        """Up to n; fewer where inputs are large."""
        dice, wide = self._dice, self._space.surroundings
        home = homes[0] if dice.random() < _WIDEST_HOME else dice.pick(homes)
        if wide and homes[0] not in wide and dice.random() < _LEAVE_CLASS:
            home = dice.pick(wide)
            values = self._space.adopt(home, values, dice)
        return home.mutants(values, dice, home.block(n))

    def crosses(self, entry: Entry, other: Entry, n: int) -> list[Input]:
        """Mixtures of the two; mutants of the first where no region holds both."""
        shared = [home for home in entry.homes if home in other.homes]
        if not shared or entry is other:
            return self.mutants(entry.values, entry.homes, n)
        home = self._dice.pick(shared)
        return [home.cross(entry.values, other.values, self._dice) for _ in range(n)]
