"""What a stage may ask of whatever runs its inputs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from .._messages.tally import Fault, Tally
from .._profile.model import Input, InputClass
from .observer import Observer


class Executor(Protocol):
    """Runs, judges and counts tests. A method that would run one raises Spent instead when the budget is used up."""

    observer: Observer
    tally: Tally  # where a stage adds its notices and answers. Any test may send it off and start a new one
    discarded: bool  # whether the latest test was, and so counts for nothing
    refused: bool  # whether the target refused the latest test
    thorough: bool  # set it to False to let the costly search for an input's class be skipped now and then

    def run(self, values: Input, kind: InputClass | None = None, marks: Sequence[int] = ()) -> Fault | None:
        """Tests one input, and gives its fault if it fails.

        `kind` is the class that it was drawn from. `marks` are the slots of further criteria that it meets.
        """

    def run_each(self, inputs: Sequence[Input], kinds: Iterable[InputClass | None] = ...) -> Iterator[Fault | None]:
        """The same for many, which is much quicker. No other test may run until the last result is taken."""

    def call(self, values: Input) -> object:
        """Only calls the target. That is no test, so it is for a process that runs none."""

    def run_draws(self, inputs: Sequence[Input], kinds: Sequence[InputClass], draws: range) -> None:
        """Tests draws of a usage's stream, and counts them by class. `draws` are their places in the stream."""

    def count_death(self, values: Input, kind: InputClass, draw: int, fault: Fault, begun: int) -> None:
        """Counts a draw that has ended an earlier worker, without running it. `begun` of its operations had begun."""

    def set_position(self, position: int) -> None:
        """Says which of the batch's inputs comes next, so that the supervisor can go on from there after a death."""
