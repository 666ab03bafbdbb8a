"""The targets of the soak and of the kills: some of every kind."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

TARGETS = Path(__file__).resolve().parent / "targets"
SERVICES = TARGETS.parents[2] / "targets" / "services"
PACKAGES = ("base58", "inflection", "isodate", "semver", "slugify", "webcolors")
PROPERTIES = ("test_base58", "TestSorted", "test_camel_case")
COMPARISONS = {
    "humanize:intword": "humanize==4.3.0",
    "inflection:pluralize": "inflection==0.3.1",
    "webcolors:hex_to_name": "webcolors==1.13",
}


@dataclass(frozen=True)
class Target:
    name: str
    argument: str  # of `fuzzgauge run`
    profile: dict[str, Any] = field(default_factory=dict)  # where plain.py can run its findings
    kind: str = "function"
    flags: tuple[str, ...] = ()

    @property
    def library(self) -> str:
        return self.name.partition("-")[0]


def _functions() -> list[Target]:
    found = []
    for path in TARGETS.glob("*.yaml"):
        profile = yaml.safe_load(path.read_text())
        found.append(Target(path.stem, str(path), profile, "steps" if "steps" in profile else "function"))
    for line in (TARGETS / "hints.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            module, _, function = line.partition(":")
            found.append(Target(f"{module.partition('.')[0]}-hints-{function}", line, {"target": line}))
    return found


def all_targets() -> list[Target]:
    found = _functions()
    for path in TARGETS.glob("*-harness.py"):
        found.append(Target(path.stem, f"{path}:TestOneInput", {"target": f"{path}:TestOneInput"}, "harness"))
        found.append(Target(f"{path.stem}-script", str(path), kind="harness"))
    found += [Target(f"{name}-package", name, kind="package") for name in PACKAGES]
    for name in PROPERTIES:
        found.append(Target(f"hypothesis-{name}", f"{TARGETS / 'properties.py'}::{name}", kind="hypothesis"))
    for name, release in COMPARISONS.items():
        found.append(Target(f"{name.partition(':')[0]}-against", name, {}, "comparison", ("--against", release)))
    found.append(Target("fastapi-shop", f"{SERVICES / 'shop.py'}:app", kind="service"))
    found.append(Target("flask-notes", f"{SERVICES / 'notes.py'}:create_app", kind="service"))
    return sorted(found, key=lambda target: target.name)
