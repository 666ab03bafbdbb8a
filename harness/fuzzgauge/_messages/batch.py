"""The work that a worker is given. Batches are plain values, so they can go to any process on any machine."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from .._loading.load import Loaded
from .._profile.model import Input, Profile
from .._profile.space import Space
from .tally import Example, Fault

SIDE_STAGES = ("remote", "replay", "shrink")  # batches whose tests are not counted


@dataclass
class News:
    """What the rest of the campaign has learned."""

    inputs: list[Input] = field(default_factory=list)
    settled: list[str] = field(default_factory=list)  # criteria that need no more tests
    ws: dict[str, int] = field(default_factory=dict)  # by criterion, where it has a w of its own
    services: frozenset[str] = frozenset()  # background work that never ends, and is not waited for
    unprobed: frozenset[str] = frozenset()  # code that fails only with probes, and so gets none
    careful: bool = False  # something has failed between tests; see `Aftermath`

    def extend(self, other: News) -> None:
        self.inputs += other.inputs
        self.settled += other.settled
        self.ws |= other.ws
        self.services |= other.services
        self.unprobed |= other.unprobed
        self.careful |= other.careful


@dataclass(kw_only=True)
class Batch:
    """The worker answers with one or more tallies. It stops at the first of the limits that it reaches."""

    stage: str
    seed: int = 0
    tests: float = math.inf
    seconds: float = math.inf  # no test starts after this
    cutoff: float = math.inf  # a test still running after this is neither a pass nor a failure
    patience: float = math.inf  # where it is below the timeout, a slower test is given up as merely slow
    fresh: bool = False  # wants a process in which no test has run
    capture: bool = False  # keeps what the tests print
    news: News = field(default_factory=News)


@dataclass(kw_only=True)
class Use(Batch):
    """The draws from `start` up to `stop` of one usage's stream."""

    stage: str = "use"
    usage: str
    start: int
    stop: int
    verdict: Fault | None = None  # these draws kill the process: count them so, and do not run them
    begun: int = 0  # with a verdict, the operations that had begun


@dataclass(kw_only=True)
class Given(Batch):
    """Inputs that exist already. With the stage "replay" they are run with care, and not counted."""

    stage: str = "given"
    examples: list[Example]


@dataclass(kw_only=True)
class Explore(Batch):
    """Boundary, search or weighted tests. Workers that run side by side each take one of `lanes`."""

    lane: int = 0
    lanes: int = 1
    position: int = 0  # tests that this lane has run in this stage
    engine: str = "builtin"


@dataclass(kw_only=True)
class Shrink(Batch):
    stage: str = "shrink"
    example: Example
    fault: Fault
    wording: str | None = None  # that the message has to keep
    inside: str | None = None  # the class that the input has to stay in
    counter: int | None = None  # that the input has to keep setting
    skip: int = 0  # candidates already known not to fail so


class WorkerView(Protocol):
    """What a remote call gets first. Packages above `_worker` may take it as the `Worker` that it is."""

    profile: Profile
    space: Space
    loaded: Loaded


@dataclass(kw_only=True)
class RemoteCall(Batch):
    """Any other work that needs the target: `function(worker, *args)`, whose result is the tally's answer."""

    stage: str = "remote"
    function: Callable[..., Any]
    args: tuple[Any, ...] = ()
