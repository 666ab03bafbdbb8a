"""Probes for comparisons, and for calls that compare, such as `startswith`.

Each becomes `traced if watched else plain`. The traced form records the operands for the search. The plain form only
stamps a tie: equal operands of `<`, `<=`, `>` or `>=`.
"""

from __future__ import annotations

import ast
from collections.abc import Sequence

from .hidden import local_name
from .nodes import Switch, at, call, count, name, watched

ORDERINGS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
OPERATORS = {**ORDERINGS, ast.Eq: "==", ast.NotEq: "==", ast.In: "in", ast.NotIn: "in"}
# A value cannot wait in a hidden local while these run: another comparison uses the same locals, and at a pause a
# tracer may unbind them.
_DISTURBS_LOCALS = (ast.Compare, ast.Await, ast.Yield, ast.YieldFrom, ast.comprehension)
_METHODS = {"startswith", "endswith", "find", "get", "match", "fullmatch", "search"}


def _is_re(node: ast.Call) -> bool:
    return isinstance(node.func, ast.Attribute) and getattr(node.func.value, "id", "") == "re"


def operators_of(node: ast.Compare | ast.Call) -> list[str]:
    """The operator or method name for each pair of operands; empty if they are not worth recording."""
    if isinstance(node, ast.Compare):
        known = [OPERATORS[type(op)] for op in node.ops if type(op) in OPERATORS]
        return known if len(known) == len(node.ops) else []
    if not isinstance(node.func, ast.Attribute) or node.func.attr not in _METHODS:
        return []
    wanted = 2 if _is_re(node) else 1  # `re.match(pattern, text)` has both operands as arguments
    args = node.args[:wanted]
    usable = len(args) == wanted and not any(isinstance(arg, ast.Starred) for arg in args)
    return [node.func.attr] if usable else []


def _switched(slot: int, traced: ast.expr, plain: ast.expr, origin: ast.expr) -> ast.expr:
    return at(Switch(watched(slot), traced, plain), origin)


def probed_call(node: ast.Call, slot: int) -> ast.expr:
    """The call, recording its two operands while the slot is watched."""
    assert isinstance(node.func, ast.Attribute)
    if _is_re(node):
        function, args = node.func, [call("note_left", slot, node.args[0]), call("note_right", slot, node.args[1])]
    else:
        function = at(ast.Attribute(call("note_left", slot, node.func.value), node.func.attr, ast.Load()), node.func)
        args = [call("note_right", slot, node.args[0])]
    return _switched(slot, ast.Call(function, [*args, *node.args[len(args) :]], node.keywords), node, node)


def _literal(node: ast.expr) -> object:
    """The value of a constant, which may have a minus sign; else the node itself."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        value = _literal(node.operand)
        return -value if isinstance(value, int | float) else node
    return node.value if isinstance(node, ast.Constant) else node


def _is_constant(node: ast.expr) -> bool:
    return _literal(node) is not node


def _is_int(node: ast.expr) -> bool:
    return type(_literal(node)) is int


def _is_simple(node: ast.expr) -> bool:
    """Whether it can be evaluated again unnoticed."""
    return isinstance(node, ast.Name) or _is_constant(node)


def _has_int_type(node: ast.expr) -> ast.expr:
    return ast.Compare(ast.Call(name("type"), [node], []), [ast.Is()], [name("int")])


def _minding_tie(slot: int, left: ast.expr, right: ast.expr) -> ast.expr:
    """An expression that gives the right operand and stamps a tie. Both are simple. For two ints it makes no call."""
    general = call("tie", slot, right, left)
    unknown = [part for part in (right, left) if not _is_int(part)]
    if not unknown or any(map(_is_constant, unknown)):
        return general
    tests = map(_has_int_type, unknown)
    counted = ast.BoolOp(ast.Or(), [ast.Compare(left, [ast.NotEq()], [right]), ast.UnaryOp(ast.Not(), count(slot))])
    return ast.IfExp(ast.BoolOp(ast.And(), [*tests, counted]), right, general)


def _minding_computed(slot: int, computed: ast.expr, simple: ast.expr, with_local: bool) -> ast.expr:
    """An expression that gives the computed operand and stamps a tie.

    With a hidden local, two unequal ints need no call. Any other value is cleared from the local at once, so that it is
    not kept alive.
    """
    if not with_local or (_is_constant(simple) and not _is_int(simple)):
        return call("tie", slot, computed, simple)
    held, holder = ast.Name(local_name("operand"), ast.Load()), ast.Name(local_name("operand"), ast.Store())
    tests = [_has_int_type(part) for part in (ast.NamedExpr(holder, computed), simple) if not _is_int(part)]
    unequal_ints = ast.BoolOp(ast.And(), [*tests, ast.Compare(held, [ast.NotEq()], [simple])])
    return ast.IfExp(unequal_ints, held, call("tie", slot, held, simple, ast.NamedExpr(holder, ast.Constant(None))))


def _minding_both(slot: int, left: ast.expr, op: ast.cmpop, right: ast.expr, with_local: bool) -> ast.expr:
    """The whole comparison of two computed operands, stamping a tie. Only an int is kept while the right one runs."""

    def general(first: ast.expr, cleared: ast.expr) -> ast.expr:
        # The comparing is left to a C function, so that the target's `__lt__` sees the same caller.
        both = ast.Starred(call("tie_both", slot, first, cleared, right), ast.Load())
        return ast.Call(name(type(op).__name__), [both], [])

    if not with_local or any(isinstance(part, _DISTURBS_LOCALS) for part in ast.walk(right)):
        return general(left, ast.Constant(None))
    held, holder = ast.Name(local_name("left"), ast.Load()), ast.Name(local_name("left"), ast.Store())
    after_int = ast.Compare(held, [op], [_minding_computed(slot, right, held, with_local)])
    after_other = general(held, ast.NamedExpr(holder, ast.Constant(None)))
    return ast.IfExp(_has_int_type(ast.NamedExpr(holder, left)), after_int, after_other)


def _minding_ties(node: ast.Compare, ties: dict[int, int], with_local: bool) -> ast.expr:
    """The plain form of the comparison. `ties` maps the index of each ordering operator to its slot."""
    operands = [node.left, *node.comparators]
    new = list(operands)
    for i, slot in ties.items():
        left, right = operands[i : i + 2]
        if _is_simple(left) and _is_simple(right):
            new[i + 1] = _minding_tie(slot, left, right)
        elif _is_simple(left):
            new[i + 1] = _minding_computed(slot, right, left, with_local)
        elif _is_simple(right) and i == 0:  # later in a chain, the right one may never be evaluated
            new[i] = _minding_computed(slot, left, right, with_local)
        elif len(node.ops) == 1:
            return _minding_both(slot, left, node.ops[0], right, with_local)
        else:
            new[i], new[i + 1] = call("left", slot, new[i]), call("tie_right", slot, right)
    return ast.Compare(new[0], node.ops, new[1:])


def probed_comparison(node: ast.Compare, slots: Sequence[int], ties: bool, with_local: bool) -> ast.expr:
    """The comparison with probes, given a slot for each operator.

    With `ties`, an ordering stamps its slot when the operands are equal. `with_local` allows hidden locals.
    """
    orderings = {i: slots[i] for i, op in enumerate(node.ops) if ties and type(op) in ORDERINGS}
    traced = [node.left, *node.comparators]
    for i, slot in enumerate(slots):
        traced[i] = call("note_left", slot, traced[i])
        traced[i + 1] = call("note_tie" if i in orderings else "note_right", slot, traced[i + 1])
    # At a new line a tracer runs, which may unbind the local.
    plain = _minding_ties(node, orderings, with_local and node.lineno == node.end_lineno)
    return _switched(slots[0], ast.Compare(traced[0], node.ops, traced[1:]), plain, node)
