"""The pytest plugin. Every pytest run loads this module, so the rest is imported only once a profile turns up."""

from __future__ import annotations

from collections.abc import Iterator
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
    group.addoption(
        "--fuzzgauge-hypothesis", action="store_true", help="With --fuzzgauge-time, also on each Hypothesis test."
    )
    parser.addini("fuzzgauge_profiles", "Patterns of profiles' names or paths.", "args", ["fuzz_*.yaml", "fuzz_*.yml"])
    parser.addini("fuzzgauge_tests", "Tests of each profile beyond its corpus, without a campaign.", default="1000")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "fuzzgauge: a profile, or a Hypothesis test that --fuzzgauge-time is to take.")
    if config.getoption("fuzzgauge_time") is not None:
        from .items import check_time

        check_time(config)


@pytest.hookimpl(hookwrapper=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> Iterator[None]:
    """After the other plugins have chosen among the tests."""
    yield
    takes_all = config.getoption("fuzzgauge_hypothesis")
    if config.getoption("fuzzgauge_time") is None:
        if takes_all:
            raise pytest.UsageError("--fuzzgauge-hypothesis needs --fuzzgauge-time, such as --fuzzgauge-time 10s")
        return
    for place, item in reversed(list(enumerate(items))):
        is_property = getattr(getattr(item, "obj", None), "is_hypothesis_test", None) is True
        if is_property and (takes_all or item.get_closest_marker("fuzzgauge")):
            from .items import PropertyItem

            items.insert(place + 1, PropertyItem.beside(item))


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
