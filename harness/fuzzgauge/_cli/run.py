from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from .._errors import SetupError
from . import completion
from .common import FOLDER, console, html_option, json_option, junit_option, markdown_option, whole_number

_OF_ONE_PROFILE = ("html", "corpus", "dictionary", "save_weightings")


@click.command(epilog="Example: fuzzgauge run profiles/tomllib.yaml --time 1m")
@click.argument("profiles", nargs=-1, required=True, type=click.Path(readable=False), metavar="PROFILE...")
@click.option("--time", metavar="TIME", help="How long to test, such as 10s or 5m.  [default: 30s]")
@click.option("--tests", type=whole_number, metavar="N", help="How many tests to run in all.")
@click.option("--until", type=float, metavar="RATE", help="Run the tests that demonstrate this failure rate.")
@click.option("--plateau", metavar="TIME", help="End the search when nothing new has come for this long.")
@click.option(
    "--stages", metavar="LIST", shell_complete=completion.stages, help="Some of given,use,boundary,search,weighted."
)
@click.option("--seed", type=int, help="Fixes the draws.  [default: the campaign's, else random]")
@click.option("--jobs", type=int, help="Worker processes.  [default: all cores]")
@click.option(
    "--engine", type=click.Choice(["auto", "atheris", "builtin"]), help="What drives the search.  [default: auto]"
)
@click.option("--cluster", metavar="ADDRESS", help="Run the tests on this Dask scheduler, such as tcp://HOST:8786.")
@click.option("--corpus", type=click.Path(exists=True, file_okay=False), help="Given tests, in place of the profile's.")
@click.option("--dictionary", type=click.Path(dir_okay=False), help="Words for the search, in libFuzzer's format.")
@click.option("--save-weightings", type=click.Path(dir_okay=False), help="Write the learned weightings as YAML.")
@click.option("--exit-zero", is_flag=True, help="Exit with 0 despite findings or a missed goal.")
@html_option
@junit_option
@markdown_option
@click.option(
    "--out",
    type=FOLDER,
    metavar="DIR",
    help="The campaign's folder; with several profiles, it holds one for each.  [default: .fuzzgauge/NAME]",
)
@json_option
def run(profiles: tuple[str, ...], out: str | None, exit_zero: bool, as_json: bool, **flags: Any) -> int:
    """Run a campaign on each PROFILE: a file, a folder of them, or module:function.

    The budget is for each profile. Defaults come from [tool.fuzzgauge] in the nearest pyproject.toml.
    """
    from .._api.report import write_summaries
    from .._api.run import RunOptions, check
    from .._render.outcome import exit_code
    from .._render.terminal.report import print_outcomes
    from . import campaigns, places
    from .settings import read_settings, with_defaults

    settings, sources = read_settings(), places.expand(profiles)
    for key in _OF_ONE_PROFILE if len(sources) > 1 else ():
        if flags[key]:
            instead = "; each campaign's folder gets a report.html" * (key == "html")
            raise SetupError(f"--{key.replace('_', '-')} is for one profile, and there are {len(sources)}{instead}")
    flags = with_defaults(flags, settings)
    html, junit, markdown = (flags.pop(key, None) for key in ("html", "junit", "markdown"))
    check(given := RunOptions(**flags))
    # The arguments decide, so that the layout does not change when a folder gains its second profile.
    if len(profiles) > 1 or os.path.isdir(profiles[0]):
        outcomes = campaigns.run_several(sources, given, Path(out or settings.get("out", places.DEFAULT_ROOT)), as_json)
        if not as_json:
            print_outcomes(console(), outcomes)
    else:
        outcomes = [campaigns.run_one(sources[0], replace(given, out=places.folder_of(sources[0], out)), as_json)]
    write_summaries(outcomes, junit, markdown)
    if html:
        campaigns.copy_page(outcomes[0], html)
    code = exit_code(outcomes)
    return 0 if exit_zero and code in (1, 3) else code
