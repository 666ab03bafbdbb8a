"""Chooses the examples that can be exported: those whose test gives the verdict that `replay` gives."""

from __future__ import annotations

import pkgutil
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..._messages.batch import WorkerView
from ..._messages.lanes import LocalLane, call_remotely
from ..._messages.tally import Example
from ..._profile.model import UNCLASSIFIED
from ..._profile.subject import Name
from ..._store.records import StoredFinding
from ..._values.recipes import Built, Drawn, declared, recipes_in
from ..replaying import chances_of, pass_proves_nothing, still_failing
from . import trial
from .pytest_file import Case, RegressionFile

Found = list[tuple[StoredFinding, list[Example]]]


def _refusals(worker: WorkerView) -> list[Name]:
    """A remote call."""
    return [_name_of(kind) for kind in worker.loaded.refusals]


def _name_of(kind: type) -> Name:
    """A class made by a factory, or renamed, may not be where it says that it is."""
    own = f"{kind.__module__}:{kind.__qualname__}"
    try:
        if pkgutil.resolve_name(own) is kind:
            return Name(own)
    except Exception:
        pass
    for module_name, module in sorted(sys.modules.items(), key=lambda pair: pair[0] != kind.__module__):
        for name, item in list(getattr(module, "__dict__", {}).items()):
            if item is kind:
                return Name(f"{module_name}:{name}")
    return Name(own)


def _with_old_outcome(worker: Any, case: Case) -> Case | str:
    before = worker.comparer.before(case.values)
    return replace(case, before=before) if before else "its old outcome cannot be written as source"


def _cases(worker: WorkerView, finding: StoredFinding, examples: list[Example]) -> list[Case | str]:
    """A remote call. Gives each example's case, or why it has none."""
    stem, cases = "test_" + "".join(filter(str.isalnum, finding.id)), list[Case | str]()
    for number, example in enumerate(examples, 1):
        recipes = list(recipes_in(example.values))
        factories = {recipe.factory for recipe in recipes if isinstance(recipe, Built)}
        if any(isinstance(recipe, Drawn) and not recipe.plain for recipe in recipes):
            cases.append("it holds an object from a strategy, which has no source; `export --corpus` keeps it")
        elif not factories <= declared().keys():
            cases.append("it holds an object from a factory that the profile does not name")
        else:
            drawn_from = worker.profile.class_named(example.drawn_from)
            kind, expect = (drawn_from, drawn_from.expect) if drawn_from else worker.space.classify(example.values)
            name = f"{stem}_{number}" if number > 1 else stem
            may_refuse = any(map(declared().get, factories))
            label = kind.name if kind else UNCLASSIFIED
            case = Case(finding, name, example.values, label, expect, may_refuse, chances_of(finding))
            cases.append(_with_old_outcome(worker, case) if finding.kind == "difference" else case)
    return cases


@dataclass
class Chosen:
    cases: list[Case] = field(default_factory=list)
    text: str = ""
    reasons: dict[str, list[str]] = field(default_factory=dict)  # for each example that is left out, by finding


class Exporter:
    """The lane has to be one without probes."""

    def __init__(self, lane: LocalLane, path: Path) -> None:
        self.lane, self.path = lane, path.absolute()
        self.file = RegressionFile(lane.profile, call_remotely(lane, _refusals), lane.signature, self.path.parent)

    def choose(self, found: Found, unchanged: Collection[str]) -> Chosen:
        """`unchanged` names the findings that last failed with today's code and profile."""
        chosen = Chosen()
        written = list(self._written(found, chosen))
        cases = [case for case, _ in written]
        names, timeout = [case.name for case in cases], self.lane.profile.timeout
        if is_guarded := self.lane.profile.subject.guard:  # the trial is not, so it runs only what the guard lets pass
            for case, example in written:
                still_failing(self.lane, case.finding, [example])
        text, preload = self.file.text(cases), self.lane.signature.preload
        outcomes = trial.outcomes(text, self.path, names, timeout, is_guarded, preload) if cases else {}
        failing = {case.finding.id for case in cases if outcomes[case.name]}
        for case, example in written:
            finding, outcome = case.finding, outcomes[case.name]
            reason, is_unchanged = self._disagreement(finding, example, outcome), finding.id in unchanged
            may_be_there = pass_proves_nothing(finding, is_unchanged) or (is_unchanged and finding.id in failing)
            if not reason and not outcome and may_be_there:
                reason = "it does not fail by itself, so its test would pass before the fix"
            if reason:
                chosen.reasons.setdefault(case.finding.id, []).append(reason)
            else:
                chosen.cases.append(case)
        chosen.text = self.file.text(chosen.cases)
        return chosen

    def _written(self, found: Found, chosen: Chosen) -> Iterator[tuple[Case, Example]]:
        for finding, examples in found:
            for case, example in zip(call_remotely(self.lane, _cases, finding, examples), examples):
                if isinstance(case, Case) and self.file.can_write(case):
                    yield case, example
                else:
                    reason = case if isinstance(case, str) else "it cannot be written as source"
                    chosen.reasons.setdefault(finding.id, []).append(reason)

    def _disagreement(self, finding: StoredFinding, example: Example, outcome: str) -> str:
        if _shows(finding.kind, finding.error, outcome):
            return ""
        (tallies,) = still_failing(self.lane, finding, [example])
        faults = [failures.fault for tally in tallies for failures in tally.failures.values()]
        if not outcome:
            return "it fails in fuzzgauge's worker, but its test passed" if faults else ""
        if any(_shows(fault.kind, fault.error, outcome) for fault in faults):
            return ""
        return f"its test failed for another reason ({outcome.rstrip().splitlines()[-1]:.200})"


def _shows(kind: str, error: str, outcome: str) -> bool:
    """Whether a test's traceback tells of this fault, and arose in the test rather than at the import."""
    signs = [error.rpartition(".")[2]]
    if kind in ("crash", "exit"):
        signs.append("the process ended")
    return not outcome.startswith(trial.AT_IMPORT) and any(sign in outcome for sign in signs)
