"""The report on one screen. Users' text only ever goes in as Text, with control characters escaped."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from ..._exit_codes import GOAL_MISSED, INTERRUPTED, PASSED
from ..._figures import summary
from ..._figures.outcome import Outcome
from ..._figures.results import Comparison, Criteria, Finding, ProfileResult, Report
from ..._wording import counted, rate, visible
from .. import advice, comparison, words
from ..gaps import NO_INPUT
from ..outcome import COLUMNS, cells, tally
from .layout import INDENT, indented, say, table
from .screen import Console, Text

# How much is shown without `--all`.
_MOST_FINDINGS = 5
_MOST_FINDINGS_IN_BRIEF = 3
_MOST_CLASSES = 6
_MOST_RELEASES = 3
_LONGEST_CALL = 600

_MOST_CRITERIA = 50  # with `--all`
_NARROW = 60  # a window with fewer characters in a line gets fewer columns in its tables
_GAP = "  "
_MORE = "More: `fuzzgauge report --all`"
_NOTABLE_ENDINGS = ("interrupted", "killed", "plateau", "missed")
_COLOURS = {PASSED: "green", GOAL_MISSED: "yellow", INTERRUPTED: "yellow"}


def colour_of(exit_code: int) -> str:
    return _COLOURS.get(exit_code, "red")


def _indented(console: Console, text: str, style: str = "dim") -> None:
    console.print(indented(Text(visible(text, "\n"), style)))


def _origin_within(finding: Finding, per: str, room: int) -> str:
    """The longest form of a finding's origin that fits. Its rate and an unusual status are given even if not."""
    status = "" if finding.status == "confirmed" else finding.status
    often = words.frequency(finding, per)
    shorter = [often, f"found by {finding.stage}", status], [often, status]
    forms = [words.origin(finding, per), *(", ".join(filter(None, parts)) for parts in shorter)]
    return next((form for form in forms if len(form) <= room), forms[-1])


def _print_heading(console: Console, finding: Finding, per: str, brief: bool) -> None:
    colour = {"known": "yellow", "fixed": "green"}.get(finding.status, "red")
    head = Text.assemble(
        (finding.id, f"bold {colour}"), _GAP, (visible(finding.error), "bold"), f" at {visible(finding.where)}"
    )
    room = console.width - head.cell_len - len(_GAP)
    origin = _origin_within(finding, per, room) if brief else words.origin(finding, per)
    if origin:
        head.append(_GAP + visible(origin), "dim")
    console.print(head)


def _print_call(console: Console, call: str) -> None:
    """On one line however long, so that it can be pasted."""
    if call:
        console.print(Text(" " * INDENT + visible(call), "cyan"), soft_wrap=True)


def print_gist(console: Console, finding: Finding) -> None:
    """The call, and one line with the message and, if there is room, the first suspect."""
    call = finding.call
    if len(call) > _LONGEST_CALL:
        call = f"{call[:_LONGEST_CALL]}... (`report --all` shows it whole)"
    _print_call(console, call)
    _print_call(console, finding.curl if len(finding.curl) <= 2 * _LONGEST_CALL else "")
    for outcome in comparison.outcomes(finding):
        console.print(Text(" " * INDENT + visible(outcome)), no_wrap=True, overflow="ellipsis")
    if finding.old and not finding.path:
        return
    line = visible(finding.message)
    if finding.suspects:
        hint = f"  [when {finding.suspects[0].what}, {finding.suspects[0].where}]"
        if len(line + hint) < console.width - INDENT:
            line += visible(hint)
    if line.strip():
        console.print(Text(" " * INDENT + line.strip(), "dim"), no_wrap=True, overflow="ellipsis")


def print_details(console: Console, finding: Finding) -> None:
    if not finding.call:
        _indented(console, NO_INPUT)
    for call in [finding.call, finding.curl, *finding.other_calls]:
        _print_call(console, call)
    if finding.old:
        _indented(console, "\n".join([*comparison.outcomes(finding), finding.message]), "")
    if text := finding.traceback.rstrip() or ("" if finding.old else finding.message):
        _indented(console, text)
    for suspect in finding.suspects:
        _indented(
            console,
            f"suspect: {suspect.what} at {suspect.where}, in {suspect.failing:.0%} of its failures and "
            f"{suspect.passing:.1%} of other tests",
        )
    if finding.output:
        _indented(console, f"output:\n{finding.output.rstrip()}")


def _print_findings(console: Console, report: Report, named: Sequence[str], whole: bool, brief: bool = False) -> None:
    unfixed = summary.unfixed(report)
    most = _MOST_FINDINGS_IN_BRIEF if brief else _MOST_FINDINGS
    shown = report.findings if whole else unfixed[:most]
    print_body = print_details if whole else print_gist
    for finding in shown:
        _print_heading(console, finding, report.per, brief)
        print_body(console, finding)
    fixes = comparison.fixes(report.findings, report.per) if report.comparison else []
    if len(shown) + len(fixes) < len(report.findings):
        hidden = {"more": len(unfixed) - len(shown), "fixed": len(report.findings) - len(unfixed) - len(fixes)}
        parts = [f"{n} {word}" for word, n in hidden.items() if n]
        rest = f"{' and '.join(parts)}: `fuzzgauge report --all` lists them."
        say(console, words.with_target(rest, named), "dim")
    if report.findings and (shown or not fixes):
        console.print()
    if report.comparison:
        print_changes(console, report.comparison, fixes, whole)


def print_changes(console: Console, compared: Comparison, fixes: list[str], whole: bool) -> None:
    for line in fixes if whole else fixes[:_MOST_FINDINGS]:
        console.print(Text.assemble(("Fixed  ", "bold green"), visible(line)))
    if not whole and fixes[_MOST_FINDINGS:]:
        say(console, f"and {len(fixes) - _MOST_FINDINGS:,} more", "dim")
    for number, line in enumerate(lines := comparison.reach(compared, whole)):
        console.print(Text(" " * INDENT + visible(line)) if number else Text.assemble(("Change  ", "bold"), line))
    if fixes or lines:
        console.print()


def _print_classes(console: Console, report: Report, name: str, profile: ProfileResult, whole: bool) -> None:
    """Where not all are shown, those with failures are chosen first, then the largest."""
    classes = sorted(profile.classes.items(), key=lambda item: (not item[1].failures, -item[1].declared))
    shown = dict(classes if whole else classes[:_MOST_CLASSES])
    rows: list[tuple[str, ...]] = [
        (k, f"{c.declared:.1%}", f"{c.observed:.1%}", f"{c.tests:,}", f"{c.failures:,}")
        for k, c in profile.classes.items()
        if k in shown
    ]
    title = words.for_usage("Operation" if report.per == "sequence" else "Class", name, report.profiles)
    head: tuple[str, ...] = (title, "declared", "observed", "tests", "failures")
    counts_only = (0, 3, 4)
    if report.has_routes:
        rows = [(row[0], row[1], *row[3:], *words.route_cells(profile.classes[row[0]])) for row in rows]
        head = (words.for_usage("Route", name, report.profiles), "share", "tests", "failures", "failure rate")
        head, counts_only = (*head, *["5xx in the log"] * (profile.observed_5xx is not None)), (0, 2, 3)
    kept = counts_only if console.width < _NARROW else range(len(head))
    console.print(
        table(
            [[row[i] for i in kept] for row in rows],
            [head[i] for i in kept],
            right=(1, 2, 3) if report.has_routes else (1, 2, 3, 4),
        )
    )
    if len(classes) > len(shown):
        say(console, f"and {len(classes) - len(shown)} more", "dim")
    console.print()


def _print_reach(console: Console, criteria: Criteria) -> None:
    console.print(Text.assemble(("Reached  ", "bold"), words.reached(criteria)))
    if apart := words.out_of_reach(criteria):
        _indented(console, f"not counted: {apart}")


def _print_some(console: Console, rows: Sequence[Sequence[str]], head: Sequence[str], right: Sequence[int]) -> None:
    if rows:
        console.print(table(rows[:_MOST_CRITERIA], head, right=right))
    if len(rows) > _MOST_CRITERIA:
        say(console, f"and {len(rows) - _MOST_CRITERIA:,} more, which the JSON lists", "dim")


def _print_criteria(console: Console, criteria: Criteria) -> None:
    console.print(Text.assemble(("Criteria  ", "bold"), words.criteria_summary(criteria)))
    if promise := words.promise(criteria):
        _indented(console, promise)
    untested, apart = summary.untested(criteria), criteria.out_of_reach
    if untested.boundaries:
        _indented(console, f"boundaries never tried: {'; '.join(row.what for row in untested.boundaries)}")
    if uncalled := untested.in_uncalled_functions:
        _indented(console, f"{uncalled:,} lie in functions that no test has called yet")
    rows = [(row.where, row.status, f"{row.distinct} of {row.w}", row.what) for row in untested.in_called_functions]
    _print_some(console, rows, ("Where", "status", "distinct", "criterion"), (2,))
    functions = [(function.where, function.name, f"{function.criteria:,}") for function in apart.functions]
    _print_some(console, functions, ("Nothing leads to", "function", "criteria"), (2,))
    _print_some(console, [(module,) for module in apart.modules], ("No test imported",), ())
    console.print()


def _print_figures(console: Console, report: Report, name: str, profile: ProfileResult, whole: bool = False) -> None:
    title = words.for_usage("Reliability", name, report.profiles)
    basis = f"  from {counted(profile.tests, 'use test')}; {words.sureness(profile.failure_rate)}"
    console.print(Text.assemble((visible(title), "bold"), (basis, "dim")))
    rows = words.figures(report, profile) + (words.model_figures(report, profile) if whole else [])
    if console.width >= _NARROW:
        console.print(indented(table(rows, dim=(2,))))
        return
    for label, value, source in rows:
        line = f"{label}: {value}" if source in ("", "measured") else f"{label}: {value}, {source}"
        _indented(console, line, style="")


def _print_next(console: Console, report: Report, named: Sequence[str]) -> None:
    console.print(Text.assemble(("Next  ", "bold"), visible(words.with_target(advice.next_step(report), named))))


def _print_releases(console: Console, report: Report, whole: bool) -> None:
    rows = [
        (
            f"{each.number} (this)" if each.number == report.release else str(each.number),
            each.started[: len("YYYY-MM-DD")],
            f"{each.tests:,}",
            str(each.findings),
            words.estimate(each.failure_rates["default"], rate) if "default" in each.failure_rates else "",
        )
        for each in (report.releases if whole else report.releases[-_MOST_RELEASES:])
    ]
    console.print()
    console.print(table(rows, ("Release", "since", "tests", "findings", "failure rate"), right=(2, 3)))


def _print_full(console: Console, report: Report, named: Sequence[str], whole: bool) -> None:
    """Without `whole`, nothing that needs statistics: what broke, how often, what fixes buy, and what to do."""
    _print_findings(console, report, named, whole)
    for name, profile in report.profiles.items():
        if len(profile.classes) > 1:
            _print_classes(console, report, name, profile, whole)
    if whole:
        _print_criteria(console, report.criteria)
    for name, profile in report.profiles.items():
        _print_figures(console, report, name, profile, whole)
    _print_reach(console, report.criteria)
    _print_next(console, report, named)
    if len(report.releases) > 1:
        _print_releases(console, report, whole)
    console.print()
    _print_notices(console, report, words.with_target(words.caveat(report, bool(summary.unfixed(report))), named))
    say(
        console,
        words.effort(report) + ("" if whole or report.ended == "files" else f" {words.with_target(_MORE, named)}"),
        "dim",
    )


def _print_brief(console: Console, report: Report, named: Sequence[str]) -> None:
    """For a small window: no tables of classes or releases."""
    _print_findings(console, report, named, whole=False, brief=True)
    for name, profile in report.profiles.items():
        _print_figures(console, report, name, profile)
    _print_next(console, report, named)
    _print_notices(console, report, words.with_target(words.caveat(report, False), named))
    ending = f"; {words.ENDINGS[report.ended]}" if report.ended in _NOTABLE_ENDINGS else ""
    tests = counted(summary.total_tests(report), "test")
    say(
        console,
        f"{tests} in {report.seconds:.1f} s, seed {report.seed}{ending}. {words.with_target(_MORE, named)}",
        "dim",
    )


def _print_notices(console: Console, report: Report, caveat: str) -> None:
    for notice in words.notices(report):
        say(console, notice, "yellow")
    if report.profiles:
        say(console, caveat, "dim")


def print_report(
    console: Console,
    report: Report,
    whole: bool = False,
    files: Iterable[tuple[str, str]] = (),
    named: Sequence[str] = (),
) -> None:
    """`whole` leaves nothing out. Otherwise a terminal that the report would not fit gets a brief one.

    `files` are the label and path of each file that was written. For `named`, see `words.with_target`.
    """
    files, style = list(files), f"bold {colour_of(report.exit_code)}"

    def show(brief: bool) -> None:
        say(console, report.verdict, style)
        console.print()
        if brief:
            _print_brief(console, report, named)
        else:
            _print_full(console, report, named, whole)
        print_files(console, files)

    def fits(brief: bool) -> bool:
        with console.capture() as capture:
            show(brief)
        lines = map(Text.from_ansi, capture.get().rstrip("\n").split("\n"))
        height = sum(max(1, math.ceil(line.cell_len / console.width)) for line in lines)
        return height < console.height

    brief = not whole and console.file.isatty() and not fits(False)
    show(brief)
    if brief and not fits(True):  # the verdict has scrolled out of sight
        say(console, report.verdict, style)


def print_files(console: Console, files: Iterable[tuple[str, str]]) -> None:
    for label, path in files:
        console.print(Text(visible(f"{label}: {words.near_path(path)}")), soft_wrap=True)


def print_outcomes(console: Console, outcomes: Sequence[Outcome]) -> None:
    """The table that closes a run of several profiles."""
    rows = [cells(outcome) for outcome in outcomes]
    columns = 2 if console.width < _NARROW else len(COLUMNS)
    grid = table([row[:columns] for row in rows], COLUMNS[:columns], right=(2,))
    for line, outcome in zip(grid.rows, outcomes):
        line.style = colour_of(outcome.exit_code)
    console.print(grid)
    say(console, tally(outcomes), "bold")
