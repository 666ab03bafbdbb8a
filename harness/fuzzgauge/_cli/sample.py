from __future__ import annotations

import click

from .common import console, json_option, print_json, profile_argument, usage_option


@click.command(epilog="Example: fuzzgauge sample profiles/shipping.yaml -n 20")
@profile_argument
@click.option("-n", type=int, default=10, show_default=True, metavar="N", help="How many inputs to draw.")
@click.option("--seed", type=int, help="Fixes the draws.  [default: random]")
@usage_option
@json_option
def sample(profile: str, n: int, seed: int | None, usage: str, as_json: bool) -> int:
    """Print inputs drawn from a PROFILE, to check it by eye. The target is not called."""
    from .._api.sample import draw_samples
    from .._render.terminal.layout import say
    from .._wording import visible
    from .progress import Display

    with Display("drawing inputs"):
        samples, warnings = draw_samples(profile, n, seed, usage)
    for warning in warnings:
        say(console(stderr=True), warning, "yellow")
    width, screen = max(len(visible(one.class_name)) for one in samples), console()
    for one in samples:
        if as_json:
            print_json(one.to_json())
        else:
            click.echo(f"{visible(one.class_name):{width}}  {visible(one.call)}", screen.file)
    return 0
