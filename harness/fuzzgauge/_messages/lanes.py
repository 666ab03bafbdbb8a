"""What the coordinator needs of a place that runs batches, and what happens when one is lost."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Protocol

from .._errors import SetupError
from .batch import Batch
from .tally import Tally


class Lane(Protocol):
    """Somewhere that runs one batch at a time. `run` blocks; `interrupt` comes from another thread and ends it."""

    def run(self, batch: Batch) -> list[Tally]: ...

    def interrupt(self) -> None: ...


class LaneLost(Exception):
    """The lane is gone, and its batch with it."""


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
                    raise SetupError(f"no worker is left. {self.losses[-1]}")
                lane = self._free.pop()  # the last one used, so that batches in a row share a worker's state
            try:
                return lane.run(batch)
            except LaneLost as loss:
                with self._change:
                    self.losses.append(str(loss))
                    self._living.remove(lane)
            finally:
                with self._change:
                    self._free += [lane] * (lane in self._living)
                    self._change.notify_all()

    def interrupt(self) -> None:
        for lane in list(self._living):
            lane.interrupt()
