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


def _is_package(folder: Path) -> bool:
    """Some projects have a stray `__init__.py` above their packages."""
    return (folder / "__init__.py").is_file() and folder.name.isidentifier() and folder.name not in ("src", "lib")


def _names_of(file: Path) -> list[str]:
    """The dotted names that a module's file may have. Above its outermost package, any folder may be a namespace."""
    parts = file.with_suffix("").parts[1:]
    inside = len(list(itertools.takewhile(_is_package, file.parents)))
    return [".".join(parts[start:]).removesuffix(".__init__") for start in range(len(parts) - inside)]


def _targets_of(path: Path) -> list[str]:
    """The names by which a profile's target may be known. None for other YAML."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES or not names_a_target(path):
            return []
        text = read_text(path)
    except (OSError, SetupError):
        return []
    try:
        target = read_document(path).value["target"].value
    except (SetupError, LookupError, TypeError):  # the run will say what is wrong with it
        target = (_TARGET.findall(text) or [""])[0]
    module, _, name = target.strip().rpartition(":") if isinstance(target, str) else ("", "", "")
    modules = _names_of((path.parent / module).resolve()) if module.endswith(".py") else [module]
    return [f"{module}:{name}" for module in modules if module]


class Profiles:
    def __init__(self) -> None:
        self._by_target: defaultdict[str, list[str]] = defaultdict(list)
        for folder, inner, files in itertools.islice(os.walk(project_root(Path.cwd())), _MOST_FOLDERS):
            is_environment = "pyvenv.cfg" in files
            inner[:] = sorted(n for n in inner if n[0] != "." and n != "node_modules" and not is_environment)
            for name in sorted(files):
                for target in _targets_of(Path(folder, name)) if name.lower().endswith((".yaml", ".yml")) else ():
                    self._by_target[target].append(os.path.relpath(Path(folder, name)))

    def of(self, aliases: tuple[str, ...]) -> list[str]:
        return list(dict.fromkeys(path for alias in aliases for path in self._by_target.get(alias, ())))
