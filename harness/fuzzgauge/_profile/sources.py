"""Tells from its source, without running it, whether a file is an atheris harness or holds Hypothesis tests."""

from __future__ import annotations

import ast
import re
from pathlib import Path

from .subject import Subject

MAIN = "__main__"  # stands for the function that a harness passes to `Setup`
_NODE = re.compile(r"(.+?\.py)::(.+)", re.DOTALL)
_TEST_FILE = re.compile(r"test_.*\.py|.*_test\.py|tests?\.py")
_PROPERTY_SIGNS = re.compile(rb"\bgiven\(|StateMachine\b|\bhypothesis\b")


def split_node(source: str | Path) -> tuple[str, str] | None:
    """The file and the rest of a pytest id, such as `test_x.py::test_y`."""
    match = _NODE.fullmatch(str(source))
    return (match[1], match[2]) if match else None


def _read(path: str | Path) -> bytes:
    try:
        return Path(path).read_bytes() if str(path).endswith(".py") else b""
    except (OSError, ValueError):
        return b""  # the import will say what is wrong


def tree_of(path: str | Path, sign: bytes = b"") -> ast.Module:
    """An empty one unless the file holds the `sign`, and can be parsed."""
    source = _read(path)
    try:
        return ast.parse(source if sign in source else b"")
    except (SyntaxError, ValueError, RecursionError):
        return ast.Module([], [])


def file_of_target(subject: Subject) -> str:
    """Empty if it does not lie in the project's folders."""
    module = subject.target.module
    places = (f"{folder}/{module.replace('.', '/')}.py" for folder in subject.folders)
    return subject.scripts.get(module) or next((place for place in places if Path(place).is_file()), "")


def imported_by(tree: ast.AST) -> set[str]:
    """The top-level modules, wherever in it they are imported."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module)
    return {name.partition(".")[0] for name in names}


def names_in(tree: ast.AST) -> set[str]:
    """Those of variables, attributes and imports."""
    fields = {ast.Name: "id", ast.Attribute: "attr", ast.alias: "name"}
    return {getattr(node, fields[type(node)]) for node in ast.walk(tree) if type(node) in fields}


def is_harness(path: str | Path) -> bool:
    """It may leave atheris to a helper, but then it has the usual function."""
    source = _read(path)
    return bool(re.search(rb"(?m)^\s*(import (\w+, *)*atheris\b|from atheris\b)|^def TestOneInput\b", source))


def names_harness(subject: Subject) -> bool:
    attribute, path = subject.target.attribute, file_of_target(subject)
    if attribute == MAIN:
        return is_harness(path)
    return bool(path) and (attribute == "TestOneInput" or "atheris" in imported_by(tree_of(path, b"atheris")))


def may_hold_properties(path: str | Path) -> bool:
    """Whether it is a file of tests, of which some may be Hypothesis's. Only collecting them can tell."""
    source = _read(path)
    if _TEST_FILE.fullmatch(Path(path).name):
        return bool(_PROPERTY_SIGNS.search(source))
    tree = tree_of(path, b"hypothesis")
    tests = (node.name for node in tree.body if isinstance(node, ast.FunctionDef) and node.name.startswith("test"))
    return any(_is_property(tree, name) for name in tests)


def _is_property(tree: ast.Module | ast.ClassDef, name: str) -> bool:
    first, _, rest = name.partition(".")
    for node in reversed(tree.body):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and node.name == name:
            return any("given" in names_in(decorator) for decorator in node.decorator_list)
        if isinstance(node, ast.ClassDef) and node.name == first:
            return _is_property(node, rest) if rest not in ("", "TestCase") else _has_rules(node)
        if isinstance(node, ast.Assign) and name in names_in(node.targets[0]) and isinstance(node.targets[0], ast.Name):
            return isinstance(node.value, ast.Attribute) and node.value.attr == "TestCase"
    return False


def _has_rules(definition: ast.ClassDef) -> bool:
    marks = [*definition.bases, *(each for node in definition.body for each in getattr(node, "decorator_list", ()))]
    return any(names_in(mark) & {"RuleBasedStateMachine", "rule"} for mark in marks)


def names_property(subject: Subject) -> bool:
    return _is_property(tree_of(file_of_target(subject), b"hypothesis"), subject.target.attribute)
