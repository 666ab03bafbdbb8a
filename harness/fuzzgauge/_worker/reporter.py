"""Completes a worker's tallies, and sends them to the coordinator."""

from __future__ import annotations

import os
from collections.abc import Callable

from .. import _clock
from .._execution.budget import Budget
from .._execution.observer import Observer
from .._findings.recorder import MOST_FAULTS, Recorder
from .._messages.tally import Tally
from .._oracle.intent import Intent
from .._oracle.rules import is_discard, leaves
from .aftermath import Aftermath
from .limits import Growth
from .survey import CodeNews


class Reporter:
    def __init__(
        self,
        observer: Observer,
        budget: Budget,
        recorder: Recorder,
        aftermath: Aftermath,
        growth: Growth,
        code: CodeNews,
    ) -> None:
        self._observer, self._budget, self._recorder = observer, budget, recorder
        self._aftermath, self._growth, self._code = aftermath, growth, code
        self.send: Callable[[Tally], None] = lambda _tally: None
        self.intent: Intent | None = None
        self.comparison: Callable[[Tally], None] | None = None  # adds what it has to tell
        self._warnings_at_import = len(observer.probes.warnings)  # the survey has told those
        self._since = _clock.now()

    def begin(self) -> None:
        self._since = _clock.now()

    def report(self, tally: Tally, last: bool) -> Tally:
        """Gives the tally that follows. Where the worker needs replacing, this ends the batch's budget."""
        self._mind_strays(tally)
        now = _clock.now()
        self._aftermath.report(tally)
        self._observer.report(tally)
        if self.comparison:
            self.comparison(tally)
        tally.seconds, tally.last = now - self._since, last
        if tally.stage != "remote":  # the coordinator takes only the answer from those, so the news would be lost
            tally.code = self._code.take(tally.counts)
            tally.refused = self.intent.take_news() if self.intent else []
        warnings = self._observer.probes.warnings[self._warnings_at_import :]
        tally.notices.update((warning, warning) for warning in warnings)
        if growth := self._growth.notice(self._budget.tests_run):
            tally.notices["growth"] = growth
        if growth or self._aftermath.has_lost_thread:
            tally.worn, self._budget.deadline = True, 0
        self.send(tally)
        self._since, next_draw = now, tally.drawn[1]
        return Tally(tally.stage, usage=tally.usage, drawn=(next_draw, next_draw))

    def _mind_strays(self, tally: Tally) -> None:
        """Any test of the tally may be to blame for a stray, so the worker ends and a careful one runs them again."""
        errors = [leaf for stray in self._aftermath.strays() for leaf in leaves(stray) if not is_discard(leaf)]
        if not errors or tally.stage == "remote":
            return
        strays = [self._recorder.stray(error) for error in errors[:MOST_FAULTS]]
        if self.comparison:
            tally.notices["strays"] = (
                f"{strays[0].fault.error} was raised between two tests, at {strays[0].fault.where}. That cannot be "
                "compared; a run without --against finds its input."
            )
        elif self._aftermath.careful:  # to run them again would show no more
            tally.strays += strays
        else:
            self.send(Tally(tally.stage, strays=strays, last=True, worn=True))
            os._exit(0)
