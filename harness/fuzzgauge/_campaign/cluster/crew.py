"""The threads of a cluster: starts an agent on each worker, and lends the threads to one target or another."""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import threading
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..._errors import ClusterError, SetupError
from ..._loading.footprint.digests import described
from ..._messages.package import Order
from ..._profile.subject import Subject
from ..._supervision.session import Session
from . import relay
from .agent import Briefing, Orders
from .lanes import RemoteLane, WorkerThread, opened
from .parcel import Parcel
from .paths import PICKLE_PROTOCOL, request_of
from .scheduler import ANSWER_SECONDS, NoAnswer, Scheduler, Worker

_START_SECONDS = 360  # longer than a supervisor waits for the import
_MOST_STARTING = 64  # workers started at once


def _refuse(causes: dict[str, str]) -> None:
    if causes:
        listed = "".join(f"\n  {who}: {cause}" for who, cause in causes.items())
        raise ClusterError(f"--cluster: refused{listed}\nInstall there what this machine has, or retire the worker")


class Crew:
    """Each agent lives as long as this holds its lease, a Dask result that is kept for only that."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._leases = scheduler, list[Any]()
        self.threads: list[WorkerThread] = []
        self._notices: set[str] = set()
        self._free: list[WorkerThread] = []
        self._borrowers, self._change = 0, threading.Condition()
        self._stop = threading.Event()

    @property
    def notices(self) -> list[str]:
        with self._change:
            return [*sorted(self._notices), *(thread.loss for thread in self.threads if thread.loss)]

    def _start_agent(self, worker: Worker, orders: Any) -> list[WorkerThread]:
        scheduler, agent = self._scheduler, uuid.uuid4().hex
        self._leases.append(lease := scheduler.submit(worker, int, key=relay.lease_key(agent)))
        scheduler.result(worker, lease, ANSWER_SECONDS)
        started = scheduler.submit(worker, relay.start, agent, worker.threads, orders, lease)
        opened(scheduler.result(worker, started, _START_SECONDS))
        return [WorkerThread(scheduler, worker, agent, index) for index in range(worker.threads)]

    def start(self, orders: Orders, pool: ThreadPoolExecutor) -> None:
        """A worker whose versions do not fit raises ClusterError. One that is lost meanwhile is left out."""
        workers = self._scheduler.workers()
        _refuse(self._scheduler.misfits(workers))
        # Dask advises scatter, but scattered data is lost with its worker.
        with warnings.catch_warnings(action="ignore"):
            sent = self._scheduler.submit(None, bytes, pickle.dumps(orders, PICKLE_PROTOCOL))
        refused = {}
        for worker, starting in [(worker, pool.submit(self._start_agent, worker, sent)) for worker in workers]:
            try:
                self.threads += starting.result()
            except SetupError as error:
                refused[f"worker {worker}"] = error.cause
            except NoAnswer as cause:
                self._notices.add(f"Worker {worker} was left out: {cause}.")
        _refuse(refused)
        if not self.threads:
            raise ClusterError(f"--cluster: no worker could start. {' '.join(self.notices)}")
        self._free = list(self.threads)

    def interrupt(self) -> None:
        """Whoever waits for a target to load gets Closed."""
        self._stop.set()

    def wait(self) -> None:
        """Until a thread is free. Raises ClusterError if none is left."""
        with self._change:
            self._change.wait_for(lambda: self._free or not self._borrowers)
            if not self._free:
                raise ClusterError(f"no worker is left. {self.notices[-1]}")

    def _borrow(self, sharers: int, most: float) -> list[WorkerThread]:
        with self._change:
            self.wait()
            fair = sum(not thread.loss for thread in self.threads) / sharers
            n = math.ceil(min(most, max(1, fair), len(self._free) / max(1, sharers - self._borrowers)))
            taken, self._free = self._free[:n], self._free[n:]
            self._borrowers += 1
            return taken

    def _give_back(self, threads: list[WorkerThread]) -> None:
        with self._change:
            self._free += [thread for thread in threads if not thread.loss]
            self._borrowers -= 1
            self._change.notify_all()

    def _brief(self, threads: list[WorkerThread], briefing: Briefing) -> None:
        """All of them load the target at once. A worker whose code does not fit raises ClusterError."""
        request, futures, refused = request_of(briefing), {}, {}
        for thread in threads:
            try:
                futures[thread] = thread.send(request)
            except NoAnswer as cause:
                thread.lose(cause)
        for thread, future in futures.items():
            try:
                if others := thread.answer(future, _START_SECONDS, self._stop):
                    what = f"has other versions than this machine, yet its tests count: {described(others)}"
                    with self._change:
                        self._notices.add(f"Worker {thread.worker} {what}.")
            except SetupError as error:
                refused[f"worker {thread.worker}"] = error.cause
            except NoAnswer as cause:
                thread.lose(cause)
        _refuse(refused)

    @contextlib.contextmanager
    def lanes(self, session: Session, w: int, sharers: int = 1, most: float = math.inf) -> Iterator[list[RemoteLane]]:
        """Lanes for the session's target: a fair part of the threads, if so many `sharers` want some at a time."""
        profile, survey = session.profile, session.survey
        briefing = Briefing(profile, w, survey.fingerprint, survey.code.footprint, survey.roots)
        while True:
            threads = self._borrow(sharers, most)
            try:
                self._brief(threads, briefing)
                if lanes := [RemoteLane(thread, profile) for thread in threads if not thread.loss]:
                    yield lanes
                    return
            finally:
                self._give_back(threads)


@contextlib.contextmanager
def crew_at(address: str, parcel: Parcel, package: tuple[Subject, Order] | None) -> Iterator[Crew]:
    # The scheduler closes first, which ends the pool's waiting.
    with ThreadPoolExecutor(_MOST_STARTING) as pool, contextlib.closing(Scheduler(address)) as scheduler:
        crew = Crew(scheduler)
        crew.start(Orders(parcel, os.environ.get("PYTHONHASHSEED"), package), pool)
        yield crew
