"""The stages of one worker. Each is made when its first batch comes, and keeps what it has learned between batches."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

from .._execution.budget import Budget
from .._execution.executor import Executor
from .._messages.batch import Batch, Explore, Given, Use
from .._profile.model import Input
from .._profile.space import Space
from .._values.dice import Dice
from .boundary.stage import BoundaryStage
from .corpus import Corpus
from .dictionary import fill_dictionary
from .given import run_given
from .search.stage import SearchStage
from .use import UseStage
from .weighted.stage import WeightedStage


class ExplorerStage(Protocol):
    def run(self, batch: Explore) -> None:
        """Returns when the stage has no more to do, or raises Spent."""


EXPLORER_CLASSES: dict[str, Callable[[Executor, Corpus, Budget], ExplorerStage]] = {
    "boundary": lambda executor, corpus, _budget: BoundaryStage(executor, corpus),
    "search": SearchStage,
    "weighted": WeightedStage,
}


class Stages:
    def __init__(self, executor: Executor, space: Space, budget: Budget) -> None:
        self._executor, self._space, self._budget = executor, space, budget
        self._use = UseStage(executor, space.profile)
        self._explorers: dict[str, ExplorerStage] = {}
        self._seed = 0
        self._inbox: list[Input] = []  # inputs that other workers have kept, and this one has yet to run

    def begin(self, batch: Batch) -> None:
        """Call it for every batch of any sort, since each may bring news."""
        self._seed = batch.seed
        self._inbox += batch.news.inputs

    @cached_property
    def _dice(self) -> Dice:
        """Seeded by the first batch that needs chance. The use stage has streams of its own."""
        dice, profile = Dice(self._seed, self._space.profile.edge_width), self._space.profile
        fill_dictionary(dice, self._executor.observer.probes, profile.words, profile.subject.discovery is not None)
        return dice

    def new_corpus(self) -> Corpus:
        return Corpus(self._executor, self._space, self._dice, self._budget, self._inbox)

    @cached_property
    def _corpus(self) -> Corpus:
        return self.new_corpus()

    def _explorer(self, name: str) -> ExplorerStage:
        if name not in self._explorers:
            self._explorers[name] = EXPLORER_CLASSES[name](self._executor, self._corpus, self._budget)
        return self._explorers[name]

    @property
    def search(self) -> SearchStage:
        """For libFuzzer, which drives this stage from outside."""
        stage = self._explorer("search")
        assert isinstance(stage, SearchStage)
        return stage

    def run(self, batch: Batch) -> None:
        """Returns when the stage has no more to do, or raises Spent."""
        match batch:
            case Given():
                run_given(self._executor, self._space, batch)
            case Use():
                self._use.run(batch)
            case Explore() if batch.stage in EXPLORER_CLASSES:
                self._explorer(batch.stage).run(batch)
            case _:
                raise ValueError(f"there is no stage `{batch.stage}`")
