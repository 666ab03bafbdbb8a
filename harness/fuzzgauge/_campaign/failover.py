"""Outlives the loss of lanes, for batches that need no one lane."""

from __future__ import annotations

import threading
from collections.abc import Sequence

from .._messages.batch import Batch
from .._messages.lanes import Lane, LaneLost, NoLaneLeft
from .._messages.tally import Tally


class Failover:
    """Runs each batch on any free lane, and again on another if that is lost."""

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
