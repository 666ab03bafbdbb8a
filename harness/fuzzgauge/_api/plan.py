"""`fuzzgauge.plan`."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from typing import NamedTuple

from .._errors import SetupError, suggestion
from .._figures.build import known_ids
from .._figures.planning import Plan, make_plan
from .._figures.standing import Evidence, standing_of, usages_of
from .._figures.strength import strength_of
from .._store.database import FILE_NAME, Store, campaign_folder
from .._supervision.session import Session
from .._targets.kinds import read_draft
from .options import PathLike
from .report import report
from .run import setting_of

__all__ = ["Plan", "plan"]

_DEFAULT_GAIN = 10
_DEFAULT_FIX_PROBABILITY = 0.1
_DEFAULT_NEW_PER_FIX = 0.1


class _Range(NamedTuple):
    least: float
    most: float
    words: str  # for the message about a number outside it
    whole: bool = False


_TINY, _HUGE = 1e-15, 1e18
_SHARE = _Range(_TINY, 1 - _TINY, "a share above 0 and below 1, such as 0.95 or 95%")
_AMOUNT = _Range(_TINY, _HUGE, "a number above 0")
_RANGES = {
    "failure_rate": _Range(_TINY, 1 - _TINY, "a rate above 0 and below 1, such as 1e-5"),
    "confidence": _SHARE,
    "faults_left": _AMOUNT,
    "gain": _Range(1, _HUGE, "a factor of 1 or more"),
    "fault_coverage": _SHARE,
    "releases": _Range(1, 1000, "a whole number from 1 to 1,000", whole=True),
    "calls": _AMOUNT,
    "fix_probability": _Range(_TINY, 1, "a share above 0, up to 1"),
    "new_per_fix": _Range(0, 1, "a share from 0 to 1"),
    "k": _Range(-0.99, 10, "a number from -0.99 to 10"),
    "k_w": _Range(0.01, 10, "a number from 0.01 to 10"),
    "ds": _Range(0, 1, "a share from 0 to 1, such as 0.6 or 60%"),
    "tests": _Range(1, _HUGE, "a whole number of at least 1", whole=True),
    "faults": _AMOUNT,
    "speed": _AMOUNT,
}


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
    evidence = Evidence() if profile is None else _read(os.fspath(profile), out)
    if all(goal is None for goal in (failure_rate, faults_left, gain, fault_coverage, releases)):
        if profile is None:
            raise SetupError("name a profile, or a goal: --failure-rate, --faults-left, --gain or --fault-coverage")
        failure_rate = evidence.setting.goal_rate
        fault_coverage = evidence.setting.fault_coverage
        gain = _DEFAULT_GAIN
    fixed = {name: value for name, value in (("k", k), ("k_w", k_w), ("ds", ds)) if value is not None}
    setting = replace(
        evidence.setting,
        confidence=confidence or evidence.setting.confidence,
        fault_coverage=fault_coverage or evidence.setting.fault_coverage,
        model=evidence.setting.model | fixed,
    )
    usages = usages_of(setting)
    usage = usage or usages[0]
    if usage not in usages:
        raise SetupError(f"--usage: there is no usage `{usage}`{suggestion(usage, usages)}")
    standing = standing_of(replace(evidence, setting=setting), usage, faults=faults, tests=tests, speed=speed)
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
            strength=strength_of(setting, evidence.calibration),
            fault_coverage=fault_coverage,
            releases=releases or 0,
            calls=calls or 0,
            fix_probability=_DEFAULT_FIX_PROBABILITY if fix_probability is None else fix_probability,
            new_per_fix=_DEFAULT_NEW_PER_FIX if new_per_fix is None else new_per_fix,
        )
    except ValueError as error:
        raise SetupError(str(error)) from None


def _check(numbers: dict[str, float]) -> None:
    for name, value in numbers.items():
        least, most, words, whole = _RANGES[name]
        if not least <= value <= most or (whole and value != math.floor(value)):
            raise SetupError(f"--{name.replace('_', '-')} takes {words}, not {value:g}")


def _read(profile: str, out: PathLike | None) -> Evidence:
    draft = read_draft(profile)
    folder, calibrations = campaign_folder(draft.name, out), {}
    if (folder / FILE_NAME).exists():
        with Store(folder) as store:
            campaign, calibrations = store.campaign, store.campaign.calibrations
        if campaign.current:
            release = campaign.release
            # Goals and the model may have been edited since the run; they change no count.
            goal = draft.settings["goal"]
            setting = replace(
                release.setting,
                goal_rate=goal.failure_rate or release.setting.goal_rate,
                confidence=goal.confidence,
                fault_coverage=goal.fault_coverage,
                model=draft.settings["model"],
            )
            return Evidence(
                setting=setting,
                calibration=calibrations.get(release.code),
                fingerprint=release.profile,
                campaign=campaign,
                report=report(profile, out=out, against=""),
                known=known_ids(campaign, draft.settings.get("known", ())),
            )
    with Session(draft) as session:  # only an import tells whether a calibration is for today's code
        calibration = calibrations.get(session.survey.fingerprint)
        return Evidence(setting_of(session.profile), calibration, session.profile.fingerprint)
