"""Evaluates annotations, also those with names that exist only for type checkers."""

from __future__ import annotations
import __future__

import ast
import builtins
import importlib
import importlib.util
import inspect
import sys
import typing
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any


class Unresolved:
    """Stands for a name that cannot be found, so that the rest of `int | Missing` still counts."""


@dataclass(frozen=True)
class Scope:
    """Where an annotation was written."""

    module: str
    names: Mapping[str, Any] = field(default_factory=dict)  # those nearer than the module's
    owner: type | None = None  # what `Self` means
    variables: Mapping[Any, tuple[Any, Scope]] = field(default_factory=dict)  # what each TypeVar stands for
    pending: frozenset[tuple[str, str]] = frozenset()  # definitions under way, which may refer to themselves

    def evaluate(self, text: str) -> Any:
        """The value of an annotation, with Unresolved for what cannot be found. It may import modules."""
        try:
            return self._value(ast.parse(f"({text}\n)", mode="eval").body)
        except (SyntaxError, ValueError):
            return Unresolved

    def _value(self, node: ast.expr) -> Any:
        try:
            match node:
                case ast.Name(name):
                    return self._find(name)
                case ast.BinOp(left, ast.BitOr(), right):
                    return typing.Union[self._value(left), self._value(right)]  # noqa: UP007
                case ast.Tuple(items):
                    return tuple(map(self._value, items))
                case ast.List(items):
                    return list(map(self._value, items))
                case ast.Subscript(outer, inner):
                    generic, arguments = self._value(outer), self._value(inner)
                    with suppress(TypeError):  # some classes are generic only in their stubs
                        return generic[arguments]
                    return generic
            names = {name.id: self._find(name.id) for name in ast.walk(node) if isinstance(name, ast.Name)}
            return eval(compile(ast.Expression(node), "<hint>", "eval"), names)
        except (Exception, SystemExit):
            return Unresolved

    def _find(self, name: str) -> Any:
        for names in (self.names, _globals(self.module)):
            if name in names:
                return names[name]
        if (self.module, name) in self.pending:
            return typing.ForwardRef(name, module=self.module)
        for statement in _definitions(self.module).get(name, ()):
            with suppress(Exception, SystemExit):
                value = replace(self, pending=self.pending | {(self.module, name)})._define(name, statement)
                if value is not Unresolved:
                    return value
        for module in (builtins, typing):
            if hasattr(module, name) and name != "Text":
                return getattr(module, name)
        return self._from_package(name)

    def _define(self, name: str, statement: ast.stmt) -> Any:
        """Runs just the part of the statement that gives this name."""
        match statement:
            case ast.Import(aliases):
                alias = next(alias for alias in aliases if _bound(alias) == name)
                module = importlib.import_module(alias.name)
                return module if alias.asname else sys.modules[name]
            case ast.ImportFrom(source, aliases, level):
                original = next(alias.name for alias in aliases if _bound(alias) == name)
                source = importlib.util.resolve_name("." * level + (source or ""), _globals(self.module)["__package__"])
                if source == "typing_extensions" and hasattr(typing, original):
                    source = "typing"
                if source == "_typeshed":
                    return Scope("os").evaluate(_TYPESHED[original])
                with suppress(AttributeError):
                    return getattr(importlib.import_module(source), original)
                with suppress(ImportError):
                    return importlib.import_module(f"{source}.{original}")
                return Scope(source, pending=self.pending)._find(original)
            case ast.Assign(value=value) | ast.AnnAssign(value=value) if value:
                return self._value(value)
            case ast.ClassDef():
                return _checker_class(self.module, name, statement)
        return self._value(statement.value)  # type: ignore[attr-defined]  # a `type` statement

    def _from_package(self, name: str) -> Any:
        """An imported alias may quote a name of the module that it came from."""
        package = self.module.partition(".")[0]
        near = [_globals(module) for module in list(sys.modules) if module.partition(".")[0] == package]
        found = {id(names[name]): names[name] for names in near if name in names}
        return found.popitem()[1] if len(found) == 1 else Unresolved


_TYPESHED = {
    "StrPath": "str | PathLike",
    "StrOrBytesPath": "str | PathLike",
    "GenericPath": "str | PathLike",
    "FileDescriptorOrPath": "str | PathLike",
    "SupportsRead": "TextIO",
    "SupportsWrite": "TextIO",
    "SupportsRichComparison": "int",
    "SupportsRichComparisonT": "int",
    "ReadableBuffer": "bytes",
    "WriteableBuffer": "bytearray",
}


def _globals(module: str) -> dict[str, Any]:
    return getattr(sys.modules.get(module), "__dict__", {})


def _bound(alias: ast.alias) -> str:
    return alias.asname or alias.name.partition(".")[0]


@cache
def _checker_class(module: str, name: str, statement: ast.ClassDef) -> Any:
    """Runs the definition of a class that exists only for type checkers."""
    scope = Scope(module, pending=frozenset({(module, name)}))
    used = {node.id for base in statement.bases for node in ast.walk(base) if isinstance(node, ast.Name)}
    names = _globals(module) | {word: scope.evaluate(word) for word in used}
    exec(compile(ast.Module([statement], []), "<hint>", "exec", __future__.annotations.compiler_flag), names)
    return names[name]


def _flat(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    for statement in body:
        if isinstance(statement, ast.If | ast.Try):
            yield from _flat(statement.body + statement.orelse)
        else:
            yield statement


@cache
def _statements(module: str, suffix: str) -> list[ast.stmt]:
    try:
        file = Path(_globals(module)["__file__"])
        return ast.parse(file.with_name(file.name.partition(".")[0] + suffix).read_bytes()).body
    except (KeyError, TypeError, OSError, SyntaxError, ValueError):
        return []


@cache
def _definitions(module: str) -> dict[str, list[ast.stmt]]:
    """The statements under `if TYPE_CHECKING:` and in the stub, by the name that each gives."""
    guards = [
        statement
        for statement in _statements(module, ".py")
        if isinstance(statement, ast.If) and any(word in ast.unparse(statement.test) for word in _GUARDS)
    ]
    found: dict[str, list[ast.stmt]] = {}
    for statement in _flat([*guards, *_statements(module, ".pyi")]):
        match statement:
            case ast.Import(aliases) | ast.ImportFrom(names=aliases):
                names = [_bound(alias) for alias in aliases]
            case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)) | ast.ClassDef(name):
                names = [name]
            case _:
                names = [statement.name.id] if type(statement).__name__ == "TypeAlias" else []  # type: ignore[attr-defined]
        for name in names:
            found.setdefault(name, []).append(statement)
    return found


_GUARDS = ("TYPE_CHECKING", "MYPY", "False")


def stub_signature(module: str, qualname: str, source_only: bool = False) -> inspect.Signature | None:
    """A function's signature from the `.pyi` beside its module; None if it is not there.

    Annotations are text, and defaults are `...`. Of overloads, the first is taken. Without a stub, the source that
    mypyc and Cython leave beside a compiled module is used.
    """
    compiled = not str(_globals(module).get("__file__")).endswith(".py") and "." not in qualname
    stub = [] if source_only else _statements(module, ".pyi")
    node: Any = ast.Module(stub or (_statements(module, ".py") if compiled else []), [])
    for name in qualname.split("."):
        node = next((inner for inner in _flat(getattr(node, "body", [])) if getattr(inner, "name", "") == name), None)
    if not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
        return None
    given, kinds = node.args, inspect.Parameter
    positional = given.posonlyargs + given.args
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults + given.kw_defaults
    parameters = []
    for argument, default in zip(positional + given.kwonlyargs, defaults):
        kind: Any = kinds.POSITIONAL_OR_KEYWORD if argument in given.args else kinds.KEYWORD_ONLY
        parameters.append(
            kinds(
                argument.arg,
                kinds.POSITIONAL_ONLY if argument in given.posonlyargs else kind,
                default=... if default else kinds.empty,
                annotation=ast.unparse(argument.annotation) if argument.annotation else kinds.empty,
            )
        )
    if rest := given.vararg:
        hint = ast.unparse(rest.annotation) if rest.annotation else kinds.empty
        parameters.append(kinds(rest.arg, kinds.VAR_POSITIONAL, annotation=hint))
    parameters += [kinds(given.kwarg.arg, kinds.VAR_KEYWORD)] if given.kwarg else []
    return inspect.Signature(sorted(parameters, key=lambda parameter: parameter.kind))
