"""Tests that exist already, and the shrinking of one that fails."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from itertools import islice

from .._execution.observer import input_hash
from .._messages.batch import Given, Shrink
from .._messages.shared_state import POSITION
from .._messages.tally import Example
from .._probes.stamps import is_stamped
from .._profile.model import Input
from .._values.spec import interleaved
from .._worker.bench import Bench

_FIRST_REACH = 24  # the boldest candidates, which are tried again and again before any other


def run_given(bench: Bench, batch: Given) -> None:
    """The answer is how many of the examples were run."""
    classes = {kind.name: kind for kind in bench.profile.classes + bench.profile.weightings}
    bench.observer.count_as(bench.observer.distinct if batch.stage == "given" else bench.observer.near)
    for position, example in enumerate(batch.examples):
        bench.shared.words[POSITION] = position
        bench.run(example.values, classes.get(example.drawn_from or ""))
        bench.tally.answer = position + 1


def _candidates(bench: Bench, values: Input, inside: str | None) -> Iterator[Input]:
    own = [kind.spec for kind in bench.profile.classes if kind.name == inside and kind.spec.contains(values)]
    return interleaved(home.shrink(values) for home in own or bench.space.homes(values))


@contextlib.contextmanager
def _deeper_stack() -> Iterator[None]:
    """An overflow that is shrunk with room to spare also overflows wherever else it is run."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 100)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def _fails_alike(bench: Bench, batch: Shrink) -> bool:
    wording = bench.wordings.get(batch.fault.id)
    if wording is None or batch.wording not in (None, wording):
        return False
    return batch.counter is None or is_stamped(batch.counter)


def shrink(bench: Bench, batch: Shrink) -> None:
    """The answer is the smallest input so far, and whether nothing smaller fails in the same way."""
    best, skip, reach = batch.example, batch.skip, batch.skip + _FIRST_REACH
    tried = {input_hash(best.values)}
    bench.observer.count_as(bench.observer.near)
    with _deeper_stack() if batch.fault.error == "RecursionError" else contextlib.nullcontext():
        # After a success the pass goes on from the same place. Only a pass without one reaches further.
        while True:
            position = 0
            for position, values in islice(enumerate(_candidates(bench, best.values, batch.inside)), skip, reach):
                if (key := input_hash(values)) in tried:
                    continue
                tried.add(key)
                bench.shared.words[POSITION] = position
                if bench.run(values) and _fails_alike(bench, batch):
                    best, skip = Example(values), position
                    bench.tally.answer = best, False
                    break
            else:
                if skip and best is not batch.example:
                    skip = 0
                elif position == reach - 1:
                    reach *= 3
                else:
                    bench.tally.answer = best, True
                    return
