"""Shrinks the failing inputs of a finding, and replays them in a fresh worker without probes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from time import monotonic

from .._messages.batch import Given, RemoteCall, Shrink, WorkerView
from .._messages.lanes import LocalLane
from .._messages.tally import Example, Failures, Fault, Tally
from .._targets.kinds import kind_of
from .._values.spec import same
from .examples import KEPT, distance, most_varied

_REPLAYS = 5  # where every one fails
_FLAKY_REPLAYS = 20  # where some pass
_REPLAY_SECONDS = 0.2  # after which two replays that agree will do
_FLAKY_SECONDS = 1.0  # and two that do not
_SHRINK_PATIENCE = 0.5  # seconds for one candidate
_LEAST_HANG_PATIENCE, _HANG_PATIENCE_SHARE = 0.03, 1 / 40  # for a candidate of a hang: seconds, and of the timeout
_OVERTIME = 0.3  # seconds for the candidate that is running when the time ends
_OTHER_SECONDS = 0.4  # at most, for shrinking each further example


@dataclass
class Confirmation:
    examples: list[Example]  # the one to show first
    stage: str  # that found it
    fault: Fault  # as it shows it
    replays: int = 0
    failed: int = 0
    class_name: str | None = None
    grows: bool = False  # a hang that a smaller input turns into a mere delay
    doubt: str = ""
    tallies: list[Tally] = field(default_factory=list)  # they may hold other faults, met on the way


def replay(lane: LocalLane, example: Example, fresh: bool = True, patience: float = math.inf) -> list[Tally]:
    fresh = fresh or kind_of(lane.profile.subject).remembers
    return lane.run(Given(stage="replay", examples=[example], fresh=fresh, capture=True, patience=patience))


def _class_of(worker: WorkerView, example: Example) -> str | None:
    """A remote call, since a class's `when` is the user's code."""
    return kind_of(worker.profile.subject).class_of(worker.profile, example.values, example.drawn_from)


def _is_alike(fault: Fault, other: Fault) -> bool:
    """Where a process stalls, dies or runs out of room is partly chance, and probes may move it."""
    by_chance = fault.kind in ("hang", "crash", "exit", "memory") or fault.error == "RecursionError"
    return fault.id == other.id or (by_chance and (fault.kind, fault.error) == (other.kind, other.error))


def _first_of(candidates: list[Example], earlier: list[Example], stage: str) -> tuple[Example, str]:
    """The input to start from, and the stage to name beside it: the one that found the fault, if it can be."""
    own = [example for example in candidates if example.stage == stage]
    own = own or [example for example in candidates if earlier and same(example.values, earlier[0].values)]
    first = min(own or candidates, key=lambda example: example.size)
    return first, stage if own else first.stage


class Confirmer:
    """Shrinks in a worker with probes, which tell examples apart, and replays in a `plain` one."""

    def __init__(
        self,
        lane: LocalLane,
        plain: LocalLane,
        fault: Fault,
        stage: str,
        candidates: list[Example],
        earlier: list[Example],
    ) -> None:
        self.lane, self.plain, self.fault, self.earlier = lane, plain, fault, earlier
        self.first, stage = _first_of(candidates, earlier, stage)
        # The first to fail has a traceback and was vetted, so it stands in where no replay fails.
        own = [example for example in candidates if example.stage == self.first.stage]
        self._fallback = max(own, key=lambda example: (example.verified, bool(example.traceback), -example.size))
        self.candidates = [self.first, *(e for e in most_varied(candidates, 2 * KEPT) if e is not self.first)]
        self._hurried = False
        self.result = Confirmation([self.first], stage, fault)

    def _failing(self, tallies: list[Tally]) -> Failures | None:
        """The failures of this fault. The tallies are kept for any others."""
        own = None
        for tally in tallies:
            for failures in list(tally.failures.values()):
                if _is_alike(self.fault, failures.fault) and failures.examples:
                    own = tally.failures.pop(failures.fault.id)
        self.result.tallies += tallies
        return own

    def _with_path(self, example: Example) -> Example | None:
        """The example as a worker with probes sees it, if it fails there."""
        failures = self._failing(replay(self.lane, example, fresh=False))
        return failures.examples[-1] if failures else None

    def _shrunk(self, example: Example, deadline: float, apart: bool = False) -> Example:
        """With `apart`, it keeps what tells it from the examples chosen so far."""
        wording = inside = counter = None
        if apart:
            wording, inside, counter = example.wording, example.inside, self._own_counter(example)
        elif self.result.stage == "use":  # so that what is shown is an input that use draws
            inside = example.drawn_from or example.inside
        patience = _SHRINK_PATIENCE
        if self.fault.kind == "hang":  # the outcome is given the whole timeout afterwards
            patience = max(_LEAST_HANG_PATIENCE, self.lane.profile.timeout * _HANG_PATIENCE_SHARE)
        skip = 0
        while (left := deadline - monotonic()) > 0:
            batch = Shrink(
                example=example,
                fault=self.fault,
                wording=wording,
                inside=inside,
                counter=counter,
                skip=skip,
                seconds=left,
                cutoff=left + _OVERTIME,
                patience=patience,
            )
            tallies = self.lane.run(batch)
            self.result.tallies += [
                tally for tally in tallies if tally.stopped_at is None or self.fault.id not in tally.failures
            ]
            example, settled = next((tally.answer for tally in reversed(tallies) if tally.answer), (example, False))
            stopped_at = tallies[-1].stopped_at if tallies else None
            if any(tally.broken or tally.stopped for tally in tallies):
                break
            if stopped_at is None:
                if settled and not skip:
                    break
                skip = 0
            elif self.fault.id in tallies[-1].failures:
                example, skip = tallies[-1].failures[self.fault.id].examples[0], stopped_at
            else:
                skip = stopped_at + 1
        return example

    def confirm(self, seconds: float) -> Confirmation:
        """`seconds` are for shrinking. With none left, the finding is still replayed."""
        started, result, fallback = monotonic(), self.result, self._fallback
        is_hang, self._hurried = self.fault.kind == "hang", seconds <= 0
        # A package has many findings, so there the other examples are kept as they came.
        is_brief = self.lane.profile.subject.discovery is not None
        has_others = not is_hang and not is_brief and len(self.candidates) > 1  # they get half of the time
        best = self._shrunk(self.first, started + (seconds / 2 if has_others else seconds))
        seen = None if is_hang and fallback.verified and best is self.first else self._replayed(best)
        if seen is None and is_hang and fallback.verified:  # one more replay would take a whole timeout
            result.replays = result.failed = 1
            result.grows = best is not self.first
        elif seen is None and best is not fallback:  # shrinking was misled by chance, or by state
            result.replays = result.failed = 0
            seen = self._replayed(fallback)
        result.examples = [seen or fallback]
        if is_hang or result.failed < result.replays:  # replays would take too long, or prove nothing
            result.examples += [e for e in self.earlier if not same(e.values, result.examples[0].values)][: KEPT - 1]
        elif self.earlier or len(self.candidates) > 1:
            if seen and not is_brief and (probed := self._with_path(seen)):
                seen.path = probed.path
            for example in self.earlier:
                self._add(self._with_path(example))
            self._add_others(0 if is_brief else started + seconds)
        answers = self.plain.run(RemoteCall(function=_class_of, args=(result.examples[0],)))
        result.class_name = answers[-1].answer if answers else None
        return result

    def _replayed(self, example: Example) -> Example | None:
        """The first replay that fails in the same way."""
        result, started, first = self.result, monotonic(), None
        fewest = 1 if self.fault.kind == "hang" else 2
        is_steady = True  # every replay has failed
        enough = fewest if self.lane.profile.subject.discovery else _REPLAYS
        while result.replays < (enough if is_steady else _FLAKY_REPLAYS):
            fresh = first is None and result.replays % _REPLAYS == 0
            seen = self._failing(replay(self.plain, example, fresh))
            if seen and not first:
                first, result.fault = seen.examples[-1], seen.fault
            result.replays, result.failed = result.replays + 1, result.failed + bool(seen)
            is_steady = result.failed == result.replays
            is_slow = monotonic() - started > (_REPLAY_SECONDS if is_steady else _FLAKY_SECONDS)
            if (self._hurried and seen) or (is_slow and result.replays >= fewest):
                break
        return first

    def _add_others(self, deadline: float) -> None:
        """Examples on other paths may have other causes. Shrunk, each is more likely to have just one."""
        chosen, waiting = self.result.examples, self.candidates[1:]
        while waiting and len(chosen) < KEPT:
            other = waiting.pop(0)
            if (left := deadline - monotonic()) < 0.01:
                self._add(other)
                continue
            seconds = min(_OTHER_SECONDS, left / min(len(waiting) + 1, KEPT - len(chosen)))
            self._add(self._with_path(self._shrunk(other, monotonic() + seconds, apart=True)))

    def _add(self, example: Example | None) -> None:
        chosen = self.result.examples
        if (
            example
            and len(chosen) < KEPT
            and all(distance(example, other) and not same(example.values, other.values) for other in chosen)
        ):
            chosen.append(example)

    def _own_counter(self, example: Example) -> int | None:
        """A counter that no chosen example sets, and few candidates do. It keeps the example apart as it shrinks."""
        own = example.path & ~reduce(or_, (known.path for known in self.result.examples))
        slots = [slot for slot, is_set in enumerate(own.to_bytes(own.bit_length() // 8 + 1, "little")) if is_set]
        return min(slots, key=lambda slot: sum(c.path >> 8 * slot & 1 for c in self.candidates), default=None)
