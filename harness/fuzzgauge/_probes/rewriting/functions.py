"""Puts probes into a module's functions. Every added node takes the position of the one that it serves."""

from __future__ import annotations

import ast
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from ..table import Comparison, Criterion, Lines, ModuleTable
from .comparisons import ORDERINGS, operators_of, probed_call, probed_comparison
from .guards import guarded, guarded_lambda
from .hidden import can_hide, last_local
from .loops import BY_FRAME, BY_SLOT, IN_LOCAL, LOOP_SLOTS, Loop, counting_rounds, may_pause
from .nodes import at, copied, count, store, then

Places = dict[tuple[object, ...], int]  # the slot of each probe, by its role and its node's position

_ROUNDS = {"zero": "does not run", "once": "runs once", "many": "runs many times"}
_INNER_SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_DEEPEST_LOOP = 5  # Python allows 20 nested blocks, and each counted loop takes two
_DEEPEST_DOUBLED = 3  # nested functions that get a second probed body; each level doubles the code inside it
_DEEPEST_COMPARISON = 2  # comparisons around one that still gets probes; each doubles the code inside it
_LONGEST_QUOTE = 60  # characters of source in the description of a criterion


@dataclass
class _Function:
    """What is known of the function being rewritten."""

    id: str  # of the criterion that it is called; empty in code that runs at import
    slot: int
    depth: int  # among nested functions, from 1
    takes_locals: bool = False  # whether probes may add hidden locals
    loops: int = 0  # around the node being visited
    declarations: list[ast.stmt] = field(default_factory=list)  # `global` and `nonlocal`


class Rewriter(ast.NodeTransformer):
    """`visit(tree)` adds probes to a module's functions in place, and enters their criteria in the table.

    Code that runs at import gets none, nor do the functions that are spared.
    """

    def __init__(self, table: ModuleTable, source: str, lines: Lines) -> None:
        self.table, self._spared, self._changed = table, lines.spared, set(lines.changed)
        self._lines = [line.encode() for line in re.split(r"\r\n?|\n", source)]
        self._can_hide = can_hide(source)
        self.places: Places = {}
        self._ids: Counter[str] = Counter()
        self._function = _Function("", 0, 0)  # has no id in code that runs at import
        self._nesting = 0  # comparisons around the node being visited

    def _text(self, node: Any) -> str:
        line: bytes = self._lines[node.lineno - 1]
        whole = node.end_lineno == node.lineno
        text = line[node.col_offset : node.end_col_offset if whole else None].decode(errors="replace").strip()
        return text if whole and len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."

    def _slots(self, role: str, node: Any, n: int = 1) -> int:
        """Takes n slots for a probe at this node, and returns the first."""
        first = self.places[_place(role, node)] = self.table.base + self.table.size
        self.table.size += n
        return first

    def _criterion(self, kind: str, outcome: str, what: str, node: Any, body: list[ast.stmt] | None = None) -> int:
        """Takes a slot, enters its criterion in the table, and returns the slot."""
        return self._describe(self._slots(f"{kind} {outcome}", node), kind, outcome, what, node, body)

    def _describe(
        self, slot: int, kind: str, outcome: str, what: str, node: Any, body: list[ast.stmt] | None = None
    ) -> int:
        module = self.table.module
        name = f"{module}:{node.lineno}:{outcome}"
        self._ids[name] += 1
        if self._ids[name] > 1:
            name += f"#{self._ids[name]}"
        first, last = (body[0].lineno, body[-1].end_lineno or 0) if body else (0, 0)
        function = name if kind == "function" else self._function.id
        self.table.criteria[slot] = Criterion(name, kind, what, module, node.lineno, last, first, function)
        return slot

    def _block(self, slot: int, body: list[ast.stmt], origin: Any) -> list[ast.stmt]:
        """The rewritten statements, after one that stamps the slot."""
        return [at(store(slot), body[0] if body else origin), *self._statements(body)]

    def _statements(self, body: list[ast.stmt]) -> list[ast.stmt]:
        rewritten = [self.visit(statement) for statement in body]
        return [new for result in rewritten for new in (result if isinstance(result, list) else [result])]

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        docstring = node.body[:1] if ast.get_docstring(node, clean=False) is not None else []
        body = node.body[len(docstring) :]
        if all(
            isinstance(s, ast.Pass) or (isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant)) for s in body
        ):
            return node  # overloads, protocols and abstract methods never run
        first_line = min(part.lineno for part in (node, *node.decorator_list))
        if any(first_line <= line <= (node.end_lineno or 0) for line in self._spared):
            return node
        outer = self._function
        slot = self._criterion("function", "entry", f"{node.name}() is called", node, body)
        self._function = own = _Function(self.table.criteria[slot].id, slot, outer.depth + 1, self._can_hide)
        written = copied(body)
        twice = own.depth <= _DEEPEST_DOUBLED
        body = guarded(slot, self._block(slot, body, node), written, twice)
        if own.takes_locals:
            body.append(at(last_local(), written[-1]))
        node.body = docstring + own.declarations + body
        self._function, self.table.functions[slot] = outer, self.table.base + self.table.size
        return node

    def visit_Global(self, node: ast.Global | ast.Nonlocal) -> ast.AST:
        """Moves the declaration to the top of the function, since the body is copied and it may stand only once."""
        self._function.declarations.append(node)
        return ast.copy_location(ast.Pass(), node)

    def visit_Nonlocal(self, node: ast.Nonlocal) -> ast.AST:
        return self.visit_Global(node)

    def visit_AsyncFunctionDef(self, node: ast.AsyncFunctionDef) -> ast.AST:
        return self.visit_FunctionDef(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        # A class body may have a namespace of its own making, which would see the probes' names.
        outer, self._function = self._function, replace(self._function, id="")
        node.body = self._statements(node.body)
        self._function = outer
        return node

    def visit(self, node: ast.AST) -> Any:
        if not (self._function.id and isinstance(node, ast.stmt) and (node.lineno, node.col_offset) in self._changed):
            return self._probed(node)
        slot = self._criterion("change", "changed", f"`{self._text(node)}` runs", node)
        stamp, probed = at(store(slot), node), self._probed(node)
        return [stamp, *(probed if isinstance(probed, list) else [probed])]

    def _probed(self, node: ast.AST) -> Any:
        if self._function.takes_locals and self._function.id and isinstance(node, _INNER_SCOPES):
            outer, self._function = self._function, replace(self._function, takes_locals=False)
            node, self._function = super().visit(node), outer
            return node
        if self._function.id or isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            return super().visit(node)
        return node if isinstance(node, ast.expr) else self.generic_visit(node)

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        node.args = self.visit(node.args)
        written = copied(node.body)
        node.body = self.visit(node.body)
        if ast.dump(node.body) != ast.dump(written):
            node.body = guarded_lambda(self._function.slot, node.body, written)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.value = node.value and self.visit(node.value)
        return node

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return node

    def visit_TypeAlias(self, node: ast.AST) -> ast.AST:
        return node

    def _outcomes(self, kind: str, test: ast.expr, *bodies: list[ast.stmt] | None) -> tuple[int, ...]:
        """The slots of two new criteria: that the test is true, and that it is false."""
        text = self._text(test)
        ways = zip(("true", "false"), bodies or (None, None))
        return tuple(self._criterion(kind, way, f"`{text}` is {way}", test, body) for way, body in ways)

    def _test(self, node: ast.expr, outcomes: tuple[int, ...]) -> ast.expr:
        """Probes an expression of which only the truth is used.

        No operand's truth is asked for more often than before.
        """
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node.operand = self._test(node.operand, outcomes)
        elif isinstance(node, ast.BoolOp):
            node.values = [self._operand(part, isinstance(node.op, ast.Or), outcomes) for part in node.values]
        elif isinstance(node, ast.Compare | ast.Call):
            return self._comparison(node, outcomes)
        else:
            node = self.visit(node)
        return node

    def _operand(self, node: ast.expr, decisive: bool, outcomes: tuple[int, ...]) -> ast.expr:
        """Stamps when the operand has the `decisive` truth, which ends its `and` or `or`.

        The other outcome needs no probe: it shows in the operands after it.
        """
        if isinstance(node, ast.Constant):
            return node
        way = str(decisive).lower()
        slot = self._criterion("condition", way, f"`{self._text(node)}` is {way}", node)
        test = self._test(node, (slot, *outcomes))
        if decisive:
            return at(ast.BoolOp(ast.And(), [test, ast.UnaryOp(ast.Not(), count(slot))]), node)
        return at(ast.BoolOp(ast.Or(), [test, count(slot)]), node)

    def _counted(self, node: ast.expr) -> ast.expr:
        """A condition with no block of its own, such as a guard, stamping each of its outcomes."""
        if isinstance(node, ast.Constant):
            return node
        true, false = outcomes = self._outcomes("condition", node)
        test = self._test(node, outcomes)
        return at(ast.IfExp(test, then(true, ast.Constant(True)), then(false, ast.Constant(False))), node)

    def visit_If(self, node: ast.If) -> ast.AST:
        if isinstance(node.test, ast.Constant):
            return self.generic_visit(node)
        true, false = outcomes = self._outcomes("branch", node.test, node.body, node.orelse)
        origin, node.test = node.test, self._test(node.test, outcomes)
        node.body, node.orelse = self._block(true, node.body, origin), self._block(false, node.orelse, origin)
        return node

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        true, false = outcomes = self._outcomes("branch", node.test)
        node.test = self._test(node.test, outcomes)
        node.body = at(then(true, self.visit(node.body)), node.body)
        node.orelse = at(then(false, self.visit(node.orelse)), node.orelse)
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        # That an assertion fails is a finding, not a criterion; its operands still guide the search.
        if isinstance(node.test, ast.Compare):
            node.test = self._comparison(node.test, (), ties=False)
        return node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        """Stamps each operand that is reached. The value is used here, so an extra `__bool__` call could be noticed."""
        values = [self.visit(node.values[0])]
        for value in node.values[1:]:
            slot = self._criterion("condition", "reached", f"`{self._text(value)}` is evaluated", value)
            values.append(at(then(slot, self.visit(value)), value))
        node.values = values
        return node

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        node.iter = self.visit(node.iter)
        node.ifs = [self._counted(test) for test in node.ifs]
        return node

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        what = f"{self._text(node.type) if node.type else 'an exception'} is caught"
        node.body = self._block(self._criterion("handler", "except", what, node, node.body), node.body, node)
        return node

    def visit_Match(self, node: ast.Match) -> ast.AST:
        node.subject = self.visit(node.subject)
        last = node.cases[-1]
        complete = last.guard is None and _matches_anything(last.pattern)
        for case in node.cases:
            slot = self._criterion(
                "case", "case", f"`case {self._text(case.pattern)}` matches", case.pattern, case.body
            )
            case.guard = case.guard and self._counted(case.guard)
            case.body = self._block(slot, case.body, node)
        if not complete:
            slot = self._criterion("case", "no-case", "no case matches", node.subject)
            node.cases.append(at(ast.match_case(ast.MatchAs(), None, [store(slot)]), node.subject))
        return node

    def visit_For(self, node: Loop) -> Any:
        header = node.test if isinstance(node, ast.While) else node.iter
        counted = self._function.loops < _DEEPEST_LOOP
        way = self._way_to_count(node)
        first = self._loop_criteria(node, endless=isinstance(header, ast.Constant)) if counted else 0
        self._function.loops += 1
        if isinstance(node, ast.While):
            node.test = self._test(node.test, (first, first + 1, first + 2) if counted else ())
        else:
            node.iter = self.visit(node.iter)
        node.body, node.orelse = self._statements(node.body), self._statements(node.orelse)
        self._function.loops -= 1
        if not counted:
            return node
        return counting_rounds(node, header, first, self._function.loops, way)

    def _way_to_count(self, node: Loop) -> str:
        if self._function.takes_locals:
            return IN_LOCAL
        return BY_FRAME if may_pause(node) else BY_SLOT

    def _loop_criteria(self, node: Loop, endless: bool) -> int:
        first = self._slots("loop", node, LOOP_SLOTS)
        for slot, (outcome, words) in enumerate(_ROUNDS.items(), first):
            if outcome != "zero":
                self._describe(slot, "loop", outcome, f"the loop {words}", node, node.body)
            elif not endless:
                self._describe(slot, "loop", outcome, f"the loop {words}", node)
        return first

    def visit_AsyncFor(self, node: ast.AsyncFor) -> Any:
        return self.visit_For(node)

    def visit_While(self, node: ast.While) -> Any:
        return self.visit_For(node)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        return self._comparison(node, ())

    def visit_Call(self, node: ast.Call) -> ast.AST:
        return self._comparison(node, ())

    def _comparison(self, node: ast.Compare | ast.Call, outcomes: tuple[int, ...], ties: bool = True) -> ast.expr:
        operators = operators_of(node)
        texts = [self._text(part) for part in (node.left, *node.comparators)] if isinstance(node, ast.Compare) else []
        own_level = 1 if operators else 0
        self._nesting += own_level
        self.generic_visit(node)
        self._nesting -= own_level
        if not operators or self._nesting > _DEEPEST_COMPARISON:
            return node
        slots: list[int] = []
        for i, operator in enumerate(operators):
            is_criterion = ties and operator in ORDERINGS.values()
            slot = self._slots(f"comparison {i}", node)
            if is_criterion:
                self._describe(slot, "equal", "equal", f"`{texts[i]}` equals `{texts[i + 1]}`", node)
            slots.append(slot)
            decided = (*outcomes, slot) if is_criterion else outcomes
            self.table.comparisons.append(Comparison(slot, slots[0], self._function.slot, operator, decided))
        if isinstance(node, ast.Call):
            return probed_call(node, slots[0])
        return probed_comparison(node, slots, ties, self._function.takes_locals)


class Replayer(Rewriter):
    """Adds probes to a tree that another tool has changed. Nodes from the source get the slots that they had before.

    The nodes that the tool added share the LOOP_SLOTS slots from `spare`, which belong to no criterion.
    """

    def __init__(self, source: str, lines: Lines, places: Places, spare: int) -> None:
        super().__init__(ModuleTable("", "", 0), source, lines)
        self.places, self._spare = places, spare

    def _text(self, node: Any) -> str:
        return ""

    def _slots(self, role: str, node: Any, n: int = 1) -> int:
        return self.places.get(_place(role, node), self._spare)


def _place(role: str, node: Any) -> tuple[object, ...]:
    return role, node.lineno, node.col_offset, node.end_lineno, node.end_col_offset


def _matches_anything(pattern: ast.pattern | None) -> bool:
    if isinstance(pattern, ast.MatchOr):
        return any(map(_matches_anything, pattern.patterns))
    return pattern is None or (isinstance(pattern, ast.MatchAs) and _matches_anything(pattern.pattern))
