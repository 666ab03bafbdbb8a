"""A package's report in words, for the terminal, HTML and Markdown alike."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from .._exit_codes import GOAL_MISSED, WRONG_SETUP
from .._figures.package import PackageReport, Shared, TargetResult
from .._figures.summary import total_tests
from .._wording import counted, some_of
from . import comparison, words
from .markdown import block, changes, escaped, table
from .outcome import account
from .words import with_target

SKIPPED_HEAD = ("Not tested", "why", "to bring it in")
_REMARKS = {"guard": "  # if that is safe", "abstract": "  # a file with a subclass of your own"}
_REMARKS |= dict.fromkeys(("removed", "changed", "old"), "  # if that is meant")
_LEFT_OUT = re.compile("differ between two runs|now and then|looked into|read today's|other fields")
_MOST_NAMES = 4
_MOST_IN_MARKDOWN = 20


def _some(names: Iterable[str], whole: bool) -> str:
    every = list(names)
    return some_of(every, len(every) if whole else _MOST_NAMES)


def _short(target: str) -> str:
    return target.rpartition(":")[2]


def origin(shared: Shared) -> str:
    finding = shared.finding
    parts = [f"in {shared.target}" + f" and {counted(len(shared.others), 'other target')}" * bool(shared.others)]
    parts.append(words.frequency(finding, f"made-up {shared.per}") if finding.rate and finding.rate.value else "")
    parts.append({"confirmed": "", "doubtful": f"doubtful, since {finding.doubt}"}.get(finding.status, finding.status))
    return ", ".join(filter(None, parts))


def _in_general(doubt: str) -> str:
    return re.sub("`[^`]*`", "an accident" if "wrapped" in doubt else "an argument", doubt, count=1)


def doubts(report: PackageReport) -> str:
    """Empty if there are none."""
    reasons = Counter(_in_general(each.finding.doubt) for each in report.with_status("doubtful"))
    return "; ".join(f"{n:,} since {reason}" for reason, n in reasons.most_common())


def skipped_rows(report: PackageReport) -> list[tuple[str, str, str]]:
    """The gravest first. Those that only lacked time share a row."""
    order = ["error", "profile", "broken", "removed", "changed", "old", "unchecked"]
    order += ["import", "guard", "inputs", "abstract", "new"]
    entries = sorted((each for each in report.skipped if each.obstacle in order), key=lambda e: order.index(e.obstacle))
    rows = [(entry.target, entry.why, report.remedy(entry) + _REMARKS.get(entry.obstacle, "")) for entry in entries]
    if late := [entry for entry in report.skipped if entry.obstacle not in order]:
        why = late[0].why if len(late) == 1 else "the run ended before any test of these did"
        rows.insert(0, (_some((entry.target for entry in late), False), why, report.remedy(late[0])))
    return rows


def gaps(report: PackageReport, whole: bool = False) -> list[str]:
    """What a pass of the tested targets does not say."""
    tested = report.tested
    remedy = "A profile says what they take." if report.is_from_tests else "`--from-tests` learns them from your tests."
    groups = {
        "No input was accepted by {}.": [_short(each.entry.target) for each in tested if not each.passes],
        "No test got into {}.": [_short(name) for each in tested for name in each.unentered],
        "The types of some arguments are guesses in {}. " + remedy: [
            _short(each.entry.target) for each in tested if each.entry.guessed
        ],
        "Never varied: {}.": [
            f"{_short(each.entry.target)}({', '.join(each.entry.unvaried)})" for each in tested if each.entry.unvaried
        ],
        "Never negative: {}.": [
            f"{_short(each.entry.target)}({', '.join(each.entry.unsigned)})" for each in tested if each.entry.unsigned
        ],
        "A test ran long and was cut off, and may have been a hang, in {}.": [
            _short(each.entry.target) for each in tested if each.was_cut
        ],
    }
    lines = [wording.format(_some(names, whole)) for wording, names in groups.items() if names]
    unsettled = (each for each in tested if each.exit_code in (WRONG_SETUP, GOAL_MISSED))
    lines += [f"{_short(each.entry.target)}: {each.report.verdict}" for each in unsettled if each.report]
    if report.comparison and (shared := report.comparison.shared_failures):
        lines.append(f"Both versions fail in {counted(shared, 'test')}, which is no finding here.")
    if report.comparison:  # what is left out of it is no detail
        lines += [line for line in target_notices(tested) if _LEFT_OUT.search(line)][: None if whole else _MOST_NAMES]
    return [*lines, *report.notices]


def target_notices(results: Iterable[TargetResult]) -> list[str]:
    by_notice = defaultdict(list)
    for result in results:
        for notice in result.report.notices if result.report else ():
            by_notice[notice].append(_short(result.entry.target))
    return [f"{_some(names, False)}: {notice}" for notice, names in by_notice.items()]


def target_rows(report: PackageReport) -> list[tuple[str, ...]]:
    """Under a head of the same shape."""
    rows: list[tuple[str, ...]] = [("Target", "tests", "accepted", "reached", "findings", "profile")]
    for result in report.tested:
        assert result.report
        tests, criteria = total_tests(result.report), result.report.criteria
        reached, failing = (
            f"{criteria.reached:,} of {criteria.total:,}",
            sum(each.fails_run for each in result.findings),
        )
        accepted = f"{result.passes / max(1, tests):.0%}"
        rows.append((result.entry.target, f"{tests:,}", accepted, reached, str(failing or ""), result.entry.profile))
    return rows


def refusal_rows(report: PackageReport) -> list[tuple[str, ...]]:
    return [(each.error, each.where, each.reason, each.message) for each in report.refusals]


def next_step(report: PackageReport) -> str:
    if failing := report.failing:
        name = failing[0].finding.id
        if report.against:
            return f"Undo {name}; or, if it is meant, list that id under `known` in [tool.fuzzgauge]."
        return f"Fix {name}. `{report.command('replay', name, '--pdb')}` opens the debugger there."
    if not report.is_from_tests and any(result.entry.guessed for result in report.results):
        return f"Learn the arguments from your tests: `{report.command('run', '--from-tests')}`."
    advice = "Run again to add to these tests. For failure rates, `fuzzgauge init` drafts profiles of real use."
    return with_target(advice, [report.source])


def effort(report: PackageReport) -> str:
    caveat = (
        "What the code prints, logs or writes is not compared."
        if report.against
        else "A wrong result counts only if a check sees it."
    )
    return f"{counted(report.tests, 'test')} in {report.seconds:.0f} s. {caveat}"


def package_markdown(report: PackageReport) -> str:
    parts = ["## fuzzgauge", f"**{escaped(report.verdict)}**"]
    for each in report.failing[:_MOST_IN_MARKDOWN]:
        parts += [
            f"#### {escaped(f'{each.finding.id}: {words.headline(each.finding)}')}",
            escaped(f"Found {origin(each)}."),
        ]
        parts.append(block(account(each.finding, report.command("replay", each.finding.id))))
    if (more := len(report.failing) - _MOST_IN_MARKDOWN) > 0:
        parts.append(escaped(f"And {more} more: {report.command('report', '--all')}"))
    if report.comparison:
        parts += changes(report.comparison, comparison.fixes(report.fixed, ""))
    if doubts(report):
        parts.append(escaped(f"Doubtful: {doubts(report)}."))
    if rows := skipped_rows(report):
        parts.append(table(SKIPPED_HEAD, ([cell[:300] for cell in row] for row in rows[: 5 * _MOST_IN_MARKDOWN])))
    parts += [f"> {escaped(line)}" for line in gaps(report)]
    return "\n\n".join([*parts, escaped(effort(report))]) + "\n"
