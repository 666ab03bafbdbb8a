"""Keeps out failures that only our probes cause. Each new fault is tried without them before anything is counted."""

from __future__ import annotations

import re
import threading
from collections import defaultdict
from collections.abc import Iterable
from time import monotonic

from .._messages.batch import Given, News
from .._messages.lanes import Lane, PlainLanes
from .._messages.tally import Example, Failures, Fault, Source, Tally
from .._probes.importer import EVERYWHERE
from .._targets.kinds import show_call

# A fault that shows by chance half of the time is taken for ours once in 30,000 times.
_PLAIN_TRIES, _PROBED_TRIES = 10, 5
_TRYING_SECONDS = 1.0  # after which a slow test gets no further try
_FRAME = re.compile(r'File "(.*)", line (\d+)')


def _shows(lane: Lane, fault: Fault, example: Example, unprobed: frozenset[str]) -> bool:
    """In a fresh worker. Probes may move where a hang or an overflow is seen, so the place is not compared."""
    batch = Given(stage="replay", examples=[example], fresh=True, news=News(unprobed=unprobed))
    faults = (failures.fault for tally in lane.run(batch) for failures in tally.failures.values())
    return any((other.kind, other.error) == (fault.kind, fault.error) for other in faults)


def _always(answer: bool, tries: int, lane: Lane, fault: Fault, example: Example, unprobed: frozenset[str]) -> bool:
    deadline = monotonic() + _TRYING_SECONDS
    for _ in range(tries):
        if _shows(lane, fault, example, unprobed) != answer:
            return False
        if monotonic() > deadline:
            break
    return True


class Vetter:
    """Used from the threads of all lanes."""

    def __init__(self, plain: PlainLanes, sources: dict[str, Source], real: Iterable[str] = ()) -> None:
        self.plain = plain
        self.unprobed: frozenset[str] = frozenset()
        self._modules = {source.path: module for module, source in sources.items()}
        self._real = set(real)
        self._ours: dict[str, int] = {}  # how often each fault has been found to be ours
        self._locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._changing = threading.Lock()

    def vetted(self, lane: Lane, tallies: list[Tally], unprobed: frozenset[str]) -> list[Tally]:
        """The tallies of a batch that ran with this code unprobed; or, if they show a fault of ours, only a notice.

        None of the batch is then counted, since to drop only its failures would bias the rate.
        """
        for tally in tallies:
            self._modules.update((source.path, module) for module, source in tally.code.sources.items())
        for tally in tallies if EVERYWHERE not in unprobed else ():
            for failures in tally.failures.values():
                with self._locks[failures.fault.id]:
                    if failures.fault.id in self._ours and unprobed != self.unprobed:
                        return []  # another lane has dealt with it meanwhile
                    if self._is_ours(lane, failures, unprobed):
                        return [Tally(tally.stage, notices=self._give_way(failures))]
        return tallies

    def _is_ours(self, lane: Lane, failures: Failures, unprobed: frozenset[str]) -> bool:
        fault = failures.fault
        if fault.id in self._real or not failures.examples:
            return False
        example = failures.examples[0]
        with self.plain.borrowed() as plain:
            passes = _always(False, _PLAIN_TRIES, plain, fault, example, frozenset())
        example.verified = not passes
        if passes and _always(True, _PROBED_TRIES, lane, fault, example, unprobed):
            return True
        self._real.add(fault.id)  # or flaky, which the replays after the run will tell
        return False

    def _give_way(self, failures: Failures) -> dict[str, str]:
        """Takes the probes out of the functions in the traceback; if it comes again, their modules; then all code."""
        fault, example = failures.fault, failures.examples[0]
        frames = [(self._modules[file], n) for file, n in _FRAME.findall(example.traceback) if file in self._modules]
        modules = sorted({module for module, _ in frames})
        choices = [
            (
                {f"{module}:{line}" for module, line in frames},
                f"the functions that it went through in {', '.join(modules)}",
            ),
            (set(modules), ", ".join(modules)),
            ({EVERYWHERE}, "any code"),
        ]
        with self._changing:
            times = self._ours[fault.id] = self._ours.get(fault.id, 0) + 1
            left = [choice for choice in choices[times - 1 :] if choice[0] - self.unprobed]
            places, words = (left or choices[-1:])[0]
            self.unprobed |= places
        notice = (
            f"{show_call(self.plain.profile, example.values):.200} failed with {fault.error} at {fault.where}, but "
            "only with fuzzgauge's probes. That is fuzzgauge's fault and no finding; please report it. The run went on "
            f"without probes in {words}, where the search is blind and criteria stay unreached."
        )
        return {f"probes {fault.id}": notice}
