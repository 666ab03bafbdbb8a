"""Where a program stands today, which is what a plan starts from."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from .. import stats
from .._store.records import Campaign, Setting
from ..stats import Estimate
from . import model, strength
from .reliability import found_again, use_hits
from .results import CriterionRow, Report
from .summary import use_speed


@dataclass(frozen=True)
class Evidence:
    """What is known of a profile. Without a profile every field has its default, and without a run the last three."""

    setting: Setting = field(default_factory=Setting)
    calibration: dict[str, Any] | None = None
    fingerprint: str | None = None  # of the profile
    campaign: Campaign | None = None
    report: Report | None = None  # of that campaign
    known: Collection[str] = ()  # the ids of the findings that will not be fixed


@dataclass
class Standing:
    confidence: float
    k: Estimate
    usages: int = 1
    tests: int = 0  # use tests of the usage that is planned for
    passed: int = 0  # use tests that every usage has had without a failure
    failed: bool = False  # whether a use test of any usage has failed
    known_share: float = 0.0  # the known findings' share of the failure rate after fixes
    faults: Estimate | None = None  # left now
    speed: float | None = None  # use tests a second
    criteria: list[CriterionRow] = field(default_factory=list)
    demand: dict[str, float] = field(default_factory=dict)  # see `strength.demand`
    new_faults: Estimate | None = None  # by ten times the use tests
    use_tests: int = 0  # of all usages together, as the criteria count them
    notices: list[str] = field(default_factory=list)


def usages_of(setting: Setting) -> list[str]:
    return list(setting.declared) or ["default"]


def _known_share(campaign: Campaign, usage: str, known: Collection[str]) -> float:
    """After fixes, the rate is that of the known findings plus that of unseen faults, which single hits estimate."""
    hits = use_hits(campaign, usage)
    known_hits = sum(n for name, n in hits.items() if name in known)
    singles = sum(n == 1 for name, n in hits.items() if name not in known) - found_again(campaign, usage, known)
    return known_hits / (known_hits + singles) if known_hits else 0.0


def _measured(evidence: Evidence, usage: str) -> Standing:
    setting, report = evidence.setting, evidence.report
    usages = usages_of(setting)
    borrowed_k = model.borrowed_k(setting, evidence.calibration, usage, evidence.fingerprint)
    assumed_k = stats.reliability(0, [], confidence=setting.confidence).k
    standing = Standing(setting.confidence, borrowed_k or assumed_k, usages=len(usages))
    if not (report and evidence.campaign):
        return standing
    standing.criteria, standing.demand = report.criteria.rows, strength.demand(setting, evidence.calibration)
    standing.use_tests = sum(each.tests for each in report.profiles.values())
    standing.notices = [notice for notice in report.notices if "has changed" in notice]
    if figures := report.profiles.get(usage):
        every = [report.profiles.get(name) for name in usages]
        standing.k = borrowed_k or figures.k
        standing.faults = figures.faults_left
        standing.new_faults = figures.new_faults
        standing.tests = figures.tests
        standing.passed = min(each.tests if each and not each.failures else 0 for each in every)
        standing.failed = any(each and each.failures for each in every)
        standing.speed = use_speed(report) or None
        standing.known_share = _known_share(evidence.campaign, usage, evidence.known)
    return standing


def standing_of(
    evidence: Evidence, usage: str, *, faults: float | None, tests: int | None, speed: float | None
) -> Standing:
    """Each keyword that is not None takes the place of the measured figure."""
    standing = _measured(evidence, usage)
    if faults is not None:
        standing.faults = model.assumed(faults, standing.confidence)
    if tests is not None:
        standing.tests, standing.new_faults = tests, None  # the forecast was for another number
        standing.passed = min(tests, standing.passed) if evidence.report else tests
    standing.speed = speed or standing.speed
    return standing
