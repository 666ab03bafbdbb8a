"""`fuzzgauge.plan`."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field, replace
from typing import Any

from .. import stats
from .._errors import SetupError, suggestion
from .._figures import model
from .._figures.planning import Plan, Standing, make_plan
from .._figures.results import Report
from .._render.words import use_speed
from .._store.database import FILE_NAME, Store, campaign_folder
from .._store.records import Setting
from .._supervision.session import Session
from .._targets.kinds import read_draft
from ..stats import Estimate
from .options import PathLike
from .report import report
from .run import setting_of

__all__ = ["Plan", "plan"]

# The least and the greatest value of each number, and how to say so.
_SHARE = (1e-15, 1 - 1e-15, "a share above 0 and below 1, such as 0.95 or 95%")
_AMOUNT = (1e-15, 1e18, "a number above 0")
_RANGES = {
    "failure_rate": (*_SHARE[:2], "a rate above 0 and below 1, such as 1e-5"),
    "confidence": _SHARE,
    "faults_left": _AMOUNT,
    "gain": (1, 1e18, "a factor of 1 or more"),
    "fault_coverage": _SHARE,
    "releases": (1, 1000, "a whole number from 1 to 1,000"),
    "calls": _AMOUNT,
    "fix_probability": (1e-15, 1, "a share above 0, up to 1"),
    "new_per_fix": (0, 1, "a share from 0 to 1"),
    "k": (-0.99, 10, "a number from -0.99 to 10"),
    "k_w": (0.01, 10, "a number from 0.01 to 10"),
    "ds": (0, 1, "a share from 0 to 1, such as 0.6 or 60%"),
    "tests": (1, 1e18, "a whole number of at least 1"),
    "faults": _AMOUNT,
    "speed": _AMOUNT,
}


@dataclass
class _Known:
    """What a profile and its campaign, if any, tell."""

    setting: Setting = field(default_factory=Setting)
    calibration: dict[str, Any] | None = None
    fingerprint: str | None = None
    report: Report | None = None
    known_hits: list[dict[str, int]] = field(default_factory=list)  # of each known finding, by usage
    singles: list[str] = field(default_factory=list)  # the usage of each other finding with one hit


def plan(
    profile: PathLike | None = None,
    *,
    failure_rate: float | None = None,
    confidence: float | None = None,
    faults_left: float | None = None,
    gain: float | None = None,
    fault_coverage: float | None = None,
    releases: int | None = None,
    calls: float | None = None,
    fix_probability: float | None = None,
    new_per_fix: float | None = None,
    k: float | None = None,
    k_w: float | None = None,
    ds: float | None = None,
    tests: int | None = None,
    faults: float | None = None,
    speed: float | None = None,
    usage: str | None = None,
    out: PathLike | None = None,
) -> Plan:
    """The tests that each goal takes, from the campaign of a profile or from the keywords alone. No test is run.

    The keywords are the flags of `fuzzgauge plan`. Without a goal, it plans for the profile's own goals and for a
    tenfold gain. A wrong set-up raises SetupError.
    """
    _check({name: value for name, value in locals().items() if name in _RANGES and value is not None})
    known = _Known() if profile is None else _read(os.fspath(profile), out)
    if all(goal is None for goal in (failure_rate, faults_left, gain, fault_coverage, releases)):
        if profile is None:
            raise SetupError("name a profile, or a goal: --failure-rate, --faults-left, --gain or --fault-coverage")
        failure_rate, gain, fault_coverage = known.setting.goal_rate, 10, known.setting.fault_coverage
    fixed = {name: value for name, value in (("k", k), ("k_w", k_w), ("ds", ds)) if value is not None}
    setting = replace(
        known.setting,
        confidence=confidence or known.setting.confidence,
        fault_coverage=fault_coverage or known.setting.fault_coverage,
        model=known.setting.model | fixed,
    )
    standing = _standing(known, setting, usage)
    if faults is not None:
        standing.faults = Estimate(faults, faults, faults, setting.confidence, "assumed")
    if tests is not None:
        standing.tests, standing.passed = tests, tests if known.report is None else min(tests, standing.passed)
    standing.speed = speed or standing.speed
    if (faults_left or releases) and not standing.faults:
        raise SetupError("the faults left now must be known: name a profile that has been run, or give --faults")
    if releases and not (calls and standing.tests):
        raise SetupError("--releases needs --calls, the use in the field for each release, and a campaign or --tests")
    try:
        return make_plan(
            standing,
            failure_rate=failure_rate,
            faults_left=faults_left,
            gain=gain,
            w=model.w_needed(setting, known.calibration) if fault_coverage else None,
            fault_coverage=fault_coverage,
            releases=releases or 0,
            calls=calls or 0,
            fix_probability=0.1 if fix_probability is None else fix_probability,
            new_per_fix=0.1 if new_per_fix is None else new_per_fix,
        )
    except ValueError as error:
        raise SetupError(str(error)) from None


def _check(numbers: dict[str, float]) -> None:
    for name, value in numbers.items():
        least, most, words = _RANGES[name]
        if not least <= value <= most or ("whole" in words and value != math.floor(value)):
            raise SetupError(f"--{name.replace('_', '-')} takes {words}, not {value:g}")


def _read(profile: str, out: PathLike | None) -> _Known:
    draft = read_draft(profile)
    folder, calibrations = campaign_folder(draft.name, out), {}
    if (folder / FILE_NAME).exists():
        with Store(folder) as store:
            campaign, calibrations = store.campaign, store.campaign.calibrations
        if campaign.current:
            release, known = campaign.release, draft.settings.get("known", ())
            # Goals and the model may have been edited since the run; they change no count.
            goal = draft.settings["goal"]
            setting = replace(
                release.setting,
                goal_rate=goal.failure_rate or release.setting.goal_rate,
                confidence=goal.confidence,
                fault_coverage=goal.fault_coverage,
                model=draft.settings["model"],
            )
            others = [hits.usages for name, hits in campaign.hits.items() if name not in known]
            return _Known(
                setting,
                calibrations.get(release.code),
                release.profile,
                report(profile, out=out),
                [dict(hits.usages) for name, hits in campaign.hits.items() if name in known],
                [usage for hits in others for usage, n in hits.items() if n == 1],
            )
    with Session(draft) as session:  # only an import tells whether a calibration is for today's code
        return _Known(
            setting_of(session.profile), calibrations.get(session.survey.fingerprint), session.profile.fingerprint
        )


def _standing(known: _Known, setting: Setting, usage: str | None) -> Standing:
    usages = list(setting.declared) or ["default"]
    if (usage := usage or usages[0]) not in usages:
        raise SetupError(f"--usage: there is no usage `{usage}`{suggestion(usage, usages)}")
    k = model.borrowed_k(setting, known.calibration, usage, known.fingerprint)
    assumed = stats.reliability(0, [], confidence=setting.confidence).k
    standing = Standing(setting.confidence, k or assumed, usages=len(usages))
    if known.report and (figures := known.report.profiles.get(usage)):
        standing.k, standing.faults, standing.tests = k or figures.k, figures.faults_left, figures.tests
        every = [known.report.profiles.get(name) for name in usages]
        standing.passed = min(each.tests if each and not each.failures else 0 for each in every)
        standing.failed = any(each and each.failures for each in every)
        standing.speed = use_speed(known.report) or None
        if kept := sum(hits.get(usage, 0) for hits in known.known_hits):
            standing.kept = kept / (kept + known.singles.count(usage))
    if known.report:
        standing.criteria = known.report.criteria.rows
        standing.use_tests = sum(each.tests for each in known.report.profiles.values())
        standing.notices = [notice for notice in known.report.notices if "has changed" in notice]
    return standing
