"""Lists the model faults of a module, and compiles the module with one of them. No file is touched."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from types import CodeType
from typing import Any, NamedTuple

from .._messages.tally import Source
from .changes import Change, changes

REACHED = "__fuzzgauge_reached__"  # a builtin: the set to which marked code adds each statement that it runs


@dataclass(frozen=True)
class ModelFault:
    module: str
    statement: int  # its number in the module
    change: int  # its number in the statement
    kind: str
    where: str
    what: str


class _Statement(NamedTuple):
    node: ast.stmt
    block: list[ast.stmt]
    top: ast.stmt  # the module's own statement that holds it
    function: str
    bound: frozenset[str]


def _blocks(node: ast.AST) -> Iterator[list[ast.stmt]]:
    for owner in (node, *getattr(node, "handlers", ()), *getattr(node, "cases", ())):
        yield from filter(None, (getattr(owner, field, None) for field in ("body", "orelse", "finalbody")))


def _first_lines(function: ast.AST) -> dict[str, int]:
    """Where each name first gets a value."""
    lines: dict[str, int] = {}
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            lines[node.arg] = 0
        elif isinstance(node, ast.Global | ast.Nonlocal):
            lines.update(dict.fromkeys(node.names, 0))
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            lines[node.id] = min(node.lineno, lines.get(node.id, node.lineno))
    return lines


def _inside(node: ast.stmt, top: ast.stmt, name: str, lines: dict[str, int] | None) -> Iterator[_Statement]:
    """The statements that lie in a function. Outside one, `lines` is None."""
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        name = f"{name}.{node.name}".lstrip(".")
        lines = None if isinstance(node, ast.ClassDef) else _first_lines(node)
    for block in _blocks(node):
        for child in block:
            if lines is not None:
                yield _Statement(child, block, top, name, frozenset(n for n in lines if lines[n] < child.lineno))
            yield from _inside(child, top, name, lines)


def _shown(node: ast.AST) -> str:
    text = ast.unparse(node)
    return f"`{text}`" if len(text) <= 60 else f"`{text[:57]}...`"


def _described(change: Change, statement: ast.stmt) -> str:
    if change.kind == "dropped":
        return f"{_shown(change.old)} is dropped"
    what = f"{_shown(change.old)} becomes {_shown(change.new)}"
    if isinstance(change.old, ast.Constant):
        holder = next(node for node in ast.walk(statement) if change.old in ast.iter_child_nodes(node))
        if not hasattr(holder, "body"):
            what += f" in {_shown(holder)}"
    return what


class _Replacer(ast.NodeTransformer):
    def __init__(self, change: Change) -> None:
        self.change = change

    def visit(self, node: ast.AST) -> Any:
        return ast.copy_location(self.change.new, node) if node is self.change.old else self.generic_visit(node)


class Module:
    """Compiling alters the tree, so it is done once, in a process that is then thrown away."""

    def __init__(self, name: str, source: Source) -> None:
        self.name, self.source = name, source
        with warnings.catch_warnings(action="ignore"):
            self._tree = ast.parse(source.text, source.path)
        self._statements = [statement for top in self._tree.body for statement in _inside(top, top, "", None)]

    def faults(self, spared: Collection[str] = ()) -> list[ModelFault]:
        """All of them, except in the `spared` functions and classes."""
        return [
            ModelFault(
                self.name,
                number,
                index,
                change.kind,
                f"{self.source.short}:{change.old.lineno}",
                _described(change, statement.node),
            )
            for number, statement in enumerate(self._statements)
            if not any(f"{statement.function}.".startswith(f"{name}.") for name in spared)
            for index, change in enumerate(changes(statement.node, statement.bound))
        ]

    def with_fault(self, fault: ModelFault) -> CodeType:
        """Of the one definition that holds the fault."""
        statement = self._statements[fault.statement]
        change = list(changes(statement.node, statement.bound))[fault.change]
        futures = [top for top in self._tree.body if isinstance(top, ast.ImportFrom) and top.module == "__future__"]
        return self._compiled([*futures, _Replacer(change).visit(statement.top)])

    def with_marks(self, first: int) -> CodeType:
        """Code that notes `first` plus the number of each statement that it reaches."""
        for number, statement in enumerate(self._statements, first):
            mark = ast.parse(f"{REACHED}.add({number})").body[0]
            for node in ast.walk(mark):
                ast.copy_location(node, statement.node)
            statement.block.insert(statement.block.index(statement.node), mark)
        return self._compiled(self._tree.body)

    def __len__(self) -> int:
        return len(self._statements)

    def _compiled(self, body: list[ast.stmt]) -> CodeType:
        with warnings.catch_warnings(action="ignore"):
            return compile(ast.fix_missing_locations(ast.Module(body, [])), self.source.path, "exec", dont_inherit=True)
