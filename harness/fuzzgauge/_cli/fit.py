from __future__ import annotations

from typing import Any

import click

from .common import console, json_option, print_json, share, whole_number


@click.command(epilog="Example: fuzzgauge fit hits.csv --tests 1e6 --horizon 2")
@click.argument("file", type=click.Path(readable=False))
@click.option("--tests", type=whole_number, metavar="N", help="The tests behind hit counts or detection lengths.")
@click.option("--horizon", type=float, default=10, help="Forecast to this many times the length.  [default: 10]")
@click.option("--start", type=float, metavar="N", help="Fit detection lengths from here on.  [default: the least]")
@click.option("--confidence", type=share, default="95%", metavar="SHARE", help="Of the intervals.  [default: 95%]")
@click.option("--encoding", metavar="NAME", help="The file's, such as cp1252, where it cannot be told.")
@json_option
def fit(file: str, as_json: bool, **given: Any) -> int:
    """Fit the model to data from anywhere.

    \b
    FILE is CSV, TSV or JSON Lines, and its columns say what it holds:
      hits                    how many tests hit each fault
      times_seen, n_classes   how many faults were hit so often
      length                  the number of the test that first showed each fault
      gap or cumulative       the time between failures, or since the start
    """
    from .._api.fit import fit
    from .._render.terminal.fit import print_fit
    from .progress import Display

    with Display("fitting"):
        result = fit(file, **given)
    if as_json:
        print_json(result.to_json())
    else:
        print_fit(console(), result)
    return 0
