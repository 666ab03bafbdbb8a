"""`fuzzgauge.run`."""

from __future__ import annotations

import importlib.util
import math
import os
import re
import secrets
import tempfile
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from .. import stats
from .._campaign.backends import lanes_of
from .._campaign.coordinator import Coordinator, Progress
from .._campaign.given import corpus_examples
from .._campaign.merger import Merger
from .._campaign.releases import open_release
from .._campaign.schedule import DEFAULT_SECONDS, RunBudget
from .._errors import SetupError, suggestion
from .._figures import strength
from .._figures.build import build_report
from .._figures.results import Report
from .._messages.lanes import Lane, NoLaneLeft
from .._profile.model import Profile
from .._profile.space import Space
from .._stage_table import STAGES
from .._store.database import Store, campaign_folder
from .._store.records import Setting, StoredAgainst
from .._supervision.session import Session
from .._targets.kinds import kind_of, read_draft
from . import against as comparing
from . import harness, options
from .options import PathLike
from .report import leave_page
from .weightings import weightings_yaml

ENGINES = ("auto", "atheris", "builtin")
Show = Callable[[Progress], None]


@dataclass(frozen=True)
class RunOptions:
    time: float | str | None = None
    tests: int | None = None
    until: float | None = None
    plateau: float | str | None = None
    stages: str | Sequence[str] | None = None
    seed: int | None = None
    jobs: int | None = None
    out: PathLike | None = None
    engine: str = "auto"
    cluster: str | None = None
    corpus: PathLike | None = None
    dictionary: PathLike | None = None
    save_weightings: PathLike | None = None
    raises: Sequence[str] = ()
    guard: bool | None = None
    arguments: Sequence[str] = ()
    against: PathLike | None = None
    tolerance: float | None = None
    ignore: Sequence[str] = ()
    messages: bool = False

    @property
    def comparison(self) -> StoredAgainst | None:
        return comparing.asked(self.against, self.tolerance, self.ignore, self.messages)


@dataclass(frozen=True)
class Turn:
    """A run that is one of many, in a command that tests a whole package."""

    settled: Collection[str]  # the findings that earlier turns have confirmed
    shrink: float  # seconds
    begins: Callable[[Coordinator], object]
    lanes: Callable[[Session, int], AbstractContextManager[Sequence[Lane]]]  # takes the place of `lanes_of`
    is_partial: bool  # `--include` has left out some operations of its class


def run(
    profile: PathLike,
    *,
    time: float | str | None = None,
    tests: int | None = None,
    until: float | None = None,
    plateau: float | str | None = None,
    stages: str | Sequence[str] | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    out: PathLike | None = None,
    engine: str = "auto",
    cluster: str | None = None,
    corpus: PathLike | None = None,
    dictionary: PathLike | None = None,
    save_weightings: PathLike | None = None,
    raises: Sequence[str] = (),
    guard: bool | None = None,
    arguments: Sequence[str] = (),
    against: PathLike | None = None,
    tolerance: float | None = None,
    ignore: Sequence[str] = (),
    messages: bool = False,
) -> Report:
    """Runs a campaign on a profile file, or on `module:function`, and reports its totals.

    The keywords are the flags of `fuzzgauge run`; lengths of time are seconds, or text such as "5m".
    `arguments` are the words that follow an atheris harness. A wrong set-up raises SetupError. On Ctrl-C the results
    so far are saved, and KeyboardInterrupt is raised.
    """
    tests, seed = options.whole(tests, 1, "--tests"), options.whole(seed, 0, "--seed")
    given = dict(locals())
    report = run_campaign(given.pop("profile"), RunOptions(**given))
    if report.ended == "interrupted":
        raise KeyboardInterrupt
    return report


def _stages(stages: str | Sequence[str] | None) -> list[str]:
    if stages is None:
        return list(STAGES)
    names = stages.split(",") if isinstance(stages, str) else stages
    for name in names:
        if name.strip() not in STAGES:
            raise SetupError(f"--stages: there is no stage `{name}`{suggestion(name, STAGES)}")
    return [name.strip() for name in names]


def _budget(given: RunOptions, goal_tests: int) -> RunBudget:
    budget = RunBudget(
        options.seconds(given.time, "--time"), given.tests, goal_tests, options.seconds(given.plateau, "--plateau")
    )
    if given.until and budget == RunBudget(goal_tests=goal_tests):
        return replace(budget, for_goal_alone=True)
    return budget if budget != RunBudget() else RunBudget(DEFAULT_SECONDS)


def _entry_names(profile: Profile) -> list[str]:
    subject = profile.subject
    called = [
        subject.target,
        subject.check,
        subject.same_as,
        *subject.makers,
        *(name for _, name, _ in subject.methods),
    ]
    names = {part for name in called if name for part in re.split("[.:]", name.text)}
    return sorted(names.union(filter(None, [profile.shown_as])))


def setting_of(profile: Profile) -> Setting:
    sizes = {"": Space(profile).count()}
    sizes |= {kind.name: kind.spec.count() for kind in profile.classes if kind in profile.counted}
    return Setting(
        target=profile.target,
        declared={usage: profile.declared(usage) for usage in profile.usages},
        costs={kind.name: kind.cost for kind in profile.counted},
        sizes={name: None if size == math.inf or size > 2**53 else size for name, size in sizes.items()},
        steps=kind_of(profile.subject).has_operations,
        unit=profile.unit or kind_of(profile.subject).unit,
        observed_5xx=profile.observed_5xx,
        has_routes=profile.service is not None,
        assumed=profile.assumed,
        not_use=profile.not_use,
        arguments=profile.replay_arguments,
        goal_rate=profile.goal.failure_rate,
        confidence=profile.goal.confidence,
        fault_coverage=profile.goal.fault_coverage,
        states_coverage=profile.goal.states_coverage,
        model=profile.model,
        entry_names=_entry_names(profile),
    )


def _aim(setting: Setting, calibration: strength.StoredFigures) -> list[str]:
    """Sets the w of each criterion. Gives a notice if that cannot be done as the profile asks."""
    setting.w = strength.sieve_w(setting, calibration)
    setting.ws = {name: strength.own_w(setting.w, more) for name, more in strength.demand(setting, calibration).items()}
    if setting.model.get("w_per_criterion") and not setting.ws:
        return ["All criteria got the same w: `w_per_criterion` needs a calibration with ten survivors."]
    return []


def check(given: RunOptions) -> None:
    """Raises SetupError for what would be wrong with any profile."""
    options.whole(given.tests, 1, "--tests")
    options.whole(given.seed, 0, "--seed")
    options.whole(given.jobs, 1, "--jobs")
    if given.until is not None and not 1e-15 <= given.until < 1:
        raise SetupError(f"--until takes a failure rate between 0 and 1, such as 1e-5, not {given.until:g}")
    if given.engine not in ENGINES:
        raise SetupError(f"--engine: there is no engine `{given.engine}`{suggestion(given.engine, ENGINES)}")
    if given.comparison and given.cluster:
        raise SetupError("--against runs on this machine alone; leave out --cluster")
    _stages(given.stages)
    _budget(given, 0)


def open_session(source: PathLike, given: RunOptions) -> Session:
    check(given)
    paths = {key: os.path.abspath(path) for key in ("corpus", "dictionary") if (path := getattr(given, key))}
    overrides = paths | options.overrides(given.raises, given.guard) | harness.with_arguments(given.arguments)
    draft = comparing.compare(read_draft(os.fspath(source), overrides), given.comparison)
    return Session(draft, options.job_count(given.jobs))


def run_campaign(source: PathLike, given: RunOptions, show: Show = lambda _progress: None) -> Report:
    with open_session(source, given) as session:
        given = _with_flags(given, session)
        if given.save_weightings and kind_of(session.profile.subject).is_pasted:
            raise SetupError("--save-weightings: a profile cannot hold those of a Hypothesis test", source)
        if not session.profile.flags.only_replays:
            return run_session(session, os.fspath(source), given, show)
        with tempfile.TemporaryDirectory(prefix="fuzzgauge-") as out:  # so that no earlier finding is in the verdict
            return run_session(session, os.fspath(source), replace(given, out=out), show, sample=True)


def _with_flags(given: RunOptions, session: Session) -> RunOptions:
    """libFuzzer's fill what ours leave open. As there, `-runs` does not cut the corpus short."""
    flags = session.profile.flags
    theirs = harness.budget_of(flags)
    if flags.only_replays:
        return replace(given, **theirs, tests=None, until=None, plateau=None)
    if "tests" in theirs:
        typed, raw = corpus_examples(session.profile, session.survey.signature)
        theirs["tests"] = max(theirs["tests"], len(typed) + len(raw))
    return replace(given, **{key: value for key, value in theirs.items() if getattr(given, key) is None})


def run_tests(
    session: Session, store: Store, given: RunOptions, show: Show, *, sample: bool = False, turn: Turn | None = None
) -> Merger:
    """Adds one run to the store."""
    # Whether atheris really works shows in a worker, which falls back and says so.
    engine = "atheris" if given.engine != "builtin" and importlib.util.find_spec("atheris") else "builtin"
    profile, campaign = session.profile, store.campaign
    last_seed = campaign.release.setting.seed if campaign.current else secrets.randbelow(10**6)
    setting = replace(setting_of(profile), seed=last_seed if given.seed is None else given.seed, engine=engine)
    setting.goal_rate = None if sample else given.until or setting.goal_rate
    if (against := profile.subject.against) and (wanted := given.comparison):
        changes = [] if turn else comparing.changes_of(against)  # a package lists them once
        setting.against = replace(wanted, pinned=against.pinned, changes=changes, breaks=profile.breaks)
        setting.against.is_discovered = profile.subject.discovery is not None
    release = open_release(store, session)
    session.survey.notices += _aim(setting, campaign.calibrations.get(release.code))
    campaign.runs += 1
    merger = Merger(store, profile, setting)
    budget = _budget(given, stats.tests_needed(setting.goal_rate, setting.confidence) if setting.goal_rate else 0)
    with turn.lanes(session, setting.w) if turn else lanes_of(session, setting.w, given.cluster) as lanes:
        settled, is_partial = (turn.settled, turn.is_partial) if turn else ((), False)
        coordinator = Coordinator(session, merger, lanes, show, settled, is_partial)
        if turn:
            turn.begins(coordinator)
        shrink = turn.shrink if turn else 0.0 if profile.flags.only_replays else None
        coordinator.run(_stages(given.stages), replace(budget, shrink=shrink), given.engine)
        if coordinator.last_loss and not turn:
            raise NoLaneLeft(f"no worker is left. {coordinator.last_loss}")
    return merger


def run_session(
    session: Session, source: str, given: RunOptions, show: Show = lambda _progress: None, *, sample: bool = False
) -> Report:
    """A `sample` is too short for the profile's goal, and its folder is thrown away, so it gets no page."""
    folder = campaign_folder(session.profile.name, given.out)
    with Store(folder / comparing.FOLDER if given.comparison else folder, create=True) as store:
        run_tests(session, store, given, show, sample=sample)
        harness.leave_files(store, session.profile)
        if given.save_weightings:
            options.write_file(given.save_weightings, weightings_yaml(store.campaign, session.profile))
        report = build_report(store, session.profile.known)
        return report if sample else leave_page(report, store.campaign, source)
