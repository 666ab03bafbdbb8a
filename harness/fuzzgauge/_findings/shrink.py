"""Makes a failing input smaller, as long as it fails in the same way. Runs in a worker."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from itertools import islice

from .._execution.executor import Executor
from .._execution.witnesses import input_hash
from .._messages.batch import Shrink
from .._messages.tally import Example
from .._probes.stamps import is_stamped
from .._profile.model import Input
from .._profile.space import Space
from .._values.spec import interleaved
from .recorder import Recorder

_FIRST_REACH = 24  # the boldest candidates, which are tried again and again before any other
_REACH_GROWTH = 3
_SPARE_FRAMES = 100


def _candidates(space: Space, values: Input, inside: str | None) -> Iterator[Input]:
    own = [kind.spec for kind in space.classes if kind.name == inside and kind.spec.contains(values)]
    return interleaved(home.shrink(values) for home in own or space.homes(values))


@contextlib.contextmanager
def _deeper_stack() -> Iterator[None]:
    """An overflow that is shrunk with room to spare also overflows wherever else it is run."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + _SPARE_FRAMES)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def _fails_alike(recorder: Recorder, batch: Shrink) -> bool:
    wording = recorder.wordings.get(batch.fault.id)
    if wording is None or batch.wording not in (None, wording):
        return False
    return batch.counter is None or is_stamped(batch.counter)


def shrink(executor: Executor, recorder: Recorder, space: Space, batch: Shrink) -> None:
    """The tally's answer is the smallest input so far, and whether nothing smaller fails in the same way."""
    best, skip, reach = batch.example, batch.skip, batch.skip + _FIRST_REACH
    tried = {input_hash(best.values)}
    executor.observer.count_as(executor.observer.near)
    with _deeper_stack() if batch.fault.error == "RecursionError" else contextlib.nullcontext():
        # After a success the pass goes on from the same place. Only a pass without one reaches further.
        while True:
            position = 0
            for position, values in islice(enumerate(_candidates(space, best.values, batch.inside)), skip, reach):
                if (key := input_hash(values)) in tried:
                    continue
                tried.add(key)
                executor.set_position(position)
                if executor.run(values) and _fails_alike(recorder, batch):
                    best, skip = Example(values), position
                    executor.tally.answer = best, False
                    break
            else:
                if skip and best is not batch.example:
                    skip = 0
                elif position == reach - 1:
                    reach *= _REACH_GROWTH
                else:
                    executor.tally.answer = best, True
                    return
