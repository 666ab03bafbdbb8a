"""The tasks that run in a Dask worker. They only pass bytes to and from its agent, so no target can harm the worker."""

from __future__ import annotations

import contextlib
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Container
from multiprocessing.connection import Connection

from distributed import get_worker

_BOOT = (
    "import os, sys; sys.path[:] = sys.argv.pop(1).split(os.pathsep);"
    "from fuzzgauge._campaign.cluster.agent import main; main()"
)
_LEASE_POLL_SECONDS = 0.1
_MOST_MISSES = 2  # one is not enough: a result cannot be found while Dask is moving it to disk


class _Line:
    """A connection to the agent. Dask may run a task twice, so requests are numbered and the latest reply is kept."""

    def __init__(self) -> None:
        self._socket, self.far_end = socket.socketpair()
        self._connection = Connection(os.dup(self._socket.fileno()))
        self._lock = threading.Lock()
        self._number, self._reply = -1, b""

    def ask(self, number: int, request: bytes) -> bytes:
        """The agent's reply; empty if the agent is gone, or if the number is older than the latest request's."""
        with self._lock:
            if number > self._number:
                self._number, self._reply = number, b""
                with contextlib.suppress(EOFError, OSError):
                    self._connection.send_bytes(request)
                    self._reply = self._connection.recv_bytes()
            return self._reply if number == self._number else b""

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)  # wakes whoever waits, at both ends
        with self._lock:
            self._socket.close()
            self._connection.close()


_lines: dict[str, list[_Line]] = {}  # by agent: the control line, then one for each lane
_starting = threading.Lock()


def lease_key(agent: str) -> str:
    return f"fuzzgauge-lease-{agent}"


def _outlast(agent: str, process: subprocess.Popen[bytes], held: Container[str]) -> None:
    """Ends the agent once its lease is no longer `held`. Dask drops a client's results however the client ends."""
    misses = 0
    while misses < _MOST_MISSES and process.poll() is None:
        time.sleep(_LEASE_POLL_SECONDS)
        misses = 0 if lease_key(agent) in held else misses + 1
    for line in _lines.pop(agent):
        line.close()
    process.wait()


def start(agent: str, lanes: int, orders: bytes, _lease: object) -> bytes:
    """Starts the agent unless it runs already, and returns its reply to the orders."""
    worker = get_worker()
    with _starting:
        if (lines := _lines.get(agent)) is None:
            lines = [_Line() for _ in range(lanes + 1)]
            shared = [line.far_end.fileno() for line in lines]
            path = os.pathsep.join(map(os.path.abspath, sys.path))
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, path, worker.local_directory, *map(str, shared)],
                stdin=subprocess.DEVNULL,
                pass_fds=shared,
                start_new_session=True,
            )
            for line in lines:
                line.far_end.close()
            _lines[agent] = lines
            threading.Thread(target=_outlast, args=(agent, process, worker.data), daemon=True).start()
    return lines[0].ask(0, orders)


def ask(agent: str, lane: int, number: int, request: bytes) -> bytes:
    lines = _lines.get(agent)  # a worker that was restarted at the same address has none
    return lines[1 + lane].ask(number, request) if lines else b""
