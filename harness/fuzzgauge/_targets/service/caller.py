"""Runs the tests of a web application in a worker."""

from __future__ import annotations

import os
import pkgutil
import re
import threading
from collections import Counter, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..._loading.load import Loaded
from ..._oracle.intent import links_of
from ..._oracle.loop import run_coroutine
from ..._oracle.rules import Broken, Rules, error_name, leaves
from ..._probes.runtime import LATEST, STAMPS
from ..._probes.table import Criterion
from ..._profile.model import Input, InputClass, Profile
from ..._profile.routes import credentials_in
from ..._values.recipes import Discard, realise
from ..._values.spec import DrawError
from ..interface import Caller, T
from .client import Client, NoRequest, SchemaViolation, ServerError, SignInRefused, Step, require_signed_in
from .history import Unused

_MOST_REMEMBERED = 2000  # requests that have changed something
_MOST_TRIES = 20  # to see whether another input shows a failure without any history


class ClientError(Exception):
    """A 4xx, which is a refusal."""


def _outcome(route: str, error: BaseException) -> Hashable:
    """It has to tell apart all that findings do, or one would get the example of another."""
    first = next(leaves(error))
    places = frozenset((link.tb_frame.f_code.co_filename, link.tb_lineno) for link in links_of(first))
    places = frozenset(place for place in places if place[0] != __file__)
    return route, type(first).__name__, _rule(first), places


def _rule(error: BaseException) -> str:
    if isinstance(error, SchemaViolation):
        return str(error.args[1])
    return str(error).partition(":")[0] if isinstance(error, ServerError) else ""


class ServiceCaller(Caller):
    def __init__(self, profile: Profile, loaded: Loaded) -> None:
        super().__init__(profile, loaded)
        service, subject = profile.service, profile.subject
        assert service
        self.rules, self._headers = Rules((ClientError, *loaded.refusals)), service.headers
        self._reset, self._sign_in = (
            name and pkgutil.resolve_name(name.text) for name in (subject.reset, subject.sign_in)
        )
        self._client = Client(
            loaded.target, {name: route.answers for name, route in service.routes.items()}, run_coroutine
        )
        self._client.on_answer = self._note
        self._slots = {
            name: loaded.probes.add(Criterion(f"answer:{name}", "answer", f"{name} accepts a request"))
            for name in service.routes
        }
        self._is_started, self._signed = False, dict[str, str]()
        self._unused: Unused | None = None
        self._history: deque[Step] = deque(maxlen=_MOST_REMEMBERED)
        self._written: list[Step] = []  # by the latest test
        self._showing: dict[Hashable, Input | None] = {}  # for each failure, an input that shows it in a new worker
        self._tries: Counter[Hashable] = Counter()
        self._shown: Input | None = None

    def _mark(self, route: str) -> None:
        """It has neither refused nor redirected a request."""
        if route in self._slots:
            STAMPS[self._slots[route]] = STAMPS[LATEST]

    def _note(self, step: Step, status: int) -> None:
        if status < 300 and self._client.is_routed(step, status):  # a redirect may come before any of the route's code
            self._mark(step[0])
        if status < 400 and not step[0].startswith("GET"):
            self._written.append(step)

    def _prepare(self) -> None:
        """What fails here is no answer of the application's."""
        try:
            if not self._is_started:
                self._client.announce("startup")
            if self._reset:
                self._client.call(self._reset)
            if self._sign_in and (self._reset or not self._is_started):
                self._signed = dict(self._client.call(self._sign_in))
        except Exception as error:
            raise DrawError(f"the application's startup, `reset` or `headers` raised {error!r}") from None
        self._is_started = True
        self.loaded.secrets.extend({*credentials_in(self._headers | self._signed)} - {*self.loaded.secrets})

    def _outcome_of(self, steps: list[Step]) -> Hashable:
        try:
            self._prepare()
            self._client.run(steps, self._headers | self._signed)
        except Exception as error:
            return _outcome(self._client.route, error)
        return None

    def _start(self) -> None:
        for name in re.findall(r"\$\{(\w+)\}", " ".join(self._headers.values())):
            if name not in os.environ:
                raise DrawError(f"`headers` needs the environment variable {name}")
        if not (self._reset or self.is_replay or self.profile.subject.guard or threading.active_count() > 1):
            self._unused = Unused(self._outcome_of, 10 * self.profile.timeout)
        self._prepare()

    def call(self, values: Input) -> Any:
        if not self._is_started:
            with self.loaded.probes.off_the_clock():
                self._start()
        elif self._reset:
            self._prepare()
        self._history += self._written
        self._written, self._shown, steps = [], None, realise([*values[0], values[1]])
        try:
            status = self._client.run(steps, self._headers | self._signed)
        except NoRequest:
            raise Discard from None
        except Exception as error:
            self._mark(self._client.route)
            if (sent := self._client.sent) < len(steps) and not (self.is_replay or self.is_shrinking):
                self._shown = values = (values[0][: sent - 1], values[0][sent - 1])  # the rest was never sent
                steps = steps[:sent]
            if self._unused and self._history and not self.is_replay:
                self._find_history(values, steps, _outcome(self._client.route, error))
            if (own := self._of_route(error)) is not None:
                raise own from None
            raise
        if self.is_replay:
            try:
                require_signed_in(steps[-1], status, self._headers | self._signed)
            except SignInRefused as error:
                raise Broken("SignInRefused", str(error), kind="exception", key="") from None
        if status >= 400:
            raise ClientError(f"the answer is {status}")
        return status

    def _of_route(self, error: Exception) -> Broken | None:
        """For a failure in which none of the project's code stands. Its route tells it from others."""
        route, roots = self._client.route, (*self.loaded.roots.covered, *self.loaded.roots.named)
        if isinstance(error, SchemaViolation):
            broken = Broken("SchemaViolation", str(error), kind="schema", key=f"{route} {_rule(error)}")
        elif isinstance(error, ServerError):
            broken = Broken("ServerError", str(error), kind="exception", key=f"{route} {_rule(error)}")
        elif isinstance(error, self.rules.refusals) or any(
            link.tb_frame.f_code.co_filename.startswith(roots) and "call_next" not in link.tb_frame.f_code.co_varnames
            for leaf in leaves(error)
            for link in links_of(leaf)
        ):
            return None
        else:
            broken = Broken(error_name(cause := next(leaves(error))), cause=cause, kind="exception", key=route)
        broken.place = route, ""
        return broken

    def _find_history(self, values: Input, steps: list[Step], outcome: Hashable) -> None:
        assert self._unused
        known, self._tries[outcome] = self._showing.get(outcome), self._tries[outcome] + 1
        if self.is_shrinking or (self._tries[outcome] <= _MOST_TRIES and (not known or known[0])):
            with self.loaded.probes.off_the_clock():
                if self._unused.shows(steps, outcome):
                    self._showing[outcome] = values
                    return
                if self.is_shrinking:
                    raise Discard
                if outcome not in self._showing:
                    needed = self._unused.needed(list(self._history), steps, outcome)
                    self._showing[outcome] = None if needed is None else ([*needed, *values[0]], values[1])
        self._shown = self._showing.get(outcome) or self._shown

    def example_for(self, values: Input) -> Input:
        return self._shown or values

    def classes_run(
        self, inputs: Sequence[Input], kinds: Sequence[InputClass], labels: Mapping[str, T]
    ) -> Sequence[Iterable[T]]:
        return [(labels[kind.name],) for kind in kinds]
