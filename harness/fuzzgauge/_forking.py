"""Forks of ours, in a process where the user's code has run."""

from __future__ import annotations

import contextlib
import os
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def unseen_fork() -> Iterator[int]:
    """Gives what `os.fork` does. Wait for the child within the block.

    The target may handle or ignore SIGCHLD. It would then run for our child, or take its exit status from us.
    """
    theirs = signal.getsignal(signal.SIGCHLD)
    if theirs in (None, signal.SIG_DFL) or threading.current_thread() is not threading.main_thread():
        yield os.fork()
        return
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        if not (pid := os.fork()):
            signal.signal(signal.SIGCHLD, theirs)
        yield pid
    finally:
        signal.signal(signal.SIGCHLD, theirs)
