"""A comparison with another version in words, for every kind of report."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from itertools import groupby

from .._figures.results import Comparison, Finding
from .._wording import counted
from .words import frequency, headline

_MOST_FILES, _MOST_LINES = 6, 12


def outcomes(finding: Finding) -> list[str]:
    """Empty unless it is a difference."""
    return [f"old: {finding.old}", f"new: {finding.new}"] if finding.old else []


def reach(comparison: Comparison, whole: bool = False) -> list[str]:
    """A sentence, and then the lines that no test ran, by file."""
    total, missed, others = comparison.changed_lines, len(comparison.unreached), comparison.unimported
    names = ", ".join(others if whole else [*others[:_MOST_FILES], *["..."] * bool(others[_MOST_FILES:])])
    apart = f"The target imports none of these changed files: {names}. " * bool(others)
    if not missed:
        reached = f"Tests reached {'all ' * (total > 1)}{counted(total, 'changed line')}." * bool(total)
        return [(apart + reached).strip()] if apart or reached else []
    files = [
        (file, [str(each.line) for each in own]) for file, own in groupby(comparison.unreached, lambda each: each.file)
    ]
    rows = [f"{apart}No test reached {missed:,} of {counted(total, 'changed line')}:"]
    for file, lines in files if whole else files[:_MOST_FILES]:
        shown = lines if whole else lines[:_MOST_LINES]
        rows.append(f"{file}:{', '.join(shown)}" + f" and {len(lines) - len(shown):,} more" * (shown != lines))
    return rows + [f"and {counted(len(files) - _MOST_FILES, 'more file')}"] * (not whole and len(files) > _MOST_FILES)


def fixes(findings: Sequence[Finding], per: str) -> list[str]:
    """A line for each failure that only the old version has."""
    return [_fix(each, per) for each in findings if each.status == "fixed" and each.kind != "difference" and each.hits]


def _fix(finding: Finding, per: str) -> str:
    often = f", in {frequency(finding, per, is_fixed_too=True)}" if finding.use_hits and per else ""
    line = f"{headline(finding)}{often}, as in {finding.call:.200}"
    if finding.deliberate:
        line += f". It looks deliberate; with `--raises {shlex.quote(finding.deliberate)}` its loss is a difference"
    return line
