"""One host process and the workers that it forks: starting, watching and ending them."""

from __future__ import annotations

import contextlib
import os
import pickle
import re
import secrets
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import takewhile
from multiprocessing.connection import Connection
from typing import IO, Any, Protocol

from .._constants import IMPORT_SECONDS
from .._errors import SetupError
from .._findings.grouping.source import Frame
from .._guard.scratch import remove
from .._loading import sanitizers
from .._messages import shared_state
from .._messages.tally import Survey, Tally
from .._paths import PACKAGE
from .._profile.model import Profile
from .._profile.subject import Subject
from .._targets.kinds import kind_of
from .._worker.start import command_for
from .journal import Journal

_MOST_OUTPUT = 4000
_TEARDOWN_SECONDS = 10
_HOST_FILE = os.path.join(PACKAGE, "_worker", "host.py")
# For the module of a child's `main`, which is imported only once the project's NumPy has had its chance.
START = """
from fuzzgauge._worker.start import meet
met = meet(plain_path)
from fuzzgauge._worker.{} import main
main(*met)
"""
# Equal hashes make failures repeat from one process to the next; thread pools would not survive a fork.
ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Closed(Exception):
    """The process was ended from another thread."""


@dataclass
class Death:
    status: int  # as subprocess gives it: negative for a signal


def nameless_file() -> IO[bytes]:
    if hasattr(os, "memfd_create"):  # needs no disk
        return open(os.memfd_create("fuzzgauge"), "r+b", buffering=0)
    return tempfile.TemporaryFile(buffering=0)


class Host(Protocol):
    """A child that leads a process group of its own."""

    pid: int

    def poll(self) -> int | None: ...

    def wait(self) -> int: ...


class Launcher(Protocol):
    """Starts hosts sooner than a new interpreter would."""

    def scratch_for(self, subject: Subject) -> str | None:
        """The folder in which its hosts may write; None if it cannot start one for this subject."""

    def launch(self, subject: Subject, descriptors: list[int]) -> Host: ...


def spawn(module: str, descriptors: list[int], output: IO[bytes], preload: str = "") -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        command_for(START.format(module), *descriptors),
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=output,
        pass_fds=descriptors,
        start_new_session=True,
        env=ENVIRONMENT | sanitizers.environment(os.environ, preload),
    )


def scratch_name(parent: str | None = None) -> str:
    """A folder that a child makes if it needs one."""
    return os.path.join(parent or tempfile.gettempdir(), f"fuzzgauge-{secrets.token_hex(8)}")


def own_path() -> list[str]:
    return [os.path.abspath(folder) for folder in sys.path]


class Process:
    def __init__(self, subject: Subject, launcher: Launcher | None = None) -> None:
        self.subject = subject
        parent = launcher.scratch_for(subject) if launcher else None
        self._launcher, self._folder = launcher if parent else None, scratch_name(parent)
        self._memory, self._output, self._stacks = nameless_file(), nameless_file(), nameless_file()
        self._memory.truncate(shared_state.SIZE)
        self.shared = shared_state.SharedState(self._memory.fileno())
        self._journal = Journal(nameless_file())
        self._line: Connection | None = None
        self._briefing = b""
        self.dumped = ""  # the text of the latest stacks, with any report of a sanitizer
        self._closed, self._preload, self._is_set_up = False, "", False
        self._launch()

    def _launch(self) -> None:
        self._channel, theirs = socket.socketpair()
        self._control = Connection(os.dup(self._channel.fileno()))
        lifeline, self._lifeline = socket.socketpair()
        passed = [file.fileno() for file in (theirs, lifeline, self._memory, self._output, self._stacks, self._journal)]
        with theirs, lifeline:
            launcher = self._launcher
            if launcher:
                self._host = launcher.launch(self.subject, passed)
            else:
                self._host = spawn("host", passed, self._output, self._preload)
        self._control.send((self.subject, own_path(), self._folder))

    def survey(self) -> Survey:
        """Waits for the import."""
        target = self.subject.target
        answer, deadline = None, time.monotonic() + IMPORT_SECONDS
        while not self._control.poll(0.2) and self._host.poll() is None:
            if time.monotonic() > deadline:
                raise SetupError(
                    f"importing `{target.module}` did not end in {IMPORT_SECONDS} s", self.subject.file, target.line
                )
        with contextlib.suppress(EOFError, ConnectionError):
            answer = self._control.recv() if self._control.poll() else None
        if isinstance(answer, sanitizers.Preload):
            if "asan" in self._preload and "asan" not in answer.runtime:
                raise SetupError(f"`{answer.module}` needs another sanitizer's runtime", self.subject.file, target.line)
            self._end_host()
            self._preload = answer.runtime
            self._launch()
            return self.survey()
        if isinstance(answer, Exception):
            raise answer
        if not isinstance(answer, Survey):
            self._check_open()
            printed = "".join(f"\n  {line}" for line in self.take_output().splitlines()[-8:])
            cause = f"importing `{target.module}` ended the process ({ending(self._host.wait())}){printed}"
            raise SetupError(cause, self.subject.file, target.line)
        self.take_output()
        self._forks, self._is_set_up = answer.forks, kind_of(self.subject).tears_down
        self._journal.imported(answer)
        return answer

    def digests(self, keys: list[str]) -> dict[str, str]:
        """What these parts of a footprint are today. To be asked between `survey` and `brief`."""
        self._control.send(keys)
        try:
            digests: dict[str, str] = self._control.recv()
        except (EOFError, ConnectionError):
            cause = f"the process ended ({ending(self._host.wait())}) soon after importing the target"
            raise SetupError(cause, self.subject.file, self.subject.target.line) from None
        return digests

    def add_footprint(self, tally: Tally) -> None:
        """Adds what workers loaded and read without living to report it. `receive` does this for their tallies."""
        self._journal.add_to(tally)

    def brief(self, profile: Profile, w: int) -> None:
        self._briefing = pickle.dumps((profile, w))
        self._control.send_bytes(self._briefing)

    @property
    def has_worker(self) -> bool:
        return self._line is not None

    def _check_open(self) -> None:
        if self._closed:
            raise Closed

    def start_worker(self) -> None:
        self._check_open()
        if self._host.poll() is not None:
            self._end_host()
            self._launch()
            self.survey()
            self._control.send_bytes(self._briefing)
        self.shared.clear()
        self.take_stacks()
        ours, theirs = socket.socketpair()
        with theirs:
            socket.send_fds(self._channel, [b"w"], [theirs.fileno()])
        self._line = Connection(ours.detach())
        try:
            self._pid: int = self._line.recv()
        except (EOFError, ConnectionError):
            self._check_open()
            raise RuntimeError(f"a worker could not start:\n{self.take_output()}") from None

    def send(self, message: object) -> None:
        assert self._line
        with contextlib.suppress(ConnectionError):  # `receive` will find that it has died
            self._line.send(message)

    def receive(self, seconds: float) -> Any:
        """A message, a Death, or None if nothing came in time."""
        assert self._line
        self._check_open()
        poller = select.poll()
        for source in (self._line, self._control):
            poller.register(source, select.POLLIN)
        ready = dict(poller.poll(1000 * seconds))
        if self._line.fileno() in ready:
            with contextlib.suppress(EOFError, OSError):
                message = self._line.recv()
                if isinstance(message, Tally) and message.stage != "remote":
                    self.add_footprint(message)
                return message
        # The target's own children may keep the line open, so the host has the last word.
        return self.end_worker(grace=1) if ready or self._host.poll() is not None else None

    def signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self._pid, number)

    def end_worker(self, grace: float = 0) -> Death:
        assert self._line
        if not self._control.poll(grace):
            self.signal(signal.SIGKILL)
        self._line.close()
        self._line = None
        if self._forks:
            with contextlib.suppress(EOFError, ConnectionError):
                return Death(self._control.recv())
        self._check_open()
        return Death(self._host.wait())

    def _take(self, file: IO[bytes], most: int) -> str:
        size = os.fstat(file.fileno()).st_size
        data = os.pread(file.fileno(), most, max(0, size - most))
        file.truncate(0)
        file.seek(0)
        text = data.decode(errors="replace")
        return f"[{size - most:,} bytes left out]\n{text}" if size > most else text

    def take_output(self) -> str:
        return self._take(self._output, _MOST_OUTPUT)

    def stack_bytes(self) -> int:
        """Grows with each stack that is dumped."""
        return os.fstat(self._stacks.fileno()).st_size

    def take_stacks(self) -> list[list[Frame]]:
        """The stacks that faulthandler has dumped, each with its outermost frame first.

        They begin at the host, which may itself run inside a harness or inside pytest.
        """
        self.dumped = self._take(self._stacks, 2**20)
        stacks = []
        for dump in self.dumped.split("(most recent call first):")[1:]:
            found = re.findall(r'File "(.*)", line (\d+) in', dump)
            frames = (Frame(file.encode().decode("unicode_escape", "replace"), int(n)) for file, n in found)
            stacks.append(list(takewhile(lambda frame: frame.file != _HOST_FILE, frames))[::-1])
        return list(filter(None, stacks))

    def _let_go(self) -> None:
        """A host that has fixtures to tear down does so when its worker has ended and its line is shut."""
        if self._line:
            self.signal(signal.SIGKILL)
        with contextlib.suppress(OSError):
            self._channel.shutdown(socket.SHUT_RDWR)

    def _end_host(self) -> None:
        if self._is_set_up:
            self._let_go()
            deadline = time.monotonic() + _TEARDOWN_SECONDS
            while self._host.poll() is None and time.monotonic() < deadline:
                time.sleep(0.005)
        self._is_set_up = False
        self._kill_group()
        self._host.wait()
        for end in (self._lifeline, self._control, self._channel):
            end.close()

    def _kill_group(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._host.pid, signal.SIGKILL)

    def interrupt(self) -> None:
        """Safe from any thread. Whatever waits on the process then raises."""
        if not self._closed:
            self._closed = True
            (self._let_go if self._is_set_up else self._kill_group)()

    def close(self) -> None:
        self._closed = True
        self._end_host()
        self.shared.close()
        if self._line:
            self._line.close()
        for file in (self._memory, self._output, self._stacks, self._journal):
            file.close()
        remove(self._folder)


def ending(status: int) -> str:
    if status >= 0:
        return f"exit status {status}"
    return signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
