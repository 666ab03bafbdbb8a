from __future__ import annotations

from typing import Any

import click

from .._errors import SetupError
from .common import (
    console,
    guard_option,
    ids_argument,
    json_option,
    out_option,
    print_json,
    profile_argument,
    raises_option,
    stored_against_option,
)


@click.command(epilog="Example: fuzzgauge export profiles/shipping.yaml -o tests/test_shipping_faults.py")
@profile_argument
@ids_argument
@click.option(
    "-o", "--output", type=click.Path(), help="The pytest file; for a package, a folder.  [default: test_fuzz_NAME.py]"
)
@click.option("--corpus", is_flag=True, help="Save into the profile's corpus instead.")
@click.option("--raw", type=click.Path(file_okay=False), metavar="DIR", help="Write files that plain atheris replays.")
@raises_option
@guard_option
@stored_against_option
@out_option
@json_option
def export(
    profile: str,
    ids: tuple[str, ...],
    output: str | None,
    corpus: bool,
    raw: str | None,
    out: str | None,
    as_json: bool,
    **judging: Any,
) -> int:
    """Turn findings into pytest tests or corpus files."""
    import os

    from .._api.export import export
    from .._render.terminal.layout import say
    from .._wording import counted, visible
    from .places import is_code, is_tests, refuse_judging, stored_tests
    from .progress import Display

    with Display("exporting"):
        if is_code(profile, insists=True):
            from .._api.package.findings import export_package
            from .package import stored_place

            refuse_judging(judging, profile)
            if corpus or raw:
                raise SetupError(f"--{'raw' if raw else 'corpus'} is for a profile, and this is a package", profile)
            result = export_package(stored_place(profile, out, judging["against"]), ids, output)
        elif is_tests(profile):
            from .._api.property_tests import export_tests

            result = export_tests(stored_tests(profile, out), ids, output=output, corpus=corpus, raw=raw, **judging)
        elif output and (os.path.isdir(output) or output.endswith(os.sep)):
            raise SetupError("--output has to name a file, and this is a folder", output)
        else:
            result = export(profile, ids, output=output, corpus=corpus, raw=raw, out=out, **judging)
    if as_json:
        print_json(result.to_json())
        return 0
    if result.files:
        place = os.path.relpath(os.path.commonpath(list(map(os.path.abspath, result.files))))
        say(
            console(),
            f"Wrote {counted(result.tests, 'test')} of {counted(len(result.findings), 'finding')} to {place}.",
        )
    for notice in result.notices:
        console().print(visible(notice, "\n"), soft_wrap=True)  # it may hold a line to paste
    if not result.findings and not result.left_out:
        say(console(), "The campaign has no findings.")
    return 0
