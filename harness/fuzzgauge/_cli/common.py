"""What the commands share."""

from __future__ import annotations

import functools
import json
import os
import sys
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from .._errors import SetupError
from .._exit_codes import FINDINGS, GOAL_MISSED, PASSED
from .._wording import visible
from . import completion

if TYPE_CHECKING:
    from .._render.terminal.screen import Console

_LOG_WIDTH = 120  # of output that goes to no terminal
FILE = click.Path(dir_okay=False, readable=False)
FOLDER = click.Path(file_okay=False)

profile_argument = click.argument("profile", type=click.Path(readable=False))
ids_argument = click.argument("ids", nargs=-1, metavar="[ID]...", shell_complete=completion.ids)
junit_option = click.option("--junit", type=FILE, help="Write JUnit XML here.")
markdown_option = click.option("--markdown", type=FILE, help="Append a summary in Markdown to this file.")
html_option = click.option("--html", type=FILE, help="Write the HTML report here.")
exit_zero_option = click.option("--exit-zero", is_flag=True, help="Exit with 0 despite findings or a missed goal.")
jobs_option = click.option("--jobs", type=int, help="Worker processes.  [default: all cores]")
cluster_option = click.option(
    "--cluster", metavar="ADDRESS", help="Run the tests on this Dask scheduler, such as tcp://HOST:8786."
)
usage_option = click.option("--usage", default="default", metavar="NAME", help="One of the usages under `profiles`.")
log_encoding_option = click.option("--encoding", metavar="NAME", help="The log's code page, where it is not Unicode.")
raises_option = click.option(
    "--raises", multiple=True, metavar="EXCEPTION", help="This exception refuses an input. May be repeated."
)
guard_option = click.option(
    "--guard/--no-guard",
    default=None,
    help="Stop tests that act outside a scratch folder.  [default: on for a package]",
)
include_option = click.option("--include", multiple=True, metavar="PATTERN", help="Of a package, only these targets.")
exclude_option = click.option("--exclude", multiple=True, metavar="PATTERN", help="Of a package, not these targets.")
stored_against_option = click.option(
    "--against",
    metavar="REF",
    help="Take the comparison, with this version; '' takes the plain campaign.  [default: whichever ran last]",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON, one object a line.")


def whole_number(text: str) -> int:
    """Takes 1e6 and 1_000_000 too."""
    if not float(text).is_integer():
        raise ValueError(f"{text} is not a whole number")
    return int(float(text))


def share(text: str) -> float:
    """Takes 0.95 or 95%."""
    text = text.strip()
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def final_code(exit_code: int, exit_zero: bool) -> int:
    """The exit code after `--exit-zero`, which never hides a wrong set-up or a failure of fuzzgauge."""
    return PASSED if exit_zero and exit_code in (FINDINGS, GOAL_MISSED) else exit_code


def out_option(command: Callable[..., int]) -> Callable[..., int]:
    """Gives the command, as `out`, the folder in which `run` keeps the campaign of its profile."""

    @click.option("--out", type=FOLDER, metavar="DIR", help="The campaign's folder.  [default: .fuzzgauge/NAME]")
    @functools.wraps(command)
    def located(**given: Any) -> int:
        from .places import is_code, is_tests, out_of

        if given.get("profile") and not (is_code(given["profile"], insists=True) or is_tests(given["profile"])):
            given["out"] = out_of(given["profile"], given["out"])
        return command(**given)

    return located


@functools.cache
def _explain_plain_output(cause: str) -> None:
    click.echo(f"The output is plain, since the installed rich is too old or broken ({visible(cause)}).", err=True)


def console(stderr: bool = False) -> Console:
    """A console that prints text as it is given, without markup or highlighting."""
    from .._render.terminal.screen import WHY_PLAIN, Console

    if WHY_PLAIN:
        _explain_plain_output(WHY_PLAIN)
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    plain = Console(stderr=stderr, highlight=False, markup=False, emoji=False)
    if not stream.isatty() and not os.environ.get("COLUMNS"):
        plain.width = _LOG_WIDTH
    return plain


def print_json(data: dict[str, Any]) -> None:
    click.echo(json.dumps(data, allow_nan=False))


def complain(error: SetupError) -> None:
    text = visible(str(error), keep="\n")
    click.echo(f"error: {text}", err=True)


def apologise() -> None:
    """Reports the exception that is being handled as a failure of fuzzgauge itself."""
    traceback.print_exc()
    click.echo("fuzzgauge itself failed. What it had saved is intact; please report the traceback above.", err=True)


def labelled(**files: str | os.PathLike[str] | None) -> list[tuple[str, str]]:
    """The files that were asked for, as the terminal report names them."""
    labels = {"html": "HTML report", "junit": "JUnit", "markdown": "Markdown", "coverage": "Coverage data"}
    return [(label, os.fspath(path)) for key, label in labels.items() if (path := files.get(key))]


def named(source: str) -> list[str]:
    """The words that lead another command to the same campaign."""
    out = click.get_current_context().params.get("out")
    return [source, *(["--out", os.fspath(out)] if out else [])]
