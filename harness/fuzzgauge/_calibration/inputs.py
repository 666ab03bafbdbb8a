"""The remote call that has a stage make its inputs, and keeps them."""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import Any, NamedTuple

from .. import _clock
from .._execution.budget import Spent
from .._messages.batch import Explore, Use
from .._messages.tally import Fault
from .._profile.model import Input, InputClass
from .._stages.boundary.stage import BoundaryStage
from .._stages.corpus import Corpus
from .._stages.registry import EXPLORER_CLASSES
from .._stages.use import UseStage
from .._worker.executor import InProcessExecutor
from .._worker.worker import Worker

_ENDLESS = 2**40  # draws


class Made(NamedTuple):
    values: Input
    drawn_from: str | None
    seconds: float


class _KeepingExecutor:
    """Hands tests on to the worker's executor, and adds those that pass to the tally's answer."""

    def __init__(self, executor: InProcessExecutor, n: int) -> None:
        self._executor, self._left, self.observer = executor, n, executor.observer

    def __getattr__(self, name: str) -> Any:
        return getattr(self._executor, name)

    @property
    def thorough(self) -> bool:
        return self._executor.thorough

    @thorough.setter
    def thorough(self, thorough: bool) -> None:
        self._executor.thorough = thorough

    def run(self, values: Input, kind: InputClass | None = None, marks: Sequence[int] = ()) -> Fault | None:
        (fault,) = self.run_each([values], [kind], [marks])
        return fault

    def run_draws(self, inputs: Sequence[Input], kinds: Sequence[InputClass], draws: range) -> None:
        deque(self.run_each(inputs, kinds, repeat(()), draws), maxlen=0)

    def run_each(
        self, inputs: Sequence[Input], kinds: Iterable[InputClass | None] = repeat(None), *rest: Any
    ) -> Iterator[Fault | None]:
        executor, kinds = self._executor, list(islice(kinds, len(inputs)))
        faults = executor.run_each(inputs, kinds, *rest)
        for values, kind in zip(inputs, kinds):
            if not self._left:
                raise Spent
            start = _clock.now()
            fault = next(faults)
            if not fault and not executor.discarded:
                self._left -= 1
                executor.tally.answer = executor.tally.answer or []
                executor.tally.answer.append(Made(values, kind.name if kind else None, _clock.now() - start))
            yield fault


def make_inputs(worker: Worker, stage: str, usage: str, n: int, seeds: list[Input]) -> list[Made]:
    """Answers with the first n tests that pass. Every tally holds its own, so a hang loses few of them."""
    executor, batch, budget = _KeepingExecutor(worker.executor, n), worker.batch, worker.executor.budget
    with contextlib.suppress(Spent):
        if stage == "use":
            UseStage(executor, worker.profile).run(Use(usage=usage, seed=batch.seed, start=0, stop=_ENDLESS))
        elif stage == "boundary":
            BoundaryStage(executor, worker.stages.new_corpus(), sweeps=False).run(Explore(stage=stage))
        else:
            explorer = EXPLORER_CLASSES[stage](executor, _corpus(worker, seeds), budget)
            explorer.run(Explore(stage=stage, seconds=batch.seconds))
    answer = worker.executor.tally.answer
    return answer if isinstance(answer, list) else []


def _corpus(worker: Worker, seeds: list[Input]) -> Corpus:
    """The inputs that a stage starts from are not its own, so they are run without being kept."""
    corpus = worker.stages.new_corpus()
    corpus.inbox += seeds
    corpus.refresh()
    return corpus
