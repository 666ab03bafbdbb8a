"""A profile, read and checked."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.random import Generator

from .._errors import SetupError, suggestion
from .._values.choice import draw_from, draw_indexes
from .._values.literal import arguments
from .._values.recipes import OMITTED
from .._values.spec import Spec
from .flags import Flags
from .routes import Service
from .subject import Subject

Input = tuple[Any, ...]  # one value for each of the profile's `labels`

UNCLASSIFIED = "(unclassified)"
_LARGEST_BLOCK, _DISCOVERED_BLOCK = 2048, 128  # draws; a discovered target may get few


@dataclass(frozen=True)
class Parameters:
    """How values are passed: the first `by_place` by position, the rest by name."""

    names: tuple[str, ...] = ()
    by_place: int = 0

    def split(self, values: Input) -> tuple[Input, dict[str, Any]]:
        named = {n: v for n, v in zip(self.names[self.by_place :], values[self.by_place :]) if v is not OMITTED}
        return self._leading(values), named

    def _leading(self, values: Input) -> Input:
        # Nothing can follow a positional argument that is left out.
        end = next((i for i, value in enumerate(values[: self.by_place]) if value is OMITTED), self.by_place)
        return values[:end]

    def source(self, values: Input, imports: set[str]) -> str:
        """The arguments as they would be written in a call. Adds the modules that they need to `imports`."""
        leading = self._leading(values)
        padded = (*leading, *[OMITTED] * (self.by_place - len(leading)), *values[self.by_place : len(self.names)])
        return arguments(self.names, padded, imports, self.by_place)


@dataclass(frozen=True)
class InputClass:
    """A class or a weighting; with steps, also an operation."""

    name: str
    spec: Spec
    expect: str = "either"
    cost: float = 1.0
    method: str = ""
    parameters: Parameters = Parameters()


@dataclass(frozen=True)
class Goal:
    failure_rate: float | None = None
    confidence: float = 0.95
    fault_coverage: float = 0.95
    states_coverage: bool = False  # whether the profile gives `fault_coverage`


@dataclass
class Profile:
    name: str
    target: str  # as the user wrote it
    subject: Subject
    parameters: Parameters
    labels: tuple[str, ...]  # the name of each part of an input: the parameters, then any that the target's kind adds
    classes: list[InputClass]  # that the use stage draws whole inputs from
    usages: dict[str, list[float]]  # each usage's share of each of those
    counted: list[InputClass]  # that reports count tests by. For a function these are the classes again
    counted_shares: dict[str, list[float]]  # each usage's share of each of those
    surroundings: list[Spec]  # the input space beyond the classes
    fingerprint: str = ""  # changes when counts can no longer be pooled
    weightings: list[InputClass] = field(default_factory=list)
    unclassified: str = "either"
    listed: bool = False  # the inputs were given as a list, so `check` gets them by position
    assumed: bool = False  # nobody declared the usage
    not_use: str = ""  # what the inputs are, where they stand for no usage at all
    flags: Flags = field(default_factory=Flags)
    replay_arguments: list[str] = field(default_factory=list)  # those of the subject's that decide what fails
    shown_as: str = ""  # the target's name in calls, where the profile does not give that
    corpus: Path | None = None
    seeds: list[dict[str, Any]] = field(default_factory=list)  # further given tests, each with its inputs by name
    words: list[str] = field(default_factory=list)
    timeout: float = 2.0
    memory: int = 2**31
    goal: Goal = Goal()
    model: dict[str, float] = field(default_factory=dict)
    stages: dict[str, float] = field(default_factory=dict)
    edge_width: int = 2
    edge_share: float = 0.7
    known: frozenset[str] = frozenset()
    service: Service | None = None
    observed_5xx: dict[str, float] = field(default_factory=dict)  # by class
    unit: str = ""  # where it is not that of its kind
    breaks: list[str] = field(default_factory=list)  # in a comparison: signatures that no longer take every old call
    warnings: list[str] = field(default_factory=list)

    @property
    def block(self) -> int:
        """Draws are made so many at a time, whoever runs them, so that a seed always gives the same stream."""
        most = _DISCOVERED_BLOCK if self.subject.discovery else _LARGEST_BLOCK
        return min(kind.spec.block(most) for kind in self.classes)

    def check_usage(self, usage: str) -> None:
        if usage not in self.usages:
            raise SetupError(f"--usage: there is no usage `{usage}`{suggestion(usage, self.usages)}", self.subject.file)

    def declared(self, usage: str) -> dict[str, float]:
        """The shares that the report compares with the observed ones."""
        return {kind.name: share for kind, share in zip(self.counted, self.counted_shares[usage])}

    def draw(self, usage: str, rng: Generator, n: int) -> tuple[list[int], list[Input]]:
        """For each of n inputs the place of its class in `classes`, and the inputs."""
        which = draw_indexes(rng, self.usages[usage], n)
        if len(self.classes) == 1:
            return [0] * n, self.classes[0].spec.draw(rng, n)
        return which.tolist(), draw_from([kind.spec for kind in self.classes], which, rng)

    def class_named(self, name: str | None) -> InputClass | None:
        """A class or one of the user's weightings. Of two with one name, a weighting that expects something."""
        judging = (kind for kind in self.weightings if kind.expect != "either")
        return next((kind for kind in (*judging, *self.classes, *self.weightings) if kind.name == name), None)
