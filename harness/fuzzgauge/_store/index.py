"""The list of a package's targets, each of which has a campaign of its own."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import SetupError
from .coding import decoder, encode
from .records import StoredAgainst

FILE_NAME = "targets.json"
FORMAT = 1


@dataclass
class Entry:
    target: str
    folder: str = ""  # of its campaign, inside the package's; empty if it has had no turn
    profile: str = ""  # the file, if it has one
    why: str = ""  # it was not tested
    obstacle: str = ""  # the kind of that; see `Skipped`
    functions: dict[str, list[str]] = field(default_factory=dict)  # see `Lead`
    guessed: list[str] = field(default_factory=list)
    unvaried: list[str] = field(default_factory=list)
    unsigned: list[str] = field(default_factory=list)
    seconds: float = 0.0  # in all runs
    fails: bool = False


@dataclass
class Index:
    """As the latest run has left it."""

    format: int = FORMAT
    home: str = ""  # see `Place`
    entries: list[Entry] = field(default_factory=list)
    left_out: list[Entry] = field(default_factory=list)  # they failed in an earlier run, and had no test in this one
    notices: list[str] = field(default_factory=list)
    seconds: float = 0.0
    ended: str = "killed"  # replaced when the run ends in any other way
    strict: bool = False
    guard: bool | None = None  # None leaves each profile its own
    raises: list[str] = field(default_factory=list)
    include: list[str] = field(default_factory=list)
    exclude: list[str] = field(default_factory=list)
    is_from_tests: bool = False
    against: StoredAgainst | None = None

    @property
    def remembered(self) -> list[Entry]:
        return [*self.entries, *self.left_out]

    def text(self) -> str:
        return encode(self)


def read_index(folder: Path) -> Index | None:
    path = folder / FILE_NAME
    if not path.exists():
        return None
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise SetupError("this list of targets is from a newer fuzzgauge; upgrade to open it", path)
        index: Index = decoder(Index)(data)
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        cause = f"this list of targets is damaged ({error}). Delete it and run again; the targets' campaigns are kept"
        raise SetupError(cause, path, getattr(error, "lineno", None)) from None
    return index
