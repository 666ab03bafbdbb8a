"""The report on one screen. Users' text only ever goes in as Text, with control characters escaped."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from ..._figures.results import Criteria, Finding, ProfileResult, Report
from .. import words
from ..gaps import NO_INPUT
from ..outcome import COLUMNS, Outcome, tally
from ..words import visible
from .screen import Console, Padding, Table, Text

_MOST_FINDINGS, _MOST_CLASSES, _LONGEST_CALL = 5, 6, 600
_NARROW = 60  # columns, below which tables lose some of theirs
_MOST_CRITERIA = 50
_NOTABLE_ENDINGS = ("interrupted", "killed", "plateau", "missed")


def table(
    rows: Iterable[Sequence[str]], head: Sequence[str] = (), right: Sequence[int] = (), dim: Sequence[int] = ()
) -> Table:
    """Plain columns. `right` and `dim` are the numbers of those that are set so."""
    rows = list(rows)
    grid = Table(box=None, show_header=bool(head), pad_edge=False, header_style="bold")
    for i in range(len(head or rows[0])):
        name = Text(visible(head[i]) if head else "")
        grid.add_column(name, justify="right" if i in right else "left", style="dim" * (i in dim), overflow="fold")
    for row in rows:
        grid.add_row(*(Text(visible(cell)) for cell in row))
    return grid


def say(console: Console, text: str, style: str = "") -> None:
    console.print(Text(visible(text, "\n"), style))


def colour_of(exit_code: int) -> str:
    return {0: "green", 3: "yellow", 130: "yellow"}.get(exit_code, "red")


def _indented(console: Console, text: str, style: str = "dim", by: int = 2) -> None:
    console.print(Padding(Text(visible(text, "\n"), style), (0, 0, 0, by), expand=False))


def _print_finding(console: Console, finding: Finding, whole: bool, brief: bool) -> None:
    colour = "red" if finding.fails_run else "yellow" if finding.status == "known" else "green"
    head = Text.assemble(
        (finding.id, f"bold {colour}"), "  ", (visible(finding.error), "bold"), f" at {visible(finding.where)}"
    )
    origins = [words.origin(finding)]
    if brief:  # the longest that fits on the line; an unusual status is never left out
        status = finding.status * (finding.status != "confirmed")
        origins += [", ".join(filter(None, [f"found by {finding.stage}", status])), status]
    origin = next((text for text in origins if head.cell_len + len(text) + 2 <= console.width), origins[-1])
    console.print(head.append(f"  {visible(origin)}" * bool(origin), "dim"))
    if whole and not finding.call:  # else its message, below, says so
        _indented(console, NO_INPUT)
    for call in filter(None, [finding.call, *finding.other_calls * whole]):
        cut = (
            f"{call[:_LONGEST_CALL]}... (`report --all` shows it whole)"
            if len(call) > _LONGEST_CALL and not whole
            else call
        )
        console.print(Text("  " + visible(cut), "cyan"), soft_wrap=True)  # one line, so that it can be pasted
    if not whole:
        hint = "".join(f"  [when {suspect.what}, {suspect.where}]" for suspect in finding.suspects[:1])
        line = visible(finding.message)
        line = line + visible(hint) if len(line + hint) < console.width - 2 else line
        if line.strip():
            console.print(Text("  " + line.strip(), "dim"), no_wrap=True, overflow="ellipsis")
        return
    _indented(console, finding.traceback.rstrip() or finding.message)
    for suspect in finding.suspects:
        _indented(
            console,
            f"suspect: {suspect.what} at {suspect.where}, in {suspect.failing:.0%} of its failures and "
            f"{suspect.passing:.1%} of other tests",
        )
    if finding.output:
        _indented(console, f"output:\n{finding.output.rstrip()}")


def _print_findings(console: Console, findings: list[Finding], whole: bool, brief: bool = False) -> None:
    standing = [finding for finding in findings if finding.status != "fixed"]
    shown = findings if whole else standing[: 3 if brief else _MOST_FINDINGS]
    for finding in shown:
        _print_finding(console, finding, whole, brief)
    more, fixed = len(standing) - len(shown), len(findings) - len(standing)
    if not whole and (more or fixed):
        parts = [f"{more} more"] * bool(more) + [f"{fixed} fixed"] * bool(fixed)
        say(console, f"{' and '.join(parts)}: `fuzzgauge report --all` lists them.", "dim")
    if findings:
        console.print()


def _print_classes(console: Console, report: Report, name: str, profile: ProfileResult, whole: bool) -> None:
    classes = sorted(profile.classes.items(), key=lambda item: (not item[1].failures, -item[1].declared))
    shown = dict(classes if whole else classes[:_MOST_CLASSES])
    rows = [
        (k, f"{c.declared:.1%}", f"{c.observed:.1%}", f"{c.tests:,}", f"{c.failures:,}")
        for k, c in profile.classes.items()
        if k in shown
    ]
    title = ("Operation" if report.per == "sequence" else "Class") + f" ({name})" * (len(report.profiles) > 1)
    head = (title, "declared", "observed", "tests", "failures")
    kept = (0, 3, 4) if console.width < _NARROW else range(5)
    console.print(table([[row[i] for i in kept] for row in rows], [head[i] for i in kept], right=(1, 2, 3, 4)))
    if len(classes) > len(shown):
        say(console, f"and {len(classes) - len(shown)} more", "dim")
    console.print()


def _print_criteria(console: Console, criteria: Criteria, whole: bool) -> None:
    needed = f"  w needed: {words.estimate(criteria.w_needed, least=1)}, {words.source(criteria.w_needed)}"
    plain = criteria.w_needed.source == "assumed" and criteria.w_needed.value == criteria.w
    console.print(
        Text.assemble(
            ("Criteria  ", "bold"), words.criteria_summary(criteria), ("  w is assumed" if plain else needed, "dim")
        )
    )
    if untried := [row.what for row in criteria.rows if row.kind == "boundary" and row.status == "unreached"]:
        listed = untried if whole else untried[:2]
        _indented(
            console,
            f"boundaries never tried: {'; '.join(listed)}" + f"; and {len(untried) - 2} more" * (listed != untried),
        )
    uncalled = {row.id for row in criteria.rows if row.kind == "function" and row.status == "unreached"}
    if (idle := sum(row.function in uncalled for row in criteria.rows)) > criteria.total / 2:
        _indented(console, f"{idle:,} lie in functions that no test called; `cover` narrows the code that counts")
    wanting = [
        r for r in criteria.rows if r.status in ("short", "unreached") and r.function and r.function not in uncalled
    ]
    if whole and wanting:
        rows = [(row.where, row.status, str(row.distinct), row.what) for row in wanting[:_MOST_CRITERIA]]
        console.print(table(rows, ("Where", "status", "distinct", "criterion"), right=(2,)))
        if len(wanting) > len(rows):
            say(console, f"and {len(wanting) - len(rows):,} more, which the HTML report and the JSON list", "dim")
    console.print()


def _print_figures(console: Console, report: Report, name: str, profile: ProfileResult, brief: bool = False) -> None:
    basis = f"  from {words.counted(profile.tests, 'use test')}, with {profile.failure_rate.confidence:.0%} intervals"
    console.print(
        Text.assemble((visible("Reliability" + f" ({name})" * (len(report.profiles) > 1)), "bold"), (basis, "dim"))
    )
    rows = words.figures(profile, words.use_speed(report))
    if brief:
        rows = [row for row in rows[:-1] if row[2] and not row[0].endswith("K")]
    if console.width >= _NARROW:
        console.print(Padding(table(rows, dim=(2,)), (0, 0, 0, 2), expand=False))
        return
    for label, value, source in rows:
        _indented(console, f"{label}: {value}" + f", {source}" * (source not in ("", "measured")), "")


def _print_releases(console: Console, report: Report, whole: bool) -> None:
    rows = [
        (
            f"{each.number}{' (this)' * (each.number == report.release)}",
            each.started[:10],
            f"{each.tests:,}",
            str(each.findings),
            words.estimate(each.failure_rates["default"], words.rate) if "default" in each.failure_rates else "",
        )
        for each in (report.releases if whole else report.releases[-3:])
    ]
    console.print()
    console.print(table(rows, ("Release", "since", "tests", "findings", "failure rate"), right=(2, 3)))


def _print_full(console: Console, report: Report, whole: bool) -> None:
    _print_findings(console, report.findings, whole)
    for name, profile in report.profiles.items():
        if len(profile.classes) > 1:
            _print_classes(console, report, name, profile, whole)
    _print_criteria(console, report.criteria, whole)
    for name, profile in report.profiles.items():
        _print_figures(console, report, name, profile)
    if len(report.releases) > 1:
        _print_releases(console, report, whole)
    _print_notices(console, report, words.CAVEAT)
    say(console, words.effort(report), "dim")


def _print_brief(console: Console, report: Report) -> None:
    """For a small window: no tables of classes or releases, and only the figures that say something."""
    _print_findings(console, report.findings, False, brief=True)
    for name, profile in report.profiles.items():
        _print_figures(console, report, name, profile, brief=True)
    console.print(Text.assemble(("Criteria  ", "bold"), words.criteria_summary(report.criteria)))
    _print_notices(console, report, words.SHORT_CAVEAT)
    ending = f"; {words.ENDINGS[report.ended]}" if report.ended in _NOTABLE_ENDINGS else ""
    tests = words.counted(words.total_tests(report), "test")
    say(
        console, f"{tests} in {report.seconds:.1f} s, seed {report.seed}{ending}. More: `fuzzgauge report --all`", "dim"
    )


def _print_notices(console: Console, report: Report, caveat: str) -> None:
    for notice in words.notices(report):
        say(console, notice, "yellow")
    if report.profiles:
        say(console, caveat, "dim")


def print_report(console: Console, report: Report, whole: bool = False, files: Iterable[tuple[str, str]] = ()) -> None:
    """`files` are the label and path of each file that was written."""
    files, style = list(files), f"bold {colour_of(report.exit_code)}"

    def show(brief: bool) -> None:
        say(console, report.verdict, style)
        console.print()
        _print_brief(console, report) if brief else _print_full(console, report, whole)
        print_files(console, files)

    def fits(brief: bool) -> bool:
        with console.capture() as capture:
            show(brief)
        lines = map(Text.from_ansi, capture.get().rstrip("\n").split("\n"))
        return sum(math.ceil(line.cell_len / console.width) or 1 for line in lines) < console.height

    brief = not whole and console.file.isatty() and not fits(False)
    show(brief)
    if brief and not fits(True):  # it has scrolled away
        say(console, report.verdict, style)


def print_files(console: Console, files: Iterable[tuple[str, str]]) -> None:
    for label, path in files:
        console.print(Text(visible(f"{label}: {words.near_path(path)}")), soft_wrap=True)


def print_outcomes(console: Console, outcomes: Sequence[Outcome]) -> None:
    """The table that closes a run of several profiles."""
    rows = [outcome.row() for outcome in outcomes]
    columns = 2 if console.width < _NARROW else len(COLUMNS)
    grid = table([row[:columns] for row in rows], COLUMNS[:columns], right=(2,))
    for line, outcome in zip(grid.rows, outcomes):
        line.style = colour_of(outcome.exit_code)
    console.print(grid)
    say(console, tally(outcomes), "bold")
