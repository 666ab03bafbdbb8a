"""The remote call that has a stage make its inputs, and keeps them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import Any, NamedTuple

from .. import _clock
from .._messages.batch import Explore, Use
from .._messages.tally import Fault
from .._profile.model import Input, InputClass
from .._stages.boundary.stage import BoundaryStage
from .._stages.corpus import Pool
from .._stages.search.stage import SearchStage
from .._stages.use import UseStage
from .._stages.weighted.stage import WeightedStage
from .._worker.bench import Bench, Spent


class Made(NamedTuple):
    values: Input
    drawn_from: str | None
    seconds: float


def make_inputs(bench: Bench, stage: str, usage: str, n: int, seeds: list[Input]) -> list[Made]:
    """Runs n tests and answers with those that pass. Every tally holds its own, so a hang loses few of them."""
    run_each, batch, left = bench.run_each, bench.batch, n

    def recorded(
        inputs: Sequence[Input], kinds: Iterable[InputClass | None] = repeat(None), *rest: Any
    ) -> Iterator[Fault | None]:
        nonlocal left
        kinds = list(islice(kinds, len(inputs)))
        faults = run_each(inputs, kinds, *rest)
        for values, kind in zip(inputs, kinds):
            if not left:
                raise Spent
            start = _clock.now()
            fault = next(faults)
            if not fault and not bench.discarded:
                left -= 1
                bench.tally.answer = bench.tally.answer or []
                bench.tally.answer.append(Made(values, kind.name if kind else None, _clock.now() - start))
            yield fault

    with contextlib.suppress(Spent):
        if stage in ("search", "weighted"):
            # What they start from is not theirs, so it runs before the recording begins.
            bench.inbox += seeds
            (pool := Pool(bench)).refresh()
        vars(bench)["run_each"] = recorded
        try:
            if stage == "use":
                UseStage(bench).run(Use(usage=usage, seed=batch.seed, start=0, stop=2**40))
            elif stage == "boundary":
                BoundaryStage(bench).run(Explore(stage=stage))
            elif stage == "weighted":
                WeightedStage(bench, pool).run(Explore(stage=stage, seconds=batch.seconds))
            else:
                (search := SearchStage(bench, pool)).begin()
                search.run()
        finally:
            del vars(bench)["run_each"]
    return bench.tally.answer if isinstance(bench.tally.answer, list) else []
