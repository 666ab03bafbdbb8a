"""`fuzzgauge.report`."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.util import decode_source
from pathlib import Path

from .. import __version__
from .._errors import SetupError
from .._figures.build import build_report
from .._figures.outcome import Outcome
from .._figures.results import Report
from .._profile.draft import campaign_name
from .._render.junit import render_junit
from .._render.markdown import render_markdown
from .._store.database import Store, campaign_folder
from .._store.records import Campaign
from .._targets.kinds import read_draft
from .against import latest
from .options import PathLike, append_file, write_file


def has_changed(campaign: Campaign) -> bool:
    """Whether a source file now differs from its stored copy. A file that is gone does not count."""
    sources = [(Path(source.path), source.text) for source in campaign.sources.values()]
    try:
        return any(path.is_file() and decode_source(path.read_bytes()) != text for path, text in sources)
    except (OSError, SyntaxError, ValueError):
        return True


def _write_page(path: PathLike, result: Report, campaign: Campaign, profile: str) -> None:
    try:
        from .._figures.page import build_page
        from .._render.html import render_html
    except Exception as error:  # the user's project may pin an old version of one of these
        cause = f"Jinja2, pygal or SciPy is too old or broken: {type(error).__name__}: {error}"
        raise SetupError(cause, path) from None
    is_default = Path(result.folder).absolute() == campaign_folder(campaign_name(profile), None)
    out = None if is_default else result.folder
    write_file(path, render_html(build_page(result, campaign), profile, out, __version__))


def page_of(result: Report) -> Path:
    return Path(result.folder) / "report.html"


def try_page(page: Path, write: Callable[[Path], None]) -> str:
    """Gives a notice if the page cannot be written, which does not fail a finished run."""
    try:
        write(page)
    except Exception as error:
        with contextlib.suppress(OSError):  # an earlier run's page would pass for this one's
            page.unlink()
        cause = error.cause if isinstance(error, SetupError) else f"{type(error).__name__}: {error}"
        return f"There is no report.html ({cause})."
    return ""


def leave_page(result: Report, campaign: Campaign, profile: str) -> Report:
    """Writes the page into the campaign's folder."""
    notice = try_page(page_of(result), lambda page: _write_page(page, result, campaign, profile))
    return replace(result, notices=[*result.notices, f"{notice} The campaign is saved."]) if notice else result


def write_summaries(outcomes: Sequence[Outcome], junit: PathLike | None, markdown: PathLike | None) -> None:
    """Writes each file that is named. The Markdown is appended, and is written even if the JUnit file cannot be."""
    try:
        if junit:
            write_file(junit, render_junit(outcomes))
    finally:
        if markdown:
            append_file(markdown, render_markdown(outcomes))


def report(
    profile: PathLike,
    *,
    out: PathLike | None = None,
    html: PathLike | None = None,
    junit: PathLike | None = None,
    markdown: PathLike | None = None,
    coverage: PathLike | None = None,
    against: PathLike | None = None,
) -> Report:
    """The stored campaign of a profile, also written to each file that is named. `markdown` is appended to.

    Only `coverage` imports the target: it runs the kept inputs under coverage.py, and writes its data file.
    """
    source = os.fspath(profile)
    draft = read_draft(source)
    with Store(latest(campaign_folder(draft.name, out), against)) as store:
        result = build_report(store, draft.settings.get("known", ()))
        if has_changed(store.campaign):
            notice = "The code has changed since this campaign ran, so these figures are for the earlier code."
            result = replace(result, notices=[*result.notices, notice])
        write_summaries([Outcome(source, result.exit_code, result)], junit, markdown)
        if html:
            _write_page(html, result, store.campaign, source)
        if coverage:
            from .._supervision.session import Session
            from .coverage_data import write_coverage

            draft.subject = replace(draft.subject, arguments=tuple(store.campaign.release.setting.arguments))
            with Session(draft) as session:
                write_coverage(session, store, Path(coverage))
        return result
