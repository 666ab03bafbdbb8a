"""The other version of a comparison: where it lies, and what has changed since."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

OLD = "old/"  # before the names and paths of its modules, in criteria and reports
READS_NEW_FILE = "The old version read today's"  # begins a notice


class Change(NamedTuple):
    """A statement in a function that the other version lacks, or that uses a global which has changed."""

    line: int
    last_line: int  # of its head, if it has a body
    function: str  # its qualified name
    depth: int
    text: str  # its first line
    column: int = 0
    is_replaced: bool = True  # the other version has something in its place


@dataclass(frozen=True)
class ChangedModule:
    name: str
    short: str  # its path from the top-level package down
    path: str  # empty if that version lacks it
    old_path: str
    changes: tuple[Change, ...] = ()
    old_changes: tuple[Change, ...] = ()
    spared: tuple[int, ...] = ()  # a line in each function of the old version that has not changed
    names: frozenset[str] = frozenset()  # of the functions, classes and globals that have


@dataclass(frozen=True)
class Leniency:
    tolerance: float = 0.0
    ignore: tuple[str, ...] = ()
    messages: bool = False


@dataclass(frozen=True)
class Against:
    ref: str  # as the user named it
    pinned: str  # likewise for good: a commit, a whole path, or name==version
    digest: str
    homes: tuple[tuple[str, str], ...]  # each folder that it is imported from, with the new version's or ""
    tops: frozenset[str]  # the top-level modules that are compared
    trees: tuple[str, ...] = ()  # the root of all its files, and the project's; none for a release
    scripts: dict[str, str] = field(default_factory=dict)  # see `Subject`
    modules: tuple[ChangedModule, ...] = ()
    notices: tuple[str, ...] = ()
    leniency: Leniency = Leniency()
    is_old: bool = False  # this process is the one that runs it

    @property
    def roots(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(old for old, _ in self.homes))

    @property
    def probed(self) -> list[ChangedModule]:
        """The modules that get probes in the old version. Both sides lay their slots out in this order."""
        return [module for module in self.modules if module.old_changes]
