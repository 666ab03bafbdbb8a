"""A job summary in GitHub's Markdown. Users' text goes in only through `escaped` and `block`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from .._figures.outcome import Outcome
from .._figures.results import Comparison, Report
from .._figures.summary import unfixed
from .._wording import counted, visible
from . import advice, comparison, words
from .outcome import COLUMNS, account, as_named, cells, replay_command, tally

_MOST_FINDINGS = 10  # of one profile
_LONGEST_BLOCK = 4000  # characters
_MOST_BYTES = 900_000  # GitHub drops a step's whole summary if it is over 1 MiB


def escaped(text: str) -> str:
    """Escapes what GitHub would take for markup, an emoji, a mention or a link."""
    return re.sub(r"[\\`*_\[\]<>|~&#$@]|:(?=\S)|(?<=www)\.|^[-+]", r"\\\g<0>", visible(text))


def block(text: str) -> str:
    text = visible(text, "\n")
    if len(text) > _LONGEST_BLOCK:  # the call is at the start and the exception at the end
        half = _LONGEST_BLOCK // 2
        text = f"{text[:half]}\n[{len(text) - 2 * half:,} characters left out]\n{text[-half:]}"
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest_run + 1)  # so that nothing in the text can close the block
    return f"{fence}text\n{text}\n{fence}"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [[*map(escaped, head)], ["---"] * len(head), *([*map(escaped, row)] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _advice(outcome: Outcome, report: Report, text: str) -> str:
    return escaped(words.with_target(text, as_named(outcome, report)))


def _findings(outcome: Outcome, report: Report) -> Iterator[str]:
    standing = unfixed(report)
    for finding in standing[:_MOST_FINDINGS]:
        yield f"#### {escaped(f'{finding.id}: {words.headline(finding)}')}"
        origin = words.origin(finding, report.per)
        yield escaped(f"{origin[0].upper()}{origin[1:]}.")
        yield block(account(finding, replay_command(outcome, report, finding)))
    if len(standing) > _MOST_FINDINGS:
        yield _advice(
            outcome, report, f"And {len(standing) - _MOST_FINDINGS} more: `fuzzgauge report --all` lists them."
        )


def changes(compared: Comparison, fixes: list[str]) -> Iterator[str]:
    if fixes:
        yield "**Fixed:**"
        yield "\n".join(f"- {escaped(line)}" for line in fixes[:_MOST_FINDINGS])
    yield from map(escaped, comparison.reach(compared)[:1])
    if lines := compared.unreached:
        listed = block("\n".join(f"{each.file}:{each.line}  {each.text}" for each in lines))
        yield f"<details><summary>Changed lines that no test reached</summary>\n\n{listed}\n\n</details>"


def _comparison(outcome: Outcome, report: Report, compared: Comparison) -> Iterator[str]:
    """For a pull request: what differs comes first."""
    for name, profile in report.profiles.items():
        (label, value, _), tests = words.figures(report, profile)[0], counted(profile.tests, "use test")
        yield escaped(f"{words.for_usage(label.capitalize(), name, report.profiles)}: {value}, from {tests}.")
    yield from _findings(outcome, report)
    yield from changes(compared, comparison.fixes(report.findings, report.per))
    yield from (f"> {escaped(notice.strip())}" for notice in words.notices(report))
    yield _advice(outcome, report, f"Next: {advice.next_step(report)} {words.effort(report)}")


def _section(outcome: Outcome) -> Iterator[str]:
    yield f"### {escaped(outcome.profile)}"
    if not (report := outcome.report):
        yield "**Skipped.**" if outcome.skipped else "**No result.**"
        yield block(outcome.skipped or outcome.error)
        return
    yield f"**{escaped(report.verdict)}**"
    if report.comparison:
        yield from _comparison(outcome, report, report.comparison)
        return
    for name, profile in report.profiles.items():
        title = words.for_usage("Reliability", name, report.profiles)
        basis = f"{counted(profile.tests, 'use test')}, {100 * profile.failure_rate.confidence:g}% intervals"
        yield table((title, basis, "source"), words.figures(report, profile))
        if report.has_routes:
            rows = ((route, f"{own.declared:.1%}", *words.route_cells(own)) for route, own in profile.classes.items())
            yield table(("Route", "share", "failure rate", "5xx in the log"), rows)
    yield _advice(outcome, report, f"Next: {advice.next_step(report)}")
    yield escaped(f"Criteria: {words.criteria_summary(report.criteria)}. {words.effort(report)}")
    yield from (f"> {escaped(notice.strip())}" for notice in words.notices(report))
    yield from _findings(outcome, report)


def render_markdown(outcomes: Sequence[Outcome]) -> str:
    parts = ["## fuzzgauge"]
    if len(outcomes) > 1:
        parts += [f"**{tally(outcomes)}**", table(COLUMNS, map(cells, outcomes))]
    room = _MOST_BYTES - len("".join(parts).encode())
    for outcome in outcomes:
        section = "\n\n".join(_section(outcome))
        room -= len(section.encode())
        if room < 0:
            parts.append("The other profiles' details would make this summary too long.")
            break
        parts.append(section)
    reports = (outcome.report for outcome in outcomes if outcome.report and outcome.report.profiles)
    parts += dict.fromkeys(words.caveat(report, True) for report in reports)
    return "\n\n".join(parts) + "\n"
