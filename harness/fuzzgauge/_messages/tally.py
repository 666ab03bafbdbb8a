"""What a worker reports. Tallies are plain values, and those of different batches add up in any order."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._loading.roots import Roots
from .._oracle.intent import Refusal
from .._probes.table import Criterion
from .._profile.model import Input
from .._profile.subject import Signature


@dataclass(frozen=True)
class Fault:
    """What a failure is put down to. Failures with the same id are one finding."""

    id: str
    kind: str  # exception, check, hang, memory, crash, exit, difference or schema
    error: str
    where: str
    function: str = ""
    former: str = ""  # the id that format 1 gave it, where that was another; profiles may list it under `known`


@dataclass
class Example:
    values: Input
    drawn_from: str | None = None  # a class; otherwise the input belongs to the first class that holds it
    path: int = 0  # a bit for each counter that it sets, to tell examples apart
    size: int = 0
    wording: str = ""  # of its message, without the values in it
    message: str = ""
    traceback: str = ""
    output: str = ""
    inside: str | None = None  # the class that holds it, where that was looked for and found
    stage: str = ""  # that ran it
    verified: bool = False  # it has failed in a fresh process without probes too
    deliberate: str = ""  # the exception's name under `raises`, if the code seems to raise it on purpose
    sides: tuple[str, ...] = ()  # of a difference: the old outcome, the new one, and the path to where they part


@dataclass
class Failures:
    """The tests that showed one fault."""

    fault: Fault
    hits: int = 0
    beside: int = 0  # further tests that showed it, and count as failures of another fault
    examples: list[Example] = field(default_factory=list)
    classes: Counter[str] = field(default_factory=Counter)
    criteria: dict[str, int] = field(default_factory=dict)  # how many of them met each criterion
    first: int = 0  # the tally's tests before the first of them


@dataclass
class Aside:
    """In a comparison, a failure of the old version. That is no finding."""

    fault: Fault
    is_fixed: bool  # else the new version fails too
    values: Input
    message: str
    deliberate: str = ""  # see `Example`
    hits: int = 0


@dataclass
class Stray:
    """A failure that may come from any of the tests before it."""

    fault: Fault
    message: str
    traceback: str
    suspect: Example | None = None  # the test that was running, and that passes by itself


@dataclass(frozen=True)
class Source:
    path: str
    short: str  # from the top-level package down
    text: str


@dataclass
class Code:
    """Criteria that have come into being, with the modules that they lie in."""

    criteria: list[Criterion] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)
    at_import: set[str] = field(default_factory=set)
    footprint: dict[str, str] = field(default_factory=dict)  # see `Release.footprint`
    covered_files: set[str] = field(default_factory=set)  # see `Release.covered_files`


@dataclass
class Survey:
    """What importing the target showed."""

    signature: Signature
    fingerprint: str
    roots: Roots
    code: Code
    notices: list[str]
    forks: bool  # no thread runs, so copies of the process behave as it does


@dataclass(frozen=True)
class Weighting:
    criterion: str
    inputs: dict[str, Any]  # as a profile gives them
    share: float  # of its draws that met the criterion


class Kept(NamedTuple):
    """An input that was the first in its worker to set these counters."""

    values: Input
    counters: list[str]
    fault: str = ""  # its id, if the input is a use test that failed
    passed: bool = False


@dataclass(frozen=True)
class Stopped:
    """A test that the guard has ended."""

    attempt: str  # such as "delete /etc/hosts"
    call: str  # empty if no test was running
    operation: str = ""

    def __str__(self) -> str:
        return f"the guard stopped an attempt to {self.attempt}, in {self.call or 'background work'}"


@dataclass
class Tally:
    stage: str
    tests: int = 0
    discards: int = 0
    refusals: int = 0
    seconds: float = 0.0
    usage: str = ""
    drawn: tuple[int, int] = (0, 0)  # the stretch of the usage's stream that this covers
    unresolved: list[int] = field(default_factory=list)  # draws that were cut off after running long
    classes: Counter[str] = field(default_factory=Counter)
    counts: dict[str, int] = field(default_factory=dict)  # tests for each criterion
    distinct: dict[str, list[int]] = field(default_factory=dict)  # hashes of inputs
    near: dict[str, list[int]] = field(default_factory=dict)  # hashes of inputs that are near copies of others
    rare: dict[str, list[int]] = field(default_factory=dict)  # the draws that met each rare criterion
    failures: dict[str, Failures] = field(default_factory=dict)
    kept: list[Kept] = field(default_factory=list)
    weightings: list[Weighting] = field(default_factory=list)
    stalled: list[str] = field(default_factory=list)  # criteria for which the weighted stage finds no more inputs
    stuck: list[str] = field(default_factory=list)  # unmet criteria with which the solver might help, were it there
    code: Code = field(default_factory=Code)
    notices: dict[str, str] = field(default_factory=dict)  # by topic, so that each is said once
    slow: int = 0  # tests given up before the timeout
    lost: float = 0.0  # seconds spent on tests that did not end
    stopped_at: int | None = None  # the example or candidate at which the worker ended
    answer: Any = None
    last: bool = False  # of its batch
    worn: bool = False  # the process has grown, and wants replacing
    services: set[str] = field(default_factory=set)  # see `News`
    strays: list[Stray] = field(default_factory=list)
    stopped: Stopped | None = None
    refused: list[Refusal] = field(default_factory=list)  # those that nobody declared, each when it is first met
    asides: dict[str, Aside] = field(default_factory=dict)
    broken: str = ""  # the traceback of our own error, which ended the batch
