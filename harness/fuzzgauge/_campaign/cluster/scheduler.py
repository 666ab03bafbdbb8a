"""The coordinator's connection to a Dask scheduler: who its workers are, and tasks on one of them."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import pkgutil
import platform
import re
import sys
import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic, sleep
from typing import Any

import distributed

from ... import __version__
from ..._errors import SetupError
from ..._supervision.process import Closed

CONNECT_SECONDS = 10.0  # for the scheduler to answer, and again for its first worker to come
ANSWER_SECONDS = 30.0  # for a worker to do something that takes no time
_POLL_SECONDS = 0.1
_ROLL_CALL_SECONDS = 0.25  # between checks of which workers are still there
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_VERSION = "fuzzgauge:__version__"


class NoAnswer(Exception):
    """A task will never give its result. The message says why."""


@dataclass(frozen=True)
class Worker:
    address: str
    name: str
    threads: int

    def __str__(self) -> str:
        return self.address if self.name == self.address else f"`{self.name}` at {self.address}"


async def _awaited(future: Any) -> Any:
    return await future


def _minor(version: str) -> str:
    return ".".join(version.split(".")[:2])


class Scheduler:
    def __init__(self, address: str) -> None:
        if not re.fullmatch(r"(\w+://)?[^\s/]+:\d{1,5}", address):
            raise SetupError(f"--cluster takes a scheduler's address, such as tcp://HOST:8786, not `{address}`")
        self.address = address
        try:
            self.client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=CONNECT_SECONDS, set_as_default=False, name="fuzzgauge"
            )
        except Exception as error:
            raise SetupError(
                f"--cluster: no Dask scheduler answers at {address} ({error}). Check the address, or start one with "
                "`dask scheduler`"
            ) from None
        self._present: set[str] | None = None
        self._closed = threading.Event()
        self._waiting: dict[threading.Event, tuple[Worker, float, threading.Event | None]] = {}
        # Threads that queue here sleep. Those that queue for the interpreter keep waking, and hundreds would choke it.
        self.one_at_a_time = threading.Lock()
        threading.Thread(target=self._watch, daemon=True).start()

    def close(self) -> None:
        """Disconnects. The scheduler then drops all our results, and that ends the agents."""
        self._closed.set()
        log = logging.getLogger("distributed.client")  # it prints a traceback if it was trying to reconnect
        was_off, log.disabled = log.disabled, True
        with contextlib.suppress(OSError):
            self.client.close(timeout=CONNECT_SECONDS)
        log.disabled = was_off

    def workers(self) -> list[Worker]:
        """The workers now present, after waiting for the first. From now on, `result` gives up when a worker leaves."""
        deadline = monotonic() + CONNECT_SECONDS
        while not (found := self.client.scheduler_info(n_workers=-1).get("workers")):
            if monotonic() > deadline:
                raise SetupError(
                    f"--cluster: the scheduler has no workers. Start some with `dask worker {self.address}`"
                )
            sleep(_POLL_SECONDS)
        threading.Thread(target=self._call_the_roll, daemon=True).start()
        return [Worker(address, str(info["name"]), info["nthreads"]) for address, info in sorted(found.items())]

    def _call_the_roll(self) -> None:
        """Keeps track of who is present. Dask itself would keep a lost worker's task waiting for it to come back."""
        while not self._closed.wait(_ROLL_CALL_SECONDS):
            with contextlib.suppress(Exception):  # where the scheduler is lost, the client cancels every task
                self._present = set(self.client.nthreads())

    def misfits(self, workers: list[Worker]) -> dict[str, str]:
        """Maps each worker, or the scheduler, that lacks this Python or fuzzgauge version to the reason.

        It asks with standard functions, which run even where fuzzgauge is missing.
        """
        addresses = [worker.address for worker in workers]
        options = {"workers": addresses, "on_error": "return", "callback_timeout": ANSWER_SECONDS}
        try:
            pythons = self.client.run(platform.python_version, **options)
            versions = self.client.run(pkgutil.resolve_name, _VERSION, **options)
        except TimeoutError:
            raise SetupError(
                f"--cluster: a worker did not answer in {ANSWER_SECONDS:g} s; the scheduler's log shows which"
            ) from None
        causes = {}
        for worker in workers:
            python, version = pythons[worker.address], versions[worker.address]
            if isinstance(python, str) and _minor(python) != _PYTHON:
                causes[f"worker {worker}"] = f"it runs Python {_minor(python)}, and this machine {_PYTHON}"
            elif isinstance(version, ImportError):
                causes[f"worker {worker}"] = "fuzzgauge is not installed there"
            elif isinstance(version, str) and version != __version__:
                causes[f"worker {worker}"] = f"it has fuzzgauge {version}, and this machine {__version__}"
        try:
            self.client.run_on_scheduler(pkgutil.resolve_name, _VERSION)  # it unpickles every task
        except ImportError:
            causes["the scheduler"] = "fuzzgauge is not installed there"
        return causes

    def submit(self, worker: Worker | None, function: Callable[..., Any], *args: Any, key: str = "") -> Any:
        try:
            key = key or f"fuzzgauge-{uuid.uuid4().hex}"
            return self.client.submit(function, *args, key=key, workers=worker and [worker.address])
        except Exception as error:
            raise NoAnswer(f"the scheduler is gone ({type(error).__name__})") from None

    def _trouble(self, worker: Worker, deadline: float, stop: threading.Event | None) -> Exception | None:
        if self._closed.is_set() or (stop and stop.is_set()):
            return Closed()
        if self._present is not None and worker.address not in self._present:
            return NoAnswer("it has left the cluster")
        if self.client.status != "running":
            return NoAnswer("the scheduler is gone")
        return (
            NoAnswer("it did not answer in time, and may be busy with other work") if monotonic() > deadline else None
        )

    def _watch(self) -> None:
        """Wakes those who wait in vain. If a thousand threads each looked for themselves, they would fill a core."""
        while not self._closed.is_set() or self._waiting:
            sleep(_POLL_SECONDS)
            for woken, terms in self._waiting.copy().items():
                if self._trouble(*terms):
                    woken.set()

    def result(self, worker: Worker, future: Any, seconds: float, stop: threading.Event | None = None) -> Any:
        """Waits for a task's result. Raises NoAnswer if none will come in time, and Closed on `stop` or `close`."""
        # Future.result cannot be woken, and with a timeout it would start a slow transfer over and over.
        waiting = asyncio.run_coroutine_threadsafe(_awaited(future), self.client.loop.asyncio_loop)
        woken, terms = threading.Event(), (worker, monotonic() + seconds, stop)
        self._waiting[woken] = terms
        waiting.add_done_callback(lambda _: woken.set())
        try:
            while not waiting.done():
                if trouble := self._trouble(*terms):
                    raise trouble
                woken.wait()
                woken.clear()
            try:
                return waiting.result()
            except (Exception, asyncio.CancelledError) as error:
                cause = f"{type(error).__name__}: {error}" if self.client.status == "running" else ""
                raise NoAnswer(cause or "the scheduler is gone") from None
        finally:
            del self._waiting[woken]
            waiting.cancel()
