"""Messages over a socket. There are two for each test, and `multiprocessing` takes several times as long for them."""

from __future__ import annotations

import pickle
import select
import socket
from typing import Any

_HEAD, _CHUNK = 8, 2**16


class Line:
    """Each side sends only in answer to the other, so no two messages are ever read in one piece."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(True)  # the target may have set a default timeout
        self.end, self._poller = end, select.poll()
        self._poller.register(end, select.POLLIN)

    def send(self, message: Any) -> None:
        data = pickle.dumps(message, 5)
        self.end.sendall(len(data).to_bytes(_HEAD) + data, socket.MSG_NOSIGNAL)

    def is_ready(self, seconds: float) -> bool:
        return bool(self._poller.poll(1000 * seconds))

    def receive(self) -> Any:
        """Raises EOFError or ConnectionError once the other side has gone."""
        data = self.end.recv(_CHUNK)
        missing = _HEAD + int.from_bytes(data[:_HEAD]) - len(data)
        parts = [data]
        while missing > 0 and parts[-1]:
            parts.append(self.end.recv(min(missing, 16 * _CHUNK)))
            missing -= len(parts[-1])
        if missing:
            raise EOFError
        return pickle.loads(b"".join(parts)[_HEAD:])
