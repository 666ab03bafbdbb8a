"""JUnit XML: a suite for each profile, with a case for the campaign, for each finding and for the goal."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .._exit_codes import INTERRUPTED, OUR_FAULT, WRONG_SETUP
from .._figures.outcome import Outcome
from .._figures.results import Finding, GoalResult, Report
from .._wording import rate, visible
from . import words
from .gaps import INCOMPLETE, NO_INPUT
from .outcome import account, replay_command

_LONGEST_CALL = 200  # in the message of a failure; its text has the whole call


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    """XML cannot hold most control characters, even as references, so they are spelled out."""
    element = SubElement(parent, tag, {key: visible(value) for key, value in attributes.items()})
    element.text = visible(text, "\n") or None
    return element


def _summary(report: Report) -> str:
    lines = [report.verdict]
    for usage, profile in report.profiles.items():
        for name, value, source in words.figures(report, profile) + words.model_figures(report, profile):
            lines.append(f"{usage}: {name}: {value}, {source}" if source else f"{usage}: {name}: {value}")
    lines += [f"Criteria: {words.criteria_summary(report.criteria)}", *words.notices(report)]
    if report.profiles:
        lines.append(words.CAVEAT)
    return "\n".join([*lines, words.effort(report)])


def _fill_finding(case: Element, finding: Finding, per: str, replay: str) -> None:
    """A fixed finding is a case that passes, and a known or doubtful one is skipped."""
    text = account(finding, replay)
    if finding.fails_run:
        call = finding.call or NO_INPUT
        message = f"{words.headline(finding)}: {call[:_LONGEST_CALL]}"
        _add(case, "failure", f"{words.origin(finding, per)}\n\n{text}", message=message, type=finding.error)
    elif finding.status != "fixed":
        _add(case, "skipped", text, message=f"{finding.status}: {words.headline(finding)}")


def _fill_goal(case: Element, goal: GoalResult) -> None:
    if not goal.met:
        message = f"the goal of {rate(goal.failure_rate)} is not demonstrated"
        _add(case, "failure", words.goal_takes(goal), message=message, type="goal")


def _add_suite(root: Element, outcome: Outcome) -> None:
    report = outcome.report
    seconds = f"{report.seconds if report else 0:.3f}"
    suite = _add(root, "testsuite", name=outcome.profile, time=seconds)

    def case(name: str, time: str = "0") -> Element:
        return _add(suite, "testcase", classname=outcome.profile, name=name, time=time)

    campaign = case("campaign", seconds)
    if outcome.skipped:
        _add(campaign, "skipped", outcome.skipped, message=outcome.skipped.partition("\n")[0])
    elif report and (report.ended == "stopped" or outcome.exit_code == WRONG_SETUP):
        cause = outcome.error or report.verdict
        _add(campaign, "error", "\n".join([cause, *report.notices]), message=cause.partition("\n")[0])
    elif not report or outcome.exit_code == INTERRUPTED:
        cause = outcome.error or "interrupted"
        _add(campaign, "error", cause, message=cause.partition("\n")[0])
    elif outcome.exit_code == OUR_FAULT:
        _add(campaign, "error", "\n".join([INCOMPLETE, *report.notices]), message=INCOMPLETE)
    if report:
        _add(campaign, "system-out", _summary(report))
        for finding in report.findings:
            # No line number in the name: CI follows a test by its name, and the id survives edits.
            name = f"{finding.id} {finding.error}"
            _fill_finding(case(name), finding, report.per, replay_command(outcome, report, finding))
        if report.goal:
            _fill_goal(case("goal"), report.goal)
    _count(suite, ("testcase", "failure", "error", "skipped"))


def _count(element: Element, tags: Sequence[str]) -> None:
    for name, tag in zip(("tests", "failures", "errors", "skipped"), tags):
        element.set(name, str(len(element.findall(f".//{tag}"))))


def render_junit(outcomes: Sequence[Outcome]) -> str:
    root = Element("testsuites", name="fuzzgauge")
    for outcome in outcomes:
        _add_suite(root, outcome)
    _count(root, ("testcase", "failure", "error"))
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'
