"""The report as one HTML file, without scripts and without anything to fetch."""

from __future__ import annotations

import shlex
from pathlib import Path

import jinja2
from markupsafe import Markup

from ... import __version__
from ..._figures.results import Report
from ..._profile.draft import campaign_name
from ..._store.database import campaign_folder
from ..._store.records import Campaign
from ...stats import Estimate
from .. import gaps, words
from . import discovery, rates, sieve, source
from .calibration import calibration_of


def _shown(value: object) -> object:
    """Inputs and messages may hold control characters, and surrogates that no file can."""
    return words.visible(value, "\n\t") if isinstance(value, str) and not isinstance(value, Markup) else value


def _with_code(text: str) -> Markup:
    """What stands between backticks is set as code."""
    parts = words.visible(text).split("`")
    return Markup().join(Markup("<code>{}</code>").format(part) if i % 2 else part for i, part in enumerate(parts))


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
    environment.globals.update(gaps=gaps, words=words, shape=_shape, version=__version__)
    return environment


def _shape(k: Estimate) -> str:
    return words.estimate(k, "{:.2f}".format, -1)


def render_html(report: Report, campaign: Campaign, profile: str) -> str:
    """`profile` is the path or module:function as the user gave it, for the commands that the page shows."""
    is_default = Path(report.folder).absolute() == campaign_folder(campaign_name(profile), None)

    def command(name: str, *args: str) -> str:
        return shlex.join(["fuzzgauge", name, profile, *args, *(() if is_default else ("--out", report.folder))])

    files = source.listings(report, campaign)
    template = _environment().get_template("report.html")
    return template.render(
        report=report,
        release=campaign.release,
        command=command,
        discoveries={usage: discovery.charts(report, campaign, usage) for usage in report.profiles},
        rates={usage: rates.chart(report, campaign, usage) for usage in report.profiles},
        sieve=sieve.sieve_of(report),
        files=files,
        anchors={f"{file.name}:{n}": f"{file.anchor}-{n}" for file in files if file.lines for n in file.linked},
        calibration=calibration_of(campaign.calibrations.get(campaign.release.code)),
    )
