"""Finds the project's own pytest tests."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .._messages.tally import Source
from .._profile.project import ROOT_MARKS

_ROOT_MARKS = (*ROOT_MARKS, ".git")
_NOT_SEARCHED = ("node_modules", "site-packages", "dist-packages", "build", "dist")
_TEST_FILE = re.compile(r"test_.*\.py|.*_test\.py")


class ProjectTests(NamedTuple):
    root: str
    files: list[str]


def _test_files(root: Path) -> Iterator[Path]:
    for folder, inner, files in os.walk(root):
        is_environment = "pyvenv.cfg" in files
        inner[:] = [name for name in inner if not (is_environment or name[0] == "." or name in _NOT_SEARCHED)]
        yield from (Path(folder, name) for name in files if _TEST_FILE.fullmatch(name))


def find_tests(folder: Path, sources: dict[str, Source]) -> ProjectTests | None:
    """The test files of the project around this folder that import covered code which lies in that project."""
    marked = (each for each in (folder, *folder.parents) if any((each / mark).exists() for mark in _ROOT_MARKS))
    root = next(marked, folder).resolve()
    paths = {module: Path(source.path).resolve() for module, source in sources.items()}
    own = [name for name, path in paths.items() if path.is_relative_to(root) and "site-packages" not in path.parts]
    if not own:
        return None
    tops = "|".join(sorted({re.escape(name.partition(".")[0]) for name in own}))
    imports = re.compile(rf"^\s*(from|import)\s.*\b({tops})\b", re.MULTILINE)
    files = (path for path in _test_files(root) if path.is_file() and os.access(path, os.R_OK))
    found = sorted(str(path.resolve()) for path in files if imports.search(path.read_text("utf-8", "replace")))
    return ProjectTests(str(root), found) if found else None
