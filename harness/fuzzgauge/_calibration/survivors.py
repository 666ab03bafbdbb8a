"""Measures DS and K_w on the model faults that survive earlier tests, as the faults in released code have."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from time import monotonic

from .._errors import SetupError
from .._figures.model import MODEL_FAULTS, unknown
from .._figures.strength import ENOUGH_SURVIVORS
from .._messages.batch import RemoteCall
from .._messages.lanes import Lane
from .._wording import counted
from ..stats import Estimate
from .demand import demand_of
from .estimates import Kills
from .experiment import Experiment, Group, Show
from .lanes import answers
from .project_tests import ProjectTests
from .results import Survival
from .screening import Screening, screen
from .trials import criteria_by_slot

# Only a model fault that some test kills can be counted, and more tests kill harder ones. So the number is fixed.
_DRAWS = 3000  # of all usages together; the first tenth is the first batch
_MAKING_SHARE, _SCREENING_SHARE = 0.1, 0.5  # of the time


@dataclass
class Study:
    ds: Estimate
    k_w: Estimate
    survivors: int = 0  # that later tests killed; the figures rest on these
    screened: int = 0  # model faults that the earlier tests killed
    project_tests: int = 0  # how many of the project's tests those were; 0 if they were a first batch of ours
    survival: list[Survival] = field(default_factory=list)
    demand: dict[str, float] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def _screen(study: Study, experiment: Experiment, tests: ProjectTests, lane: Lane, n: int, seconds: float) -> None:
    """Leaves the experiment only the model faults that survive the project's tests, unless those are of no use."""
    faults = [fault for fault, _ in experiment.faults[:n]]
    call = RemoteCall(function=screen, args=(experiment.program, tests, faults, seconds), fresh=True)
    screening: Screening = dict(answers([lane], [call]))[0]
    instead = "A first batch of use tests took their place."
    if not screening.tests and not screening.tests_left_out:
        study.notices.append(
            f"The project has tests in {tests.root}, but under `pytest` none both passed and ran this code. {instead}"
        )
    elif screening.killed + len(screening.survivors) < len(faults) and len(screening.survivors) < ENOUGH_SURVIVORS:
        study.notices.append(f"The project's tests take too long; --time allows more. {instead}")
    else:
        study.project_tests, study.screened, surviving = screening.tests, screening.killed, set(screening.survivors)
        experiment.faults = [pair for pair in experiment.faults if pair[0] in surviving]
        if screening.tests_left_out:
            left_out = counted(screening.tests_left_out, "test")
            study.notices.append(f"There was no time for {left_out} of the project; --time allows more.")


def _measure(study: Study, experiment: Experiment, n: int, deadline: float, show: Show) -> None:
    trials = experiment.try_faults(n, deadline, show)
    kills = Kills(experiment.groups, experiment.suite, trials, study.ds.confidence)
    study.survival, study.ds, study.k_w = kills.survival()
    study.survivors = len(kills.killed)
    study.screened += sum(trial.ending == "screened" for trial in trials)
    if kills.killed:
        call = RemoteCall(function=criteria_by_slot, args=(experiment.program,), fresh=True)
        criteria, reaching = dict(answers(experiment.lanes[:1], [call]))[0], dict(experiment.faults)
        met = {criteria[slot]: cases for slot, cases in experiment.by_criterion.items()}
        hard = [
            (trial.fault, reaching[trial.fault], missed) for trial, missed in zip(kills.killed, kills.missed_by_one())
        ]
        study.demand = demand_of(hard, met, len(experiment.cases), study.k_w.value or 0)


def study_survivors(
    experiment: Experiment, tests: ProjectTests | None, local: Lane, faults: int, seconds: float, show: Show
) -> Study:
    """`experiment` must be new. The project's tests run in the `local` lane. At most so many `faults` are tried."""
    deadline, profile = monotonic() + seconds, experiment.profile
    nothing = unknown(profile.goal.confidence, MODEL_FAULTS)
    study = Study(nothing, nothing)
    show("making inputs for the survivors", None)
    for usage in profile.usages:
        each = len(profile.usages)
        experiment.make(Group("use", usage), _DRAWS // each, max(1.0, seconds * _MAKING_SHARE) / each)
    try:
        experiment.observe(picks_early=False)
    except SetupError as error:  # the other stages' tests were of use, and the use tests alone are not
        study.notices.append(f"DS and K_w were not measured. Of the use tests, {error.cause}.")
        return study
    if tests:
        show("trying model faults on the project's tests", None)
        _screen(study, experiment, tests, local, faults, seconds * _SCREENING_SHARE)
    experiment.suite = replace(experiment.suite, levels_only=True, screening=not study.project_tests)
    _measure(study, experiment, faults, deadline, lambda line, share: show(f"survivors: {line}", share))
    return study
