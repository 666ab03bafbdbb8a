"""Reads a module into definitions, each with the names that it mentions."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

Function = ast.FunctionDef | ast.AsyncFunctionDef
_SCOPES = Function | ast.ClassDef | ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp

# Mentions that stand for a lookup by a computed name. None is an identifier.
ANY_METHOD, ANY_FUNCTION, ANY_WORD = "<any method>", "<any function>", "<any word>"
ANY_MODULE = "<any module>"  # some module is passed around as a value

_WORD = re.compile(r"[^\W\d]\w*")
_FIELD = re.compile(r"\{[^{}]*\}")  # of a format
_PATH = re.compile(r"[\w.:]+")
_LISTS_ATTRIBUTES = {"vars", "dir", "__dict__", "__getattribute__", "attrgetter", "methodcaller", "getmembers"}
IMPORTS_BY_NAME = {"import_module", "__import__"}
_GIVES_MODULE = {*IMPORTS_BY_NAME, "modules", "getmodule"}
_RUNS_TEXT = {"eval", "exec"}
# These only wrap what they decorate. Any other decorator may put it into a table, from which it is called.
_MERE_WRAPPERS = {
    *("property", "cached_property", "setter", "getter", "deleter", "staticmethod", "classmethod", "abstractmethod"),
    *("cache", "lru_cache", "wraps", "contextmanager", "asynccontextmanager", "dataclass", "total_ordering"),
    *("overload", "override", "final", "deprecated", "unique", "runtime_checkable"),
}


@dataclass(eq=False)
class Definition:
    """A function, a class, a name that a module assigns, or the rest of a module."""

    kind: str  # function, class, assignment or module
    names: tuple[str, ...] = ()  # by which it is mentioned
    owner: Definition | None = None  # the function or class that it stands in
    first_line: int = 0
    last_line: int = 0
    is_registered: bool = False  # a decorator or a metaclass may have put it where no mention is needed
    bases: tuple[str, ...] = ()
    mentions: set[str] = field(default_factory=set)
    imports: set[str] = field(default_factory=set)  # the parts of the names in its import statements
    words: set[str] = field(default_factory=set)  # in its strings, which may be run as code

    @property
    def qualified_name(self) -> str:
        return f"{self.owner.qualified_name}.{self.names[0]}" if self.owner else self.names[0]


def _last_name(node: ast.expr) -> str:
    match node:
        case ast.Name(name) | ast.Attribute(_, name):
            return name
        case ast.Call(inner) | ast.Subscript(inner):
            return _last_name(inner)
    return ""


def _is_never_run(node: ast.stmt) -> bool:
    match node:
        case ast.If(ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")]), _, []):
            return True
        case ast.Expr(ast.Constant()):  # a docstring
            return True
    return False


def _assigned_names(node: ast.stmt) -> tuple[str, ...]:
    """Those of an assignment that can have no other effect. An argument of a call may end up anywhere."""
    match node:
        case ast.Assign(targets, value):
            pass
        case ast.AnnAssign(target, ast.expr() as value) | ast.AugAssign(ast.Name("__all__") as target, _, value):
            targets = [target]
        case _:
            return ()
    passes_on = any(isinstance(part, ast.Call) and (part.args or part.keywords) for part in ast.walk(value))
    names = tuple(target.id for target in targets if isinstance(target, ast.Name))
    return names if len(names) == len(targets) and not passes_on else ()


def _own_scope(function: Function) -> Iterator[ast.AST]:
    waiting: list[ast.AST] = list(function.body)
    while waiting:
        yield (node := waiting.pop())
        if not isinstance(node, _SCOPES):
            waiting.extend(ast.iter_child_nodes(node))


def _uses_of_variables(function: Function) -> set[ast.AST]:
    """The names in its body that mean one of its own variables, and so no function of that name."""
    nodes, arguments = list(_own_scope(function)), function.args
    variables = {each.arg for each in (*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs)}
    variables |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    for node in nodes:
        if isinstance(node, ast.Global | ast.Nonlocal):
            variables -= set(node.names)
        elif isinstance(node, Function | ast.ClassDef | ast.alias):
            variables.discard(getattr(node, "asname", None) or node.name)
    return {node for node in nodes if isinstance(node, ast.Name) and node.id in variables}


class _Reader:
    def __init__(self, tree: ast.Module, modules: Collection[str]) -> None:
        self.module = Definition("module")
        self.definitions = [self.module]
        aliases = [node for node in ast.walk(tree) if isinstance(node, ast.alias)]
        self._imported = {alias.asname or alias.name.partition(".")[0] for alias in aliases}
        self._modules = {*modules, *(a.asname for a in aliases if a.name.rpartition(".")[2] in modules)}
        self._variables: set[ast.AST] = set()
        self._not_values: set[ast.AST] = set()  # what is only called, or stands before a dot
        self._read(tree.body, self.module)
        self._spell_out_lookups()

    def _new(self, definition: Definition) -> Definition:
        self.definitions.append(definition)
        return definition

    def _read(self, nodes: Iterable[ast.AST], into: Definition) -> None:
        waiting = list(nodes)
        while waiting:
            node = waiting.pop()
            if isinstance(node, Function | ast.ClassDef):
                self._define(node, into)
            elif isinstance(node, ast.stmt) and _is_never_run(node):
                continue
            elif isinstance(node, ast.stmt) and into is self.module and (names := _assigned_names(node)):
                self._read([node], self._new(Definition("assignment", names)))
            elif isinstance(node, ast.alias):
                into.imports.update(node.name.split("."))
                if node.asname:
                    self._new(Definition("assignment", (node.asname,), mentions={node.name}))
            elif node not in self._variables:
                self._note(node, into)
                waiting.extend(ast.iter_child_nodes(node))

    def _define(self, node: Function | ast.ClassDef, into: Definition) -> None:
        owner = None if into is self.module else into
        own = self._new(Definition("function", (node.name,), owner, node.lineno, node.end_lineno or node.lineno))
        own.is_registered = any(_last_name(decorator) not in _MERE_WRAPPERS for decorator in node.decorator_list)
        if isinstance(node, ast.ClassDef):
            own.kind, own.bases = "class", tuple(map(_last_name, node.bases))
            own.is_registered |= any(_last_name(keyword.value) != "ABCMeta" for keyword in node.keywords)
        else:
            self._variables |= _uses_of_variables(node)
        self._read(ast.iter_child_nodes(node), own)

    def _note(self, node: ast.AST, into: Definition) -> None:
        if isinstance(node, ast.Attribute | ast.Call):
            self._not_values.add(node.value if isinstance(node, ast.Attribute) else node.func)
        match node:
            case ast.Name(name, ast.Load()) | ast.Attribute(_, name):
                into.mentions.add(name)
                if name in self._modules and node not in self._not_values and self._may_be_module(node):
                    into.mentions.add(ANY_MODULE)
            case ast.ImportFrom(str(module)):
                into.imports.update(module.split("."))
            case ast.MatchClass(kwd_attrs=names):
                into.mentions.update(names)
            case ast.Constant(str(text)):
                (into.mentions if _PATH.fullmatch(text) else into.words).update(_WORD.findall(text))
                into.mentions.update(re.findall(r"(?<=\.)\w+", " ".join(_FIELD.findall(text))))
            case ast.Call(ast.Name("getattr"), [holder, attribute, *_]) if not isinstance(attribute, ast.Constant):
                into.mentions.add(ANY_FUNCTION if self._may_be_module(holder) else ANY_METHOD)
            case ast.Call(callee, [holder, *_]) if _last_name(callee) in _LISTS_ATTRIBUTES:
                if self._may_be_module(holder):
                    into.mentions.add(ANY_FUNCTION)
        if isinstance(node, ast.Attribute) and node.attr in _LISTS_ATTRIBUTES and self._may_be_module(node.value):
            into.mentions.add(ANY_FUNCTION if node.attr.startswith("__") else ANY_METHOD)

    def _may_be_module(self, node: ast.expr) -> bool:
        while isinstance(node, ast.Attribute):
            node = node.value
        return isinstance(node, ast.Name) and node.id in self._imported

    def _spell_out_lookups(self) -> None:
        top_level = {name for each in self.definitions if not each.owner for name in each.names}
        for mentions in (each.mentions for each in self.definitions):
            if mentions & _LISTS_ATTRIBUTES:
                mentions.add(ANY_METHOD)
            if mentions & _GIVES_MODULE:
                mentions.add(ANY_MODULE)
            if mentions & _RUNS_TEXT:
                mentions.update((ANY_WORD, ANY_METHOD))
            if mentions & {"globals", "__globals__", *_RUNS_TEXT}:
                mentions |= top_level
        if self.module.mentions & {"locals", "vars"}:
            self.module.mentions |= top_level


def definitions_of(text: str, modules: Collection[str]) -> Iterator[Definition]:
    """`modules` are the last names of the covered ones. Raises what `ast.parse` raises."""
    with warnings.catch_warnings(action="ignore"):
        return iter(_Reader(ast.parse(text), modules).definitions)
