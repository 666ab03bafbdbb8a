"""Runs one step of a tool as a child process."""

import contextlib
import os
import signal
import subprocess
import tempfile

SPARE_SECONDS = 300  # for starting, shrinking and replaying


class Broke(Exception):
    """The tool crashed, hung or ran no test, so the run says nothing about the bug."""


def output_of(command, environment, folder, *, seconds=0, exit_codes=(0,)):
    """What the command prints. `seconds` is the time that it was told to take."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        # In a session of its own, Ctrl-C does not reach it and is not mistaken for a crash.
        child = subprocess.Popen(
            [str(part) for part in command],
            env=environment,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            start_new_session=True,
        )
        try:
            child.wait(seconds + SPARE_SECONDS)
        except subprocess.TimeoutExpired:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
            raise Broke(f"still running after {seconds + SPARE_SECONDS:g} s") from None
        if child.returncode not in exit_codes:
            raise Broke(f"exit code {child.returncode}: {(_text(errors) or _text(output))[-2000:]}")
        return _text(output)


def _text(file):
    file.seek(0)
    return file.read().decode(errors="replace").strip()
