"""The course of a calibration: make inputs, see what the original does with them, then try the model faults."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from time import monotonic

import numpy as np

from .._campaign.schedule import patience_for
from .._constants import RARE
from .._errors import SetupError
from .._execution.witnesses import input_hash
from .._figures.strength import MOST_W
from .._messages.batch import RemoteCall
from .._messages.lanes import Lane
from .._messages.tally import Code, Example, Survey
from .._profile.model import Input, Profile
from .._stage_table import EXPLORERS, NEAR_COPIERS
from .faults import ModelFault, Module
from .inputs import Made, make_inputs
from .lanes import answers
from .trials import Case, Indexes, Program, Seen, Suite, Trial, observe, try_faults

_SHUFFLES = 8  # ways of picking w tests for each criterion, over which survival is averaged
_NEAR_COPIES = (*NEAR_COPIERS, "kept")
_REACH = 0.25  # the share of all tests that a model fault is expected to need
_RUNS_OF_ORIGINAL = 5  # about what making and observing a test costs, in runs of it
_SLOWDOWN, _OVERHEAD = 1.3, 2e-5  # of a test whose outcome is digested: a factor, and seconds
_TIME_SHARE = 0.7  # that is planned for, so that a poor guess still leaves time for all model faults
_FEWEST_TESTS, _MOST_TESTS = 30, 20_000

Show = Callable[[str, float | None], None]


@dataclass(frozen=True)
class Group:
    stage: str  # or "kept": the inputs that an earlier campaign has kept
    usage: str = ""


class Experiment:
    """Call `add` and `make`, then `observe`, then `try_faults`."""

    def __init__(self, profile: Profile, survey: Survey, lanes: Sequence[Lane], seed: int) -> None:
        self.seed = seed
        self.profile, self.survey, self.lanes = profile, survey, lanes
        self.groups: list[Group] = []
        self.cases: list[Case] = []
        self.failing = self.unsteady = 0  # inputs that are left out
        self._random = random.Random(f"calibration {seed}")
        self._picker = random.Random(f"model faults {seed}")
        self._code = Code(list(survey.code.criteria), dict(survey.code.sources))
        self._met: set[str] = set()
        self._seeds: list[Input] = []
        self._patience = math.inf

    def sibling(self) -> Experiment:
        """A new experiment, which knows of the modules that this one's tests have imported."""
        other = Experiment(self.profile, self.survey, self.lanes, self.seed)
        other._code = self._code
        return other

    def affordable_tests(self, faults: int, seconds: float) -> int:
        """How many tests of each usage and stage leave the time to try all the model faults."""
        times = sorted(made.seconds for made in self._made(Group("use", next(iter(self.profile.usages))), 300, 1.0))
        if not times:
            raise self._nothing_passes()
        usual = float(np.mean(times[:-1] or times))  # the slowest may have imported something
        self._patience = patience_for(usual)
        runs_per_test = faults * _REACH + _RUNS_OF_ORIGINAL
        groups = len(self.profile.usages) + len(EXPLORERS)
        seconds_per_test = (_SLOWDOWN * usual + _OVERHEAD) * runs_per_test * groups
        affordable = _TIME_SHARE * seconds * len(self.lanes) / seconds_per_test
        tests = min(_MOST_TESTS, max(_FEWEST_TESTS, affordable))
        return int(float(f"{tests:.1g}"))  # rounded to one digit

    def add(self, stage: str, examples: Sequence[Example]) -> None:
        self.cases += [Case(example.values, example.drawn_from, len(self.groups)) for example in examples]
        if examples:
            self.groups.append(Group(stage))
        self._seeds += [example.values for example in examples]

    def make(self, group: Group, n: int, seconds: float) -> None:
        made = self._made(group, n, seconds)
        early = len(made) // 10 if group.usage else 0
        self.cases += [Case(one.values, one.drawn_from, len(self.groups), i < early) for i, one in enumerate(made)]
        self.groups.append(group)

    def _made(self, group: Group, n: int, seconds: float) -> list[Made]:
        made: list[Made] = []
        deadline = monotonic() + seconds
        while len(made) < n and (left := deadline - monotonic()) > 0:  # again after a hang
            args = group.stage, group.usage, n - len(made), list(self._seeds)
            seed, patience = self._random.getrandbits(62), self._patience
            tallies = self.lanes[0].run(
                RemoteCall(function=make_inputs, args=args, seed=seed, seconds=left, patience=patience)
            )
            for tally in tallies:
                made += tally.answer if isinstance(tally.answer, list) else []
                self.failing += sum(failures.hits for failures in tally.failures.values())
                self._seeds += [kept.values for kept in tally.kept]
                self._met.update(tally.counts)
                self._code.criteria += tally.code.criteria
                self._code.sources.update(tally.code.sources)
            if tallies and tallies[-1].last and not tallies[-1].worn:
                break
        return made

    def _nothing_passes(self) -> SetupError:
        cause = "no test passes, so there is nothing to compare model faults with; `fuzzgauge run` shows why"
        return SetupError(cause, self.profile.subject.file)

    def observe(self, *, picks_early: bool = True) -> None:
        """Runs the original twice, in opposite orders. An input that gives two outcomes can judge no model fault.

        Without `picks_early`, no criterion picks its w tests among the early cases.
        """
        if not self.cases:
            raise self._nothing_passes()
        modules = {criterion.module for criterion in self._code.criteria if criterion.id in self._met}
        sources = {name: source for name, source in sorted(self._code.sources.items()) if name in modules}
        self.program = program = Program(self.survey.signature, sources, self.survey.forks)
        calls = [
            RemoteCall(function=observe, args=(program, self.cases, False), fresh=True),
            RemoteCall(function=observe, args=(program, self.cases[::-1], True), fresh=True),
        ]
        runs = dict(answers(self.lanes, calls))
        steady: list[tuple[Case, Seen, Seen]] = []
        for case, first, second in zip(self.cases, runs[0], runs[1][::-1]):
            if not first or not second or first.fails or second.fails:
                self.failing += 1
            elif first.outcome != second.outcome:
                self.unsteady += 1
            else:
                steady.append((case, first, second))
        if self.unsteady > len(steady):
            cause = (
                f"{self.unsteady:,} of {len(self.cases):,} inputs gave another outcome when run again, so a model "
                "fault cannot be told from chance; target a wrapper that fixes the clock, the seed or the state"
            )
            raise SetupError(cause, self.profile.subject.file)
        if not steady:
            raise self._nothing_passes()
        self.cases = [case for case, _, _ in steady]
        self.by_criterion = _cases_by_number(first.reached for _, first, _ in steady)
        times = [first.seconds for _, first, _ in steady]
        self.suite = Suite(
            self.cases,
            [first.outcome for _, first, _ in steady],
            self._levels(picks_early),
            [RARE if group.usage else 0 for group in self.groups],
            float(np.mean(times)),
            max(times),
        )
        self._list_faults(_cases_by_number(second.reached for _, _, second in steady))

    def _levels(self, picks_early: bool) -> list[tuple[int, ...]]:
        """Every criterion picks its first w distinct inputs from one shuffle, as in a sieve. Near copies come last."""
        n, rng = len(self.cases), np.random.default_rng(self._random.getrandbits(62))
        near = np.array([self.groups[case.group].stage in _NEAR_COPIES for case in self.cases])
        firsts: dict[int, int] = {}
        for index in np.argsort(near, kind="stable").tolist():
            if picks_early or not self.cases[index].early:
                firsts.setdefault(input_hash(self.cases[index].values), index)
        distinct = np.zeros(n, bool)
        distinct[list(firsts.values())] = True
        levels = np.full((_SHUFFLES, n), MOST_W + 1)
        for level in levels:
            place = rng.random(n) + near
            for reaching in self.by_criterion.values():
                choices = reaching[distinct[reaching]]
                picked = choices[np.argsort(place[choices])[:MOST_W]]
                level[picked] = np.minimum(level[picked], np.arange(1, len(picked) + 1))
        return list(map(tuple, levels.T.tolist()))

    def _list_faults(self, by_statement: dict[int, Indexes]) -> None:
        subject = self.profile.subject
        named = filter(None, (subject.check, subject.same_as, *subject.makers))
        judges = [name for name in named if not f"{subject.target.text}.".startswith(f"{name.text}.")]
        lowest = np.array(list(map(min, self.suite.levels)))
        by_statement = {n: cases[np.argsort(lowest[cases], kind="stable")] for n, cases in by_statement.items()}
        self.faults: list[tuple[ModelFault, Indexes]] = []
        self.unreached = first = 0
        for name, source in self.program.sources.items():
            module = Module(name, source)
            for fault in module.faults([judge.attribute for judge in judges if judge.module == name]):
                if first + fault.statement in by_statement:
                    self.faults.append((fault, by_statement[first + fault.statement]))
                else:
                    self.unreached += 1
            first += len(module)
        if not self.faults:
            cause = "the tests reach no Python code that a model fault could change; `cover` names the packages"
            raise SetupError(cause, subject.file)
        self._picker.shuffle(self.faults)

    def try_faults(self, n: int, deadline: float, show: Show) -> list[Trial]:
        """A random sample. What has been started is finished, so that slow model faults are not left out."""
        chosen = self.faults[:n]
        size = max(1, min(10, len(chosen) // (4 * len(self.lanes))))

        def calls() -> Iterator[RemoteCall]:
            for start in range(0, len(chosen), size):
                if not start or monotonic() < deadline:
                    args = self.program, self.suite, chosen[start : start + size]
                    yield RemoteCall(function=try_faults, args=args, fresh=True)

        done: dict[int, list[Trial]] = {}
        for number, trials in answers(self.lanes, calls()):
            done[number] = trials
            tried = sum(map(len, done.values()))
            show(f"{tried:,} of {len(chosen):,} model faults tried", tried / len(chosen))
        return [trial for number in sorted(done) for trial in done[number]]


def _cases_by_number(reached: Iterable[bytes]) -> dict[int, Indexes]:
    cases: defaultdict[int, list[int]] = defaultdict(list)
    for index, numbers in enumerate(reached):
        for number in memoryview(numbers).cast("i"):
            cases[number].append(index)
    return {number: np.array(indexes, np.int32) for number, indexes in cases.items()}
