"""The group of commands, and the exit code for each way that one can end."""

from __future__ import annotations

import importlib

import click

from .. import __version__
from .._errors import SetupError, suggestion
from .._exit_codes import INTERRUPTED, OUR_FAULT, PASSED, WRONG_SETUP
from .._platform import require_fork
from .common import apologise, complain

COMMANDS = ("run", "report", "replay", "export", "init", "sample", "schema", "measure", "calibrate", "plan", "fit")


class _Commands(click.Group):
    """Imports a command when it is asked for. The command `run` is the function `run` in run.py, and so on."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:  # the shell is completing
                return None
            ctx.fail(f"there is no command `{cmd_name}`{suggestion(cmd_name, COMMANDS)}")
        command: click.Command = getattr(importlib.import_module(f".{cmd_name}", __package__), cmd_name)
        return command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Example: fuzzgauge run tomllib:loads --time 10s",
)
@click.version_option(__version__, prog_name="fuzzgauge")
def fuzzgauge() -> None:
    """Fuzz Python code, and learn how reliable it is."""
    require_fork()


def run_command() -> int:
    try:
        return fuzzgauge.main(prog_name="fuzzgauge", standalone_mode=False) or PASSED
    except click.ClickException as error:
        error.show()
        return WRONG_SETUP
    except SetupError as error:
        complain(error)
        return WRONG_SETUP
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except Exception:
        apologise()
        return OUR_FAULT
