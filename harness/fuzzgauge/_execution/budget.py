"""How many tests, and how much time, a worker has left for its batch."""

from __future__ import annotations

import math

from .. import _clock
from .._messages.batch import Batch

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.004, 0.5  # seconds between two reports


class Spent(Exception):
    """The budget is used up. The executor raises this in place of running a test, and so ends the stage's turn."""


class Budget:
    """One for each worker; `begin` refills it. Times are those of `_clock.now`."""

    def __init__(self) -> None:
        self.tests_run = 0  # in this worker, discarded ones too
        self.last_test = math.inf  # the value of `tests_run` at which the batch ends
        self.deadline = math.inf  # no test starts after this
        self.patience = math.inf  # seconds after which the supervisor gives a test up as slow
        self.next_pause = self._born = _clock.now()  # when the executor next stops to report
        self._first_test = 0

    def begin(self, batch: Batch) -> None:
        now = _clock.now()
        if not self.tests_run:
            self._born = now
        self.deadline, self.last_test = now + batch.seconds, self.tests_run + batch.tests
        self.patience, self._first_test, self.next_pause = batch.patience, self.tests_run, 0

    @property
    def age(self) -> float:
        """Seconds since the worker began its first test."""
        return _clock.now() - self._born

    @property
    def usual_seconds(self) -> float:
        """What a test takes on average, with our own work for it."""
        return self.age / max(1, self.tests_run)

    def allow(self, deadline: float) -> None:
        """Moves the deadline, in either direction."""
        self.deadline, self.next_pause = deadline, min(deadline, self.next_pause)

    def go_on(self, now: float) -> None:
        """Sets the next pause, or raises Spent. A batch gets at least one test, however short its time."""
        if now >= self.deadline and self.tests_run > self._first_test:
            raise Spent
        # A young worker reports often: where the target keeps killing it, little is lost each time.
        interval = min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, now - self._born))
        self.next_pause = min(self.deadline, now + interval)
