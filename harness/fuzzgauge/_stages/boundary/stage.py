"""The boundary stage: edges singly and in pairs within real usage, then many at once, and in every kept text."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ... import _clock
from ..._messages.batch import Explore
from ..._probes.table import Criterion
from ..._profile.model import Input, InputClass
from ..._profile.space import arguments_of
from ..._values.spec import Edge, Spec, grouped, same
from ..._values.wrappers import Where
from ..._worker.bench import Bench
from ..corpus import Pool
from .corners import Corners
from .sweeper import Sweeper

_EDGES, _CORNERS, _SWEEPS = 0.35, 0.4, 0.6  # how the time is shared once each boundary has had a test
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


class BoundaryStage:
    def __init__(self, bench: Bench, pool: Pool | None = None) -> None:
        """Without a pool there are no sweeps, and so no near copies among the tests."""
        self.bench, self.dice = bench, bench.dice
        profile = bench.profile
        regions = [_Region(spec, None) for spec in profile.surroundings] + [_Region(c.spec, c) for c in profile.classes]
        self._known: dict[tuple[Spec, int | None], list[_Boundary]] = {}
        self._usual_seconds = 0.0
        self._boundaries: list[_Boundary] = []
        self._charted_by = _clock.now() + _CHARTING_SECONDS
        for region in regions:
            self._chart(region)
        self._regions = [region for region in regions if region.by_argument]
        self._wide = [region for region in self._regions if region.kind is None]
        sizes = [boundary.edge.variants for boundary in self._boundaries]
        self._singles = [
            b for n in range(min(500, max(sizes, default=0))) for b in self._boundaries if n < b.edge.variants
        ]
        self._next_single = 0
        self._shares: dict[Callable[[], bool | None], float] = {
            self._edges: _EDGES,
            Corners(bench).run_block: _CORNERS,
        }
        if pool:
            self._shares[Sweeper(bench, pool).run_block] = _SWEEPS
        self._spent = dict.fromkeys(self._shares, 0.0)  # seconds, over the share
        shares = profile.usages.values()
        self._unused = {kind.name for i, kind in enumerate(profile.classes) if not any(usage[i] for usage in shares)}
        bench.observer.catch_up()

    def _chart(self, region: _Region) -> None:
        arguments = arguments_of(region.spec)
        named = len(self.bench.space.regions) > 1 and not self.bench.profile.operations
        prefix = f"{region.kind.name}: " if region.kind and named else ""
        for index, part in [*enumerate(arguments.parts), (None, arguments)]:
            if (part, index) not in self._known:  # a class shares the specs that it does not override
                label = prefix + ("between arguments" if index is None else arguments.labels[index])
                edges = grouped(arguments.relations(self.dice)) if index is None else self.dice.edges(part)
                boundaries = [_Boundary(region, index, e, self._slot(label + e.name)) for e in self._real(part, edges)]
                self._known[part, index] = boundaries
                self._boundaries += boundaries
            if self._known[part, index]:
                region.by_argument.append(self._known[part, index])

    def _real(self, part: Spec, edges: list[Edge]) -> list[Edge]:
        """An edge that changes no value, as punctuation cannot in a string of digits, is no boundary here."""
        dice = self.dice
        samples = part.draw(dice.rng, part.block(4)) if edges else []

        def is_real(edge: Edge) -> bool:
            # Where there is no time to find out, the report had better list a boundary too many.
            tries = (_clock.now() > self._charted_by or not same(edge.place(x, dice), x) for x in samples * 5)
            return any(tries)

        return list(filter(is_real, edges))

    def _slot(self, what: str) -> int:
        slots, name = self.bench.observer.slots, f"boundary:{what}"
        if name not in slots:
            slots[name] = self.bench.probes.add(Criterion(name, "boundary", what))
        return slots[name]

    def _usual(self, region: _Region) -> Input:
        if region.kind:
            values: Input = self.dice.one(region.spec)
            return values
        return self.bench.space.adopt(region.spec, self.bench.space.seed(self.dice)[1], self.dice)

    def _test(self, region: _Region, chosen: list[_Boundary], usual: bool = True) -> None:
        for _ in range(5):
            start = values = self._usual(region) if usual else self.dice.one(region.spec)
            marks = {}
            for boundary in chosen:
                i, edge, before = boundary.argument, boundary.edge, values
                values = (
                    edge.place(values, self.dice)
                    if i is None
                    else (*values[:i], edge.place(values[i], self.dice), *values[i + 1 :])
                )
                if values != before:
                    marks[boundary.slot] = 1
            if marks and (not isinstance(region.spec, Where) or region.spec.contains(values)):
                break
        else:
            values, marks = start, {}
        if region.kind and region.kind.name in self._unused and region.kind.name in self.bench.class_slots:
            marks[self.bench.class_slots[region.kind.name]] = 1
        started = _clock.now()
        self.bench.run(values, None, list(marks))
        seconds = _clock.now() - started
        self._usual_seconds += (min(seconds, 2 * self._usual_seconds or seconds) - self._usual_seconds) / 16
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
        bench, dice = self.bench, self.dice
        bench.observer.count_as(bench.observer.distinct)
        if not self._regions:
            bench.run(bench.space.seed(dice)[1])
            bench.tally.answer = "finished"
            return
        if not self._next_single:  # a worker that follows a lost one goes on from about where that was
            self._next_single = max(min(batch.position, len(self._boundaries)), batch.position // 4)
        while self._next_single < len(self._boundaries):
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
        region = dice.pick(self._wide if self._wide and dice.random() < 0.6 else self._regions)
        arguments, roll, share = region.by_argument, dice.random(), self.bench.profile.edge_share
        if roll < 0.1:
            chosen = [self._any(dice.pick(arguments))]
        elif roll < 0.55:
            first = dice.below(len(arguments))
            second = first if dice.random() < 0.2 else first - 1 - dice.below(len(arguments) - 1)
            chosen = [self._any(arguments[first]), self._any(arguments[second])]
        else:
            chosen = [self._any(boundaries) for boundaries in arguments if dice.random() < share]
            # k edges in one test make k (k - 1) / 2 pairs, and an argument with many boundaries has room for more.
            for boundaries in arguments:
                while dice.random() < share * min(0.9, len(boundaries) / 20):
                    chosen.append(self._any(boundaries))
        self._test(region, chosen, usual=dice.random() < 0.75)
