"""Processes that have imported a whole package, so that a host for one of its targets costs only a fork."""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import sys
import threading
from dataclasses import replace
from multiprocessing.connection import Connection

from .._errors import SetupError
from .._guard.scratch import remove
from .._messages.package import Imported, Order, Skipped
from .._profile.subject import Subject
from .plain import without_probes
from .process import Host, ending, nameless_file, own_path, scratch_name, spawn

_MODULE_SECONDS = 60  # that importing one module may take


class _Forked:
    """A host that is no child of ours. Its parent tells how it ended."""

    def __init__(self, status: Connection) -> None:
        self._status, self._code = status, list[int]()
        self.pid: int = status.recv()

    def poll(self) -> int | None:
        return self.wait() if self._code or self._status.poll() else None

    def wait(self) -> int:
        if not self._code:
            try:
                self._code.append(self._status.recv())
            except (EOFError, OSError):
                self._code.append(-signal.SIGKILL)
            self._status.close()
        return self._code[0]


class Nursery:
    def __init__(self, subject: Subject, order: Order) -> None:
        self.subject, self.folder, self._order = subject, scratch_name(), order
        self.imported = Imported(forks=False)
        self._lock, self._output = threading.Lock(), nameless_file()
        self._start()

    def _start(self) -> None:
        self._channel, theirs = socket.socketpair()
        self._control = Connection(os.dup(self._channel.fileno()))
        lifeline, self._lifeline = socket.socketpair()
        with theirs, lifeline:
            self._process = spawn("nursery", [theirs.fileno(), lifeline.fileno()], self._output)
        self._control.send((self.subject, own_path(), self.folder))
        self._control.send(self._order)

    def _end(self) -> int:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        for end in (self._lifeline, self._control, self._channel):
            end.close()
        return self._process.wait()

    def leave_out(self, modules: set[str]) -> None:
        """Starts again without them, unless it has none of them."""
        if modules.intersection(self._order.modules):
            self._end()
            self._order = replace(self._order, modules=[name for name in self._order.modules if name not in modules])
            self._start()

    def wait(self) -> set[str]:
        """Until the import is over. Gives the modules that hung or ended the process, and are left out."""
        fatal: list[Skipped] = []
        while True:
            module, cause = "", f"did not end in {_MODULE_SECONDS} s"
            try:
                while self._control.poll(_MODULE_SECONDS):
                    message = self._control.recv()
                    if isinstance(message, Exception):
                        raise message
                    if isinstance(message, Imported):
                        self.imported = replace(message, skipped=[*fatal, *message.skipped])
                        return {each.name for each in fatal}
                    module = message
            except (EOFError, ConnectionError):
                cause = f"ended the process ({ending(self._process.wait())})"
            if not module:
                raise SetupError(f"starting to import it {cause}", self.subject.file)
            lost = {name for name in self._order.modules if f"{name}.".startswith(f"{module}.")}
            fatal += [Skipped(name, f"importing `{module}` {cause}", "import") for name in sorted(lost)]
            self.leave_out(lost)

    def launch(self, descriptors: list[int]) -> Host:
        ours, theirs = socket.socketpair()
        with theirs, self._lock:
            socket.send_fds(self._channel, [b"h"], [*descriptors, theirs.fileno()])
        return _Forked(Connection(ours.detach()))

    def close(self) -> None:
        self._end()
        self._output.close()
        remove(self.folder)


class Nurseries:
    """A `Launcher` with a `plain` nursery, which also finds the targets, and a `probed` one."""

    def __init__(self, subject: Subject, order: Order, probed: bool, plain: bool = True) -> None:
        self.order = order
        self._all = [Nursery(without_probes(subject), replace(order, discovers=True))] if plain else []
        if probed:
            self._all.append(Nursery(subject, replace(order, calls=[])))

    def wait(self) -> Imported:
        first, *others = self._all
        fatal = first.wait()
        for nursery in others:
            nursery.leave_out(fatal)
            nursery.wait()
        notices = [notice for nursery in self._all for notice in nursery.imported.notices]
        forks = all(nursery.imported.forks for nursery in self._all)
        return replace(first.imported, notices=list(dict.fromkeys(notices)), forks=forks)

    def _serving(self, subject: Subject) -> Nursery | None:
        """What a profile names beside its target may lie in its own folder, or call for other probes."""
        for nursery in self._all:
            own = nursery.subject
            fits = (subject.guard, subject.unprobed) == (own.guard, own.unprobed) and nursery.imported.forks
            fits = fits and (subject.against is own.against)
            tops = {name.text for name in own.cover} | {"fuzzgauge"}
            known = tops | sys.stdlib_module_names
            is_plain = not (subject.cover or subject.scripts) and all(
                name.module.partition(".")[0] in known for name in subject.names
            )
            if fits and (subject.discovery or is_plain):
                return nursery
        return None

    def scratch_for(self, subject: Subject) -> str | None:
        nursery = self._serving(subject)
        return nursery.folder if nursery else None

    def launch(self, subject: Subject, descriptors: list[int]) -> Host:
        nursery = self._serving(subject)
        assert nursery
        return nursery.launch(descriptors)

    def close(self) -> None:
        for nursery in self._all:
            nursery.close()
