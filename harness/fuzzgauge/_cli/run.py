from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from .._errors import SetupError
from . import completion
from .common import (
    FOLDER,
    cluster_option,
    console,
    exclude_option,
    exit_zero_option,
    final_code,
    guard_option,
    html_option,
    include_option,
    jobs_option,
    json_option,
    junit_option,
    markdown_option,
    raises_option,
    whole_number,
)

_OF_ONE_PROFILE = ("html", "corpus", "dictionary", "save_weightings")
_OF_PACKAGES = ("include", "exclude", "from_tests", "strict")


def _refuse_flags_of_one_profile(flags: dict[str, Any], profiles: int) -> None:
    for key in _OF_ONE_PROFILE:
        if flags[key]:
            instead = "; each campaign's folder gets a report.html" if key == "html" else ""
            raise SetupError(f"--{key.replace('_', '-')} is for one profile, and there are {profiles}{instead}")


def _sources(arguments: Sequence[str], as_json: bool) -> tuple[list[str], dict[str, int]]:
    """And for each Hypothesis test, the number of those with which it shares the time."""
    from .._package.property_tests import tests_of
    from .._render.terminal.layout import say
    from .._wording import counted, visible
    from . import places
    from .progress import Display

    sharing: dict[str, int] = {}
    for argument in filter(places.is_tests, arguments):
        with Display("collecting the tests"):
            tests, others = tests_of(argument)
        sharing |= dict.fromkeys(tests, len(tests))
        if others:
            note = f"{argument}: left out {counted(others, 'test')} without `@given` or a state machine."
            say(console(stderr=as_json), visible(note), "dim")
    return [*places.expand(each for each in arguments if not places.is_tests(each)), *sharing], sharing


def _without_overruled(settings: dict[str, Any], words: Sequence[str]) -> dict[str, Any]:
    """libFuzzer's flags go before the defaults of pyproject.toml, as ours do."""
    from .._api.harness import budget_of
    from .._profile.flags import read_flags
    from .settings import BUDGET

    theirs = budget_of(read_flags(words, with_paths=False)).keys()
    return {
        key: value for key, value in settings.items() if key not in theirs and not (key in BUDGET and theirs & BUDGET)
    }


class _Run(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Sets libFuzzer's flags aside, which Click would take for clusters of short options."""
        from .._profile.flags import FLAG

        end = args.index("--") if "--" in args else len(args)
        ctx.meta["libfuzzer"] = list(filter(FLAG.fullmatch, args[:end]))
        return super().parse_args(ctx, [*(word for word in args[:end] if not FLAG.fullmatch(word)), *args[end:]])


@click.command(cls=_Run, epilog="Example: fuzzgauge run mypackage --time 5m")
@click.argument("profiles", nargs=-1, required=True, type=click.Path(readable=False), metavar="TARGET...")
@click.option(
    "--time",
    metavar="TIME",
    help="How long to test, such as 10s or 5m; shrinking comes on top.  [default: 30s; a package or several tests 1m]",
)
@click.option("--tests", type=whole_number, metavar="N", help="How many tests to run in all.")
@click.option("--until", type=float, metavar="RATE", help="Run the tests that demonstrate this failure rate.")
@click.option("--plateau", metavar="TIME", help="End the search when nothing new has come for this long.")
@click.option(
    "--stages", metavar="LIST", shell_complete=completion.stages, help="Some of given,use,boundary,search,weighted."
)
@click.option("--seed", type=int, help="Fixes the draws.  [default: the campaign's, else random]")
@jobs_option
@click.option(
    "--engine", type=click.Choice(["auto", "atheris", "builtin"]), help="What drives the search.  [default: auto]"
)
@cluster_option
@click.option("--corpus", type=click.Path(exists=True, file_okay=False), help="Given tests, in place of the profile's.")
@click.option("--dictionary", type=click.Path(dir_okay=False), help="Words for the search, in libFuzzer's format.")
@click.option("--save-weightings", type=click.Path(dir_okay=False), help="Write the learned weightings as YAML.")
@click.option("--against", metavar="REF", help="Compare with a git revision, a folder, or name==version.")
@click.option("--tolerance", type=float, help="With --against, by how much two floats may differ, such as 1e-9.")
@click.option("--ignore", multiple=True, metavar="FIELD", help="With --against, a field or key that may differ.")
@click.option("--messages", is_flag=True, help="With --against, compare the messages of exceptions too.")
@raises_option
@guard_option
@include_option
@exclude_option
@click.option("--from-tests", is_flag=True, help="Of a package, learn the arguments from one run of its pytest suite.")
@click.option("--strict", is_flag=True, help="Of a package, fail on deliberate exceptions and doubtful findings too.")
@exit_zero_option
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
    """Test each TARGET: a package, a module or a folder; module:function; a profile, or a folder of them; a file of
    Hypothesis tests, or FILE::TEST; an atheris harness, followed by what libFuzzer takes.

    The budget is for each, and the tests of a file share it. Defaults come from [tool.fuzzgauge] in the nearest
    pyproject.toml.
    """
    from .._api.report import write_summaries
    from .._api.run import RunOptions, check
    from .._figures.outcome import exit_code
    from .._render.terminal.report import print_outcomes
    from .._store.database import DEFAULT_ROOT
    from . import campaigns, places
    from .settings import read_settings, with_defaults

    settings, own = read_settings(), {key: flags.pop(key) for key in _OF_PACKAGES}
    profiles, words = places.split_arguments(profiles)
    flags["arguments"] = [*words, *click.get_current_context().meta["libfuzzer"]] or None
    code = [name for name in profiles if places.is_code(name, any(own.values()))]
    if code and len(code) < len(profiles):
        raise SetupError("this names a package, and that needs a command apart from profiles and functions", code[0])
    if code and flags["arguments"]:
        raise SetupError(f"`{flags['arguments'][0]}` is for an atheris harness, and this is none", code[0])
    if code:
        return final_code(_run_packages(code, flags, own, settings, out, as_json), exit_zero)
    for key in filter(own.get, _OF_PACKAGES):
        raise SetupError(f"--{key.replace('_', '-')} is for a package, a module or a folder of code", profiles[0])
    if flags["arguments"] and (tests := next(filter(places.is_tests, profiles), None)):
        raise SetupError(f"`{flags['arguments'][0]}` is for an atheris harness, and this is none", tests)
    sources, sharing = _sources(profiles, as_json)
    if len(sources) > 1:
        _refuse_flags_of_one_profile(flags, len(sources))
    flags = with_defaults(flags, _without_overruled(settings, flags["arguments"] or ()))
    html, junit, markdown = (flags.pop(key, None) for key in ("html", "junit", "markdown"))
    given = RunOptions(**flags)
    check(given)
    # A folder counts as several even if it holds one profile, so the output keeps its form when a second is added.
    if len(profiles) > 1 or len(sources) > 1 or os.path.isdir(profiles[0]):
        root = Path(out or settings.get("out", DEFAULT_ROOT))
        outcomes = campaigns.run_several(sources, given, root, as_json, sharing)
        if not as_json:
            print_outcomes(console(), outcomes)
    else:
        outcomes = [campaigns.run_one(sources[0], replace(given, out=places.folder_of(sources[0], out)), as_json)]
    write_summaries(outcomes, junit, markdown)
    if html:
        campaigns.copy_page(outcomes[0], html)
    return final_code(exit_code(outcomes), exit_zero)


def _run_packages(
    sources: list[str],
    flags: dict[str, Any],
    own: dict[str, Any],
    settings: dict[str, Any],
    out: str | None,
    as_json: bool,
) -> int:
    from .._api.package.report import write_files
    from .._api.package.run import PackageOptions
    from .._api.report import write_summaries
    from .._api.run import RunOptions, check
    from .._exit_codes import INTERRUPTED
    from .._figures.outcome import Outcome, exit_code
    from . import package
    from .settings import with_defaults

    package.refuse_flags(flags, sources[0])
    if len(sources) > 1:
        _refuse_flags_of_one_profile(flags, len(sources))
    flags = with_defaults(flags, settings)
    html, junit, markdown = (flags.pop(key, None) for key in ("html", "junit", "markdown"))
    given = replace(RunOptions(**flags), until=None, plateau=None)  # the file's are for its profiles
    check(given)
    strict, known = own["strict"] or settings.get("strict", False), settings.get("known", ())
    options = PackageOptions(
        package.selection_of(own, settings), strict, own["from_tests"], known, as_json or bool(junit)
    )
    reports = []
    for place in [package.place_of(source, out, len(sources) > 1) for source in sources]:
        reports.append(package.run_one(place, given, options, as_json))
        write_files(reports[-1], html, None, markdown)
        if reports[-1].exit_code == INTERRUPTED:
            break
    write_summaries([outcome for report in reports for outcome in report.outcomes], junit, None)
    return exit_code([Outcome(report.source, report.exit_code) for report in reports])
