"""`fuzzgauge.calibrate`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from time import monotonic

from .._calibration import estimates
from .._calibration.experiment import Experiment, Group, Show
from .._calibration.project_tests import find_tests
from .._calibration.results import Calibration, FaultResult
from .._calibration.survivors import Study, study_survivors
from .._calibration.trials import Trial
from .._campaign.backends import lanes_of
from .._campaign.failover import Failover
from .._campaign.given import corpus_examples, from_raw
from .._errors import SetupError
from .._figures.model import MODEL_FAULTS
from .._figures.strength import ENOUGH_SURVIVORS, MOST_W, USUAL_W, strength_of
from .._findings import examples
from .._messages.tally import Example
from .._stage_table import EXPLORERS
from .._store.database import Store, campaign_folder
from .._store.restoring import restored
from .._supervision.session import Session
from .._targets.kinds import show_call
from .._wording import counted
from . import options
from .options import PathLike
from .run import setting_of

__all__ = ["Calibration", "calibrate"]

_WEIGHTED_W = 32  # to which the weighted stage lifts rare criteria here
_MOST_KEPT = 2000
_SURVIVORS_SHARE = 0.5  # of the time
_CANDIDATES = 5  # model faults that are screened, for each of `faults`; few survive


def calibrate(
    profile: PathLike,
    *,
    faults: int = 300,
    time: float | str = 60,
    tests: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: PathLike | None = None,
    cluster: str | None = None,
    project_tests: bool = True,
    progress: Callable[[str, float | None], None] | None = None,
) -> Calibration:
    """Runs model faults to measure K, DS and w, and stores those for later runs of the same code.

    The keywords are the flags of `fuzzgauge calibrate`. `progress` is called with a line of text and the share that
    is done, if known. A wrong set-up raises SetupError.
    """
    faults = options.whole(faults, 1, "--faults")
    tests = options.whole(tests, 1, "--tests")
    seed = options.whole(seed, 0, "--seed")
    started, seconds = monotonic(), options.seconds(time, "--time") or 60
    first_seconds = seconds * (1 - _SURVIVORS_SHARE)
    show: Show = progress or (lambda _line, _share: None)
    with (
        Session(os.fspath(profile), options.job_count(jobs)) as session,
        Store(campaign_folder(session.profile.name, out), create=True) as store,
        lanes_of(session, _WEIGHTED_W, cluster) as lanes,
    ):
        if session.profile.subject.guard:
            cause = "model faults cannot run under the guard; take `guard` out, once you have read the code"
            raise SetupError(cause, session.profile.subject.file, session.draft.top["guard"].key_line)
        failover = Failover(lanes)
        experiment = Experiment(session.profile, session.survey, [failover] * len(lanes) if cluster else lanes, seed)
        _add_existing(experiment, session, store)
        affordable = experiment.affordable_tests(faults, first_seconds)
        groups = [Group("use", usage) for usage in session.profile.usages]
        groups += map(Group, EXPLORERS)
        for group in groups:
            show(f"making inputs: {group.stage}", None)
            experiment.make(group, tests or affordable, max(1.0, first_seconds / 3 / len(groups)))
        show("running the original", None)
        experiment.observe()
        trials = experiment.try_faults(faults, started + first_seconds, show)
        own = find_tests(session.draft.folder, experiment.program.sources) if project_tests else None
        left = max(seconds * _SURVIVORS_SHARE, started + seconds - monotonic())
        study = study_survivors(experiment.sibling(), own, session.lane, _CANDIDATES * faults, left, show)
        result = _calibration(experiment, trials, study, faults, seed, monotonic() - started)
        result.notices.extend(failover.losses)
        # Later runs need only the figures.
        stored = {key: value for key, value in result.to_json().items() if key != "faults"}
        store.campaign.calibrations[session.survey.fingerprint] = stored | {"demand": study.demand}
        store.touch("calibrations", session.survey.fingerprint)
        store.save()
    return result


def _add_existing(experiment: Experiment, session: Session, store: Store) -> None:
    profile, signature = session.profile, session.survey.signature
    given, raw = corpus_examples(profile, signature)
    experiment.add("given", given + (session.call_remotely(from_raw, raw) if raw else []))
    entries = list(store.campaign.corpus.values())[-_MOST_KEPT:]
    decoded = (restored(profile, signature, entry.inputs, store.path) for entry in entries)
    kept = [Example(values) for values in decoded if values is not None]
    experiment.add("kept", session.call_remotely(examples.still_in_space, kept) if kept else [])


def _fault(experiment: Experiment, trial: Trial) -> FaultResult:
    status = "unnoticed" if trial.kills else "never killed"
    if trial.noticed:
        status = "noticed"
    calls = (show_call(experiment.profile, experiment.cases[index].values) for index in trial.kills[:20])
    fault, call = trial.fault, min(calls, key=len, default=None)
    return FaultResult(fault.where, fault.kind, fault.what, status if trial.ending == "done" else trial.ending, call)


def _calibration(
    experiment: Experiment, trials: list[Trial], study: Study, wanted: int, seed: int, seconds: float
) -> Calibration:
    setting = setting_of(experiment.profile)
    kills = estimates.Kills(experiment.groups, experiment.suite, trials, setting.confidence)
    in_order = sorted(trials, key=lambda trial: (trial.fault.module, trial.fault.statement, trial.fault.change))
    faults = [_fault(experiment, trial) for trial in in_order]
    statuses, scaling = Counter(fault.status for fault in faults), setting.model.get("scaling", 1.0)
    measured = {"survivors": study.survivors, "ds": asdict(study.ds), "k_w": asdict(study.k_w)}
    strength = strength_of(setting, measured)
    usages = kills.usages(scaling)
    k = next(iter(usages.values())).k
    notices = list(study.notices)
    if study.survivors < ENOUGH_SURVIVORS:
        notices.append(f"It takes {ENOUGH_SURVIVORS} survivors to measure DS and K_w, so runs keep the usual ones.")
    elif strength.share(USUAL_W).source != MODEL_FAULTS and not {"ds", "k_w"} <= setting.model.keys():
        notices.append(
            "The survivors are easier to find than real faults usually are, so runs keep the usual DS and K_w."
        )
    if len(trials) < min(wanted, len(experiment.faults)):
        notices.append(f"The time was up after {counted(len(trials), 'model fault')}. --time allows more.")
    if experiment.failing:
        notices.append(f"Left out: {counted(experiment.failing, 'test')} that the original fails too.")
    if experiment.unsteady:
        notices.append(f"Left out: {counted(experiment.unsteady, 'test')} whose outcome changes from run to run.")
    if not experiment.survey.forks and statuses["hang"]:
        notices.append(
            "Importing the target starts threads, which the forks that run model faults lack. Some of the model faults "
            "that hang may only be waiting for them."
        )
    if fixed := [name for name in ("k", "k_w", "ds", "w") if name in setting.model]:
        notices.append(f"The profile's `model` fixes {', '.join(fixed)}, which runs use in place of what is measured.")
    return Calibration(
        target=setting.target,
        model_faults=len(trials),
        killed=len(kills.killed),
        never_killed=statuses["never killed"],
        hanging=statuses["hang"],
        crashing=statuses["crash"],
        untried=len(experiment.faults) - len(trials),
        unreached=experiment.unreached,
        noticed=statuses["noticed"],
        noticed_share=estimates.share(statuses["noticed"], len(kills.killed), setting.confidence),
        k=k,
        k_w=study.k_w,
        ds=study.ds,
        w_needed=strength.w_needed(setting.fault_coverage),
        fault_coverage=setting.fault_coverage,
        scaling=scaling,
        survival=study.survival,
        stages=kills.stages(),
        usages=usages,
        gains=kills.gains(k.value),
        faults=faults,
        profile=experiment.profile.fingerprint,
        seed=seed,
        seconds=round(seconds, 1),
        notices=notices,
        survivors=study.survivors,
        screened=study.screened,
        project_tests=study.project_tests,
        reachable_coverage=strength.share(MOST_W),
    )
