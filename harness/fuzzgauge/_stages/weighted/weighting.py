"""One weighting: learned from an input that meets a criterion, and then drawn from."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from ... import _clock
from ..._execution.budget import Budget
from ..._execution.executor import Executor
from ..._probes.stamps import is_stamped
from ..._profile.model import Input, InputClass
from ..._profile.space import Space
from ..._values.corner import STYLES, Corner
from ..._values.dice import Dice
from ..._values.records import Tuple
from ..._values.spec import Const, Spec
from ..._values.wrappers import Where
from .tilting import tilted

_FEWEST_TRIALS, _MOST_TRIALS = 30, 400  # tests spent on learning one
_BLOCK_SECONDS = 0.03
_OVERTIME = 1.0  # seconds that the fewest trials may add to learning
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 2, 256  # draws with no test between them
_CORNERS = 0.5  # the share of draws that go to the edges of what is left free
_LOOSE = 0.15  # the share that get one change, so that what is fixed is only nearly fixed
_DRAWS_PER_ROUND, _MOST_ROUNDS, _HOPELESS_ROUNDS = 24, 6, 3  # of tilting
_LEAST_SHARE, _GOOD_SHARE = 0.08, 0.5  # of a round's draws that meet the criterion
_SHRINKING_TESTS = 16
_FEWEST_EXAMPLES, _MOST_EXAMPLES = 3, 10


@dataclass
class Weighting:
    spec: Spec
    home: Spec | None = None  # the region that it was learned in
    kind: InputClass | None = None  # where it is the user's own
    serves: set[int] = field(default_factory=set)  # criteria that a good share of its draws meet
    seconds: float = 0.0  # that a draw and its test take; 0 until one has run
    is_hasty: bool = False  # learning was cut short, so what it pins may not matter
    is_plain: bool = False  # for now it makes no corners, so that more of its draws meet the criterion
    _at_once: int = _FEWEST_AT_ONCE

    @property
    def block(self) -> int:
        """How many to draw at a time."""
        return max(8, min(32, int(_BLOCK_SECONDS / self.seconds))) if self.seconds else 8

    def blocks(self, space: Space, dice: Dice, n: int) -> Iterator[list[Input]]:
        """Up to n draws, all inside the space. Where drawing is slow they come a few at a time."""
        while n > 0:
            started = _clock.now()
            if isinstance(self.spec, Where):  # its own `draw` would try for as long as it takes
                size = self.spec.block(self._at_once)
                kept = self.spec.draw_some(dice.rng, size)[:n]
                inputs, n = list(filter(space.contains, kept)), n - len(kept)
            else:
                size = self.spec.block(min(n, self._at_once))
                inputs, n = self._inputs(space, dice, size), n - size
            is_quick = _clock.now() - started < _BLOCK_SECONDS
            self._at_once = min(_MOST_AT_ONCE, self._at_once * 4) if is_quick else max(_FEWEST_AT_ONCE, size // 2)
            yield inputs

    def _inputs(self, space: Space, dice: Dice, n: int) -> list[Input]:
        spec, home = self.spec, self.home
        if home is None or self.is_plain:
            return list(filter(space.contains, spec.draw(dice.rng, n)))
        corners = [spec.corner(Corner(dice, dice.pick(STYLES))) for _ in range(int(n * _CORNERS))]
        inputs = []
        for values in spec.draw(dice.rng, n - len(corners)) + corners:
            if home.contains(values):
                is_loose = dice.random() < _LOOSE
                inputs.append(_changed(home, values, dice) if is_loose else values)
            elif space.contains(values):
                inputs.append(values)
        return inputs


def _changed(home: Spec, values: Input, dice: Dice) -> Input:
    changed: Input = dice.edge(home, values) if dice.random() < 0.5 else home.mutate(values, dice)
    return changed


def learn(
    executor: Executor, budget: Budget, dice: Dice, slot: int, example: Input, home: Spec, seconds: float
) -> Weighting:
    """Frees each part of the example that the criterion does not need. What there is no time to try stays fixed."""
    trials, end = 0, _clock.now() + seconds
    is_over = False

    def may_narrow() -> bool:
        # Candidates outside the space never become tests, so nothing else would look at the clock.
        return not is_over and _clock.now() < max(end, min(budget.deadline, end + _OVERTIME))

    def keeps(values: Input) -> bool:
        nonlocal trials, is_over
        trials += 1
        if trials > _MOST_TRIALS + 4 * len(values) or (trials > _FEWEST_TRIALS and _clock.now() > end):
            is_over = True
            return False
        executor.run(values)
        return is_stamped(slot)

    executor.observer.count_as(executor.observer.near)
    dice.may_narrow = may_narrow
    narrow = home.narrow(example, keeps, dice)
    assert isinstance(narrow, Tuple)
    is_hasty = not may_narrow()
    # Each part was freed with the others held still. Where freeing all at once loses the criterion, pin some again.
    parts, trials = list(narrow.parts), 0
    for index in sorted(range(len(parts)), key=lambda i: parts[i].count()):
        freed = Tuple(parts)
        if any(map(keeps, filter(home.contains, freed.draw(dice.rng, freed.block(12))))):
            break
        parts[index] = Const(example[index])
    return Weighting(Tuple(parts, narrow.labels), home, is_hasty=is_hasty)


def _shrunk(executor: Executor, slot: int, example: Input, home: Spec) -> Input:
    """What the criterion does not need would get weight too."""
    tests, skip = _SHRINKING_TESTS, 0
    while True:
        for position, smaller in islice(enumerate(home.shrink(example)), skip, skip + tests):
            tests -= 1
            executor.run(smaller)
            if is_stamped(slot):
                example, skip = smaller, position // 2
                break
        else:
            return example


def tilt(executor: Executor, space: Space, dice: Dice, slot: int, example: Input, home: Spec) -> Weighting | None:
    """Learns weights from its own draws, which all count towards w. None if too few of them meet the criterion."""
    observer, best, best_share = executor.observer, None, _LEAST_SHARE
    examples = [_shrunk(executor, slot, example, home)]
    observer.count_as(observer.distinct)
    for round_ in range(1, _MOST_ROUNDS + 1):
        spec = tilted(home, examples)
        inputs = list(filter(space.contains, spec.draw(dice.rng, spec.block(_DRAWS_PER_ROUND))))
        hits = [values for _, values in zip(executor.run_each(inputs), inputs) if is_stamped(slot)]
        if (share := len(hits) / _DRAWS_PER_ROUND) >= best_share:
            best, best_share = Weighting(spec, home), share
        if share >= _GOOD_SHARE or (best is None and round_ == _HOPELESS_ROUNDS):
            break
        # Small examples show best what the criterion needs, and their like is quick to test.
        found = sorted(filter(home.contains, hits), key=lambda values: len(pickle.dumps(values)))
        examples = (found[: max(_FEWEST_EXAMPLES, len(found) // 2)] + examples)[:_MOST_EXAMPLES]
    return best
