"""The commands' work on a package, a module or a folder of code."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._api.against import FOLDER, latest
from .._api.package.opening import Place
from .._api.package.report import page_of
from .._api.package.run import PackageOptions, run_package
from .._api.run import RunOptions
from .._errors import SetupError
from .._figures.package import PackageReport
from .._figures.results import Finding
from .._package.selection import Selection
from .._package.tree import tree_of
from .._render.terminal.package import print_package
from .._store.database import DEFAULT_ROOT
from .._store.index import FILE_NAME
from .common import console, labelled, print_json
from .progress import Display
from .settings import read_settings

_FOR_PROFILES = ("until", "plateau", "corpus", "dictionary", "save_weightings")


def place_of(source: str, out: str | None, is_one_of_several: bool = False) -> Place:
    tree = tree_of(source)
    name = re.sub(r"[^\w.-]", "_", tree.name) + "-package"
    folder = Path(out or read_settings().get("out", DEFAULT_ROOT))
    if not out or is_one_of_several or (latest(folder / name, None, FILE_NAME) / FILE_NAME).exists():
        folder /= name
    return Place(source, tree, folder.absolute(), out)


def stored_place(source: str, out: str | None, against: str | None) -> Place:
    place = place_of(source, out)
    return replace(place, folder=latest(place.folder, against, FILE_NAME), against=against)


def selection_of(flags: dict[str, Any], settings: dict[str, Any]) -> Selection:
    """`--include` replaces the file's, so that one can look at a single target. `--exclude` adds to the file's."""
    include, exclude = (
        [part for text in flags[key] for part in text.split(",") if part] for key in ("include", "exclude")
    )
    return Selection(include or settings.get("include", ()), [*settings.get("exclude", ()), *exclude])


def refuse_flags(flags: dict[str, Any], source: str) -> None:
    for key in _FOR_PROFILES:
        if flags.get(key):
            raise SetupError(f"--{key.replace('_', '-')} is for a profile or a function, and this is a package", source)


def show(report: PackageReport, as_json: bool, whole: bool = False, files: Sequence[tuple[str, str]] = ()) -> None:
    if not as_json:
        print_package(console(), report, whole, files)
    for line in report.json_lines() if as_json else ():
        print_json(line)


def run_one(place: Place, given: RunOptions, own: PackageOptions, as_json: bool) -> PackageReport:
    place = replace(place, folder=place.folder / FOLDER) if given.comparison else place
    with Display("looking for the modules") as display:

        def progress(line: str, share: float | None, new: Sequence[Finding]) -> None:
            for finding in new:
                display.found(finding.id, finding.error, finding.where)
            display.update(line, share)

        report = run_package(place, given, own, progress)
    show(report, as_json, files=labelled(html=page_of(report) if os.path.isfile(page_of(report)) else None))
    return report
