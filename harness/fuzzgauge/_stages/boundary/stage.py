"""The boundary stage: edges singly and in pairs within real usage, then many at once, and in every kept text."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass, field

from ... import _clock
from ..._execution.executor import Executor
from ..._messages.batch import Explore
from ..._probes.table import Criterion
from ..._profile.model import Input, InputClass
from ..._profile.space import arguments_of
from ..._values.dice import Dice, Edge, grouped
from ..._values.spec import Spec, same
from ..._values.wrappers import Where
from ..corpus import Corpus
from .corners import Corners
from .sweeper import Sweeper

_EDGES, _CORNERS, _SWEEPS = 0.35, 0.4, 0.6  # weights for sharing the time, once each boundary has had a test
_MOST_VARIANTS = 500  # of one edge that are tried singly
_MOST_IN_ORDER = 3000  # boundaries that each get a test before any get one together
_TRIES = 5  # to place edges so that the input changes and still meets its `when`
_WIDE = 0.6  # the chance that a test of several edges is made in the surroundings, and not in a class
_ONE_EDGE, _UP_TO_TWO_EDGES = 0.1, 0.55  # the chances of such a test; the others have many
_SAME_ARGUMENT = 0.2  # the chance that the two edges of a pair lie in one argument
_USUAL_START = 0.75  # the chance that the edges are placed in an input of a class
_CHARTING_SECONDS = 0.75  # for sorting out the edges that change nothing
_IDLE_SECONDS = 0.05  # before the sweeper, having run dry, is asked again


@dataclass
class _Boundary:
    region: _Region
    argument: int | None  # None where it lies between arguments
    edge: Edge
    slot: int
    seconds: float = 0.0  # that its tests have lately taken


@dataclass
class _Region:
    spec: Spec
    kind: InputClass | None
    by_argument: list[list[_Boundary]] = field(default_factory=list)


def _edges_of(part: Spec, argument: int | None, dice: Dice) -> list[Edge]:
    return grouped(arguments_of(part).relations(dice)) if argument is None else dice.edges(part)


class BoundaryStage:
    def __init__(self, executor: Executor, corpus: Corpus, sweeps: bool = True) -> None:
        """Without `sweeps`, no test is a near copy of another."""
        self.executor, self.space, self.dice = executor, corpus.space, corpus.dice
        profile = corpus.space.profile
        regions = [_Region(spec, None) for spec in profile.surroundings] + [_Region(c.spec, c) for c in profile.classes]
        self._known: dict[tuple[Spec, int | None], list[_Boundary]] = {}
        self._usual_seconds = 0.0
        self._boundaries: list[_Boundary] = []
        self._charted_by = _clock.now() + _CHARTING_SECONDS
        spare = self.dice.spare()
        for region in regions:
            self._chart(region, spare)
        self._regions = [region for region in regions if region.by_argument]
        self._wide = [region for region in self._regions if region.kind is None]
        if len(self._boundaries) > _MOST_IN_ORDER:  # time will run out, so no part may come last
            random.Random(0).shuffle(self._boundaries)
        self._singles, left = list[_Boundary](), self._boundaries
        for n in range(_MOST_VARIANTS):  # the first variant of every boundary, then the second, and so on
            self._singles += (left := [each for each in left if n < each.edge.variants])
        self._next_single = 0
        self._shares: dict[Callable[[], bool | None], float] = {
            self._edges: _EDGES,
            Corners(executor, self.space, self.dice).run_block: _CORNERS,
        }
        if sweeps:
            self._shares[Sweeper(executor, corpus).run_block] = _SWEEPS
        self._spent = dict.fromkeys(self._shares, 0.0)  # seconds, over the share
        shares = profile.usages.values()
        self._unused = {kind.name for i, kind in enumerate(profile.classes) if not any(usage[i] for usage in shares)}
        executor.observer.catch_up()

    def _chart(self, region: _Region, spare: Dice) -> None:
        arguments = arguments_of(region.spec)
        prefix = ""
        if region.kind and region.kind in self.space.profile.counted and len(self.space.regions) > 1:
            prefix = f"{region.kind.name}: "
        for index, part in [*enumerate(arguments.parts), (None, arguments)]:
            if (part, index) not in self._known:  # a class shares the specs that it does not override
                label = prefix + ("between arguments" if index is None else arguments.labels[index])
                idle = self._idle(part, index, spare)
                edges = (edge for edge in _edges_of(part, index, self.dice) if edge.name not in idle)
                boundaries = [_Boundary(region, index, edge, self._slot(label + edge.name)) for edge in edges]
                self._known[part, index] = boundaries
                self._boundaries += boundaries
            if self._known[part, index]:
                region.by_argument.append(self._known[part, index])

    def _idle(self, part: Spec, argument: int | None, dice: Dice) -> set[str]:
        """An edge that changes no value, as punctuation cannot in a string of digits, is no boundary here."""
        edges = _edges_of(part, argument, dice) if _clock.now() < self._charted_by else []
        samples = part.draw(dice.rng, part.block(4)) if edges else []

        def is_idle(edge: Edge) -> bool:
            # Where there is no time to find out, the report had better list a boundary too many.
            return all(_clock.now() < self._charted_by and same(edge.place(x, dice), x) for x in samples * _TRIES)

        return {edge.name for edge in edges if is_idle(edge)}

    def _slot(self, what: str) -> int:
        slots, name = self.executor.observer.slots, f"boundary:{what}"
        if name not in slots:
            slots[name] = self.executor.observer.probes.add(Criterion(name, "boundary", what))
        return slots[name]

    def _usual(self, region: _Region) -> Input:
        if region.kind:
            values: Input = self.dice.one(region.spec)
            return values
        return self.space.adopt(region.spec, self.space.seed(self.dice)[1], self.dice)

    def _test(self, region: _Region, chosen: list[_Boundary], usual: bool = True) -> None:
        for _ in range(_TRIES):
            start = values = self._usual(region) if usual else self.dice.one(region.spec)
            marks: dict[int, int | None] = {}  # by slot, the argument
            for boundary in chosen:
                i, edge, before = boundary.argument, boundary.edge, values
                if i is None:
                    values = edge.place(values, self.dice)
                else:
                    values = (*values[:i], edge.place(values[i], self.dice), *values[i + 1 :])
                if values != before:
                    if i is not None and type(values[i]) in (int, float):  # an earlier edge of it is gone
                        marks = {slot: argument for slot, argument in marks.items() if argument != i}
                    marks[boundary.slot] = i
            if marks and (not isinstance(region.spec, Where) or region.spec.contains(values)):
                break
        else:
            values, marks = start, {}
        if region.kind and region.kind.name in self._unused and region.kind.name in self.executor.observer.class_slots:
            marks[self.executor.observer.class_slots[region.kind.name]] = None
        started = _clock.now()
        self.executor.run(values, None, list(marks))
        seconds = _clock.now() - started
        # Running means. One slow test is capped, so that it hardly moves what counts as usual.
        capped = min(seconds, 2 * self._usual_seconds) if self._usual_seconds else seconds
        self._usual_seconds += (capped - self._usual_seconds) / 16
        for boundary in chosen:
            boundary.seconds += (seconds - boundary.seconds) / 8

    def _any(self, boundaries: list[_Boundary]) -> _Boundary:
        """A boundary whose tests are slow is picked less often, so that it cannot take the others' time."""
        for _ in range(4):
            boundary = self.dice.pick(boundaries)
            if self.dice.random() * boundary.seconds <= 2 * self._usual_seconds:
                break
        return boundary

    def run(self, batch: Explore) -> None:
        executor, dice = self.executor, self.dice
        executor.observer.count_as(executor.observer.distinct)
        if not self._regions:
            executor.run(self.space.seed(dice)[1])
            executor.tally.answer = "finished"
            return
        if not self._next_single:  # a worker that follows a lost one goes on from about where that was
            self._next_single = max(min(batch.position, len(self._boundaries)), batch.position // 4)
        while self._next_single < min(len(self._boundaries), _MOST_IN_ORDER):
            self._single()
        while True:
            work, started = min(self._spent, key=self._spent.__getitem__), _clock.now()
            if work() is False:
                self._spent[work] = max(self._spent.values()) + _IDLE_SECONDS
            else:
                self._spent[work] += (_clock.now() - started) / self._shares[work]

    def _edges(self) -> None:
        """Half are further variants of single edges, so that a slow target still gets its pairs."""
        for _ in range(4):
            if self._next_single < len(self._singles) and self.dice.random() < 0.5:
                self._single()
            else:
                self._several()

    def _single(self) -> None:
        single = self._singles[self._next_single]
        self._test(single.region, [single])
        self._next_single += 1

    def _several(self) -> None:
        dice = self.dice
        region = dice.pick(self._wide if self._wide and dice.random() < _WIDE else self._regions)
        arguments, roll, share = region.by_argument, dice.random(), self.space.profile.edge_share
        if roll < _ONE_EDGE:
            chosen = [self._any(dice.pick(arguments))]
        elif roll < _UP_TO_TWO_EDGES:
            first = dice.below(len(arguments))
            second = first if dice.random() < _SAME_ARGUMENT else first - 1 - dice.below(len(arguments) - 1)
            chosen = [self._any(arguments[first]), self._any(arguments[second])]
        else:
            chosen = [self._any(boundaries) for boundaries in arguments if dice.random() < share]
            # k edges in one test make k (k - 1) / 2 pairs, and an argument with many boundaries has room for more.
            for boundaries in arguments:
                while dice.random() < share * min(0.9, len(boundaries) / 20):
                    chosen.append(self._any(boundaries))
        self._test(region, chosen, usual=dice.random() < _USUAL_START)
