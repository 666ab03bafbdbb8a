"""Stands in for a worker's caller: a test passes if both versions do the same."""

from __future__ import annotations

import contextlib
import faulthandler
import math
import os
import pickle
import signal
import sys
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ... import _clock
from ..._findings.grouping.sites import fault_id
from ..._forking import unseen_fork
from ..._guard.guard import Guard
from ..._messages.tally import Aside, Fault, Tally
from ..._oracle.partings import Likeness, Parting, Trail
from ..._oracle.rules import Broken
from ..._oracle.snapshot import OPAQUE
from ..._oracle.transcript import (
    RAISED,
    Account,
    Before,
    account_of,
    difference_at,
    differences,
    path_of,
    steady,
    unsteady_trails,
)
from ..._probes.stamps import stamped
from ..._profile.model import Input
from ..._profile.subject import Signature
from ..._values.recipes import Discard
from ..._wording import some_of
from ..executor import InProcessExecutor
from .causes import cause_of
from .leash import Gone
from .remote import RemoteSide
from .side import DISCARDED, Failure, Run, Side, Way
from .source import Sources

# Were both versions to toss a coin, they would stay apart for so many rounds once in 60 million times.
_ROUNDS, _FEWEST_ROUNDS, _ROUNDS_SECONDS = 12, 2, 1.0
_LAPSES = 16  # of the new version alone at one place, after which they are no chance
_WHOLE_TIMEOUTS = 2  # that a stage which gives up slow tests waits for the old version
_TIMES_TO_TRUST, _MOST_ROUTES = 2, 20_000
_MOST_NAMED = 6
_NOTICES = {
    "unsteady": "These differ between two runs of the old version, so they were left out wherever they did: {}.",
    "lapses": "These differed now and then, and not when the call was repeated, so they may depend on chance or on "
    "earlier calls: {}.",
    "viewed": "These classes have other fields now, so they were compared by their properties, text and items if they "
    "have any, and else by the fields that can be paired: {}.",
    "opaque": "These could not be looked into, so a change inside them would not show: {}.",
    "discarded": "Some inputs were discarded by {} alone, so they were not compared.",
}


def _account(run: Run) -> Account:
    return account_of(run.events, run.unchanged)


def _aliases(packages: frozenset[str]) -> set[tuple[str, str]]:
    modules = [module for name, module in list(sys.modules.items()) if name.partition(".")[0] in packages]
    items = (pair for module in modules for pair in list(getattr(module, "__dict__", {}).items()))
    return {(name, item.__name__) for name, item in items if issubclass(type(item), type) and name != item.__name__}


@dataclass
class _Route:
    broken: Broken
    times: float = 0  # that it has been looked into, with this outcome


def _like(broken: Broken) -> Broken:
    """The same fault. Its words are those of an earlier input, until a replay gives its own."""
    other = Broken(broken.error, str(broken), None, broken.kind, broken.key)
    other.place, other.sides = broken.place, broken.sides
    return other


class Comparer:
    def __init__(
        self, executor: InProcessExecutor, signature: Signature, sources: Sources, guard: Guard | None
    ) -> None:
        caller, shared = executor.caller, executor.shared
        profile, against = caller.profile, caller.profile.subject.against
        assert against
        self._executor, self._against, self._timeout, self._target = executor, against, profile.timeout, profile.target
        self._new = Side(caller, executor.aftermath, shared)
        self.old = RemoteSide(sources.old, profile, signature, shared, guard, caller.loaded.probes)
        self._witness = RemoteSide(sources.witness, profile, signature, shared, guard)
        homes = tuple(pair for pair in against.homes if pair[1])
        self._likeness = Likeness(against.leniency.tolerance, against.leniency.ignore, homes)
        self._likeness.renamed = _aliases(against.tops)
        self._way, self._timeouts = Way(), 0
        self._real: set[str] = set()  # the keys of differences that have been repeated often enough
        self._routes: dict[Hashable, _Route] = {}
        self._changes = -1, np.zeros(0, int)  # the slots of the changed statements, as of so many slots
        self._lapses: Counter[str] = Counter()
        self._noted: dict[str, set[str]] = {topic: set() for topic in _NOTICES}
        self._asides: dict[str, Aside] = {}
        vars(caller).update(call=self.call, quick_call=self.call)
        executor.reporter.comparison, executor.expect = self.report, self.old.expect

    def call(self, values: Input) -> None:
        patience = self._timeout
        if self._timeouts >= _WHOLE_TIMEOUTS and self._executor.tally.stage not in ("use", "given", "replay"):
            patience = min(patience, self._executor.budget.patience)
        try:
            old = self.old.next(values, self._way, patience)
        except Gone as gone:
            self._without_old(values, gone.status, patience)
            return
        new = self._new.run(values, self._way)
        error, self._new.error = self._new.error, None
        if old.events != new.events or old.failure or new.events is DISCARDED:
            self._judge(values, old, new)
        if error and not new.failure:
            raise error  # a refusal

    def _judge(self, values: Input, old: Run, new: Run) -> None:
        if old.failure and old.failure.error == "MemoryError":
            self.old.drop()
        if DISCARDED in (old.events, new.events):
            if old.events != new.events:
                self._noted["discarded"].add("the new version" if new.events == DISCARDED else "the old version")
            raise Discard
        if old.events != new.events:
            try:
                if self._is_fixed(values, old, new):
                    return
            except Gone:
                self._noted["unsteady"].add("whether it ends")
        if old.failure and new.failure:
            self._set_aside(values, old.failure, is_fixed=False)

    def _differences(self, old: Account, new: Account) -> list[Parting]:
        return list(differences(self._likeness, old, new, self._against.leniency.messages))

    def _both(self, values: Input, way: Way) -> tuple[Run, Run]:
        """Each as often as the other, so that what they count stays the same."""
        self._executor.shared.excuse(self._timeout)
        return self.old.run(values, way, 2 * self._timeout), self._new.run(values, way)

    def _is_fixed(self, values: Input, old: Run, new: Run) -> bool:
        """Raises Broken for a difference that is neither chance nor a fix."""
        found = self._differences(first := _account(old), _account(new))
        route = self._route(found[0], old, new) if found else None
        if (
            (known := self._routes.get(route))
            and known.times >= _TIMES_TO_TRUST
            and not self._executor.aftermath.careful
        ):
            return self._conclude(values, found[0], old, new, _like(known.broken))
        while self._likeness.rebuilt - self._way.viewed:
            self._way = Way(frozenset(self._likeness.rebuilt))
            self._noted["viewed"] |= self._likeness.rebuilt
            old, new = self._both(values, self._way)
            found = self._differences(first := _account(old), _account(new))
        # The stacks of the two processes are not equally deep.
        has_room = any(run.failure and run.failure.error == "RecursionError" for run in (old, new))
        way, unsteady, started = Way(self._way.viewed, True, has_room), set[Trail](), _clock.now()
        if has_room and found:
            old, new = self._both(values, way)
            found = self._differences(first := _account(old), _account(new))
        repeats, shown = 0, None
        for rounds in range(1, _ROUNDS + 1):
            if found:
                found = self._steady(found, unsteady, first, self._witness.run(values, way, 2 * self._timeout))
            if found:
                old, new = self._both(values, way)
                found = self._steady(found, unsteady, first, old)
            if not found:
                return False
            again = steady(self._differences(_account(old), _account(new)), unsteady)
            if again and DISCARDED not in (old.events, new.events):
                repeats, shown = repeats + 1, (self._broken(again[0], old, new), again[0], old, new)
            is_long = rounds >= _FEWEST_ROUNDS and _clock.now() - started > _ROUNDS_SECONDS
            if is_long or rounds - repeats > 3 or (shown and repeats == rounds and shown[0].key in self._real):
                break
        if not shown or repeats < rounds:
            if not self._is_lapse_of_new(found[0], 1 + repeats):
                return False
        else:
            self._real.add(shown[0].key)
            self._remember(route, shown[0])
        broken, parting, old, new = shown or (self._lapse(found[0]), found[0], old, new)
        return self._conclude(values, parting, old, new, broken)

    def _route(self, parting: Parting, old: Run, new: Run) -> Hashable:
        """Differences that are alike in this nearly always have one cause. None where that cannot be relied on."""
        probes, path = self._executor.observer.probes, path_of(parting.trail, general=True)
        if not probes.tables or path in self._noted["unsteady"] or self._likeness.rebuilt - self._way.viewed:
            return None
        if self._changes[0] != probes.size:
            self._changes = (
                probes.size,
                np.array([slot for slot, each in probes.criteria.items() if each.kind == "change"], int),
            )
        errors = (parting.old, parting.new) if parting.trail[1] == RAISED else ()
        return path, errors, new.failure and new.failure.id, stamped(probes.size)[self._changes[1]].tobytes()

    def _remember(self, route: Hashable, broken: Broken) -> None:
        if route and len(self._routes) < _MOST_ROUTES:
            known = self._routes.setdefault(route, _Route(_like(broken)))
            known.times += 1 if known.broken.key == broken.key else -math.inf

    def _conclude(self, values: Input, parting: Parting, old: Run, new: Run, broken: Broken) -> bool:
        if old.failure and parting.trail == (str(len(old.events) - 1), RAISED) and not _fails_at(new, parting):
            self._set_aside(values, old.failure, is_fixed=True)
            return True
        raise broken

    def _steady(self, found: list[Parting], unsteady: set[Trail], first: Account, other: Run) -> list[Parting]:
        """Without those at which another run of the old version differs from the first."""
        unsteady |= unsteady_trails(self._differences(first, _account(other)))
        left = steady(found, unsteady)
        if len(left) < len(found):
            kept = {each.trail for each in left}
            self._noted["unsteady"] |= {path_of(each.trail, True) for each in found[:50] if each.trail not in kept}
        return left

    def _is_lapse_of_new(self, parting: Parting, times: int) -> bool:
        """For a difference that does not always come again. Chance would show in the old version as often."""
        path = path_of(parting.trail, general=True)
        self._lapses[path] += times
        if path not in self._noted["unsteady"] and self._lapses[path] >= _LAPSES:
            return True
        self._noted["lapses"].add(path)
        return False

    def _lapse(self, parting: Parting) -> Broken:
        path = path_of(parting.trail, general=True)
        message = f"{path_of(parting.trail)} depends on earlier calls or on chance now, and did not before"
        broken = Broken("OtherResult", message, kind="difference", key=f"{self._target} unsteady {path}")
        broken.place = self._target, ""
        return broken

    def _broken(self, parting: Parting, old: Run, new: Run) -> Broken:
        accounts = _account(old), _account(new)
        found, cause = difference_at(parting, *accounts), cause_of(self._against, old.visits or [], new.visits or [])
        if parting.trail[1] == RAISED:
            detail = f"{parting.old} {parting.new} {new.failure.id if new.failure and _fails_at(new, parting) else ''}"
        else:  # the keys of a dict may be data, of which there is no end
            detail = [step for step in parting.trail[1:] if step[0] not in "[~"][-1]
        step = "" if cause else f"{self._target} {accounts[0][int(parting.trail[0])].get('step')}"
        error = self._new.error if _fails_at(new, parting) else None
        key = f"{cause.identity if cause else step} {detail}"
        broken = Broken(found.error, found.message, error.cause if type(error) is Broken else error, "difference", key)
        broken.place = (cause.where, cause.function) if cause else (self._target, "")
        broken.sides, self._new.error = (found.old, found.new, found.path), None
        return broken

    def _without_old(self, values: Input, status: int | None, patience: float) -> None:
        """The old version has hung or died. The new one runs in a fork, since to do the same would be no finding."""
        if status is None and patience < self._timeout:
            self._executor.tally.slow += 1
            raise Discard
        self._timeouts += status is None
        with self._executor.shared.off_the_clock(), unseen_fork() as pid:
            if not pid:
                self._try_new(values)
            is_fixed = os.waitpid(pid, 0)[1] == 0
        if status is None:
            kind, error, message = "hang", "Timeout", f"no answer within {self._timeout:g} s"
        else:
            kind, error, message = "crash", "Crash", f"the process ended with status {status}"
        failure = Failure(fault_id(kind, error, f"old {self._target}"), kind, error, self._target, message)
        self._set_aside(values, failure, is_fixed)

    def _try_new(self, values: Input) -> None:
        status = 1
        try:
            faulthandler.disable()
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_REAL, self._timeout / 2)  # more would be no sure fix
            status = int(bool(self._new.run(values, self._way).failure))
        finally:
            os._exit(status)

    def _set_aside(self, values: Input, failure: Failure, is_fixed: bool) -> None:
        fault = Fault(failure.id if is_fixed else f"{failure.id} both", failure.kind, failure.error, failure.where)
        new = Aside(fault, is_fixed, values, failure.message, failure.deliberate)
        aside = self._asides.setdefault(fault.id, new)
        if aside.hits < 200 and len(pickle.dumps(values)) < len(pickle.dumps(aside.values)):
            aside.values, aside.message = values, failure.message
        aside.hits += 1

    def report(self, tally: Tally) -> None:
        tally.asides, self._asides = self._asides, {}
        self._noted["opaque"] |= OPAQUE
        OPAQUE.clear()
        tally.notices.update((notice, notice) for notice in self.old.notices)
        for topic, names in self._noted.items():
            if names := names - self._noted["unsteady"] if topic == "lapses" else names:
                tally.notices[topic] = _NOTICES[topic].format(some_of(sorted(names), _MOST_NAMED))

    def before(self, values: Input) -> Before | None:
        """The old outcome, for an exported test; None if it cannot be written down."""
        leniency, unsteady = self._against.leniency, set[Trail]()
        with contextlib.suppress(Gone, Discard, Broken):
            self.call(values)  # which finds the classes that have to be viewed
        with contextlib.suppress(Gone, ValueError, RecursionError, SyntaxError, TypeError, MemoryError):
            way = Way(self._way.viewed, in_detail=True)
            old = _account(self.old.run(values, way, self._timeout))
            for _ in range(_ROUNDS // 2):
                unsteady |= unsteady_trails(
                    self._differences(old, _account(self._witness.run(values, way, self._timeout)))
                )
            source, trails, viewed = repr(old), tuple(sorted(unsteady)), tuple(sorted(way.viewed))
            before = Before(source, trails, viewed, leniency.tolerance, leniency.ignore, leniency.messages)
            return None if self._differences(old, before.read()) else before
        return None


def _fails_at(run: Run, parting: Parting) -> bool:
    return bool(run.failure) and int(parting.trail[0]) == len(run.events) - 1
