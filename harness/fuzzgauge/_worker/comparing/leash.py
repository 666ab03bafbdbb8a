"""A twin, as the process that has asked for it sees it."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Callable
from typing import Any

from ..._constants import NOT_COMPARED
from ..._errors import SetupError
from ..._profile.subject import Subject
from .line import Line

IMPORT_SECONDS = 30.0  # on top of ten times what the new version took


class Gone(Exception):
    """The twin has ended with this status, or has been ended since it gave no answer."""

    def __init__(self, status: int | None) -> None:
        self.status = status


class Twin:
    """Runs `function(home, *args)` in the old version."""

    def __init__(self, source: socket.socket, subject: Subject, function: Callable[..., Any], *args: Any) -> None:
        (line, far_line), (self._leash, far_leash) = socket.socketpair(), socket.socketpair()
        with far_line, far_leash:
            socket.send_fds(source, [b"t"], [far_line.fileno(), far_leash.fileno()])
        self.line, self._subject, self._request = Line(line), subject, (function, args)

    def _error(self, cause: str, line: int | None = None) -> SetupError:
        assert self._subject.against
        cause = f"{NOT_COMPARED}, since in {self._subject.against.ref}, {cause}"
        return SetupError(cause, self._subject.file, line or self._subject.target.line)

    def first_answer(self, seconds: float) -> Any:
        """Raises SetupError if the old version cannot be imported in that time."""
        self.line.end.settimeout(seconds)
        try:
            self.line.send(self._request)
            self.line.end.settimeout(None)
            if self.line.is_ready(seconds):
                return self.answer()
        except (Gone, ConnectionError):
            raise self._error("the import ended its process") from None
        except TimeoutError:
            pass
        raise self._error(f"the import hangs: it did not end in {seconds:.0f} s")

    def answer(self) -> Any:
        try:
            answer = self.line.receive()
        except (EOFError, ConnectionError):
            raise Gone(self.end()) from None
        if isinstance(answer, Exception):
            raise self._error(answer.cause, answer.line) if isinstance(answer, SetupError) else answer
        return answer

    def end(self) -> int:
        """Gives its exit status."""
        with self._leash, self.line.end, contextlib.suppress(OSError, ValueError):
            self._leash.setblocking(True)
            self._leash.send(b"!", socket.MSG_NOSIGNAL)
            return int(self._leash.recv(16))
        return 1


def ask(source: socket.socket, subject: Subject, seconds: float, function: Callable[..., Any], *args: Any) -> Any:
    twin = Twin(source, subject, function, *args)
    answer = twin.first_answer(seconds)
    twin.end()
    return answer
