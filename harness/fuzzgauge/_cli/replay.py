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

_COLOURS = {
    "fixed": "green",
    "ruled out": "green",
    "partly fixed": "yellow",
    "no input": "yellow",
    "not reproduced": "yellow",
    "still failing": "red",
}


@click.command(epilog="Example: fuzzgauge replay profiles/shipping.yaml f3a91c07")
@profile_argument
@ids_argument
@click.option("--pdb", is_flag=True, help="Open the debugger at the first failure.")
@raises_option
@guard_option
@stored_against_option
@out_option
@json_option
def replay(profile: str, ids: tuple[str, ...], pdb: bool, out: str | None, as_json: bool, **judging: Any) -> int:
    """Run the stored findings against today's code. With ids, their tracebacks are shown."""
    from .._api.replay import replay
    from .._render.terminal.layout import say
    from .._render.terminal.screen import Text
    from .._wording import visible
    from .places import is_code, is_tests, refuse_judging, stored_tests
    from .progress import Display
    from .settings import read_settings

    if is_package := is_code(profile, insists=True):
        refuse_judging(judging, profile)
    if pdb and as_json:
        raise SetupError("give --pdb or --json, not both")
    if pdb and _debug(profile, ids, out, is_package, judging):
        return 1
    with Display("replaying"):
        if is_package:
            from .._api.package.findings import replay_package
            from .package import stored_place

            result = replay_package(
                stored_place(profile, out, judging["against"]), ids, read_settings().get("known", ())
            )
        elif is_tests(profile):
            from .._api.property_tests import replay_tests

            result = replay_tests(stored_tests(profile, out), ids, **judging)
        else:
            result = replay(profile, ids, out=out, **judging)
    if as_json:
        print_json(result.to_json())
        return result.exit_code
    screen = console()
    for finding in result.findings:
        status = finding.status + (" (known)" if finding.known else " (doubtful)" if finding.doubt else "")
        evidence = f"{finding.failing} of {finding.examples} examples fail"
        if finding.status in ("no input", "not reproduced"):
            evidence = "only a new run can tell whether it is fixed"
        line = f"{finding.id}  {status}: {evidence}  {finding.error} at {finding.where}"
        say(screen, visible(line), _COLOURS[finding.status])
        if finding.fails:
            screen.print(Text(f"  {visible(finding.call)}", "cyan"), soft_wrap=True)
            if ids:
                say(screen, finding.traceback or finding.message, "dim")
    if not result.findings:
        say(screen, "The campaign has no findings" + ", doubtful and fixed ones apart" * is_package + ".")
    return result.exit_code


def _debug(profile: str, ids: tuple[str, ...], out: str | None, is_package: bool, judging: dict[str, Any]) -> bool:
    """Says whether anything failed."""
    from .._api import options
    from .._api.debug import debug_first
    from .._api.property_tests import with_findings
    from .._api.stored import stored_campaign
    from .places import is_tests, stored_tests

    if is_package:
        from .._api.package.findings import each_target
        from .package import stored_place

        return any(debug_first(*target) for target in each_target(stored_place(profile, out, judging["against"]), ids))
    for source, names, folder in (
        with_findings(stored_tests(profile, out), ids) if is_tests(profile) else [(profile, ids, out)]
    ):
        overrides = options.overrides(judging["raises"], judging["guard"])
        with stored_campaign(source, folder, overrides, judging["against"]) as (session, store):
            if debug_first(session, store, options.chosen(store.campaign.findings, names)):
                return True
    return False
