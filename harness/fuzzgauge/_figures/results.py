"""What `run` and `report` return. The fields are the keys of the JSON."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from ..stats import Estimate as Estimate  # `_render` takes the type from here, and never imports `stats`

FORMAT = 1  # of the JSON


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {"class" if key == "class_name" else key: _plain(item) for key, item in vars(value).items()}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


class Result:
    """The base of what the API returns: dataclasses whose fields are the keys of the JSON, in that order."""

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints, as plain data."""
        data: dict[str, Any] = _plain(self)
        return data


@dataclass(frozen=True)
class StageResult(Result):
    tests: int
    seconds: float
    failures: int


@dataclass(frozen=True)
class Suspect(Result):
    """A criterion that failing tests meet and passing tests mostly do not."""

    id: str
    where: str
    what: str
    failing: float  # the share of the finding's failures that meet it
    passing: float  # the share of the other tests that do


@dataclass(frozen=True)
class Finding(Result):
    id: str
    kind: str  # exception, check, hang, memory, crash, exit, difference or schema
    error: str
    where: str
    call: str  # empty where it failed between two tests, and no input is known
    stage: str
    hits: int
    status: str  # confirmed, flaky, doubtful, known or fixed; unconfirmed if the run was stopped before the replay
    message: str
    traceback: str
    output: str
    class_name: str | None
    use_hits: int
    replays: int
    replays_failed: int
    other_calls: list[str]
    suspects: list[Suspect]
    rate: Estimate | None = None  # in use, under the usage that meets it most; None if use tests cannot tell
    doubt: str = ""  # why it may be no bug
    deliberate: str = ""  # the exception's name for `--raises`, if the code seems to raise it on purpose
    old: str = ""  # of a difference: the two outcomes, and the path to the first place where they part
    new: str = ""
    path: str = ""
    curl: str = ""  # of a request

    @property
    def fails_run(self) -> bool:
        return self.status not in ("known", "fixed", "doubtful")


@dataclass(frozen=True)
class Refusal(Result):
    """A statement at which the target refuses inputs, though nobody has declared that."""

    error: str
    where: str
    message: str
    reason: str  # why it counts as a refusal


@dataclass(frozen=True)
class CriterionRow(Result):
    id: str
    kind: str
    where: str
    what: str
    function: str  # the id of the criterion of its function's entry; empty outside the code
    tests: dict[str, int]  # by stage
    distinct: int  # counted up to w
    near_copies: int  # inputs that the search made by changing another; also counted up to w
    status: str  # covered, short, stalled, exhausted or unreached
    use_tests_needed: int | None  # in all, for it to reach w by use alone; None if use has never met it
    w: int = 0  # the distinct tests that it is to have


@dataclass(frozen=True)
class DeadFunction(Result):
    name: str
    where: str
    criteria: int


@dataclass(frozen=True)
class OutOfReach(Result):
    """Covered code that the target cannot get to. No other figure counts it."""

    functions: list[DeadFunction] = field(default_factory=list)  # that nothing leads to
    modules: list[str] = field(default_factory=list)  # the files that no test has imported


@dataclass(frozen=True)
class Criteria(Result):
    total: int
    reached: int
    at_w: int
    exhausted: int
    w: int
    w_needed: Estimate
    rows: list[CriterionRow]
    out_of_reach: OutOfReach = field(default_factory=OutOfReach)
    fault_coverage: Estimate | None = None  # the share of the faults that w tests for each criterion usually show
    stalled: int = 0


@dataclass(frozen=True)
class ClassResult(Result):
    declared: float
    observed: float
    tests: int  # with steps: operations
    failures: int
    failure_rate: Estimate | None  # None without tests
    observed_5xx: float | None = None  # the share in the access log


@dataclass(frozen=True)
class ProfileResult(Result):
    """The figures of one usage. They come from its `use` tests alone."""

    tests: int
    failures: int
    refusals: int  # tests that ended in an exception listed under `raises`
    profile_coverage: float
    classes: dict[str, ClassResult]
    failure_rate: Estimate
    failure_rate_after_fixes: Estimate
    cost_rate: Estimate
    gain_from_fixes: Estimate
    gain_from_more_tests: Estimate
    k: Estimate
    faults_left: Estimate
    new_faults: Estimate
    tests_for_tenfold_gain: Estimate
    kappa: float
    horizon: float
    observed_5xx: float | None = None


@dataclass(frozen=True)
class GoalResult(Result):
    failure_rate: float
    confidence: float
    tests_needed: int
    met: bool


@dataclass(frozen=True)
class ReleaseResult(Result):
    """One state of the code and profile."""

    number: int
    started: str
    tests: int
    findings: int
    failure_rates: dict[str, Estimate]  # by usage


@dataclass(frozen=True)
class ChangedLine(Result):
    file: str  # begins with old/ for a line that has been removed
    line: int
    text: str


@dataclass(frozen=True)
class Comparison(Result):
    against: str  # as it was named
    pinned: str  # the commit, the folder, or name==version
    changed_lines: int
    unreached: list[ChangedLine]  # those of them that no test ran
    shared_failures: int  # tests that fail in both versions
    gaps: list[str]  # what could not be compared, and keeps the run from passing
    unimported: list[str] = field(default_factory=list)  # changed files that the target does not import


@dataclass(frozen=True)
class Report(Result):
    format: int
    target: str
    seed: int
    seconds: float
    engine: str
    ended: str  # time, tests, goal, missed, plateau, done, files, stopped, interrupted or killed
    verdict: str
    exit_code: int
    usage_assumed: bool
    per: str  # what a rate counts: call or sequence
    stages: dict[str, StageResult]
    findings: list[Finding]
    criteria: Criteria
    profiles: dict[str, ProfileResult]
    goal: GoalResult | None
    release: int
    releases: list[ReleaseResult]
    notices: list[str]
    folder: str
    confirm_seconds: float = 0.0  # the part of `seconds` that went to confirming and shrinking
    refusals: list[Refusal] = field(default_factory=list)
    not_use: str = ""  # what the inputs were, where they stand for no usage. There are then no `profiles` and no rates
    comparison: Comparison | None = None
    has_routes: bool = False  # the target is a web application, and its classes are routes
