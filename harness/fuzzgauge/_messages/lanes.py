"""What the coordinator needs of a place that runs batches, and what happens when one is lost."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Protocol, TypeVar

from .._errors import SetupError
from .._profile.model import Profile
from .._profile.subject import Signature
from .batch import Batch, News, RemoteCall
from .tally import Tally

T = TypeVar("T")


class Lane(Protocol):
    """Somewhere that runs one batch at a time. `run` blocks; `interrupt` comes from another thread and ends it."""

    def run(self, batch: Batch) -> list[Tally]: ...

    def interrupt(self) -> None: ...


class LocalLane(Lane, Protocol):
    """A lane on this machine, whose target is imported and whose profile is known."""

    profile: Profile
    signature: Signature

    def tell(self, news: News) -> None:
        """For the workers that start from now on."""


class PlainLanes(Protocol):
    """Lends lanes in which the target runs with no probes at all."""

    profile: Profile

    def borrowed(self) -> AbstractContextManager[LocalLane]: ...


def require_unstopped(lane: LocalLane, tallies: list[Tally]) -> None:
    """For work that would take a stopped test for one that passed."""
    for tally in tallies:
        if tally.stopped:
            raise SetupError(str(tally.stopped), lane.profile.subject.file)


def call_remotely(lane: LocalLane, function: Callable[..., T], *args: Any) -> T:
    """The result of `function(worker, *args)` in a worker. The function, arguments and result must be picklable."""
    tallies = lane.run(RemoteCall(function=function, args=args))
    require_unstopped(lane, tallies)
    if not tallies or not tallies[-1].last:
        raise SetupError("the target or a generator hung, or ended its process", lane.profile.subject.file)
    answer: T = tallies[-1].answer
    return answer


class LaneLost(Exception):
    """The lane is gone, and its batch with it."""


class NoLaneLeft(SetupError):
    """All the lanes of a run are gone."""
