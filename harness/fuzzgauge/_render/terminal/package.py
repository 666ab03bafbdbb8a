"""A package's report on one page, the most important first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from ..._exit_codes import OUR_FAULT
from ..._figures.package import PackageReport, Shared
from ..._wording import counted, visible
from .. import comparison, package
from .layout import INDENT, indented, say, table
from .report import colour_of, print_changes, print_details, print_files, print_gist
from .screen import Console, Text

# How much is shown without `--all`.
_MOST_FINDINGS, _MOST_SKIPPED, _MOST_REFUSALS = 6, 4, 3
_LONGEST_REASON = 200  # characters


def _line(console: Console, text: str, style: str = "dim", depth: int = 1) -> None:
    console.print(Text(" " * INDENT * depth + visible(text), style), no_wrap=True, overflow="ellipsis")


def _titled(console: Console, title: str, text: str) -> None:
    console.print(Text.assemble((f"{title}  ", "bold"), visible(text)))


def _print_finding(console: Console, shared: Shared, whole: bool) -> None:
    finding = shared.finding
    colour = "red" if finding.fails_run else "yellow"
    place, origin = f" at {visible(finding.where)}  ", visible(package.origin(shared))
    console.print(
        Text.assemble((finding.id, f"bold {colour}"), "  ", (visible(finding.error), "bold"), place, (origin, "dim"))
    )
    (print_details if whole and finding.fails_run else print_gist)(console, finding)


def _print_findings(console: Console, report: PackageReport, whole: bool) -> None:
    shown = report.findings if whole else report.failing[:_MOST_FINDINGS]
    for shared in shown:
        _print_finding(console, shared, whole)
    if (more := len(report.failing) - len(shown)) > 0:
        say(console, f"and {more:,} more", "dim")
    if shown:
        console.print()
    if doubts := package.doubts(report):
        _titled(console, "Doubtful", f"{doubts}. These fail the run only with `--strict`.")


def _print_skipped(console: Console, report: PackageReport, whole: bool) -> None:
    if not (rows := package.skipped_rows(report)):
        return
    _titled(console, "Not tested", counted(len(report.skipped), "target"))
    for name, why, remedy in rows if whole else rows[:_MOST_SKIPPED]:
        why = why if whole or len(why) <= _LONGEST_REASON else f"{why[:_LONGEST_REASON]}..."
        console.print(indented(Text(visible(f"{name}: {why}", "\n"))))
        console.print(Text(" " * 2 * INDENT + visible(remedy), "cyan"), soft_wrap=True)
    if not whole and len(rows) > _MOST_SKIPPED:
        _line(console, f"and {len(rows) - _MOST_SKIPPED:,} more")


def _print_refusals(console: Console, report: PackageReport, whole: bool) -> None:
    if not (refusals := report.refusals):
        return
    kinds = ", ".join(f"{error} {n}" for error, n in Counter(each.error for each in refusals).most_common(5))
    _titled(console, "Refusals", f"at {counted(len(refusals), 'place')}, and no findings: {kinds}")
    for each in refusals if whole or len(refusals) <= _MOST_REFUSALS else ():
        _line(console, f"{each.error} at {each.where} ({each.reason}): {each.message}")


def print_package(
    console: Console, report: PackageReport, whole: bool = False, files: Iterable[tuple[str, str]] = ()
) -> None:
    say(console, report.verdict, f"bold {colour_of(report.exit_code)}")
    console.print()
    _print_findings(console, report, whole)
    if report.comparison:
        print_changes(console, report.comparison, comparison.fixes(report.fixed, ""), whole)
    _print_skipped(console, report, whole)
    _print_refusals(console, report, whole)
    if whole and report.tested:
        head, *rows = package.target_rows(report)
        console.print()
        console.print(table(rows, head, right=(1, 2, 3, 4)))
    if report.tested:
        _titled(console, "Next", package.next_step(report))
    console.print()
    notices = package.target_notices(report.tested)
    shown = package.target_notices(each for each in report.tested if whole or each.exit_code == OUR_FAULT)
    for line in [*package.gaps(report, whole), *shown]:
        say(console, line, "yellow")
    more = f" More, with {counted(len(notices), 'notice')} on single targets" if notices else " More"
    say(console, package.effort(report) + ("" if whole else f"{more}: `{report.command('report', '--all')}`"), "dim")
    print_files(console, files)
