"""The paths that pytest 6 has under other names. The old names warn or are gone in later versions."""

from __future__ import annotations

from pathlib import Path
from typing import Any


def path_of(node: Any) -> Path:
    return Path(node.path if hasattr(node, "path") else node.fspath)


def root_of(config: Any) -> Path:
    return Path(config.rootpath if hasattr(config, "rootpath") else config.rootdir)


def settings_file_of(config: Any) -> Path | None:
    path = config.inipath if hasattr(config, "inipath") else config.inifile
    return Path(path) if path else None
