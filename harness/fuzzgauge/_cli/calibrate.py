from __future__ import annotations

from typing import Any

import click

from .common import (
    cluster_option,
    console,
    jobs_option,
    json_option,
    out_option,
    print_json,
    profile_argument,
    whole_number,
)


@click.command(epilog="Example: fuzzgauge calibrate profiles/tomllib.yaml --faults 500 --time 2m")
@profile_argument
@click.option("--faults", type=whole_number, default=300, metavar="N", help="Model faults to try.  [default: 300]")
@click.option("--time", default="1m", metavar="TIME", help="Start no more of them after this.  [default: 1m]")
@click.option("--tests", type=whole_number, metavar="N", help="Of each usage and stage.  [default: what fits]")
@click.option("--seed", type=int, default=0, help="Fixes the draws.  [default: 0]")
@click.option(
    "--project-tests/--no-project-tests",
    default=True,
    help="Run the project's pytest tests on model faults, to find those that survive.  [default: on]",
)
@jobs_option
@cluster_option
@click.option("--all", "whole", is_flag=True, help="List every model fault that the checks missed or no test killed.")
@out_option
@json_option
def calibrate(profile: str, whole: bool, as_json: bool, **given: Any) -> int:
    """Measure K, DS and w with model faults.

    Each model fault breaks the code a little, in memory only. Later runs use the measured values
    while the code is unchanged.
    """
    from .._api.calibrate import calibrate
    from .._render.terminal.calibration import print_calibration
    from .progress import Display

    with Display("importing the target") as display:
        result = calibrate(profile, progress=display.update, **given)
    if as_json:
        print_json(result.to_json())
    else:
        print_calibration(console(), result, whole)
    return 0
