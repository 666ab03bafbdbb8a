from __future__ import annotations

import click

from .._errors import SetupError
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
    named,
    out_option,
    print_json,
    profile_argument,
    stored_against_option,
)


@click.command(epilog="Example: fuzzgauge report profiles/tomllib.yaml --all --html report.html")
@profile_argument
@click.option("--all", "whole", is_flag=True, help="Also the tracebacks, the criteria, K and w.")
@html_option
@junit_option
@markdown_option
@click.option("--coverage", type=FILE, help="Run the kept inputs under coverage.py, and write its data file here.")
@exit_zero_option
@stored_against_option
@out_option
@json_option
def report(
    profile: str, whole: bool, exit_zero: bool, out: str | None, as_json: bool, against: str | None, **files: str | None
) -> int:
    """Show the stored campaign of a PROFILE, a function or a package again."""
    from .._api.report import report
    from .._render.terminal.report import print_report
    from .places import is_code, is_tests, stored_tests
    from .progress import Display

    if is_code(profile, insists=True):
        return final_code(_report_package(profile, whole, out, as_json, files, against), exit_zero)
    if is_tests(profile):
        if len(folders := stored_tests(profile, out)) > 1:
            return final_code(_report_tests(folders, whole, as_json, files), exit_zero)
        ((profile, out),) = folders.items()
    with Display("running the kept inputs under coverage.py" if files["coverage"] else "making the report"):
        result = report(profile, out=out, against=against, **files)
    if as_json:
        print_json(result.to_json())
    else:
        print_report(console(), result, whole, labelled(**files), named(profile))
    return final_code(result.exit_code, exit_zero)


def _report_tests(folders: dict[str, str], whole: bool, as_json: bool, files: dict[str, str | None]) -> int:
    from .._api.report import report, write_summaries
    from .._figures.outcome import Outcome, exit_code
    from .._render.terminal.report import print_outcomes, print_report

    for key in filter(files.get, ("html", "coverage")):
        raise SetupError(f"--{key} is for one test, and there are {len(folders)}")
    outcomes = []
    for test, folder in folders.items():
        result = report(test, out=folder)
        outcomes.append(Outcome(test, result.exit_code, result))
        if as_json:
            print_json(outcomes[-1].to_json())
        else:
            print_report(console(), result, whole, named=named(test))
            console().print()
    if not as_json:
        print_outcomes(console(), outcomes)
    write_summaries(outcomes, files["junit"], files["markdown"])
    return exit_code(outcomes)


def _report_package(
    source: str, whole: bool, out: str | None, as_json: bool, files: dict[str, str | None], against: str | None
) -> int:
    from .._api.package.report import stored_report, write_files
    from . import package
    from .progress import Display
    from .settings import read_settings

    if files["coverage"]:
        raise SetupError("--coverage is for a profile or a function, and this is a package", source)
    known = read_settings().get("known", ())
    with Display("making the report"):
        result = stored_report(package.stored_place(source, out, against), known, as_json or bool(files["junit"]))
        write_files(result, files["html"], files["junit"], files["markdown"])
    package.show(result, as_json, whole, labelled(**files))
    return result.exit_code
