"""The old version's side of a test, as the worker sees it."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Collection

from ... import _clock
from ..._guard.guard import Guard
from ..._messages.shared_state import SharedState
from ..._oracle.snapshot import OPAQUE
from ..._probes.importer import Probes
from ..._probes.runtime import ENTERED, LATEST, OPERANDS, STAMPS
from ..._probes.table import Comparison
from ..._profile.model import Input, Profile
from ..._profile.subject import Signature
from . import twin
from .leash import IMPORT_SECONDS, Gone, Twin
from .side import Run, Way

_MOMENT = 0.003  # seconds; a longer wait is taken off the clock of the test


class RemoteSide:
    def __init__(
        self,
        source: socket.socket,
        profile: Profile,
        signature: Signature,
        shared: SharedState,
        guard: Guard | None,
        probes: Probes | None = None,
    ) -> None:
        """With `probes`, what the old version meets and compares is entered there, as if it had run here."""
        self._source, self._profile, self._signature = source, profile, signature
        self._shared, self._guard, self._probes = shared, guard, probes
        self._twin: Twin | None = None
        self._way: Way | None = None
        self._watched: Collection[Comparison] = ()
        self.notices: list[str] = []

    def connect(self) -> Twin:
        if not self._twin:
            with self._shared.off_the_clock():
                self._twin = Twin(self._source, self._profile.subject, twin.attend, self._profile, self._signature)
                self._twin.first_answer(5 * IMPORT_SECONDS)
            self._way = None
        return self._twin

    def drop(self) -> None:
        if self._twin:
            self._twin.end()
        self._twin = None

    def run(self, values: Input, way: Way, patience: float) -> Run:
        """Raises Gone if the old version takes longer than `patience`, or ends its process."""
        own, news = self._twin or self.connect(), None
        watched = self._probes.watched if self._probes else ()
        if way is not self._way or watched is not self._watched:
            self._way, self._watched, news = way, watched, (way, {each.slot for each in watched})
        try:
            with contextlib.suppress(ConnectionError):  # `answer` will tell how it ended
                own.line.send((values, news))
            if not own.line.is_ready(_MOMENT):
                self._wait(own, patience)
            answer = own.answer()
        except Gone:
            self._twin = None
            raise
        if type(answer) is twin.Stopped:
            assert self._guard
            self._guard.stop(f"{answer.attempt} (in the old version)")
        run, slots, rare = answer
        if self._probes:
            stamp = STAMPS[LATEST]
            for slot in slots:
                STAMPS[slot] = stamp
        if rare:
            ENTERED.update(dict.fromkeys(rare[0] if self._probes else ()))
            OPERANDS.extend(rare[1][:200])
            self.notices += rare[2]
            OPAQUE.update(rare[3])
        return Run._make(run)

    def _wait(self, own: Twin, patience: float) -> None:
        started = _clock.now()
        with self._shared.off_the_clock():
            if not own.line.is_ready(patience):
                own.end()
                raise Gone(None)
        # What is slow in both versions must not pass for a new hang.
        self._shared.excuse(_clock.now() - started)
