"""The outcomes of profiles and their findings in words, for the terminal, JUnit, Markdown and pytest alike."""

from __future__ import annotations

import shlex
from collections.abc import Sequence

from .._exit_codes import FINDINGS, GOAL_MISSED, INTERRUPTED, OUR_FAULT, PASSED, WRONG_SETUP
from .._figures import summary
from .._figures.outcome import Outcome, count_by_exit_code
from .._figures.results import Finding, Report
from .._wording import counted, rate, visible
from .comparison import outcomes
from .gaps import NO_INPUT
from .words import near_path

COLUMNS = ("Profile", "result", "tests", "failure rate")
_STATES = {
    INTERRUPTED: "interrupted",
    OUR_FAULT: "crashed",
    WRONG_SETUP: "broken",
    FINDINGS: "with findings",
    GOAL_MISSED: "short of the goal",
    PASSED: "passed",
}


def _result(exit_code: int, report: Report) -> str:
    failing = len(summary.failing(report))
    if exit_code == FINDINGS:
        return counted(failing, "finding")
    if exit_code == OUR_FAULT:
        return f"incomplete, {counted(failing, 'finding')}" if failing else "incomplete"
    return "incomplete" if report.comparison and report.comparison.gaps else _STATES[exit_code]


def _worst_rate(report: Report) -> str:
    worst = summary.worst_rate(report)
    if worst is None:
        return ""
    text = rate(worst.value) if worst.value else f"at most {rate(worst.high or 1)}"
    return f"{text} (assumed usage)" if report.usage_assumed else text


def cells(outcome: Outcome) -> tuple[str, str, str, str]:
    """A profile's row under COLUMNS. The rate is that of its worst usage."""
    report = outcome.report
    if not report:
        return outcome.profile, "skipped" if outcome.skipped else _STATES[outcome.exit_code], "", ""
    return outcome.profile, _result(outcome.exit_code, report), f"{summary.total_tests(report):,}", _worst_rate(report)


def tally(outcomes: Sequence[Outcome]) -> str:
    """Such as "3 profiles: 1 broken, 2 passed."."""
    run = [outcome for outcome in outcomes if not outcome.skipped]
    parts = [f"{n} {_STATES[code]}" for code, n in count_by_exit_code(run).items()]
    parts += [f"{len(outcomes) - len(run)} skipped"] * (len(run) < len(outcomes))
    noun = "test" if all("::" in outcome.profile for outcome in outcomes) else "profile"
    return f"{counted(len(outcomes), noun)}: {', '.join(parts)}."


def as_named(outcome: Outcome, report: Report) -> list[str]:
    """The words by which a command finds this campaign."""
    source, folder = outcome.package or (outcome.profile, report.folder)
    return [source, "--out", near_path(folder)]


def replay_command(outcome: Outcome, report: Report, finding: Finding) -> str:
    source, *out = as_named(outcome, report)
    return shlex.join(["fuzzgauge", "replay", source, finding.id, *out])


def account(finding: Finding, replay: str = "") -> str:
    """A finding's call, traceback, output and replay command as plain lines, with control characters escaped."""
    parts = [visible(finding.call) or NO_INPUT, finding.traceback.rstrip() or finding.message]
    if finding.old:
        parts[1:] = ["\n".join([*outcomes(finding), finding.message]), finding.traceback.rstrip()]
    parts.insert(1, visible(finding.curl))
    if finding.output:
        parts.append(f"Output:\n{finding.output.rstrip()}")
    if replay and finding.call:
        parts.append(f"Replay: {visible(replay)}")
    return visible("\n\n".join(filter(None, parts)), "\n")
