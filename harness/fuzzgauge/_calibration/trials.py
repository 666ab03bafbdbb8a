"""The remote calls that run the original and the model faults. Each takes and gives plain values.

They want a fresh worker and run every test in a fork of it, so no cache of the target's hides a model fault.
"""

from __future__ import annotations

import builtins
import gc
import importlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from operator import lt
from time import process_time
from types import FunctionType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import SetupError
from .._messages.tally import Source
from .._probes.live import functions_of, swap_code
from .._probes.stamps import stamped
from .._probes.table import Criterion
from .._profile.model import Input
from .._profile.subject import Signature
from .._worker.worker import Worker
from .faults import REACHED, ModelFault, Module
from .isolation import isolated
from .outcome import Outcomes

Indexes = NDArray[np.int32]

_NEEDS_THREADS = (
    "importing the target starts threads, and it hangs without them. Model faults run in forks, which have none. To "
    "calibrate it, have it start its threads on first use; or give the profile a `model`"
)


class Case(NamedTuple):
    """One input."""

    values: Input
    drawn_from: str | None
    group: int  # the usage or stage that made it
    early: bool = False  # among the first tenth of its usage's draws


@dataclass(frozen=True)
class Program:
    signature: Signature
    sources: dict[str, Source]  # the modules that get model faults
    forks: bool  # see `Survey`


class Seen(NamedTuple):
    """The original's run of one case."""

    outcome: bytes
    fails: bool
    seconds: float
    reached: bytes  # the numbers of criteria, or of statements, as Indexes


@dataclass(frozen=True)
class Suite:
    cases: list[Case]
    outcomes: list[bytes]
    levels: list[tuple[int, ...]]  # for each case and shuffle: the least w at which some criterion picks it
    enough: list[float]  # for each group: more kills than this tell nothing more
    usual: float  # processor seconds of a test
    slowest: float
    levels_only: bool = False  # all that is asked of a model fault is the least w that kills it
    screening: bool = False  # a model fault that an early case kills is no survivor, and is tried no further


@dataclass
class Trial:
    """What became of one model fault."""

    fault: ModelFault
    ending: str = "done"  # or hang, crash or screened
    kills: list[int] = field(default_factory=list)  # cases whose outcome differs; not all, once there are enough
    noticed: bool = False  # some case fails, as a campaign would judge it


def live_functions(program: Program, modules: set[str]) -> dict[str, list[FunctionType]]:
    """Those of these modules, after all of the program has been imported."""
    loaded = {name: importlib.import_module(name) for name in program.sources}  # some only load on a test's demand
    gc.unfreeze()  # frozen objects have no referrers
    functions = {name: functions_of(vars(loaded[name])) for name in modules}
    gc.freeze()
    return functions


def observe(worker: Worker, program: Program, cases: list[Case], statements: bool) -> list[Seen | None]:
    """The original on each case, with the criteria or else the statements that it reaches. None where it hangs."""
    functions = live_functions(program, set(program.sources) if statements else set())
    in_code = [slot for slot in worker.loaded.probes.criteria if slot not in worker.loaded.probes.outside]
    slots = np.array(in_code, np.int32)

    def work(start: int, beat: Callable[[], None]) -> Iterator[Seen]:
        outcomes, marks, first = Outcomes(worker, program.signature), set[int](), 0
        setattr(builtins, REACHED, marks)
        for name, source in program.sources.items() if statements else ():
            module = Module(name, source)
            swap_code(functions[name], module.with_marks(first))
            first += len(module)
        for case in cases[start:]:
            beat()
            marks.clear()
            started = process_time()
            outcome, fails = outcomes.run(case.values, case.drawn_from)
            seconds = process_time() - started
            reached = (
                np.array(list(marks), np.int32) if statements else slots[stamped(worker.loaded.probes.size)[slots]]
            )
            yield Seen(outcome, fails or worker.executor.discarded, seconds, reached.tobytes())

    seen: list[Seen | None] = []
    for _ in range(10):
        records, ending = isolated(partial(work, len(seen)), worker.profile.timeout, 2 * worker.profile.timeout)
        seen += records
        if ending == "done":
            break
        if ending == "hang" and not program.forks:
            raise SetupError(_NEEDS_THREADS, worker.profile.subject.file)
        seen.append(None)
    return (seen + [None] * len(cases))[: len(cases)]


def criteria_by_slot(worker: Worker, program: Program) -> dict[int, Criterion]:
    """What the numbers stand for that `observe` gives."""
    live_functions(program, set())
    return dict(worker.loaded.probes.criteria)


def try_faults(worker: Worker, program: Program, suite: Suite, faults: list[tuple[ModelFault, Indexes]]) -> list[Trial]:
    """Runs each model fault on the cases that reach it."""
    functions = live_functions(program, {fault.module for fault, _ in faults})
    modules = {name: Module(name, program.sources[name]) for name in functions}
    limit = 0.1 + 2 * suite.slowest + 30 * suite.usual

    def work(fault: ModelFault, reaching: Indexes, beat: Callable[[], None]) -> Iterator[Trial]:
        outcomes = Outcomes(worker, program.signature)
        swap_code(functions[fault.module], modules[fault.module].with_fault(fault))
        yield _tried(Trial(fault), outcomes, suite, reaching.tolist(), beat, 10 * limit)

    trials = []
    for fault, reaching in faults:
        records, ending = isolated(partial(work, fault, reaching), limit, 10 * limit + worker.profile.timeout)
        trials.append(records[0] if records else Trial(fault, ending))
    return trials


def _tried(
    trial: Trial, outcomes: Outcomes, suite: Suite, reaching: list[int], beat: Callable[[], None], grace: float
) -> Trial:
    kills: Counter[int] = Counter()
    settled: set[int] = set()  # groups
    early: set[int] = set()
    lowest = (2**31,) * len(suite.levels[0])
    deadline = process_time() + grace + 20 * suite.usual * len(reaching)
    if suite.screening:
        reaching = sorted(reaching, key=lambda index: not suite.cases[index].early)
    for index in reaching:
        case, levels = suite.cases[index], suite.levels[index]
        is_answered = suite.levels_only or (trial.noticed and case.group in settled)
        if is_answered and not any(map(lt, levels, lowest)):
            continue  # whatever it gave, no figure would change
        beat()
        outcome, fails = outcomes.run(case.values, case.drawn_from)
        if fails or outcome != suite.outcomes[index]:
            if suite.screening and case.early:
                return Trial(trial.fault, "screened")
            trial.kills.append(index)
            trial.noticed |= fails
            kills[case.group] += 1
            lowest = tuple(map(min, levels, lowest))
            if case.early or not suite.enough[case.group]:
                early.add(case.group)
            if case.group in early and kills[case.group] > suite.enough[case.group]:
                settled.add(case.group)
        if process_time() > deadline:  # many times slower on every test is as good as hanging
            return Trial(trial.fault, "hang")
    return trial
