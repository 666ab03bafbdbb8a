"""One lane for each thread of each Dask worker."""

from __future__ import annotations

import itertools
import os
import pickle
import re
import threading
from typing import Any

from ..._errors import SetupError
from ..._loading.footprint.digests import ABSENT, Places, described
from ..._messages.batch import Batch
from ..._messages.lanes import LaneLost
from ..._messages.tally import Tally
from ..._profile.model import Profile
from . import relay
from .paths import request_of
from .scheduler import ANSWER_SECONDS, NoAnswer, Scheduler, Worker

_RETRY_TIMEOUTS = 10  # test timeouts allowed past a batch's cutoff, since a supervisor retries a hang even then


def opened(reply: bytes) -> Any:
    """The result in an agent's reply. If the reply is an exception, it is raised."""
    if not reply:
        raise NoAnswer("its supervisors have ended")
    if isinstance(answer := pickle.loads(reply), Exception):
        raise answer
    return answer


class WorkerThread:
    """Takes one request at a time. It serves one target after another, each through a lane of its own."""

    def __init__(self, scheduler: Scheduler, worker: Worker, agent: str, index: int) -> None:
        self.scheduler, self.worker, self.agent, self.index = scheduler, worker, agent, index
        self._numbers = itertools.count()
        self.loss = ""  # why it is gone

    def send(self, work: Batch | bytes) -> Any:
        """Gives a future for `answer`. Bytes are a request that is pickled already, since many threads get it."""
        with self.scheduler.one_at_a_time:
            number, request = next(self._numbers), work if isinstance(work, bytes) else request_of(work)
            return self.scheduler.submit(self.worker, relay.ask, self.agent, self.index, number, request)

    def answer(self, future: Any, seconds: float, stop: threading.Event | None = None) -> Any:
        reply = self.scheduler.result(self.worker, future, seconds, stop)
        with self.scheduler.one_at_a_time:
            return opened(reply)

    def lose(self, cause: NoAnswer) -> None:
        name = f"Thread {self.index + 1} of worker" if self.worker.threads > 1 else "Worker"
        self.loss = f"{name} {self.worker} was lost: {cause}. Nothing of its last batch was counted."


class RemoteLane:
    """After one missed reply every `run` raises LaneLost, since a supervisor reports each example only once."""

    def __init__(self, thread: WorkerThread, profile: Profile) -> None:
        self._thread, self._stop, self._subject = thread, threading.Event(), profile.subject
        self._grace = ANSWER_SECONDS + _RETRY_TIMEOUTS * profile.timeout

    def _require_same_files(self, tallies: list[Tally]) -> None:
        """A target that does without a file may pass there, and fail here."""
        footprint = (entry for tally in tallies for entry in tally.code.footprint.items())
        absent = [key for key, digest in footprint if digest == ABSENT and re.match(r"(file|exists):[.<]", key)]
        if not absent:
            return
        home = Places(self._subject, os.getcwd())
        if unsent := [key for key in absent if "__pycache__" not in key and home.digest(key) != ABSENT]:
            advice = "Move it into the package or beside the profile, or run without the cluster"
            raise SetupError(f"--cluster: the target looks for {described(unsent)}, which is not sent. {advice}")

    def run(self, batch: Batch) -> list[Tally]:
        thread = self._thread
        if not thread.loss:
            try:
                future = thread.send(batch)
                tallies: list[Tally] = thread.answer(future, batch.cutoff + self._grace, self._stop)
                self._require_same_files(tallies)
                return tallies
            except NoAnswer as cause:
                thread.lose(cause)
        raise LaneLost(thread.loss)

    def interrupt(self) -> None:
        self._stop.set()
