"""What the coordinator needs of a place that runs batches, and what happens when one is lost."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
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


class Failover:
    """Runs each batch on any free lane, and again on another if that is lost. For batches that need no one lane."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        self._living, self._free = list(lanes), list(reversed(lanes))
        self._change = threading.Condition()
        self.losses: list[str] = []

    def run(self, batch: Batch) -> list[Tally]:
        while True:
            with self._change:
                self._change.wait_for(lambda: self._free or not self._living)
                if not self._living:
                    raise NoLaneLeft(f"no worker is left. {self.losses[-1]}")
                lane = self._free.pop()  # the last one used, so that batches in a row share a worker's state
            try:
                return lane.run(batch)
            except LaneLost as loss:
                with self._change:
                    self.losses.append(str(loss))
                    self._living.remove(lane)
            finally:
                with self._change:
                    if lane in self._living:
                        self._free.append(lane)
                    self._change.notify_all()

    def interrupt(self) -> None:
        for lane in list(self._living):
            lane.interrupt()
