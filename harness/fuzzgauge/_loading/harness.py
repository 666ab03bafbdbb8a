"""Lets an atheris harness be imported as an ordinary target."""

from __future__ import annotations

import ast
import contextlib
import importlib.util
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._profile.subject import Subject

# What harnesses import for their own plumbing.
_PLUMBING = {
    "atheris",
    "sys",
    "os",
    "io",
    "typing",
    "contextlib",
    "__future__",
    "warnings",
    "logging",
    "tempfile",
    "random",
}
own: dict[str, Any] = {}  # atheris's real functions, once a harness has been given idle ones


def _imported(nodes: Iterable[ast.AST]) -> set[str]:
    names = set()
    for node in (inner for outer in nodes for inner in ast.walk(outer)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module)
    return {name.partition(".")[0] for name in names}


def prepare(subject: Subject) -> list[str] | None:
    """The packages that the harness fuzzes, or None if the target is no harness."""
    module = subject.target.module
    places = [
        subject.scripts.get(module, ""),
        *(f"{folder}/{module.replace('.', '/')}.py" for folder in subject.folders),
    ]
    try:
        source = next(Path(place).read_bytes() for place in places if Path(place).is_file())
        tree = ast.parse(source if b"atheris" in source or b"TestOneInput" in source else b"")
    except (StopIteration, OSError, SyntaxError, ValueError):
        return None  # the import will say what is wrong
    imports = _imported([tree])
    if "atheris" not in imports and subject.target.attribute != "TestOneInput":
        return None
    if "atheris" in imports and importlib.util.find_spec("atheris"):
        _idle_atheris()
    marked = _imported(
        n for n in ast.walk(tree) if isinstance(n, ast.With) and "instrument_imports" in ast.unparse(n.items[0])
    )
    return sorted((marked or imports) - _PLUMBING)


def _idle_atheris() -> None:
    """Our probes stand in for its instrumentation, and a harness with no main guard must not start fuzzing."""
    import atheris

    own.update(Setup=atheris.Setup, Fuzz=atheris.Fuzz)
    atheris.Setup = atheris.Fuzz = atheris.instrument_all = lambda *args, **options: None
    atheris.instrument_imports = lambda *args, **options: contextlib.nullcontext()
    atheris.instrument_func = lambda function: function
