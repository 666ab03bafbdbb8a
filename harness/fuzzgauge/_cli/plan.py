from __future__ import annotations

from typing import Any

import click

from .common import console, json_option, out_option, print_json, share, whole_number


@click.command(epilog="Example: fuzzgauge plan profiles/tomllib.yaml --failure-rate 1e-6 --gain 10")
@click.argument("profile", type=click.Path(readable=False), required=False)
@click.option("--failure-rate", type=share, metavar="RATE", help="Goal: demonstrate this failure rate.")
@click.option("--confidence", type=share, metavar="SHARE", help="Of that.  [default: the profile's, else 95%]")
@click.option("--faults-left", type=float, metavar="N", help="Goal: leave only so many faults.")
@click.option("--gain", type=float, metavar="FACTOR", help="Goal: divide the failure rate by this.")
@click.option("--fault-coverage", type=share, metavar="SHARE", help="Goal: find this share of the faults.")
@click.option("--releases", type=int, metavar="N", help="Forecast so many releases.")
@click.option("--calls", type=float, metavar="N", help="Calls in the field from one release to the next.")
@click.option(
    "--fix-probability", type=share, metavar="SHARE", help="That a failure in the field gets fixed.  [default: 10%]"
)
@click.option("--new-per-fix", type=share, metavar="SHARE", help="Faults added for each one fixed.  [default: 0.1]")
@click.option("--k", type=float, help="The shape factor K, in place of the campaign's.")
@click.option("--k-w", type=float, help="Likewise the shape factor under targeted tests.")
@click.option("--ds", type=share, metavar="SHARE", help="Likewise the faults found with one test per criterion.")
@click.option("--tests", type=whole_number, metavar="N", help="Likewise the use tests so far.")
@click.option("--faults", type=float, metavar="N", help="Likewise the faults left now.")
@click.option("--speed", type=float, metavar="N", help="Likewise the tests a second.")
@click.option("--usage", metavar="NAME", help="Which of the profile's usages to plan for.  [default: the first]")
@click.option("--all", "whole", is_flag=True, help="List every criterion that is short of w.")
@out_option
@json_option
def plan(profile: str | None, whole: bool, as_json: bool, **given: Any) -> int:
    """Say how many tests a goal takes, and how long.

    The figures come from the campaign of a PROFILE, or from the flags alone. No test is run.
    """
    from .._api.plan import plan
    from .._render.terminal.plan import print_plan
    from .progress import Display

    with Display("planning"):
        result = plan(profile, **given)
    if as_json:
        print_json(result.to_json())
    else:
        print_plan(console(), result, whole)
    return 0
