"""`fuzzgauge report` on a package."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ... import __version__
from ..._errors import SetupError
from ..._figures.package import PackageReport, TargetResult, target_result
from ..._render.package import package_markdown
from ..._store.database import Store
from ..._store.index import Index, read_index
from ..._targets.kinds import read_draft
from ..options import PathLike, append_file, write_file
from ..report import has_changed, try_page, write_summaries
from .opening import Place


def own_index(place: Place) -> Index | None:
    index = read_index(place.folder)
    if index and place.home and index.home and Path(index.home).is_file() and not Path(index.home).samefile(place.home):
        raise SetupError(f"this is the campaign of {index.home}; give {place.home} another with --out", place.folder)
    return index


def index_of(place: Place) -> Index:
    if not (index := own_index(place)):
        raise SetupError(
            "there is no campaign here; `fuzzgauge run` makes one, and --out names its folder", place.folder
        )
    return index


def report_of(place: Place, index: Index, results: list[TargetResult]) -> PackageReport:
    return PackageReport(
        place.source,
        str(place.folder),
        place.out,
        results,
        index.notices,
        index.seconds,
        index.ended,
        index.is_from_tests,
        index.against,
    )


def page_of(report: PackageReport) -> Path:
    return Path(report.folder) / "report.html"


def _write_page(path: PathLike, report: PackageReport) -> None:
    try:
        from ..._render.html import render_package
    except Exception as error:  # the user's project may pin an old version of one of these
        raise SetupError(f"Jinja2 or pygal is too old or broken: {type(error).__name__}: {error}", path) from None
    write_file(path, render_package(report, __version__))


def leave_page(report: PackageReport) -> PackageReport:
    notice = try_page(page_of(report), lambda page: _write_page(page, report))
    return replace(report, notices=[*report.notices, notice]) if notice else report


def write_files(report: PackageReport, html: str | None, junit: PathLike | None, markdown: str | None) -> None:
    write_summaries(report.outcomes, junit, None)
    if markdown:
        append_file(markdown, package_markdown(report))
    if html:
        _write_page(html, report)


def stored_report(place: Place, known: Sequence[str], with_rates: bool) -> PackageReport:
    """Nothing is imported. Only JSON and JUnit show the rates of each target."""
    index, results, is_stale = index_of(place), [], False
    for entry in index.entries:
        if not entry.folder:
            results.append(TargetResult(entry))
            continue
        own = read_draft(entry.profile).settings.get("known", ()) if Path(entry.profile).is_file() else ()
        with Store(place.folder / entry.folder) as store:
            results.append(target_result(entry, store, {*known, *own}, with_rates))
            is_stale = is_stale or has_changed(store.campaign)
    index.notices += ["The code has changed since this run, so this report is of the earlier code."] * is_stale
    return report_of(place, index, results)
