"""Lists the Hypothesis tests that a file, a folder or a pytest id stands for."""

from __future__ import annotations

import contextlib
import importlib.util
import json
import os
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from .._constants import IMPORT_SECONDS
from .._errors import SetupError
from .._loading import sanitizers
from .._profile.project import import_roots
from .._profile.sources import is_harness, may_hold_properties, split_node
from .._supervision.process import ENVIRONMENT, ending
from .._worker.start import command_for

_SCRIPT = "from fuzzgauge._targets.properties.under_pytest import list_tests; list_tests(plain_path)"


def names_tests(argument: str) -> bool:
    path = Path(argument)
    if os.path.isdir(path):
        is_of_tests = any(part in ("test", "tests", "testing") for part in Path(os.path.relpath(path)).parts)
        return is_of_tests and any(map(may_hold_properties, path.rglob("*.py")))
    return split_node(argument) is not None or (may_hold_properties(path) and not is_harness(path))


def _collected(argument: str, path: str, node: str) -> dict[str, Any]:
    roots = [str(root) for root in import_roots(Path(path).absolute().parent)]
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as said:
        output, folders = Path(scratch, "tests.json"), json.dumps([[os.getcwd()], roots])
        with subprocess.Popen(
            command_for(_SCRIPT, output, os.path.abspath(path), node, folders),
            stdin=subprocess.DEVNULL,
            stdout=said,
            stderr=said,
            start_new_session=True,
            env=ENVIRONMENT | sanitizers.environment(os.environ),
        ) as process:
            try:
                how = f"ended the process ({ending(process.wait(IMPORT_SECONDS))})"
            except subprocess.TimeoutExpired:
                how = f"did not end in {IMPORT_SECONDS} s"
            finally:
                with contextlib.suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
        if output.exists():
            return dict(json.loads(output.read_text()))
        said.seek(max(0, said.seek(0, os.SEEK_END) - 2000))
        tail = "".join(f"\n  {line}" for line in said.read().decode(errors="replace").splitlines()[-8:])
    raise SetupError(f"collecting the tests {how}{tail}", argument)


def tests_of(argument: str) -> tuple[list[str], int]:
    """Their pytest ids, from the working folder, and the number of other tests there."""
    path, node = split_node(argument) or (argument, "")
    if not os.path.exists(path):
        raise SetupError("there is no such file", path)
    if not importlib.util.find_spec("pytest"):
        if node:
            return [argument], 0
        raise SetupError("finding its tests needs pytest; install that, or name one as FILE.py::TEST", argument)
    found = _collected(argument, path, node)
    if found["trouble"]:
        raise SetupError(found["trouble"], argument)
    if not found["tests"]:
        raise SetupError("pytest finds no `@given` test here, nor the TestCase of a state machine", argument)
    return [f"{os.path.relpath(file)}::{name}" for file, name in found["tests"]], found["others"]
