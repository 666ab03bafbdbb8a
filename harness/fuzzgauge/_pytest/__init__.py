"""The pytest plugin. Every pytest run loads this module, so the rest is imported only once a profile turns up."""

from __future__ import annotations

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("fuzzgauge")
    group.addoption(
        "--fuzzgauge-time", metavar="TIME", help="Run a campaign of this length, such as 60s, on each profile."
    )
    group.addoption(
        "--fuzzgauge-seed", metavar="N", type=int, help="Fixes the draws. Default: 0, or the campaign's own."
    )
    parser.addini("fuzzgauge_profiles", "Patterns of profiles' names or paths.", "args", ["fuzz_*.yaml", "fuzz_*.yml"])
    parser.addini("fuzzgauge_tests", "Tests of each profile beyond its corpus, without a campaign.", default="1000")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "fuzzgauge: a fuzzgauge profile.")
    if config.getoption("fuzzgauge_time") is not None:
        from .items import check_time

        check_time(config)


def root_of(config: Any) -> Path:
    return Path(config.rootpath if hasattr(config, "rootpath") else config.rootdir)  # the latter in pytest 6.0


def _matches(path: Path, pattern: str, root: Path) -> bool:
    if "/" not in pattern:
        return fnmatchcase(path.name, pattern)
    return path.is_relative_to(root) and fnmatchcase(path.relative_to(root).as_posix(), pattern.removeprefix("./"))


def _collect(file_path: Path, parent: pytest.Collector, **place: Any) -> pytest.Collector | None:
    if file_path.suffix == ".py":
        return None
    root, patterns = root_of(parent.config), parent.config.getini("fuzzgauge_profiles")
    if not any(_matches(file_path, pattern, root) for pattern in patterns):
        return None
    from .items import ProfileFile

    return ProfileFile.from_parent(parent, **place)


# pytest refuses to start if a hook names an argument that its version does not have.
if hasattr(pytest, "version_tuple"):  # from 7.0

    def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
        return _collect(file_path, parent, path=file_path)

else:

    def pytest_collect_file(path: Any, parent: pytest.Collector) -> pytest.Collector | None:  # type: ignore[misc]
        return _collect(Path(path), parent, fspath=path)
