"""Runs the project's tests to record their calls, and reads the record back."""

from __future__ import annotations

import contextlib
import importlib.util
import json
import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._discovery.storing import FACTORIES
from .._errors import SetupError
from .._messages.package import Call
from .._profile.project import project_root
from .._supervision.process import ending
from .._values.literal import parse
from .._values.recipes import Built, recipes_in
from .._wording import counted
from .._worker.start import command_for
from .tree import Tree

FILE_NAME = "tests.json"
_FORMAT = 1
_SCRIPT = "from fuzzgauge._discovery.recorder import main; main(plain_path)"


@dataclass
class Recording:
    calls: list[Call] = field(default_factory=list)
    expected: tuple[str, ...] = ()
    notices: list[str] = field(default_factory=list)


def record(tree: Tree, source: str) -> str:
    """The text of the record. The tests run as pytest would run them, with no guard."""
    if not importlib.util.find_spec("pytest"):
        raise SetupError(f"--from-tests needs pytest, which is not installed for {sys.executable}")
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as said:
        output = Path(scratch, FILE_NAME)
        command = command_for(_SCRIPT, output, json.dumps([tree.packages, tree.folders]))
        with subprocess.Popen(
            command,
            cwd=project_root(Path.cwd()),
            stdin=subprocess.DEVNULL,
            stdout=said,
            stderr=said,
            start_new_session=True,
        ) as process:
            try:
                status = process.wait()
            finally:
                with contextlib.suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
        data = json.loads(output.read_text()) if output.exists() else {}
        said.seek(max(0, said.seek(0, os.SEEK_END) - 2000))
        tail = "".join(f"\n  {line}" for line in said.read().decode(errors="replace").splitlines()[-10:])
    if not data:
        raise SetupError(f"--from-tests: pytest ended with {ending(status)} before the last test{tail}", source)
    if not data["calls"] and not data["expected"]:
        raise SetupError(f"--from-tests: no test that passed has called this code{tail}", source)
    return json.dumps({"format": _FORMAT, **data}, indent=0)


def _call(data: Any, packages: tuple[str, ...]) -> Call:
    function, arguments, unstored, steps = data
    if not all(isinstance(name, str) for name in (function, *arguments.keys(), *unstored)):
        raise TypeError("a name is no text")
    for recipe in recipes_in(arguments):
        name = recipe.factory if isinstance(recipe, Built) else "a strategy"
        if name not in FACTORIES and name.partition(":")[0].partition(".")[0] not in packages:
            raise ValueError(f"`{name}` is no factory of a recorded call")
    return Call(function, arguments, tuple(unstored), [_call(step, packages) for step in steps])


def read_recording(folder: Path, packages: tuple[str, ...]) -> Recording:
    """An empty one if the tests have never been recorded."""
    path = folder / FILE_NAME
    if not path.exists():
        return Recording()
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > _FORMAT:
            raise SetupError("this record of the tests is from a newer fuzzgauge; upgrade, or delete it", path)
        calls = [_call(parse(text), packages) for text in data["calls"]]
        notices = [
            f"Inputs follow the calls of {counted(data['passed'], 'test')} that passed. Test calls are not real use, "
            "and neither are the rates that come of them."
        ]
        if data["failed"]:
            notices.append(f"{data['failed']:,} of the project's tests or test files failed, and were left out.")
        return Recording(calls, tuple(map(str, data["expected"])), notices)
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        cause = f"this record of the tests is damaged ({error}); `run --from-tests` makes a new one"
        raise SetupError(cause, path, getattr(error, "lineno", None)) from None
