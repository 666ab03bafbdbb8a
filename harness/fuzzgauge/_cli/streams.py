"""Standard streams on which a failed write, as to a closed pipe or a full disk, never ends a command."""

from __future__ import annotations

import errno
import io
import os
import select
import sys
from typing import Any, TextIO

# Nobody is listening: the pipe or socket was closed, or the descriptor is not for writing.
_NO_READER = (errno.EPIPE, errno.ECONNRESET, errno.EBADF)


class Outlet(io.FileIO):
    """Drops all that is written once a write has failed. `failure` is that error, unless the reader just left."""

    def __init__(self, descriptor: int) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self.failure: OSError | None = None
        self._dropping, self._was_terminal = False, self.isatty()

    def write(self, data: Any) -> int:
        while not self._dropping:
            try:
                if (written := super().write(data)) is not None:
                    return written
                select.select([], [self], [])  # a full pipe that its maker set not to block
            except OSError as error:
                self._dropping = True
                if error.errno not in _NO_READER and not self._was_terminal:
                    self.failure = error
        return len(data)


def _fill_closed_descriptors() -> None:
    """A file that we open would otherwise take the number of a closed stream, and get what is meant for it."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def _text_stream(outlet: Outlet, old: TextIO | None) -> TextIO:
    encoding = old.encoding if old else "utf-8"
    return io.TextIOWrapper(io.BufferedWriter(outlet), encoding, "backslashreplace", line_buffering=True)


def guard_streams() -> Outlet | None:
    """Returns the outlet of standard output. Streams that a caller has replaced are left alone."""
    if sys.platform == "win32":  # its console is no plain file, and no campaign runs there
        return None
    _fill_closed_descriptors()
    if sys.stderr is sys.__stderr__:
        sys.stderr = _text_stream(Outlet(2), sys.stderr)
    if sys.stdout is not sys.__stdout__:
        return None
    output = Outlet(1)
    sys.stdout = _text_stream(output, sys.stdout)
    return output
