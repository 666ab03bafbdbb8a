"""Processes in which the target runs with no probes at all. Whether an input fails is settled there."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import replace

from .._probes.importer import EVERYWHERE
from .._profile.model import Profile
from .._profile.subject import Subject
from .process import Closed, Launcher
from .supervisor import Supervisor


def without_probes(subject: Subject) -> Subject:
    return replace(subject, unprobed=frozenset({EVERYWHERE}))


class PlainWorkers:
    """Each is started when it is first needed, so a run that finds nothing pays for none."""

    def __init__(self, profile: Profile, launcher: Launcher | None = None) -> None:
        self.profile, self._launcher = profile, launcher
        self._all: list[Supervisor] = []
        self._free: list[Supervisor] = []
        self._lock, self._interrupted = threading.Lock(), False

    @contextlib.contextmanager
    def borrowed(self) -> Iterator[Supervisor]:
        with self._lock:
            if self._interrupted:
                raise Closed
            if is_new := not self._free:
                self._all.append(Supervisor(without_probes(self.profile.subject), self._launcher))
            supervisor = self._all[-1] if is_new else self._free.pop()
        if is_new:
            supervisor.survey()
            supervisor.brief(self.profile, 1)
        yield supervisor
        self._free.append(supervisor)  # not after an error, which may have left it half-way

    def interrupt(self) -> None:
        with self._lock:
            self._interrupted = True
            for supervisor in self._all:
                supervisor.interrupt()

    def close(self) -> None:
        for supervisor in self._all:
            supervisor.close()
