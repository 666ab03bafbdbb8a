"""The boundary stage's random part: fresh inputs with many edges at once."""

from __future__ import annotations

from collections import deque

from ... import _clock
from ..._execution.executor import Executor
from ..._profile.model import Input
from ..._profile.space import Space, arguments_of
from ..._values.corner import STYLES, Corner, Style
from ..._values.dice import Dice
from ..._values.paths import leaves
from ..._values.spec import Spec
from ..._values.wrappers import Where

_BLOCK_SECONDS = 0.002
_MOST = 64  # tests in a block
_WIDE = 0.9  # the chance that a block is made in the surroundings
_PARTLY_USUAL = 0.3  # the chance that some arguments keep an everyday value


class Corners:
    def __init__(self, executor: Executor, space: Space, dice: Dice) -> None:
        self.executor, self.space, self.dice = executor, space, dice
        self._seconds = dict.fromkeys(STYLES, _BLOCK_SECONDS)  # of a test in each style
        self._spent = dict.fromkeys(STYLES, 0.0)

    def run_block(self) -> None:
        """Every style gets the same time, so one whose inputs are slow gets fewer tests."""
        dice, space, start = self.dice, self.space, _clock.now()
        style = min(STYLES, key=lambda style: self._spent[style] or -dice.random())
        region = dice.pick(space.surroundings if space.surroundings and dice.random() < _WIDE else space.regions)
        affordable = int(_BLOCK_SECONDS / self._seconds[style])
        n = max(1, min(region.block(_MOST), affordable))
        deque(self.executor.run_each([self._input(region, style) for _ in range(n)]), maxlen=0)
        self._spent[style] += (seconds := _clock.now() - start)
        self._seconds[style] += (seconds / n - self._seconds[style]) / 2

    def _input(self, region: Spec, style: Style) -> Input:
        dice, parts, corner = self.dice, arguments_of(region).parts, Corner(self.dice, style)
        if len(parts) > 1 and dice.random() < _PARTLY_USUAL:
            usual = self.space.adopt(region, self.space.seed(dice)[1], dice)
            kept = {i for i in range(len(parts)) if dice.random() < 0.5} - {dice.below(len(parts))}
            for _, leaf in leaves([usual[i] for i in kept]):
                corner.note(leaf)
                if type(leaf) is str:
                    corner.note_words(leaf)
            mixed = tuple([usual[i] if i in kept else part.corner(corner) for i, part in enumerate(parts)])
            if not isinstance(region, Where) or region.contains(mixed):
                return mixed
        values: Input = region.corner(corner)
        return values
