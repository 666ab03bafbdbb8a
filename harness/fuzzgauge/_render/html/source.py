"""The covered source, with the distinct tests of each line. Probes count blocks, so lines follow from the flow."""

from __future__ import annotations

import ast
import math
import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ..._figures.results import CriterionRow, Report
from ..._store.records import Campaign

MOST_LINES = 40_000  # in a page; the files that tests reach most come first
_NEAR = 1e-6  # the count of a block that only near copies have reached
_LEAVING = (ast.Return, ast.Raise, ast.Continue, ast.Break)


class Line(NamedTuple):
    text: str
    shade: str  # a CSS class: none, s1 to s4, or empty where nothing is counted
    tests: str
    marks: list[CriterionRow]  # its short and unreached criteria
    findings: list[str]


@dataclass(frozen=True)
class Listing:
    name: str
    anchor: str
    statuses: Counter[str]
    lines: list[Line]  # empty where the page has no room for them
    linked: set[int]


class _Flow:
    """An exception can leave a block early, so a line's count is an upper bound."""

    def __init__(self, module: str, rows: dict[str, CriterionRow]) -> None:
        self._module, self._rows = module, rows
        self.tests: dict[int, float | None] = {}

    def _met(self, line: int, outcome: str, otherwise: float | None) -> float | None:
        row = self._rows.get(f"{self._module}:{line}:{outcome}")
        return otherwise if row is None else row.distinct or _NEAR * bool(row.tests)

    def _mark(self, first: int, last: int | None, tests: float | None) -> None:
        self.tests.update(dict.fromkeys(range(first, (last or first) + 1), tests))

    def block(self, body: list[ast.stmt], tests: float | None) -> float | None:
        """Gives the tests that come out at its end."""
        for node in body:
            self._mark(node.lineno, node.end_lineno, tests)
            ways = self._ways(node, tests)
            if tests is not None:
                tests = min(tests, sum(tests if way is None else way for way in ways))
        return tests

    def _entered(self, line: int, outcome: str, body: list[ast.stmt], otherwise: float | None) -> float | None:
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


def _shade(tests: float | None, w: int) -> tuple[str, str]:
    if tests is None:
        return "", ""
    if tests >= w:
        return "s4", f"{w}+"
    if tests < 1:
        return ("s1", "~") if tests else ("none", "0")
    return f"s{1 + int(3 * math.log(int(tests)) / math.log(w))}", str(int(tests))


def _lines(module: str, name: str, text: str, rows: list[CriterionRow], report: Report) -> list[Line]:
    tests, marks = _tests_by_line(module, text, rows), defaultdict(list)
    for row in rows:
        if row.status in ("short", "unreached"):
            marks[row.where].append(row)
    findings = defaultdict(list)
    for finding in report.findings:
        if finding.status != "fixed":
            findings[finding.where].append(finding.id)
    lines = []
    for n, line in enumerate(text.removesuffix("\n").split("\n"), 1):
        shade, count = _shade(tests.get(n), report.criteria.w)
        is_code = line.lstrip()[:1] not in ("", "#")
        where = f"{name}:{n}"
        lines.append(Line(line, shade * is_code, count * is_code, marks.get(where, []), findings.get(where, [])))
    return lines


def listings(report: Report, campaign: Campaign) -> list[Listing]:
    rows: defaultdict[str, list[CriterionRow]] = defaultdict(list)
    for row in report.criteria.rows:
        if (module := campaign.criteria[row.id].module) in campaign.sources:
            rows[module].append(row)
    found: list[Listing] = []
    room = MOST_LINES
    for module in sorted(rows, key=lambda module: -sum(bool(row.tests) for row in rows[module])):
        source = campaign.sources[module]
        fits = (size := source.text.count("\n")) <= room
        room -= size * fits
        lines = _lines(module, source.short, source.text, rows[module], report) if fits else []
        linked = {n for n, line in enumerate(lines, 1) if line.marks or line.findings}
        statuses = Counter(row.status for row in rows[module])
        found.append(Listing(source.short, f"s{len(found)}", statuses, lines, linked))
    return found
