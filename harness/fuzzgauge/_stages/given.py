"""The given stage: runs tests that exist already. Replays take this way too."""

from __future__ import annotations

import math

from .._execution.executor import Executor
from .._execution.witnesses import input_hash
from .._messages.batch import Given
from .._profile.space import Space


def run_given(executor: Executor, space: Space, batch: Given) -> None:
    """The tally's answer is how many of the examples were run."""
    observer = executor.observer
    observer.count_as(observer.distinct if batch.stage == "given" else observer.near)
    if space.count() < math.inf:  # what lies outside must not help to show that every input has been tried
        inputs = (example.values for example in batch.examples)
        observer.outsiders.update(input_hash(values) for values in inputs if not space.is_sure_of(values))
    for position, example in enumerate(batch.examples):
        executor.set_position(position)
        executor.run(example.values, space.profile.class_named(example.drawn_from))
        executor.tally.answer = position + 1
    if batch.stage == "replay":  # it may be a use test that the other stages are not to start from
        observer.flush()
        observer.feedback.finds.clear()
