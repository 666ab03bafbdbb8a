"""The old version's side of a test, as the worker sees it."""

from __future__ import annotations

import contextlib
import socket
from collections import deque
from collections.abc import Collection, Sequence
from itertools import islice
from typing import Any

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

_LARGEST_LOT = 256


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
        self._coming: deque[Input] = deque()
        self._ahead: deque[Any] = deque()  # the answers for the first of those
        self._way_ahead, self._lot, self._singly, self._waited = Way(), 2, 0, 0.0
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

    def expect(self, inputs: Sequence[Input]) -> None:
        """These tests come next. They are sent in lots, since a change of process takes longer than most tests."""
        self._coming = deque(inputs)
        self._ahead.clear()

    def next(self, values: Input, way: Way, patience: float) -> Run:
        """As `run`, for a test that may have been expected."""
        coming, ahead = self._coming, self._ahead
        if not coming or coming[0] is not values:
            self.expect(())
            return self.run(values, way, patience)
        if way is not self._way_ahead:
            ahead.clear()
        if not ahead and self._singly <= 0 and len(coming) > 1:
            try:
                ahead += self._answers(list(islice(coming, self._lot)), way, patience)
                self._lot, self._way_ahead = min(_LARGEST_LOT, 2 * len(ahead)), way
            except Gone:
                self._singly = _LARGEST_LOT  # to find the test that it was
        coming.popleft()
        if not ahead:
            self._singly -= 1
            return self.run(values, way, patience)
        return self._taken(ahead.popleft(), is_last=not ahead)

    def run(self, values: Input, way: Way, patience: float) -> Run:
        """Raises Gone if the old version takes longer than `patience`, or ends its process."""
        return self._taken(self._answers([values], way, patience)[0], is_last=True)

    def _answers(self, inputs: list[Input], way: Way, patience: float) -> Any:
        own, news = self._twin or self.connect(), None
        watched = self._probes.watched if self._probes else ()
        if way is not self._way or watched is not self._watched:
            self._way, self._watched, news = way, watched, (way, {each.slot for each in watched})
        try:
            with contextlib.suppress(ConnectionError):  # `answer` will tell how it ended
                own.line.send((inputs, news))
            if not own.line.is_ready(2 * twin.LOT_SECONDS):
                self._wait(own, patience)
            answers = own.answer()
        except Gone:
            self._twin = None
            raise
        if type(answers) is twin.Stopped:
            assert self._guard
            if len(inputs) > 1:
                self.drop()
                raise Gone(0)
            self._guard.stop(f"{answers.attempt} (in the old version)")
        return answers

    def _taken(self, answer: Any, is_last: bool) -> Run:
        run, slots, rare = answer
        if self._probes:
            stamp = STAMPS[LATEST]
            for slot in slots:
                STAMPS[slot] = stamp
        if rare:
            ENTERED.update(dict.fromkeys(rare[0] if self._probes else ()))
            OPERANDS.extend(rare[1])
            self.notices += rare[2]
            OPAQUE.update(rare[3])
        if self._waited and is_last:  # a slow test ends its lot. It must not pass for a new hang if it is slow here too
            self._shared.excuse(self._waited)
            self._waited = 0.0
        return tuple.__new__(Run, run)

    def _wait(self, own: Twin, patience: float) -> None:
        started = _clock.now()
        with self._shared.off_the_clock():
            if not own.line.is_ready(patience):
                own.end()
                raise Gone(None)
        self._waited = _clock.now() - started
