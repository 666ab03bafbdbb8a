"""The report as one HTML file, without scripts and without anything to fetch."""

from __future__ import annotations

import shlex
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup

from ..._exit_codes import FINDINGS, OUR_FAULT, PASSED
from ..._figures import summary
from ..._figures.package import PackageReport
from ..._figures.page import Page
from ..._wording import counted, rate, visible
from .. import advice, comparison, gaps, package, words
from . import calibration, discovery, rates, sieve, source

_HEADER_COLOURS = {PASSED: "green", FINDINGS: "red", OUR_FAULT: "red"}  # any other exit code is amber


def _shown(value: object) -> object:
    """Escapes control characters, and lone surrogates, which cannot be written to a file."""
    return visible(value, "\n\t") if isinstance(value, str) and not isinstance(value, Markup) else value


def _with_code(text: str) -> Markup:
    """What stands between backticks is set as code."""
    parts = visible(text).split("`")
    return Markup().join(Markup("<code>{}</code>").format(part) if i % 2 else part for i, part in enumerate(parts))


@cache  # compiling the templates takes longer than a small campaign
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(n="{:,}".format, percent="{:.1%}".format, code=_with_code)
    environment.globals.update(
        advice=advice,
        comparison=comparison,
        gaps=gaps,
        words=words,
        summary=summary,
        source=source,
        counted=counted,
        rate=rate,
    )
    return environment


def render_html(page: Page, profile: str, out: str | None, version: str) -> str:
    """The commands on the page name `profile` as the user gave it, and `out` as the campaign's folder if it is set."""
    report = page.report
    out_flag = ["--out", out] if out else []

    def command(name: str, *args: str) -> str:
        return shlex.join(["fuzzgauge", name, profile, *args, *out_flag])

    template = _environment().get_template("report.html")
    return template.render(
        page=page,
        report=report,
        version=version,
        command=command,
        header_colour=_HEADER_COLOURS.get(report.exit_code, "amber"),
        discoveries={usage: discovery.charts(page, usage) for usage in report.profiles},
        rates={usage: rates.chart(page, usage) for usage in report.profiles},
        sieve=page.sieve,
        sieve_chart=sieve.chart(page),
        files=page.files,
        anchors=source.anchors(page.files),
        calibration=calibration.section(page.calibration) if page.calibration else None,
    )


def render_package(report: PackageReport, version: str) -> str:
    colour = _HEADER_COLOURS.get(report.exit_code, "amber")
    return (
        _environment()
        .get_template("package.html")
        .render(report=report, package=package, version=version, colour=colour)
    )
