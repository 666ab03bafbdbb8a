"""The given stage: runs tests that exist already. Replays take this way too."""

from __future__ import annotations

from .._execution.executor import Executor
from .._messages.batch import Given
from .._profile.model import Profile


def run_given(executor: Executor, profile: Profile, batch: Given) -> None:
    """The tally's answer is how many of the examples were run."""
    observer = executor.observer
    observer.count_as(observer.distinct if batch.stage == "given" else observer.near)
    for position, example in enumerate(batch.examples):
        executor.set_position(position)
        executor.run(example.values, profile.class_named(example.drawn_from))
        executor.tally.answer = position + 1
    if batch.stage == "replay":  # it may be a use test that the other stages are not to start from
        observer.flush()
        observer.feedback.finds.clear()
