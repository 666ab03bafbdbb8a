"""The command line: one thin file for each command. They import the rest only when run, so `--help` is quick.

This file imports no dependency, since `main` first decides where those come from.
"""

from __future__ import annotations

import gc
import os
import sys
from typing import Any

from .._exit_codes import FINDINGS, GOAL_MISSED, PASSED, WRONG_SETUP
from .search_path import prefer_installed


def main() -> None:
    gc.set_threshold(50_000)  # at the usual 700, the imports spend a fifth of their time looking for garbage
    prefer_installed()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting its threads would double the time to import NumPy

    import signal

    from .streams import guard_streams

    output = guard_streams()

    from .commands import run_command

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    code = run_command()
    sys.stdout.flush()
    if output and output.failure:
        print(f"error: cannot write to standard output: {output.failure.strerror}", file=sys.stderr)
        if code in (PASSED, FINDINGS, GOAL_MISSED):  # the result was lost, so its code must not stand
            code = WRONG_SETUP
    if "asan" in os.environ.get("LD_PRELOAD", ""):  # its check for leaks would change the exit code
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def __getattr__(name: str) -> Any:
    if name in ("COMMANDS", "fuzzgauge"):
        from . import commands

        return getattr(commands, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
