from __future__ import annotations

import click

from .common import (
    FILE,
    console,
    exit_zero_option,
    final_code,
    html_option,
    json_option,
    junit_option,
    labelled,
    markdown_option,
    out_option,
    print_json,
    profile_argument,
)


@click.command(epilog="Example: fuzzgauge report profiles/tomllib.yaml --all --html report.html")
@profile_argument
@click.option("--all", "whole", is_flag=True, help="Also the tracebacks, the criteria, K and w.")
@html_option
@junit_option
@markdown_option
@click.option("--coverage", type=FILE, help="Run the kept inputs under coverage.py, and write its data file here.")
@exit_zero_option
@out_option
@json_option
def report(profile: str, whole: bool, exit_zero: bool, out: str | None, as_json: bool, **files: str | None) -> int:
    """Show the stored campaign of a PROFILE again."""
    from .._api.report import report
    from .._render.terminal.report import print_report
    from .progress import Display

    with Display("running the kept inputs under coverage.py" if files["coverage"] else "making the report"):
        result = report(profile, out=out, **files)
    if as_json:
        print_json(result.to_json())
    else:
        print_report(console(), result, whole, labelled(**files))
    return final_code(result.exit_code, exit_zero)
