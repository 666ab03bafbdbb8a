"""One lane for each thread of each Dask worker."""

from __future__ import annotations

import contextlib
import itertools
import os
import pickle
import threading
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..._errors import SetupError
from ..._loading.footprint.digests import described
from ..._messages.batch import Batch
from ..._messages.lanes import LaneLost
from ..._messages.tally import Tally
from ..._supervision.session import Session
from . import relay
from .agent import Orders
from .parcel import pack
from .paths import PICKLE_PROTOCOL, request_of
from .scheduler import ANSWER_SECONDS, NoAnswer, Scheduler, Worker

_START_SECONDS = 360  # longer than a supervisor waits for the import
_RETRY_TIMEOUTS = 10  # test timeouts allowed past a batch's cutoff, since a supervisor retries a hang even then
_MOST_STARTING = 64  # workers started at once


def _opened(reply: bytes) -> Any:
    """The result in an agent's reply. If the reply is an exception, it is raised."""
    if not reply:
        raise NoAnswer("its supervisors have ended")
    if isinstance(answer := pickle.loads(reply), Exception):
        raise answer
    return answer


class RemoteLane:
    """Runs batches on one thread of a Dask worker. After one missed reply, every `run` raises LaneLost.

    It cannot go on, since a supervisor reports each example and criterion only once.
    """

    def __init__(self, scheduler: Scheduler, worker: Worker, agent: str, index: int, timeout: float) -> None:
        self.scheduler, self.worker, self.agent, self.index = scheduler, worker, agent, index
        self._grace = ANSWER_SECONDS + _RETRY_TIMEOUTS * timeout
        self._numbers, self._stop = itertools.count(), threading.Event()
        self._loss = ""

    def ask(self, request: bytes, seconds: float) -> Any:
        future = self.scheduler.submit(self.worker, relay.ask, self.agent, self.index, next(self._numbers), request)
        return _opened(self.scheduler.result(self.worker, future, seconds, self._stop))

    def run(self, batch: Batch) -> list[Tally]:
        if not self._loss:
            try:
                tallies: list[Tally] = self.ask(request_of(batch), batch.cutoff + self._grace)
                return tallies
            except NoAnswer as cause:
                thread = f"Thread {self.index + 1} of worker" if self.worker.threads > 1 else "Worker"
                self._loss = f"{thread} {self.worker} was lost: {cause}. Nothing of its last batch was counted."
        raise LaneLost(self._loss)

    def interrupt(self) -> None:
        self._stop.set()


def _refuse(causes: dict[str, str]) -> None:
    if causes:
        listed = "".join(f"\n  {who}: {cause}" for who, cause in causes.items())
        raise SetupError(f"--cluster: refused{listed}\nInstall there what this machine has, or retire the worker")


class _Crew:
    """Starts the agents. Each lives as long as this holds its lease, a Dask result that is kept for only that."""

    def __init__(self, scheduler: Scheduler, orders: Orders) -> None:
        self.scheduler, self._timeout = scheduler, orders.profile.timeout
        self._leases: list[Any] = []
        self.notices: set[str] = set()
        # Dask advises scatter, but scattered data is lost with its worker.
        with warnings.catch_warnings(action="ignore"):
            self._orders = scheduler.submit(None, bytes, pickle.dumps(orders, PICKLE_PROTOCOL))

    def lanes_on(self, worker: Worker) -> list[RemoteLane]:
        scheduler, agent = self.scheduler, uuid.uuid4().hex
        self._leases.append(lease := scheduler.submit(worker, int, key=relay.lease_key(agent)))
        scheduler.result(worker, lease, ANSWER_SECONDS)
        started = scheduler.submit(worker, relay.start, agent, worker.threads, self._orders, lease)
        _opened(scheduler.result(worker, started, _START_SECONDS))
        lanes = [RemoteLane(scheduler, worker, agent, index, self._timeout) for index in range(worker.threads)]
        for lane in lanes:
            if others := lane.ask(b"", _START_SECONDS):
                self.notices.add(
                    f"Worker {worker} has other versions than this machine, yet its tests count: {described(others)}."
                )
        return lanes


@contextlib.contextmanager
def cluster_lanes(session: Session, w: int, address: str) -> Iterator[list[RemoteLane]]:
    """The lanes of the cluster at this address. A worker whose code or versions do not fit raises SetupError.

    One that is lost while starting is left out, with a notice in the session's survey.
    """
    profile, survey = session.profile, session.survey
    hash_seed = os.environ.get("PYTHONHASHSEED")
    orders = Orders(pack(profile), profile, w, survey.fingerprint, survey.code.footprint, survey.roots, hash_seed)
    # The scheduler closes first, which ends the threads' waiting.
    with ThreadPoolExecutor(_MOST_STARTING) as threads, contextlib.closing(Scheduler(address)) as scheduler:
        workers = scheduler.workers()
        _refuse(scheduler.misfits(workers))
        crew = _Crew(scheduler, orders)
        lanes: list[RemoteLane] = []
        refused, absent = {}, []
        for worker, starting in [(worker, threads.submit(crew.lanes_on, worker)) for worker in workers]:
            try:
                lanes += starting.result()
            except SetupError as error:
                refused[f"worker {worker}"] = error.cause
            except NoAnswer as cause:
                absent.append(f"Worker {worker} was left out: {cause}.")
        _refuse(refused)
        if not lanes:
            raise SetupError(f"--cluster: no worker could start. {' '.join(absent)}")
        survey.notices += [*absent, *sorted(crew.notices)]
        yield lanes
