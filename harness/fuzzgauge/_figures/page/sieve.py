"""The sieve: how many criteria have each number of distinct tests, up to w, after each stage."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

from ..._stage_table import NEAR_COPIERS
from ..results import CriterionRow, Report
from ..summary import needs_tests, unfixed


@dataclass(frozen=True)
class Step:
    """What one stage adds to the stages before it."""

    stage: str
    before: list[int]  # the criteria with at least 1, 2, ... w distinct tests, before this stage
    after: list[int]  # the same, after it
    findings: int  # that it found first

    @property
    def reached(self) -> int:
        """The criteria that this stage was the first to reach."""
        return self.after[0] - self.before[0]

    @property
    def at_w(self) -> int:
        """The criteria that this stage brought to w."""
        return self.after[-1] - self.before[-1]


@dataclass(frozen=True)
class Sieve:
    steps: list[Step]
    open: list[CriterionRow]  # those of the profile, then those of the code; in each, unreached before short


def _distinct_after_each(row: CriterionRow, stages: list[str], w: int) -> list[int]:
    """Only the total of distinct tests is stored, so a stage that repeats inputs may get too large a part of it."""
    total = w if row.status == "covered" else min(row.distinct, w - 1)  # it may have a w of its own
    levels = []
    counted = 0
    least = 0  # 1 from the stage on that reaches the criterion
    for stage in stages:
        tests = row.tests.get(stage, 0)
        if tests:
            least = 1
        if stage not in NEAR_COPIERS:  # near copies reach a criterion, but do not count towards w
            counted += tests
        distinct = total if stage == stages[-1] else min(counted, total)
        levels.append(max(least, distinct))
    return levels


def sieve_of(report: Report) -> Sieve:
    rows, w, stages = report.criteria.rows, report.criteria.w, list(report.stages)
    levels = [_distinct_after_each(row, stages, w) for row in rows]
    findings = Counter(finding.stage for finding in unfixed(report))
    steps, before = [], [0] * w
    for i, stage in enumerate(stages):
        exactly = Counter(own[i] for own in levels)
        from_w_down = accumulate(exactly[level] for level in range(w, 0, -1))
        after = list(from_w_down)[::-1]
        steps.append(Step(stage, before, after, findings[stage]))
        before = after
    still_open = sorted(filter(needs_tests, rows), key=lambda row: (row.where != "profile", row.status != "unreached"))
    return Sieve(steps, still_open)
