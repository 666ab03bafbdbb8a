from __future__ import annotations

import click

from .common import console, ids_argument, json_option, out_option, print_json, profile_argument


@click.command(epilog="Example: fuzzgauge export profiles/shipping.yaml -o tests/test_shipping_faults.py")
@profile_argument
@ids_argument
@click.option("-o", "--output", type=click.Path(dir_okay=False), help="The pytest file.  [default: test_fuzz_NAME.py]")
@click.option("--corpus", is_flag=True, help="Save into the profile's corpus instead.")
@out_option
@json_option
def export(profile: str, ids: tuple[str, ...], output: str | None, corpus: bool, out: str | None, as_json: bool) -> int:
    """Turn findings into pytest tests or corpus files."""
    import os

    from .._api.export import export
    from .._render.terminal.layout import say
    from .._wording import counted
    from .progress import Display

    with Display("exporting"):
        result = export(profile, ids, output=output, corpus=corpus, out=out)
    if as_json:
        print_json(result.to_json())
        return 0
    if result.files:
        place = os.path.relpath(os.path.commonpath(result.files))
        say(
            console(),
            f"Wrote {counted(result.tests, 'test')} of {counted(len(result.findings), 'finding')} to {place}.",
        )
    for notice in result.notices:
        say(console(), notice)
    if not result.files and not result.left_out:
        say(console(), "The campaign has no findings.")
    return 0
