"""The use stage: independent draws from one usage. A seed fixes the whole stream, whoever runs which part."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

import numpy as np

from .._profile.model import Input, InputClass, Profile
from .._profile.overlap import overlaps_in_worker
from .._values.recipes import Discard
from .._values.spec import Spec
from .._values.wrappers import Where
from .batch import Use
from .bench import Bench
from .pulse import POSITION
from .sites import Fault
from .tally import Example


def draw_block(profile: Profile, seed: int, usage: str, number: int) -> tuple[list[int], list[Input]]:
    rng = np.random.default_rng([seed, zlib.crc32(usage.encode(errors="replace")), number])
    return profile.draw(usage, rng, profile.block)


class UseStage:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self._mind_overlaps = True
        self._key: tuple[int, str, int] | None = None
        self._block: tuple[list[int], list[Input]] = [], []

    def run(self, batch: Use) -> None:
        bench, size = self.bench, self.bench.profile.block
        bench.tally.usage, bench.tally.drawn = batch.usage, (batch.start, batch.start)
        if self._mind_overlaps and not batch.verdict:
            self._mind_overlaps = False
            bench.tally.notices.update((warning, warning) for warning in overlaps_in_worker(bench.profile))
        bench.meter.count_as(bench.meter.distinct, batch.usage)
        for number in range(batch.start // size, (batch.stop - 1) // size + 1):
            if (key := (batch.seed, batch.usage, number)) != self._key:
                self._key, self._block = key, draw_block(bench.profile, *key)
                for kind in bench.profile.classes:
                    self._mind_waste(kind.spec)
            first = number * size
            start, stop = max(batch.start, first), min(batch.stop, first + size)
            which, inputs = (column[start - first : stop - first] for column in self._block)
            self._run(batch, range(start, stop), which, inputs)

    def _run(self, batch: Use, draws: range, which: list[Any], inputs: list[Any]) -> None:
        bench, slots, steps = self.bench, self.bench.class_slots, bool(self.bench.profile.operations)
        kinds = list(map(bench.profile.classes.__getitem__, which))
        # What each input counts for: its operations, or else its class.
        own = [(kind.name,) for kind in bench.profile.classes]
        names = [tuple(map(itemgetter(0), values[-1])) for values in inputs] if steps else [own[i] for i in which]
        marks = {some: [slots[name] for name in some] for some in set(names)}
        bench.pulse.words[POSITION] = draws.start
        tests = (
            self._condemned(batch.verdict, inputs, kinds)
            if batch.verdict
            else bench.run_each(inputs, kinds, map(marks.__getitem__, names), draws)
        )
        for _, draw, counted in zip(tests, draws, names):
            tally = bench.tally
            tally.drawn = tally.drawn[0], draw + 1
            if type(bench.error) is not Discard:
                for name in counted:
                    tally.classes[name] += 1

    def _condemned(self, verdict: Fault, inputs: list[Input], kinds: list[InputClass]) -> Iterator[Fault | None]:
        for values, kind in zip(inputs, kinds):
            self.bench.failures(verdict, kind).examples.append(Example(values, kind.name))
            self.bench.tally.tests += 1
            self.bench.error = None
            yield verdict

    def _mind_waste(self, spec: Spec) -> None:
        while isinstance(spec, Where):
            if spec.drawn >= 200 and spec.kept < spec.drawn / 2:
                self.bench.tally.notices[spec.wording] = (
                    f"{spec.wording} throws away {1 - spec.kept / spec.drawn:.0%} of the draws. "
                    "Narrower inputs, or `build`, would be faster."
                )
            spec = spec.base
