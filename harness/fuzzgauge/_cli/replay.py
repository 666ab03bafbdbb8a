from __future__ import annotations

import click

from .common import console, ids_argument, json_option, out_option, print_json, profile_argument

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
@out_option
@json_option
def replay(profile: str, ids: tuple[str, ...], out: str | None, as_json: bool) -> int:
    """Run the stored findings against today's code. With ids, their tracebacks are shown."""
    from .._api.replay import replay
    from .._render.terminal.layout import say
    from .._render.terminal.screen import Text
    from .._wording import visible
    from .progress import Display

    with Display("replaying"):
        result = replay(profile, ids, out=out)
    if as_json:
        print_json(result.to_json())
        return result.exit_code
    screen = console()
    for finding in result.findings:
        status = f"{finding.status} (known)" if finding.known else finding.status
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
        say(screen, "The campaign has no findings.")
    return result.exit_code
