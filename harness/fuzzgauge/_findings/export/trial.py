"""Runs a file of exported tests as a user will: in a new interpreter, with nothing of ours in it."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..._constants import IMPORT_SECONDS
from ..._guard.scratch import Scratch
from ..._loading import sanitizers

# Each test runs in a process of its own, and leaves what it raised in a file named after it.
_RUNNER = """
import os, signal, subprocess, sys, threading, traceback, types, unittest
scratch, source, file, seconds, *names = sys.argv[1:]

def outcome(name, work):
    try:
        work()
        said = ""
    except unittest.SkipTest:
        said = ""
    except BaseException:
        said = traceback.format_exc()
    with open(os.path.join(scratch, name), "w", encoding="utf-8", errors="replace") as kept:
        kept.write(said)
    return said

module = sys.modules["exported"] = types.ModuleType("exported")
module.__file__ = file
with open(source, "rb") as text:
    code = text.read()
if not outcome("import", lambda: exec(compile(code, source, "exec"), vars(module))):
    threads = len(os.listdir("/proc/self/task")) if os.path.isdir("/proc/self/task") else threading.active_count()
    for name in names:
        if len(names) > 1 and threads > 1:  # a fork would lack them
            subprocess.run([*sys.orig_argv[: -len(names)], name])
            continue
        if len(names) > 1 and os.fork():
            os.wait()
            continue
        signal.alarm(int(seconds))
        outcome(name, getattr(module, name))
        break
os._exit(0)
"""
_SPARE_SECONDS, _MOST_SECONDS = 60, 10**4
_UNFINISHED = "it hung, or ended its process"
AT_IMPORT = "At the import:\n"


def outcomes(
    text: str, path: Path, names: Sequence[str], timeout: float, in_scratch: bool = False, preload: str = ""
) -> dict[str, str]:
    """For each test the traceback of its failure, or nothing if it passes. `path` is where the file is to lie."""
    seconds = int(min(timeout, _MOST_SECONDS)) + _SPARE_SECONDS
    # Another hash seed than the workers', since pytest will have another too.
    environment = (
        {"PYTHONHASHSEED": "1"} | sanitizers.environment(os.environ, preload) | {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    given = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    environment["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(map(os.path.abspath, [*given, *sys.path])))
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as spare:
        folder = Scratch(spare, os.getcwd()).work if in_scratch else None
        source = Path(scratch, "tests.py")
        source.write_text(text, encoding="utf-8")
        command = [sys.executable, "-P", "-c", _RUNNER, scratch, str(source), str(path), str(seconds), *names]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment, cwd=folder, start_new_session=True
        ) as runner:
            try:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    runner.wait(IMPORT_SECONDS + seconds * len(names))
            finally:
                with contextlib.suppress(OSError):
                    os.killpg(runner.pid, signal.SIGKILL)
        said = {file.name: file.read_text(encoding="utf-8") for file in Path(scratch).iterdir()}
    if failure := said.get("import", _UNFINISHED):
        return dict.fromkeys(names, AT_IMPORT + failure)
    return {name: said.get(name, _UNFINISHED) for name in names}
