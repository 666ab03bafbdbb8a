"""Which statements of a module have changed. Comments, layout, docstrings and hints of functions do not count."""

from __future__ import annotations

import ast
import contextlib
import copy
from collections.abc import Iterator
from difflib import SequenceMatcher
from importlib.util import decode_source
from pathlib import Path
from typing import Any, NamedTuple

from .._paths import short_path
from .._probes.compiler import compiling
from .._profile.against import Change, ChangedModule

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_BLOCKS = ("body", "handlers", "cases", "orelse", "finalbody")
_LONGEST_TEXT = 200


class _Head(NamedTuple):
    """A statement without the blocks inside it."""

    key: tuple[str, str, str]  # what it stands in, the blocks that lead to it from there, and its syntax
    change: Change | None  # None if it runs at import
    reads: frozenset[str]
    binds: frozenset[str]  # at import
    outermost: int  # the line of the outermost function around it


def _is_idle(node: ast.AST) -> bool:
    is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_text or isinstance(node, ast.Pass)


def _head_of(node: Any) -> ast.AST:
    head = copy.copy(node)
    for block in _BLOCKS:
        if isinstance(getattr(head, block, None), list):
            setattr(head, block, [])
    if isinstance(head, _FUNCTIONS):
        head.returns, head.args = None, copy.deepcopy(head.args)
        for argument in (each for each in ast.walk(head.args) if isinstance(each, ast.arg)):
            argument.annotation = None
    result: ast.AST = head
    return result


def _names(head: ast.AST) -> tuple[set[str], set[str]]:
    """Those that it reads, and those that it binds."""
    reads, binds = set[str](), {head.name} if isinstance(head, (*_FUNCTIONS, ast.ClassDef)) else set()
    for node in ast.walk(head):
        if isinstance(node, ast.Name | ast.Attribute):
            name = node.id if isinstance(node, ast.Name) else node.attr
            (reads if isinstance(node.ctx, ast.Load) else binds).add(name)
        elif isinstance(node, ast.alias):
            binds.add(node.asname or node.name.partition(".")[0])
    # As in `TABLE["key"] = 1` or `TABLE.update(...)`.
    target: Any = (
        head.targets[0] if isinstance(head, ast.Assign) else getattr(getattr(head, "value", None), "func", None)
    )
    if isinstance(head, ast.Assign | ast.Expr) and isinstance(getattr(target, "value", None), ast.Name):
        binds.add(target.value.id)
    return reads, binds


def _heads(owner: Any, lines: list[str], scope: str = "", way: str = "", outermost: int = 0) -> Iterator[_Head]:
    for block in _BLOCKS:
        for node in getattr(owner, block) if isinstance(getattr(owner, block, None), list) else ():
            if _is_idle(node):
                continue
            head, is_function = _head_of(node), isinstance(node, _FUNCTIONS)
            is_scope = is_function or isinstance(node, ast.ClassDef)
            inner = f"{scope}.{node.name}".lstrip(".") if is_scope else scope
            top = outermost or (node.lineno if is_function else 0)
            # These do not run as statements, so the first one inside them stands for them.
            is_clause = is_function or isinstance(node, ast.ExceptHandler | ast.match_case)
            shown = next((each for each in node.body if not _is_idle(each)), node.body[-1]) if is_clause else node
            change = None
            if top and not isinstance(shown, ast.Global | ast.Nonlocal) and not (is_function and _is_idle(shown)):
                inside = getattr(shown, "body", None) or getattr(shown, "cases", None)
                last = max(shown.lineno, getattr(inside[0], "lineno", 0) - 1) if inside else shown.end_lineno
                text, depth = lines[shown.lineno - 1].strip()[:_LONGEST_TEXT], 0 if is_function else way.count(" ")
                # A trace cannot tell whether `if test: statement` has got past its test.
                depth -= bool(depth) and shown.lineno == getattr(owner, "lineno", 0)
                change = Change(shown.lineno, last, inner if is_function else scope, depth, text, shown.col_offset)
            reads, binds = _names(head)
            yield _Head((scope, f"{way} {block}", ast.dump(head)), change, frozenset(reads), frozenset(binds), top)
            yield from _heads(node, lines, inner, "" if is_scope else f"{way} {block}", top)


def _read(path: str) -> list[_Head]:
    """Nothing for a file that is not there, or is no valid Python; importing it will say so."""
    with contextlib.suppress(OSError, SyntaxError, ValueError, RecursionError), compiling():
        source = Path(path).read_bytes()
        return list(_heads(ast.parse(source), decode_source(source).split("\n")))
    return []


def _by_scope(heads: list[_Head]) -> dict[str, list[_Head]]:
    scopes: dict[str, list[_Head]] = {}
    for head in heads:
        scopes.setdefault(head.change.function if head.change else head.key[0], []).append(head)
    return scopes


def _unmatched(old: list[_Head], new: list[_Head]) -> tuple[dict[int, bool], dict[int, bool]]:
    """Of each side, by the id of the head: whether the other has something in its place."""
    before, after, found = _by_scope(old), _by_scope(new), (dict[int, bool](), dict[int, bool]())
    for scope in before | after:
        a, b = before.get(scope, []), after.get(scope, [])
        matcher = SequenceMatcher(None, [head.key for head in a], [head.key for head in b], autojunk=len(a) > 1000)
        for how, i, j, k, m in matcher.get_opcodes():
            if how != "equal":
                found[0].update(dict.fromkeys(map(id, a[i:j]), how == "replace"))
                found[1].update(dict.fromkeys(map(id, b[k:m]), how == "replace"))
    return found


def _changed_globals(heads: list[_Head], unmatched: dict[int, bool]) -> set[str]:
    """With those that are made from them."""
    at_import = [head for head in heads if not head.outermost]
    names = {name for head in at_import if id(head) in unmatched for name in head.binds}
    while more := {name for head in at_import if head.reads & names for name in head.binds} - names:
        names |= more
    return names


def _changes(heads: list[_Head], unmatched: dict[int, bool], names: set[str]) -> tuple[Change, ...]:
    found = {
        head.change.line: head.change._replace(is_replaced=unmatched.get(id(head), True))
        for head in heads
        if head.change and (id(head) in unmatched or head.reads & names)
    }
    return tuple(found.values())


def changed_module(name: str, path: str, old_path: str) -> ChangedModule | None:
    """None if nothing that runs has changed. A path is empty for a version that lacks the module."""
    old, new = _read(old_path), _read(path)
    gone, come = _unmatched(old, new)
    if not gone and not come:
        return None
    names = _changed_globals(old, gone) | _changed_globals(new, come)
    changes, old_changes = _changes(new, come, names), _changes(old, gone, names)
    touched = {change.function for change in (*changes, *old_changes)}
    probed = {head.outermost for head in old if head.change and head.change.function in touched}
    spared = tuple(sorted({head.outermost for head in old} - probed - {0}))
    for function in touched:
        *outer, own = function.split(".")
        names.add(outer[-1] if outer and own.startswith("__") else own)
        names.update(outer[:1] if len(outer) == 1 and outer[0][0].islower() else ())  # the function around it
    return ChangedModule(
        name, short_path(path or old_path), path, old_path, changes, old_changes, spared, frozenset(names)
    )
