"""The profiles that a project has written for its targets."""

from __future__ import annotations

import itertools
import os
import re
from collections import defaultdict
from pathlib import Path

from .._errors import SetupError
from .._files.text import read_text
from .._profile.document import read_document
from .._profile.project import project_root

_TARGET = re.compile(r"""(?m)(?:^|[{,] *)["']?target["']? *: *["']?(\S+?:[\w.]+)""")
_MOST_FOLDERS, _MOST_BYTES = 5000, 2**22


def names_a_target(path: str | Path) -> bool:
    """Whether it is meant as a profile, however broken. One that cannot be read may be."""
    try:
        return bool(re.search(r"""(?m)(?:^|[{,] *)["']?target["']? *:""", read_text(Path(path))))
    except SetupError:
        return True


def _target_of(path: Path) -> str:
    """With a dotted name in place of a file's path. Empty for other YAML."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES or not names_a_target(path):
            return ""
        text = read_text(path)
    except (OSError, SetupError):
        return ""
    try:
        target = read_document(path).value["target"].value
    except (SetupError, LookupError, TypeError):  # the run will say what is wrong with it
        target = (_TARGET.findall(text) or [""])[0]
    module, _, name = target.strip().rpartition(":") if isinstance(target, str) else ("", "", "")
    if module.endswith(".py"):
        module = ".".join((path.parent / module).resolve().with_suffix("").parts[1:]).removesuffix(".__init__")
    return f"{module}:{name}" if module else ""


class Profiles:
    def __init__(self) -> None:
        self._by_target: defaultdict[str, list[str]] = defaultdict(list)
        for folder, inner, files in itertools.islice(os.walk(project_root(Path.cwd())), _MOST_FOLDERS):
            is_environment = "pyvenv.cfg" in files
            inner[:] = sorted(n for n in inner if n[0] != "." and n != "node_modules" and not is_environment)
            for name in sorted(files):
                if name.lower().endswith((".yaml", ".yml")) and (target := _target_of(path := Path(folder, name))):
                    self._by_target[target].append(os.path.relpath(path))

    def of(self, aliases: tuple[str, ...]) -> list[str]:
        """A path may begin with folders that are no part of the module's name."""
        ends = tuple(f".{alias}" for alias in aliases)
        return [path for target, paths in self._by_target.items() if f".{target}".endswith(ends) for path in paths]
