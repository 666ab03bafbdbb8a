"""The use stage: independent draws from one usage. A seed fixes the whole stream, whoever runs which part."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Any

import numpy as np

from .._messages.batch import Use
from .._messages.shared_state import POSITION, STEPS, SharedState
from .._messages.tally import Example, Fault
from .._profile.model import Input, InputClass, Profile
from .._profile.overlap import overlaps_in_worker
from .._values.spec import Spec
from .._values.wrappers import Where
from .._worker.bench import Bench


def draw_block(profile: Profile, seed: int, usage: str, number: int) -> tuple[list[int], list[Input]]:
    rng = np.random.default_rng([seed, zlib.crc32(usage.encode(errors="replace")), number])
    return profile.draw(usage, rng, profile.block)


class _Begun:
    """The names, or slots, of the operations that began. Read it just after the sequence has run."""

    def __init__(
        self, steps: list[tuple[str, Input]], shared: SharedState, slots: dict[str, int] | None = None
    ) -> None:
        self._steps, self._words, self._slots = steps, shared.words, slots

    def __iter__(self) -> Iterator[Any]:
        names = map(itemgetter(0), self._steps[: self._words[STEPS]])
        return names if self._slots is None else map(self._slots.__getitem__, set(names))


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
        bench.observer.count_as(bench.observer.distinct, batch.usage)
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
        bench, slots = self.bench, self.bench.class_slots
        kinds = list(map(bench.profile.classes.__getitem__, which))
        # What each input counts for: its operations, or else its class.
        names: list[Iterable[str]]
        marks: Iterable[Iterable[int]]
        if bench.profile.operations:
            names = [_Begun(values[-1], bench.shared) for values in inputs]
            marks = (_Begun(values[-1], bench.shared, slots) for values in inputs)
        else:
            names = list(map([(kind.name,) for kind in bench.profile.classes].__getitem__, which))
            marks = map([(slots[kind.name],) for kind in bench.profile.classes].__getitem__, which)
        bench.shared.words[POSITION] = draws.start
        tests = self._condemned(batch, inputs, kinds) if batch.verdict else bench.run_each(inputs, kinds, marks, draws)
        for _, draw, counted in zip(tests, draws, names):
            tally = bench.tally
            tally.drawn = tally.drawn[0], draw + 1
            if not bench.discarded:
                for name in counted:
                    tally.classes[name] += 1

    def _condemned(self, batch: Use, inputs: list[Input], kinds: list[InputClass]) -> Iterator[Fault | None]:
        bench, verdict = self.bench, batch.verdict
        assert verdict
        for values, kind in zip(inputs, kinds):
            bench.shared.words[STEPS], bench.discarded = batch.steps, False
            bench.count_failure(verdict, values, kind)
            bench.failures(verdict).examples.append(Example(values, kind.name, stage="use"))
            bench.tally.tests += 1
            yield verdict

    def _mind_waste(self, spec: Spec) -> None:
        while isinstance(spec, Where):
            if spec.drawn >= 200 and spec.kept < spec.drawn / 2:
                self.bench.tally.notices[spec.wording] = (
                    f"{spec.wording} throws away {1 - spec.kept / spec.drawn:.0%} of the draws. "
                    "Narrower inputs, or `build`, would be faster."
                )
            spec = spec.base
