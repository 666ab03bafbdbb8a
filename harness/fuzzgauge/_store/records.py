"""What a campaign knows. Every field is stored under its name, so a change here needs a migration."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from .._probes.table import Criterion


@dataclass
class Counts:
    """The tests of one criterion."""

    tests: Counter[str] = field(default_factory=Counter)  # by stage
    distinct: set[int] = field(default_factory=set)  # hashes of different inputs, up to the number wanted (w)
    near: set[int] = field(default_factory=set)  # likewise, of near copies
    rare: dict[str, list[int]] = field(default_factory=dict)  # by usage: the draws that met it, until it is common
    exhausted: bool = False  # the weighted stage found no more inputs. That is no proof, so reports say "stalled"


@dataclass
class StageCounts:
    tests: int = 0
    seconds: float = 0.0
    failures: int = 0
    refusals: int = 0


@dataclass
class UsageCounts:
    tests: int = 0
    failures: int = 0
    refusals: int = 0
    unresolved: list[list[int]] = field(default_factory=list)  # seed and place of draws that ran long and were cut off
    clean_run: int = 0  # tests before the first failure
    classes: Counter[str] = field(default_factory=Counter)


@dataclass
class Hits:
    """The failures of one finding in one release."""

    stages: Counter[str] = field(default_factory=Counter)
    usages: Counter[str] = field(default_factory=Counter)
    classes: dict[str, dict[str, int]] = field(default_factory=dict)  # by usage
    criteria: Counter[str] = field(default_factory=Counter)
    beside: Counter[str] = field(default_factory=Counter)  # by usage: further hits, in tests that count for another
    found_again: bool = False  # another stage has hit it, without help from a use test that failed
    measured: int = 0  # how many failures `criteria` counts; one that kills its process leaves no counters


@dataclass
class StoredChange:
    """A changed statement. It has been reached if its criterion has tests."""

    criterion: str
    file: str
    line: int
    text: str


@dataclass
class StoredAgainst:
    """What a run was compared with. See `Against`."""

    ref: str
    pinned: str
    tolerance: float | None = None  # these three as the flags gave them
    ignore: list[str] = field(default_factory=list)
    messages: bool = False
    changes: list[StoredChange] = field(default_factory=list)
    breaks: list[str] = field(default_factory=list)  # see `Profile`
    is_discovered: bool = False


@dataclass
class StoredAside:
    """See `Aside`."""

    kind: str
    error: str
    where: str
    is_fixed: bool
    call: str
    message: str
    stage: str
    deliberate: str = ""
    hits: Counter[str] = field(default_factory=Counter)  # by stage


@dataclass
class Setting:
    """What a report needs of the profile and of the latest run."""

    target: str = ""
    declared: dict[str, dict[str, float]] = field(default_factory=dict)  # by usage and class
    costs: dict[str, float] = field(default_factory=dict)
    sizes: dict[str, float | None] = field(default_factory=dict)  # the most inputs that a class, or "" for all, holds
    steps: bool = False  # a test is made of several operations
    unit: str = ""  # what one test is called; empty in format 1
    assumed: bool = False
    not_use: str = ""  # see `Profile`
    arguments: list[str] = field(default_factory=list)  # see `Profile.replay_arguments`
    goal_rate: float | None = None
    confidence: float = 0.95
    fault_coverage: float = 0.95
    model: dict[str, float] = field(default_factory=dict)
    states_coverage: bool = False  # the profile gives `fault_coverage`, so that is no default
    w: int = 64
    ws: dict[str, int] = field(default_factory=dict)  # by criterion, where it has a w of its own
    seed: int = 0
    engine: str = ""
    ended: str = "killed"  # replaced when the run ends in any other way
    notices: list[str] = field(default_factory=list)
    entry_names: list[str] = field(default_factory=list)  # of the code that the profile has tests call
    broken: list[str] = field(default_factory=list)  # the stages that an error of ours ended
    stopped: str = ""  # what the guard has stopped, which ended the run
    unexplained: str = ""  # how plain pytest fails on the target, though no test of the run has
    against: StoredAgainst | None = None
    observed_5xx: dict[str, float] = field(default_factory=dict)  # see `Profile`
    has_routes: bool = False

    def w_of(self, criterion: str) -> int:
        return self.ws.get(criterion, self.w)


@dataclass
class StoredRefusal:
    """A statement at which the target refuses inputs, though nobody has declared that."""

    error: str
    where: str
    message: str
    reason: str


@dataclass
class Release:
    """One state of code and profile. Counts are pooled within it, and never across."""

    number: int
    code: str  # its fingerprint
    profile: str  # likewise
    started: str
    seconds: float = 0.0
    setting: Setting = field(default_factory=Setting)
    stages: dict[str, StageCounts] = field(default_factory=dict)
    usages: dict[str, UsageCounts] = field(default_factory=dict)
    at_import: set[str] = field(default_factory=set)  # functions that ran while their module was imported
    footprint: dict[str, str] = field(default_factory=dict)  # each thing that tests loaded or read, with its digest
    confirm_seconds: float = 0.0  # the part of `seconds` that went to confirming and shrinking
    covered_files: set[str] = field(default_factory=set)  # the short paths of the covered modules, imported or not
    strays: int = 0  # failures between tests, for which some test counted as a pass may be to blame
    refusals: dict[str, StoredRefusal] = field(default_factory=dict)
    asides: dict[str, StoredAside] = field(default_factory=dict)


@dataclass
class StoredExample:
    inputs: str  # a literal: argument name to value
    call: str
    drawn_from: str | None = None
    curl: str = ""


@dataclass
class StoredFinding:
    id: str
    kind: str
    error: str
    where: str
    function: str
    stage: str  # that found it first
    release: int  # in which it last failed
    status: str = "unconfirmed"
    examples: list[StoredExample] = field(default_factory=list)  # the one shown first; none if no input is known
    class_name: str | None = None
    message: str = ""
    traceback: str = ""
    output: str = ""
    replays: int = 0
    replays_failed: int = 0
    former: str = ""  # see `Fault`
    doubt: str = ""  # why it may be no bug
    deliberate: str = ""  # see `Example`
    sides: list[str] = field(default_factory=list)  # likewise


@dataclass
class StoredInput:
    """An input that was the first to reach something."""

    inputs: str
    stage: str
    passed: bool = False  # when it was kept; format 1 does not say


@dataclass
class StoredSource:
    path: str
    short: str
    text: str


@dataclass
class StoredWeighting:
    inputs: str  # a literal of the profile's data
    share: float


@dataclass
class Campaign:
    """All that is stored. The dicts from `criteria` on hold only the current release's records."""

    releases: dict[str, Release] = field(default_factory=dict)
    current: int = 0
    runs: int = 0
    drawn: dict[str, list[list[int]]] = field(default_factory=dict)  # by seed and usage: stretches already counted
    findings: dict[str, StoredFinding] = field(default_factory=dict)
    corpus: dict[str, StoredInput] = field(default_factory=dict)
    calibrations: dict[str, dict[str, Any]] = field(default_factory=dict)  # by the code's fingerprint
    criteria: dict[str, Criterion] = field(default_factory=dict)
    counts: dict[str, Counts] = field(default_factory=dict)
    hits: dict[str, Hits] = field(default_factory=dict)
    sources: dict[str, StoredSource] = field(default_factory=dict)
    weightings: dict[str, StoredWeighting] = field(default_factory=dict)
    features: dict[str, str] = field(default_factory=dict)  # each counter set so far, with the corpus key of its input

    @property
    def release(self) -> Release:
        return self.releases[str(self.current)]

    @property
    def unimported(self) -> set[str]:
        """The short paths of the covered modules that no test of the current release has imported."""
        return self.release.covered_files - {source.short for source in self.sources.values()}
