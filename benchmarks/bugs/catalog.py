"""The cases. Each is a folder `SET/NAME` with `profile.yaml`, `releases.json` and, if it needs one, `case.py`."""

import json
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).resolve().with_name("cases")


@dataclass(frozen=True)
class Case:
    folder: Path

    @property
    def set(self):
        return self.folder.parent.name

    @property
    def name(self):
        return self.folder.name

    @property
    def id(self):
        return f"{self.set}/{self.name}"

    @property
    def profile(self):
        return self.folder / "profile.yaml"

    def pins(self, release):
        """The packages of the "old" or the "new" release, as `name==version`."""
        return json.loads((self.folder / "releases.json").read_text())[release]


def select(names, root=CASES):
    """The cases that go by any of these names: SET, NAME or SET/NAME. All of them if there is no name."""
    cases = [Case(path.parent) for path in sorted(root.resolve().glob("*/*/releases.json"))]
    if not cases:
        raise LookupError(f"no cases in {root}")
    known = {name for case in cases for name in (case.set, case.name, case.id)}
    if unknown := sorted(set(names) - known):
        raise LookupError(f"no such case or set: {', '.join(unknown)}")
    return [case for case in cases if not names or {case.set, case.name, case.id} & set(names)]
