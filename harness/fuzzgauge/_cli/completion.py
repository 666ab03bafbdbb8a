"""What the shell offers beyond commands, flags and paths."""

from __future__ import annotations

import click

from .._errors import SetupError


def stages(_context: click.Context, _option: click.Parameter, typed: str) -> list[str]:
    from .._stage_table import STAGES

    *chosen, last = typed.split(",")
    return [",".join([*chosen, name]) for name in STAGES if name.startswith(last) and name not in chosen]


def ids(context: click.Context, _argument: click.Parameter, typed: str) -> list[str]:
    from .._store.database import Store
    from .places import folder_of

    try:
        with Store(folder_of(context.params.get("profile") or "", context.params.get("out"))) as store:
            return sorted(name for name in store.campaign.findings if name.startswith(typed))
    except SetupError:
        return []
