"""Names a runaway recursion. The frame in which the stack runs out is chance, and so is the way round the cycle."""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from ..._paths import short_path
from .helpers import wrapped_name
from .source import Frame, Function, function_name, last_name, statements_in, tree_of, walk

_SHALLOW = 10  # frames; a recursion this short has not used up the stack
# Python calls these on the parts of a value, with no call to be seen in the source.
_STRUCTURAL = {f"__{name}__" for name in ("repr", "str", "format", "eq", "ne", "lt", "le", "gt", "ge", "hash")}

Graph = dict[str, set[str]]


def _longest_cycle(frames: Sequence[Frame]) -> range:
    """The longest stretch of the stack in which every function leads back to the first."""
    places = [(frame.file, function_name(frame)) for frame in frames]
    last = {place: i for i, place in enumerate(places)}
    longest, start, end = range(0), 0, 0
    for i, place in enumerate(places):
        end = max(end, last[place])
        if i == end:
            longest, start = max(longest, range(start, end + 1), key=len), i + 1
    return longest


def _definitions(node: ast.AST, scope: str = "") -> Iterator[tuple[str, str, ast.AST]]:
    """The scope, name and code of each function, and of each variable outside one, which may be a table of them."""
    for statement in statements_in(node):
        if isinstance(statement, Function | ast.ClassDef):
            if isinstance(statement, Function):
                yield scope, statement.name, statement
            yield from _definitions(statement, f"{scope}{statement.name}.")
        elif isinstance(statement, ast.Assign) and not isinstance(node, Function):
            for target in statement.targets:
                table = target.value if isinstance(target, ast.Subscript) else target
                yield scope, last_name(table), statement.value
        elif isinstance(statement, ast.AnnAssign) and statement.value and not isinstance(node, Function):
            yield scope, last_name(statement.target), statement.value
        else:
            yield from _definitions(statement, scope)


@cache
def _calls(file: str) -> tuple[Graph, set[str]]:
    """What each definition in the file may call, going by names; and which of them are functions."""
    tree = tree_of(file)
    try:
        definitions = list(_definitions(tree)) if tree else []
    except RecursionError:  # some hundred `elif`s
        definitions = []
    functions = {scope + name for scope, name, code in definitions if isinstance(code, Function)}
    known = {scope + name for scope, name, _ in definitions}
    methods: Graph = defaultdict(set)
    members: Graph = defaultdict(set)
    for scope, name, _ in definitions:
        if scope:
            methods[name].add(scope + name)
            members[scope].add(scope + name)
    graph: Graph = defaultdict(set)
    for scope, name, code in definitions:
        callees = graph[scope + name]
        if name in _STRUCTURAL:
            callees |= methods[name]
        for node in walk(*code.body) if isinstance(code, Function) else walk(code):
            match node:
                case ast.Name(used, ast.Load()):
                    nearest_first = (f"{scope}{name}.{used}", used, scope + used)
                    callees.update([full for full in nearest_first if full in known][:1])
                case ast.Attribute(ast.Name("self" | "cls"), used):
                    callees |= {scope + used} & known or methods[used]
                case ast.Call(ast.Name("getattr"), [ast.Name("self" | "cls"), *_]):
                    callees |= members[scope]
                case ast.Call(ast.Attribute(owner, used)) if not _is_own(owner):
                    callees |= methods[used]
    return dict(graph), functions


def _is_own(owner: ast.expr) -> bool:
    return last_name(owner.func if isinstance(owner, ast.Call) else owner) in ("self", "cls", "super")


def _reached(graph: Graph, start: str) -> set[str]:
    reached, waiting = {start}, [start]
    while waiting:
        new = graph.get(waiting.pop(), set()) - reached
        reached |= new
        waiting += new
    return reached


@cache
def _component(file: str, function: str) -> str:
    """The first by name of the functions that both call this one and are called by it, at any remove."""
    graph, functions = _calls(file)
    callers: Graph = defaultdict(set)
    for caller, callees in graph.items():
        for callee in callees:
            callers[callee].add(caller)
    return min(_reached(graph, function) & _reached(callers, function) & functions, default=function)


def runaway(frames: Sequence[Frame], candidates: Sequence[Frame]) -> tuple[Frame, str]:
    """Where the recursion is entered, and its identity. `candidates` are the frames that may be blamed."""
    # Two recursions may share a decorator, or a function that calls what it is given.
    own = [frame for frame in candidates if not wrapped_name(frame)]
    for blamable in (own, candidates):
        if len(cycle := _longest_cycle(blamable)) > _SHALLOW:
            entry = blamable[cycle.start]
            break
    else:
        entry = _handing_over(frames, candidates)
    return entry, f"{short_path(entry.file)} {_component(entry.file, function_name(entry))}"


def _handing_over(frames: Sequence[Frame], candidates: Sequence[Frame]) -> Frame:
    """The frame that gave deep data to a library or to C. What they called back as the stack ran out is chance."""
    if len(cycle := _longest_cycle(frames)) > _SHALLOW:
        candidates = [frame for frame in frames[: cycle.start] if frame in candidates] or candidates
    for caller, callee in pairwise(candidates):
        if function_name(callee).rpartition(".")[2] in _STRUCTURAL:
            return caller
    return candidates[-1]
