"""The report of a package, from those of its targets."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .._exit_codes import FINDINGS, INTERRUPTED, OUR_FAULT, PASSED, WRONG_SETUP
from .._store.database import Store
from .._store.index import Entry
from .._store.records import StoredAgainst
from .._wording import counted
from .build import build_report
from .comparison import unreached_of
from .outcome import Outcome, exit_code
from .results import FORMAT, Comparison, Finding, Refusal, Report
from .summary import total_tests

_OBSTACLE_CODES = {"profile": WRONG_SETUP, "broken": WRONG_SETUP, "error": OUR_FAULT}  # any other obstacle fails no run
_OBSTACLE_CODES |= dict.fromkeys(("removed", "changed", "old", "unchecked"), WRONG_SETUP)


@dataclass(frozen=True)
class TargetResult:
    entry: Entry
    report: Report | None = None
    passes: int = 0  # tests that were neither refused nor failed
    unentered: list[str] = field(default_factory=list)  # its public functions whose body no test has run
    was_cut: bool = False  # a use test ran long, and was cut off

    @property
    def is_tested(self) -> bool:
        return self.report is not None and not self.entry.why

    @property
    def findings(self) -> list[Finding]:
        return [each for each in self.report.findings if each.status != "fixed"] if self.report else []

    @property
    def exit_code(self) -> int:
        if self.entry.obstacle in _OBSTACLE_CODES:
            return _OBSTACLE_CODES[self.entry.obstacle]
        if self.report and self.report.ended != "stopped":
            return self.report.exit_code
        return FINDINGS if any(finding.fails_run for finding in self.findings) else PASSED


def target_result(entry: Entry, store: Store, known: Collection[str], with_rates: bool = False) -> TargetResult:
    campaign, report = store.campaign, build_report(store, known, with_rates)
    entered = {(each.module, each.what) for name, each in campaign.criteria.items() if name in campaign.counts}
    unentered = [
        name for name, (module, own) in entry.functions.items() if (module, f"{own}() is called") not in entered
    ]
    passes = sum(stage.tests - stage.failures - stage.refusals for stage in campaign.release.stages.values())
    if report.comparison:  # a call that differs has still been taken
        passes += sum(
            each.hits for each in report.findings if each.kind == "difference" and "Exception" not in each.error
        )
        passes = max(0, passes - report.comparison.shared_failures)
    return TargetResult(
        entry, report, passes, unentered, any(usage.unresolved for usage in campaign.release.usages.values())
    )


@dataclass(frozen=True)
class Shared:
    """A finding, as its most telling target shows it."""

    finding: Finding
    target: str
    per: str
    others: list[str]  # the further targets that lead to it


def _rank(finding: Finding) -> tuple[object, ...]:
    often = finding.rate.value or 0 if finding.rate else 0
    return not finding.fails_run, finding.status == "known", finding.status != "confirmed", -often, len(finding.call)


@dataclass(frozen=True)
class PackageReport:
    source: str  # as the user named it
    folder: str
    out: str | None  # the folder as commands have to name it; None for the usual one
    results: list[TargetResult]
    notices: list[str]
    seconds: float
    ended: str
    is_from_tests: bool
    against: StoredAgainst | None = None

    @cached_property
    def comparison(self) -> Comparison | None:
        if not (against := self.against):
            return None
        reports = [result.report for result in self.results if result.report]
        reached = {row.id for report in reports for row in report.criteria.rows if row.tests}
        shared = sum(report.comparison.shared_failures for report in reports if report.comparison)
        gaps = [
            f"{entry.target}: {entry.why}" for entry in self.skipped if entry.obstacle in ("removed", "changed", "old")
        ]
        return Comparison(
            against.ref, against.pinned, len(against.changes), unreached_of(against, reached), shared, gaps
        )

    @property
    def fixed(self) -> list[Finding]:
        """In a comparison, the failures that only the old version has."""
        every = (each for result in self.results if result.report for each in result.report.findings)
        return list({each.id: each for each in every if each.status == "fixed" and each.hits}.values())

    @cached_property
    def findings(self) -> list[Shared]:
        """One for each error and statement: those that fail the run first, and of them the most frequent."""
        by_place = defaultdict(list)
        for result in self.results:
            for finding in result.findings:
                by_place[finding.error, finding.where].append(
                    (finding, result.entry.target, result.report.per if result.report else "")
                )
        ranked = (sorted(each, key=lambda shown: _rank(shown[0])) for each in by_place.values())
        shared = [Shared(*first, sorted({target for _, target, _ in rest} - {first[1]})) for first, *rest in ranked]
        return sorted(shared, key=lambda each: _rank(each.finding))

    @property
    def failing(self) -> list[Shared]:
        return [each for each in self.findings if each.finding.fails_run]

    def with_status(self, status: str) -> list[Shared]:
        return [each for each in self.findings if each.finding.status == status]

    @property
    def tested(self) -> list[TargetResult]:
        return [result for result in self.results if result.is_tested]

    @property
    def skipped(self) -> list[Entry]:
        return [result.entry for result in self.results if not result.is_tested]

    @property
    def refusals(self) -> list[Refusal]:
        every = (refusal for result in self.results if result.report for refusal in result.report.refusals)
        return list({(refusal.error, refusal.where): refusal for refusal in every}.values())

    @property
    def tests(self) -> int:
        return sum(total_tests(each.report) for each in self.results if each.report)

    def command(self, name: str, *args: str) -> str:
        args += ("--against", self.against.ref) if self.against and name == "run" else ()
        return shlex.join(["fuzzgauge", name, self.source, *args, *(["--out", self.out] if self.out else [])])

    def remedy(self, entry: Entry) -> str:
        """The line that would bring a skipped target in; empty where only a change to a file would."""
        only = ["--include", entry.target]
        if entry.obstacle == "new":
            return shlex.join(["fuzzgauge", "run", self.source, *only])
        if entry.obstacle in ("removed", "changed", "old"):
            return self.command("run", "--exclude", entry.target)
        if entry.obstacle == "guard" and not entry.profile:
            return self.command("run", *only, "--no-guard")
        if entry.obstacle == "time":
            return self.command("run", "--time", f"{max(2, round(self.seconds / 20))}m")
        if entry.obstacle == "abstract":
            return "fuzzgauge run SUBCLASS.py"
        if entry.obstacle == "inputs":
            return (
                f"fuzzgauge init {shlex.quote(entry.target)}"
                if self.is_from_tests
                else self.command("run", "--from-tests")
            )
        if entry.obstacle in ("import", "broken"):
            module, _, name = entry.target.partition(":")
            return shlex.join(["python", "-c", f"import {module}; {module}.{name}" if name else f"import {module}"])
        return shlex.join(["fuzzgauge", "run", entry.profile]) if entry.profile else self.command("run", *only)

    @property
    def outcomes(self) -> list[Outcome]:
        """Those of the targets, and the run's own where none of theirs explains its exit code."""
        own = self._of_targets
        is_explained = any(outcome.exit_code == self.exit_code for outcome in own)
        return own if is_explained else [Outcome(self.source, self.exit_code, error=self.verdict), *own]

    @property
    def _of_targets(self) -> list[Outcome]:
        return [
            Outcome(
                result.entry.target,
                result.exit_code,
                result.report,
                error=result.entry.why,
                skipped="" if result.entry.obstacle in _OBSTACLE_CODES else result.entry.why,
                package=(self.source, self.folder),
            )
            for result in self.results
        ]

    @property
    def exit_code(self) -> int:
        if self.ended == "interrupted":
            return INTERRUPTED
        return exit_code(self._of_targets) if self.tested or self.failing else WRONG_SETUP

    @property
    def verdict(self) -> str:
        found = counted(len(self.failing), "finding") if self.failing else "No finding"
        asides = [f"{n:,} {word}" for word in ("doubtful", "known") if (n := len(self.with_status(word)))]
        tested = f"{len(self.tested):,} of {counted(len(self.results), 'target')} tested"
        ending = {"interrupted": " The run was interrupted.", "killed": " The run was killed, or is still going."}
        if not self.tested and not self.failing:
            return f"Nothing in {self.source} could be tested."
        aside = f" ({', '.join(asides)})" if asides else ""
        if comparison := self.comparison:
            aside = f" against {comparison.against}{aside}"
            if comparison.gaps:
                broken = (
                    f"{counted(len(comparison.gaps), 'public name')} cannot be used as before, or cannot be compared"
                )
                return f"{broken}. {found} otherwise in {self.source}{aside}; {tested}."
        ours = sum(result.exit_code == OUR_FAULT for result in self.results)
        incomplete = f" The run is incomplete: fuzzgauge itself failed on {counted(ours, 'target')}." * bool(ours)
        return f"{found} in {self.source}{aside}; {tested}.{ending.get(self.ended, '')}{incomplete}"

    def json_lines(self) -> list[dict[str, Any]]:
        lines = []
        for result in self.results:
            entry, line = (
                result.entry,
                result.report.to_json() if result.report else dict[str, Any](format=FORMAT, findings=[]),
            )
            line |= {"target": entry.target, "exit_code": result.exit_code, "profile": entry.profile or None}
            line |= {"skipped": entry.why or None, "remedy": self.remedy(entry) if entry.why else None}
            line |= {"passes": result.passes, "functions": list(entry.functions), "unentered": result.unentered}
            line |= {"guessed": entry.guessed, "unvaried": entry.unvaried, "unsigned": entry.unsigned}
            line |= {"comparison": self.comparison.to_json()} if self.comparison else {}
            lines.append(line | {"notices": [*self.notices, *line.get("notices", ())]})
        return lines
