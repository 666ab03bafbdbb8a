"""Criteria against w, as each stage leaves them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

from ..._figures.results import CriterionRow, Report
from .plot import Axis, Chart, Point, count_axis


@dataclass(frozen=True)
class Step:
    stage: str
    reached: int  # criteria that no earlier stage had
    at_w: int  # likewise
    findings: int


@dataclass(frozen=True)
class Sieve:
    chart: Chart
    steps: list[Step]
    open: list[CriterionRow]  # short or unreached, those of the profile first


def _levels(row: CriterionRow, stages: list[str]) -> list[int]:
    """Its distinct tests after each stage. Only their total is kept, so a stage's repeats may count too early."""
    levels, counted, is_reached = [], 0, False
    for stage in stages:
        tests = row.tests.get(stage, 0)
        counted += tests * (stage != "search")  # near copies reach a criterion, and do no more
        is_reached = is_reached or bool(tests)
        levels.append(max(is_reached, min(counted, row.distinct)))
    return [*levels[:-1], max(is_reached, row.distinct)] if stages else []


def _edge(at_least: list[int]) -> list[Point]:
    """Where w is 1, its one count is spread over the chart's width."""
    return list(enumerate(at_least * 2 if len(at_least) == 1 else at_least, 1))


def sieve_of(report: Report) -> Sieve:
    criteria, stages, w = report.criteria, list(report.stages), report.criteria.w
    levels = [_levels(row, stages) for row in criteria.rows]
    ticks = [2**power for power in range(0, w.bit_length(), 1 + w.bit_length() // 10) if 1.4 * 2**power < w]
    x = Axis("w, distinct tests", 1, max(w, 2), [*ticks, w])
    chart = Chart("Criteria with at least w tests", x, count_axis("criteria", criteria.total))
    findings = Counter(finding.stage for finding in report.findings if finding.status != "fixed")
    steps, before = [], [0] * w
    for i, stage in enumerate(stages):
        exactly = Counter(own[i] for own in levels)
        at_least = list(accumulate(exactly[level] for level in range(w, 0, -1)))[::-1]
        chart.band(f"solid {stage}", _edge(at_least), _edge(before), stage)
        steps.append(Step(stage, at_least[0] - before[0], at_least[-1] - before[-1], findings[stage]))
        before = at_least
    chart.line("grey dashed", [(1, criteria.total), (x.high, criteria.total)], "all criteria")
    unfinished = [row for row in criteria.rows if row.status in ("short", "unreached")]
    return Sieve(chart, steps, sorted(unfinished, key=lambda row: (row.where != "profile", row.status == "short")))
