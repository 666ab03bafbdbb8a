"""What `calibrate` returns. The fields are the keys of the JSON."""

from __future__ import annotations

from dataclasses import dataclass

from .._figures.results import Result
from ..stats import Estimate


@dataclass(frozen=True)
class FaultResult(Result):
    where: str
    kind: str
    what: str
    status: str  # never killed, hang or crash; or, if it was killed, noticed or unnoticed by the checks
    call: str | None  # the shortest call that was seen to kill it


@dataclass(frozen=True)
class StageKills(Result):
    tests: int
    killed: int
    share: float  # of all that were killed
    only: int  # killed by no other stage


@dataclass(frozen=True)
class UsageKills(Result):
    tests: int
    killed: int
    rare: int  # the model faults that few of its tests kill, to which K is fitted
    k: Estimate
    real_tests: int  # the tests that find the same share of real faults, by the profile's scaling


@dataclass(frozen=True)
class Survival(Result):
    w: int
    alive: float  # the share of the survivors that w tests for each criterion miss
    tests: int  # how many tests that makes


@dataclass(frozen=True)
class ProfileGain(Result):
    """By what factor the first usage's failure rate falls from a tenth of its tests to all tests of these profiles."""

    profiles: list[str]
    measured: Estimate
    ideal: float | None  # the factor if each profile favoured different faults; None without a K above 0


@dataclass(frozen=True)
class Calibration(Result):
    """The result of `calibrate`. `model_faults` is `killed` + `never_killed` + `hanging` + `crashing`."""

    target: str
    model_faults: int
    killed: int  # some test's outcome differs from the original's
    never_killed: int
    hanging: int
    crashing: int
    untried: int  # further model faults that tests reach
    unreached: int  # model faults that no test reaches, in the modules that ran
    noticed: int  # the killed that fail a check: `raises`, `expect`, `check` or `same_as`
    noticed_share: Estimate
    k: Estimate  # of the first usage
    k_w: Estimate
    ds: Estimate
    w_needed: Estimate
    fault_coverage: float
    scaling: float
    survival: list[Survival]
    stages: dict[str, StageKills]
    usages: dict[str, UsageKills]
    gains: list[ProfileGain]
    faults: list[FaultResult]
    profile: str  # the fingerprint of the usage that K holds for
    seed: int
    seconds: float
    notices: list[str]
    survivors: int = 0  # model faults that earlier tests missed and later ones killed. DS and K_w rest on these
    screened: int = 0  # those that the earlier tests killed
    project_tests: int = 0  # how many of the project's tests those were; 0 if they were a first batch of use tests
    reachable_coverage: Estimate | None = None  # the share of the faults that the largest w finds
