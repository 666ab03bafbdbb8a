from __future__ import annotations

from typing import Any

import click

from .common import (
    FILE,
    console,
    json_option,
    log_encoding_option,
    out_option,
    print_json,
    profile_argument,
    usage_option,
)


@click.command(epilog="Example: fuzzgauge measure profiles/shipping.yaml calls.csv --update")
@profile_argument
@click.argument("calls", type=FILE)
@click.option("--update", is_flag=True, help="Write the measured weights into the profile.")
@usage_option
@log_encoding_option
@out_option
@json_option
def measure(profile: str, calls: str, as_json: bool, **given: Any) -> int:
    """Compare a PROFILE with real CALLS: a CSV or JSON Lines file with a column for each argument; or an access log."""
    from .._api.measure import measure
    from .._render.terminal.measurement import print_measurement
    from .progress import Display

    with Display("reading the calls") as display:
        result = measure(profile, calls, progress=lambda n: display.update(f"{n:,} calls read"), **given)
    if as_json:
        print_json(result.to_json())
    else:
        print_measurement(console(), result)
    return 0
