"""Where a failure comes from, put so that it survives edits elsewhere: this is what makes failures one finding."""

from __future__ import annotations

import ast
import hashlib
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_LOOPS = (ast.While, ast.For, ast.AsyncFor)
_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_OURS = tuple(os.path.join(_PACKAGE, part) for part in ("_worker", "_probes", "_oracle", "_clock.py"))


class Frame(NamedTuple):
    file: str
    line: int


@dataclass(frozen=True)
class Fault:
    id: str
    kind: str  # exception, check, hang, memory, crash or exit
    error: str
    where: str
    function: str = ""
    former: str = ""  # the id that format 1 gave it, where that was another; profiles may list it under `known`


def is_ours(file: str) -> bool:
    return file.startswith(_OURS)


@cache
def short_path(file: str) -> str:
    path = Path(file)
    top = next((parent for parent in path.parents if not (parent / "__init__.py").exists()), path.parent)
    return path.relative_to(top).as_posix()


@cache
def _tree(file: str) -> ast.Module | None:
    try:
        return ast.parse(Path(file).read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):
        return None


def _statements(node: ast.AST) -> Iterator[ast.stmt]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt):
            yield child
        elif isinstance(child, ast.ExceptHandler | ast.match_case):
            yield from _statements(child)


@cache
def _enclosing(frame: Frame) -> tuple[tuple[ast.stmt, ...], tuple[ast.stmt, ...]]:
    """The classes and functions around the line, and then the statements around it in the innermost of those."""
    node: ast.AST | None = _tree(frame.file)
    scopes: list[ast.stmt] = []
    inside: list[ast.stmt] = []
    while node := node and next((s for s in _statements(node) if s.lineno <= frame.line <= (s.end_lineno or 0)), None):
        assert isinstance(node, ast.stmt)
        if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
            scopes, inside = [*scopes, node], []
        else:
            inside.append(node)
    return tuple(scopes), tuple(inside)


def _function(frame: Frame) -> str:
    return ".".join(getattr(scope, "name", "") for scope in _enclosing(frame)[0])


def _heading(statement: ast.stmt) -> str:
    return ast.unparse(statement).partition("\n")[0]


@cache
def _identity(frame: Frame, of_loop: bool = False) -> str:
    """The file, the function, the statement without its layout, and which of several equal ones it is."""
    scopes, inside = _enclosing(frame)
    inside = tuple(s for s in inside if isinstance(s, _LOOPS))[:1] if of_loop else inside
    if not inside:
        return f"{short_path(frame.file)} {_function(frame)}"
    statement, heading = inside[-1], _heading(inside[-1])
    scope = ast.walk(scopes[-1] if scopes else statement)
    earlier = sum(
        type(s) is type(statement) and s.lineno < statement.lineno and _heading(s) == heading
        for s in scope
        if isinstance(s, ast.stmt)
    )
    return f"{short_path(frame.file)} {_function(frame)} {heading} {earlier}"


@cache
def _only_raises(frame: Frame) -> bool:
    """Whether the function does nothing but raise for its caller, perhaps on the caller's condition."""
    scopes, inside = _enclosing(frame)
    if (
        not scopes
        or not isinstance(function := scopes[-1], _FUNCTIONS)
        or not inside
        or not isinstance(inside[-1], ast.Raise | ast.Assert)
    ):
        return False
    nodes = [node for statement in function.body for node in ast.walk(statement)]
    if isinstance(function.body[-1], ast.Raise) and not any(
        isinstance(n, ast.Return | ast.Yield | ast.Try) for n in nodes
    ):
        # It never returns. With raises of its own for several reasons, though, it is more than a helper.
        return sum(isinstance(node, ast.Raise | ast.Assert) for node in nodes) == 1
    steps = [
        node
        for node in nodes
        if isinstance(node, ast.stmt) and not isinstance(getattr(node, "value", None), ast.Constant)
    ]
    gives = any(
        isinstance(node, (*_LOOPS, ast.Yield)) or (isinstance(node, ast.Return) and node.value) for node in nodes
    )
    return len(steps) <= 4 and not gives and sum(isinstance(node, ast.Raise | ast.Assert) for node in nodes) == 1


@dataclass(frozen=True)
class Sites:
    covered: tuple[str, ...]  # files, and folders ending in a separator
    named: tuple[str, ...]  # the files of the target and its checks
    target: str

    def _candidates(self, frames: Sequence[Frame]) -> list[Frame]:
        frames = [frame for frame in frames if not is_ours(frame.file)]
        covered = [frame for frame in frames if frame.file.startswith(self.covered)]
        return covered or [frame for frame in frames if frame.file in self.named] or frames

    def culprit(self, frames: Sequence[Frame]) -> Frame | None:
        candidates = self._candidates(frames)
        while len(candidates) > 1 and _only_raises(candidates[-1]):
            candidates.pop()
        return candidates[-1] if candidates else None

    def _fault(self, kind: str, error: str, frame: Frame | None, identity: str) -> Fault:
        digest = hashlib.sha256(f"{kind} {error} {identity}".encode(errors="replace")).hexdigest()
        # A letter first, and never an e, so that YAML cannot read an id as a number.
        name = "f" + digest[:7]
        if frame is None:
            return Fault(name, kind, error, self.target)
        return Fault(name, kind, error, f"{short_path(frame.file)}:{frame.line}", _function(frame))

    def raised(self, kind: str, error: str, frames: Sequence[Frame], cause: str = "") -> Fault:
        if error == "RecursionError" and (candidates := self._candidates(frames)):
            # The frame in which the stack runs out is chance; the cycle is not.
            visits = Counter((frame.file, _function(frame)) for frame in candidates)
            cycle = [place for place, n in visits.items() if n > min(10, max(visits.values()) - 1)]
            frame = min(
                frame for frame in candidates[:-1] or candidates if (frame.file, _function(frame)) == min(cycle)
            )
            return self._fault(kind, error, frame, f"{short_path(frame.file)} {_function(frame)}")
        culprit = self.culprit(frames)
        return self._fault(kind, error, culprit, f"{_identity(culprit) if culprit else ''} {cause}")

    def cause(self, error: str, frames: Sequence[Frame]) -> str:
        culprit = self.culprit(frames) if error != "RecursionError" else None
        return f"{error} {_identity(culprit) if culprit else ''}"

    def stalled(self, samples: Sequence[Sequence[Frame]]) -> Fault:
        """From stacks taken one after another: the innermost loop that all of them stand in."""
        common: list[Frame] = []
        for level in zip(*map(self._candidates, samples)):
            if len({(frame.file, _function(frame)) for frame in level}) > 1:
                break
            common.append(min(level))
            if len(set(level)) > 1:
                break
        whiles, loops = (
            [f for f in common if any(isinstance(s, kinds) for s in _enclosing(f)[1])] for kinds in (ast.While, _LOOPS)
        )
        if not (frames := whiles or loops or common[-1:]):
            return self._fault("hang", "Timeout", None, "")
        # Whether an inner loop is in every sample is chance, so the id comes from the outermost.
        return self._fault("hang", "Timeout", frames[-1], _identity(frames[0], True))
