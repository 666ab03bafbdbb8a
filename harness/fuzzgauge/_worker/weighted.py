"""The weighted stage: learns which parts of an input a rare criterion depends on, and draws the rest afresh."""

from __future__ import annotations

import zlib
from collections import Counter
from dataclasses import dataclass, field
from time import monotonic

import numpy as np

from .._probes.stamps import is_stamped
from .._profile.model import Input, InputClass
from .._profile.space import arguments_of
from .._values.records import Tuple
from .._values.spec import Const, Spec
from .batch import Explore
from .bench import Bench
from .pool import Entry, Pool
from .tally import Weighting

_MOST_TRIALS = 400  # tests spent on learning one weighting
_LOOSE = 0.3  # the share of draws that get one change, so that what is fixed is only nearly fixed


@dataclass
class _Learned:
    spec: Spec
    home: Spec | None = None
    kind: InputClass | None = None  # the user's own weighting
    serves: set[int] = field(default_factory=set)  # criteria that a good share of its draws meet


class WeightedStage:
    def __init__(self, bench: Bench, pool: Pool) -> None:
        self.bench, self.pool, self.dice, self.meter = bench, pool, bench.dice, bench.meter
        self._own = [_Learned(kind.spec, kind=kind) for kind in bench.profile.weightings]
        self._learned: list[_Learned] = []
        self._attempts: Counter[int] = Counter()
        self._postponed: dict[int, int] = {}  # slow criteria, each with the turn that it waits for
        self._seconds: dict[Entry, float] = {}
        self._turn = 0

    def run(self, batch: Explore) -> None:
        bench, started = self.bench, monotonic()
        bench.thorough = False
        while True:
            self.meter.count_as(self.meter.near)
            self.pool.refresh()
            self._turn += 1
            if self._own and (self._turn <= len(self._own) or self._turn % 3 == 0):
                self._draw(self._own[self._turn % len(self._own)], bench.w)
            elif (slot := self._next_criterion(batch)) is not None:
                # Learning that stops half-way is lost, so it may outlast the batch a little.
                deadline = bench.deadline
                if monotonic() < deadline:
                    bench.allow(min(deadline + batch.seconds, started + batch.cutoff - 1))
                self._lift(slot)
                bench.allow(min(deadline, bench.deadline))
            elif self._learned:
                self._draw(self.dice.pick(self._learned), 32)
            else:
                self._draw(_Learned(home := self.dice.pick(bench.space.regions), home), 32)

    def _next_criterion(self, batch: Explore) -> int | None:
        """Those short of w come first, rarest first, and this lane's before the others'. Then some merely rare ones."""
        meter, probes = self.meter, self.bench.probes
        totals = meter.totals[: meter.size]
        reached = np.flatnonzero(totals)
        elsewhere = merely_rare = None
        for slot in reached[np.argsort(totals[reached], kind="stable")].tolist():
            if slot not in probes.criteria or slot in probes.outside or self._attempts[slot] >= 3:
                continue
            if self._postponed.get(slot, 0) > self._turn:
                continue
            if meter.distinct.wanted[slot] and self._attempts[slot] <= self._turn // 50:
                if zlib.crc32(meter.names[slot].encode()) % batch.lanes == batch.lane:
                    return int(slot)
                elsewhere = slot  # the one that its own lane, if that still runs, comes to last
            if merely_rare is None and not self._attempts[slot] and totals[slot] * 20 < self.bench.tests_run:
                merely_rare = slot
        return elsewhere if elsewhere is not None else merely_rare if self._turn % 2 else None

    def _lift(self, slot: int) -> None:
        examples = [entry for entry in self.pool.entries if slot in entry.slots]
        if examples and slot not in self._postponed and self._is_slow(min(examples, key=lambda e: e.size)):
            self._postponed[slot] = self._turn + 100
            return
        self._attempts[slot] += 1
        first = self._attempts[slot] == 1
        # A weighting that already serves the criterion agrees with the one that would be learned.
        weighting = next((known for known in self._learned if first and slot in known.serves), None)
        is_new = weighting is None
        if weighting is None:
            if not examples:
                return
            weighting = self._learn(slot, min(examples, key=lambda e: e.size) if first else self.dice.pick(examples))
        drawn = met = 0
        while drawn < 8 * self.bench.w and (not drawn or (met * 20 >= drawn and self.meter.distinct.wanted[slot])):
            met, drawn = met + self._draw(weighting, 32, slot), drawn + 32
            if drawn > 10 * weighting.spec.count():
                break
        if met and is_new:
            self._learned.append(weighting)
            inputs = dict(zip(self.bench.profile.labels, arguments_of(weighting.spec).describe()["tuple"]))
            self.bench.tally.weightings.append(Weighting(self.meter.names[slot], inputs, met / drawn))
        if met and self._is_exhausted(slot, weighting):
            self._attempts[slot] = 3
            self.bench.tally.exhausted.append(self.meter.names[slot])

    def _is_slow(self, example: Entry) -> bool:
        """Learning takes hundreds of tests like this one, in which time many other criteria could be lifted."""
        if example not in self._seconds:
            started = monotonic()
            self.bench.run(example.values)
            self._seconds[example] = monotonic() - started
        return self._seconds[example] > max(0.002, 5 * self.bench.usual_seconds)

    def _is_exhausted(self, slot: int, weighting: _Learned) -> bool:
        """Whether all that could be varied has been, and no stage knows of other inputs."""
        assert weighting.home
        wide = zip(arguments_of(weighting.spec).parts, arguments_of(weighting.home).parts)
        # Two pinned arguments may only be pinned to each other, as in a == b.
        pinned = sum(whole.count() >= self.bench.w for _, whole in wide)
        known = self.meter.distinct.hashes[slot] | self.meter.near.hashes[slot]
        return (
            pinned <= 1
            and len(known) <= weighting.spec.count() < self.bench.w
            and bool(self.meter.distinct.wanted[slot])
        )

    def _learn(self, slot: int, example: Entry) -> _Learned:
        bench, trials = self.bench, 0
        home = example.homes[0] if self._attempts[slot] == 1 else self.dice.pick(example.homes)

        def keeps(values: Input) -> bool:
            nonlocal trials
            trials += 1
            if trials > _MOST_TRIALS + 4 * len(values):
                return False
            bench.run(values)
            return is_stamped(slot)

        self.meter.count_as(self.meter.near)
        narrow = home.narrow(example.values, keeps, self.dice)
        assert isinstance(narrow, Tuple)
        # Each part was freed with the others held still. Where freeing all at once loses the criterion, pin some again.
        parts, trials = list(narrow.parts), 0
        for index in sorted(range(len(parts)), key=lambda i: parts[i].count()):
            drawn = filter(home.contains, Tuple(parts).draw(self.dice.rng, 12))
            if any(map(keeps, drawn)):
                break
            parts[index] = Const(example.values[index])
        return _Learned(Tuple(parts, narrow.labels), home)

    def _draw(self, weighting: _Learned, n: int, slot: int = 0) -> int:
        """Runs n draws, and says how many met the criterion."""
        bench, dice, home, meter = self.bench, self.dice, weighting.home, self.meter
        meter.count_as(meter.distinct)
        before, ran = meter.totals[: meter.size].copy(), bench.tests_run
        for values in weighting.spec.draw(dice.rng, weighting.spec.block(n)):
            if home and home.contains(values):
                if dice.random() < _LOOSE:
                    values = dice.edge(home, values) if dice.random() < 0.5 else home.mutate(values, dice)
            elif not bench.space.contains(values):
                continue
            bench.run(values, weighting.kind if weighting.kind and weighting.kind.expect != "either" else None)
        if bench.tests_run == ran:
            if weighting.kind:
                notice = (
                    f"The weighting `{weighting.kind.name}` draws outside the input space, so its draws are left out."
                )
                bench.tally.notices[notice] = notice
            bench.run(bench.space.seed(dice)[1])
        meter.flush()
        met = meter.totals[: len(before)] - before
        weighting.serves = set(np.flatnonzero(met * 4 >= n).tolist())
        return int(met[slot])
