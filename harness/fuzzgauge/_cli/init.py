from __future__ import annotations

from typing import Any

import click

from .._errors import SetupError
from .common import FILE, console, exclude_option, include_option, json_option, log_encoding_option, print_json


@click.command(epilog="Example: fuzzgauge init shop.tariff:quote --from calls.jsonl -o quote.yaml")
@click.argument("target")
@click.option(
    "--from", "calls", type=FILE, metavar="CALLS", help="Propose classes from this log. A function's calls are run."
)
@click.option("-o", "--output", type=click.Path(), help="Write here.  [default: standard output; for a package, fuzz/]")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@include_option
@exclude_option
@log_encoding_option
@json_option
def init(
    target: str, calls: str | None, output: str | None, force: bool, encoding: str | None, as_json: bool, **flags: Any
) -> int:
    """Draft a commented profile for TARGET, which is module:function; or for each target of a package."""
    import shlex

    from .._api.init import drafted
    from .._render.terminal.layout import say
    from .places import is_code
    from .progress import Display

    if is_code(target, insists=True):
        if calls:
            raise SetupError("--from is for one function; name it as module:function", target)
        return _init_package(target, output or "fuzz", force, as_json, flags)
    if any(flags.values()):
        raise SetupError("--include and --exclude are for a package", target)
    with Display("reading the log" if calls else "importing the target"):
        text, notices = drafted(target, calls, output, force, encoding)
    if as_json:
        print_json({"profile": text, "file": output, "notices": notices})
    elif output:
        for notice in notices:
            say(console(), notice, "yellow")
        say(console(), f"Wrote {output}. Next: fuzzgauge sample {shlex.quote(output)}, then run.")
    else:
        click.echo(text.encode(), nl=False)  # a profile is UTF-8, whatever the locale
    return 0


def _init_package(source: str, folder: str, force: bool, as_json: bool, flags: dict[str, Any]) -> int:
    from pathlib import Path

    from .._api.package.init import init_package
    from .._render.terminal.layout import say
    from .._wording import counted
    from .package import place_of, selection_of
    from .progress import Display
    from .settings import read_settings

    with Display("importing the package"):
        drafts = init_package(place_of(source, None), selection_of(flags, read_settings()), Path(folder), force)
    if as_json:
        print_json(vars(drafts))
        return 0
    kept = f", and left {len(drafts.kept):,} that were there as they are" if drafts.kept else ""
    say(console(), f"Wrote {counted(len(drafts.files), 'profile')} to {folder}{kept}.")
    for name, why in drafts.skipped.items():
        say(console(), f"No profile for {name}: {why}", "yellow")
    if drafts.files:
        say(console(), "Runs now use them, and take any exception that is not under `raises` for a finding.")
    return 0
