from __future__ import annotations

import click

from .common import FILE, console, json_option, log_encoding_option, print_json


@click.command(epilog="Example: fuzzgauge init shop.tariff:quote --from calls.jsonl -o quote.yaml")
@click.argument("target")
@click.option("--from", "calls", type=FILE, metavar="CALLS", help="Propose classes from this log. Its calls are run.")
@click.option("-o", "--output", type=FILE, help="Write the profile here.  [default: standard output]")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@log_encoding_option
@json_option
def init(target: str, calls: str | None, output: str | None, force: bool, encoding: str | None, as_json: bool) -> int:
    """Draft a commented profile for TARGET, which is module:function or file.py:function."""
    import shlex

    from .._api.init import init
    from .._render.terminal.layout import say
    from .progress import Display

    with Display("running the recorded calls" if calls else "importing the target"):
        text = init(target, calls=calls, output=output, force=force, encoding=encoding)
    if as_json:
        print_json({"profile": text, "file": output})
    elif output:
        say(console(), f"Wrote {output}. Next: fuzzgauge sample {shlex.quote(output)}, then run.")
    else:
        click.echo(text.encode(), nl=False)  # a profile is UTF-8, whatever the locale
    return 0
