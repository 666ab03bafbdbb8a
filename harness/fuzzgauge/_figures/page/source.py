"""The distinct tests of each line of the source.

Probes count branches and not lines, so a line's count is worked out from the flow of control.
"""

from __future__ import annotations

import ast
import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ..._store.records import Campaign, StoredSource
from ..results import CriterionRow, Report
from ..summary import needs_tests, unfixed

MOST_LINES = 40_000  # of all files together
_NEAR = 1e-6  # stands for the count of a block that only near copies have reached
_LEAVING = (ast.Return, ast.Raise, ast.Continue, ast.Break)


class Line(NamedTuple):
    text: str
    tests: float | None  # an upper bound; between 0 and 1 for near copies only; None where nothing is counted
    marks: list[CriterionRow]  # its short and unreached criteria
    findings: list[str]  # their ids


@dataclass(frozen=True)
class SourceFile:
    name: str
    statuses: Counter[str]  # how many of its criteria have each
    lines: list[Line]  # empty where they would exceed MOST_LINES


class _Flow:
    """Fills `tests`, by line number. Each count is an upper bound, since an exception can leave a block early."""

    def __init__(self, module: str, rows: dict[str, CriterionRow]) -> None:
        self._module, self._rows = module, rows
        self.tests: dict[int, float | None] = {}

    def _met(self, line: int, outcome: str, otherwise: float | None) -> float | None:
        """The distinct tests of the criterion for this outcome, or `otherwise` if there is no such criterion."""
        row = self._rows.get(f"{self._module}:{line}:{outcome}")
        if row is None:
            return otherwise
        return _NEAR if row.tests and not row.distinct else row.distinct

    def _mark(self, first: int, last: int | None, tests: float | None) -> None:
        self.tests.update(dict.fromkeys(range(first, (last or first) + 1), tests))

    def block(self, body: list[ast.stmt], tests: float | None) -> float | None:
        """Counts the lines of a block that `tests` enter. Returns how many come out at its end."""
        for node in body:
            self._mark(node.lineno, node.end_lineno, tests)
            ways = self._ways(node, tests)
            if tests is not None:
                tests = min(tests, sum(tests if way is None else way for way in ways))
        return tests

    def _entered(self, line: int, outcome: str, body: list[ast.stmt], otherwise: float | None) -> float | None:
        """Counts a block whose entry has a criterion of its own, and the lines that head it."""
        tests = self._met(line, outcome, otherwise)
        self._mark(line, body[0].lineno, tests)
        return self.block(body, tests)

    def _ways(self, node: ast.stmt, tests: float | None) -> list[float | None]:
        """The tests on each way from this statement to the next."""
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                self._entered(node.lineno, "entry", node.body, None)
            case ast.ClassDef() | ast.With() | ast.AsyncWith():
                self.block(node.body, tests)
            case ast.If():
                arms = (("true", node.body), ("false", node.orelse))
                ways = [self.block(body, self._met(node.test.lineno, way, tests)) for way, body in arms]
                self._mark(node.lineno, node.test.end_lineno, tests)  # a body on the same line must not claim it
                return ways
            case ast.For() | ast.AsyncFor() | ast.While():
                rounds = [n for word in ("once", "many") if (n := self._met(node.lineno, word, None)) is not None]
                self.block(node.body, min(tests, sum(rounds)) if rounds and tests else tests)
                self.block(node.orelse, tests)
            case ast.Try() | ast.TryStar():
                ways = [self.block(node.orelse, self.block(node.body, tests))]
                ways += [self._entered(each.lineno, "except", each.body, tests) for each in node.handlers]
                self.block(node.finalbody, tests)
                return ways
            case ast.Match():
                ways = [self._entered(case.pattern.lineno, "case", case.body, tests) for case in node.cases]
                return [*ways, self._met(node.subject.lineno, "no-case", 0)]
        return [] if isinstance(node, _LEAVING) else [tests]


def _tests_by_line(module: str, text: str, rows: list[CriterionRow]) -> dict[int, float | None]:
    flow = _Flow(module, {row.id: row for row in rows})
    try:
        with warnings.catch_warnings(action="ignore"):
            flow.block(ast.parse(text).body, None)
    except (SyntaxError, ValueError, RecursionError):  # as when another Python ran the campaign
        return {}
    return flow.tests


def _lines(module: str, source: StoredSource, rows: list[CriterionRow], report: Report) -> list[Line]:
    tests = _tests_by_line(module, source.text, rows)
    marks = defaultdict(list)
    for row in filter(needs_tests, rows):
        marks[row.where].append(row)
    findings = defaultdict(list)
    for finding in unfixed(report):
        findings[finding.where].append(finding.id)
    lines = []
    for number, text in enumerate(source.text.removesuffix("\n").split("\n"), 1):
        is_code = text.lstrip()[:1] not in ("", "#")
        where = f"{source.short}:{number}"
        lines.append(Line(text, tests.get(number) if is_code else None, marks.get(where, []), findings.get(where, [])))
    return lines


def source_files(report: Report, campaign: Campaign) -> list[SourceFile]:
    """Every file with criteria. Those in which tests have reached the most come first."""
    rows: defaultdict[str, list[CriterionRow]] = defaultdict(list)
    for row in report.criteria.rows:
        if (module := campaign.criteria[row.id].module) in campaign.sources:
            rows[module].append(row)
    reached = {module: sum(bool(row.tests) for row in own) for module, own in rows.items()}
    files = []
    room = MOST_LINES
    for module in sorted(rows, key=lambda module: -reached[module]):
        source = campaign.sources[module]
        size = source.text.count("\n")
        lines = []
        if size <= room:
            room -= size
            lines = _lines(module, source, rows[module], report)
        files.append(SourceFile(source.short, Counter(row.status for row in rows[module]), lines))
    return files
