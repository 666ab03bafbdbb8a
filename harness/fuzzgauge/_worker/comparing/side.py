"""One version's run of a test. The worker has one side, and its twin the other."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..._findings.grouping.faults import message_of
from ..._findings.grouping.sites import fault_id
from ..._findings.grouping.source import Frame, identity
from ..._messages.shared_state import SharedState
from ..._oracle.intent import Intent, links_of
from ..._oracle.loop import UNSETTLED
from ..._oracle.rules import Broken, is_discard
from ..._oracle.transcript import Event, Transcriber
from ..._paths import is_ours, short_path
from ..._profile.hints.raises import name_under_raises
from ..._profile.model import Input
from ..._targets.interface import Caller
from ..._values.spec import DrawError
from ..aftermath import Aftermath
from .causes import Tracer, Visit

DISCARDED: list[Event] = [("", "(discarded)", "", ())]
_SPARE_FRAMES = 300


class Way(NamedTuple):
    """How a test is to be run."""

    viewed: frozenset[str] = frozenset()  # see `snapshot`
    in_detail: bool = False  # with messages, and with a trace of the changed statements
    has_room: bool = False  # on the stack, more than usual


class Failure(NamedTuple):
    id: str
    kind: str
    error: str
    where: str
    message: str
    deliberate: str = ""


class Run(NamedTuple):
    events: list[Event]
    unchanged: dict[int, dict[str, bytes]]
    failure: Failure | None = None  # at the last event
    visits: list[Visit] | None = None


@contextlib.contextmanager
def _room(frames: int) -> Iterator[None]:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + frames)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class Side:
    def __init__(self, caller: Caller, aftermath: Aftermath, shared: SharedState) -> None:
        against = caller.profile.subject.against
        assert against and isinstance(caller.rules, Transcriber)
        self.rules, self._aftermath, self._shared = caller.rules, aftermath, shared
        self._call: Callable[[Input], Any] = caller.call
        self._tracer, self._messages = Tracer(against), against.leniency.messages
        self._intent = Intent(tuple(against.tops))
        self._failures: dict[tuple[object, ...], Failure] = {}
        self.rules.why_false = lambda _check: ""
        self.error: BaseException | None = None  # of the latest run

    def run(self, values: Input, way: Way, call: Callable[[Input], Any] | None = None) -> Run:
        """Raises DrawError for a mistake in the profile."""
        if way.in_detail and not call:
            with _room(_SPARE_FRAMES * way.has_room):
                run = self.run(values, way, lambda values: self._tracer.trace(self._call, values))
            return run._replace(visits=self._tracer.visits)
        rules, errors, self.error = self.rules, [], None
        rules.viewed, rules.with_messages = way.viewed, way.in_detail or self._messages
        rules.begin()
        try:
            (call or self._call)(values)
        except BaseException as error:
            errors.append(error)
        if UNSETTLED:
            late = self._aftermath.settle(self._shared)
            errors += [] if errors else rules.unheard(late)
        rules.end(errors)
        if not errors:
            return tuple.__new__(Run, (rules.events, rules.unchanged, None, None))  # several times quicker than Run()
        self.error = errors.pop(0)
        if type(self.error) is DrawError:
            raise self.error
        failures = rules.unexcused(self.error)
        if not rules.events or (failures and is_discard(failures[0])):
            return Run(DISCARDED, {})
        return Run(rules.events, rules.unchanged, self._failure(failures[0]) if failures else None)

    def _failure(self, error: BaseException) -> Failure:
        raised = (error.cause or error) if type(error) is Broken else error
        links = [link for link in links_of(raised) if not is_ours(link.tb_frame.f_code.co_filename)]
        links = self._intent.own(links) or links
        frame = Frame(links[-1].tb_frame.f_code.co_filename, links[-1].tb_lineno) if links else None
        label = self.rules.events[-1][1]
        if (key := (label, frame)) not in self._failures:
            kind = error.kind if type(error) is Broken else "exception"
            name = fault_id(kind, label, f"old {identity(frame) if frame else ''}")
            where = f"{short_path(frame.file)}:{frame.line}" if frame else "the check"
            deliberate = name_under_raises(type(error)) if self._intent.reason(error) else ""
            self._failures[key] = Failure(name, kind, label, where, "", deliberate)
        return self._failures[key]._replace(message=message_of(error))
