"""The use stage: independent draws from one usage. A seed fixes the whole stream, whoever runs which part."""

from __future__ import annotations

import zlib

import numpy as np

from .._execution.executor import Executor
from .._messages.batch import Use
from .._profile.model import Input, Profile
from .._profile.overlap import overlaps_in_worker
from .._targets.kinds import show_call
from .._values.spec import Spec
from .._values.wrappers import Where

_DRAWS_TO_JUDGE_WASTE = 200


def draw_block(profile: Profile, seed: int, usage: str, number: int) -> tuple[list[int], list[Input]]:
    rng = np.random.default_rng([seed, zlib.crc32(usage.encode(errors="replace")), number])
    return profile.draw(usage, rng, profile.block)


class UseStage:
    def __init__(self, executor: Executor, profile: Profile) -> None:
        self.executor, self.profile = executor, profile
        self._has_checked_overlaps = profile.service is not None  # its routes never overlap
        self._key: tuple[int, str, int] | None = None  # the seed, usage and number of `_block`
        self._block: tuple[list[int], list[Input]] = [], []

    def run(self, batch: Use) -> None:
        executor, size = self.executor, self.profile.block
        executor.tally.usage, executor.tally.drawn = batch.usage, (batch.start, batch.start)
        if not self._has_checked_overlaps and not batch.verdict:
            self._has_checked_overlaps = True
            executor.tally.notices.update((warning, warning) for warning in overlaps_in_worker(self.profile, show_call))
        executor.observer.count_as(executor.observer.distinct, batch.usage)
        for number in range(batch.start // size, (batch.stop - 1) // size + 1):
            first = number * size
            draws = range(max(batch.start, first), min(batch.stop, first + size))
            which, inputs = self._drawn(batch, number)
            wanted = slice(draws.start - first, draws.stop - first)
            kinds = list(map(self.profile.classes.__getitem__, which[wanted]))
            if batch.verdict:
                for values, kind, draw in zip(inputs[wanted], kinds, draws):
                    executor.count_death(values, kind, draw, batch.verdict, batch.begun)
            else:
                executor.run_draws(inputs[wanted], kinds, draws)

    def _drawn(self, batch: Use, number: int) -> tuple[list[int], list[Input]]:
        """One block of the stream. The latest is kept, since the next batch often begins inside it."""
        if (key := (batch.seed, batch.usage, number)) != self._key:
            self._key, self._block = key, draw_block(self.profile, *key)
            for kind in self.profile.classes:
                self._mind_waste(kind.spec)
        return self._block

    def _mind_waste(self, spec: Spec) -> None:
        while isinstance(spec, Where):
            if spec.drawn >= _DRAWS_TO_JUDGE_WASTE and spec.kept < spec.drawn / 2:
                self.executor.tally.notices[spec.wording] = (
                    f"{spec.wording} throws away {1 - spec.kept / spec.drawn:.0%} of the draws. "
                    "Narrower inputs, or `build`, would be faster."
                )
            spec = spec.base
