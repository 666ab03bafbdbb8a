"""What the probes of one module count."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class Criterion(NamedTuple):
    """Something that a test can meet, such as one outcome of a branch."""

    id: str  # in code, MODULE:LINE:OUTCOME, with #2 and so on added to repeats
    kind: str  # function, branch, condition, handler, case, loop, equal, change; class, boundary
    what: str  # in words
    module: str = ""
    line: int = 0
    last_line: int = 0  # with `first_line`, the statements that run when it is met
    first_line: int = 0
    function: str = ""  # the id of its function's entry


class Lines(NamedTuple):
    """Where a module's probes differ from the usual."""

    spared: tuple[int, ...] = ()  # the functions that hold one of these get none
    changed: tuple[tuple[int, int], ...] = ()  # a statement that starts at such a line and column is a criterion


class Comparison(NamedTuple):
    """A place in the code where operands can be recorded. Its slots are absolute, not relative to the module."""

    slot: int  # identifies it; `<`, `<=`, `>` and `>=` also stamp it when the operands are equal
    switch: int  # the slot that turns recording on; the parts of a chained comparison share one
    function: int  # the slot of its function's entry
    operator: str
    outcomes: tuple[int, ...]  # slots of the criteria that it decides


@dataclass
class ModuleTable:
    """What one module's slots stand for, and the literals in its source."""

    module: str
    path: str
    base: int  # the first slot
    size: int = 0  # slots used
    criteria: dict[int, Criterion] = field(default_factory=dict)  # by slot; other slots only guide the search
    functions: dict[int, int] = field(default_factory=dict)  # from each function's first slot to its end
    comparisons: list[Comparison] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    numbers: list[int | float] = field(default_factory=list)
    patterns: list[str] = field(default_factory=list)
