"""Derivations of a grammar, and how to find one for a string."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..recipes import Built, realise, recipes_in
from ..spec import DrawError, Spec

# The effort of one parse is bounded. A state is a place in the text reached within an alternative, and a way is one
# step that leads to a state. An ambiguous grammar has many ways to each.
_MOST_STATES = 200_000
_MOST_WAYS = 600_000
_WAYS_PER_LEAF, _CHARACTERS_PER_WAY = 5, 50  # what reading a spec's value costs, in ways


class Ref(NamedTuple):
    """A use of a rule within an alternative."""

    rule: str


Alternative = tuple[str | Ref, ...]
Rules = dict[str, list[Alternative] | Spec]


class Node(NamedTuple):
    """A rule's text, with the pieces it is made of. A rule that is a spec has a `value` instead."""

    rule: str
    text: str
    pieces: tuple[str | Node, ...] = ()
    value: Any = None
    height: int = 1

    def walk(self, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Node]]:
        """(path, node) for this node and all below it, parents first. A path lists indexes into `pieces`."""
        yield path, self
        for i, piece in enumerate(self.pieces):
            if isinstance(piece, Node):
                yield from piece.walk((*path, i))

    def graft(self, path: tuple[int, ...], new: Node) -> Node:
        """A copy of this tree with `new` at the path."""
        if not path:
            return new
        child = self.pieces[path[0]]
        assert isinstance(child, Node)
        return branch(self.rule, (*self.pieces[: path[0]], child.graft(path[1:], new), *self.pieces[path[0] + 1 :]))


def branch(rule: str, pieces: tuple[str | Node, ...]) -> Node:
    """The node of a rule with alternatives, made of these pieces."""
    text, height = "", 0
    for piece in pieces:
        if isinstance(piece, str):
            text += piece
        else:
            text, height = text + piece.text, max(height, piece.height)
    return Node(rule, text, pieces, None, height + 1)


def spelled(value: Any) -> str:
    """The text that a spec's value has within a grammar's string."""
    if type(value) not in (str, int, float):
        if any(type(recipe) is Built for recipe in recipes_in(value)):
            raise DrawError("a rule of a grammar cannot be a `build`; put the grammar among the `args` of the `build`")
        value = realise(value)
    try:
        return str(value)
    except ValueError:
        raise DrawError("a rule of a grammar gives a number that is too long to print; use fewer `bits`") from None


def leaf(rule: str, value: Any) -> Node:
    """The node of a rule that is a spec."""
    return Node(rule, spelled(value), (), value)


class _TooHard(Exception):
    pass


def parse(rules: Rules, text: str) -> Node | None:
    """A derivation of the text from `start`; None where there is none, or none within a fixed effort."""
    memo: dict[tuple[str, int], dict[int, Node]] = {}
    open_now: set[tuple[str, int]] = set()
    done: set[tuple[str, int]] = set()
    effort, ways, left_recursive = 0, 0, False

    def spend(more: int) -> None:
        nonlocal ways
        if (ways := ways + more) > _MOST_WAYS:
            raise _TooHard

    def onward(name: str, start: int) -> list[tuple[int, Node]]:
        ends = list(derive(name, start).items())
        spend(len(ends))
        return ends

    def derive(name: str, start: int) -> dict[int, Node]:
        """A derivation of the rule from `start` for each place at which one can end."""
        nonlocal effort, left_recursive
        key = name, start
        if key in done:
            left_recursive |= key in open_now
            return memo[key]
        done.add(key)
        found, rule = memo.setdefault(key, {}), rules[name]
        if isinstance(rule, Spec):
            for end, value in rule.spellings(text, start):
                spend(_WAYS_PER_LEAF + (end - start) // _CHARACTERS_PER_WAY)
                found[end] = leaf(name, value)
            return found
        open_now.add(key)
        for alternative in rule:
            reached: dict[int, tuple[str | Node, ...]] = {start: ()}
            for piece in alternative:
                if isinstance(piece, str):
                    reached = {
                        at + len(piece): (*so_far, piece)
                        for at, so_far in reached.items()
                        if text.startswith(piece, at)
                    }
                else:
                    reached = {
                        end: (*so_far, node) for at, so_far in reached.items() for end, node in onward(piece.rule, at)
                    }
                if not reached:
                    break
                if (effort := effort + len(reached)) > _MOST_STATES:
                    raise _TooHard
            for end, pieces in reached.items():
                if end not in found:
                    found[end] = branch(name, pieces)
        open_now.remove(key)
        return found

    known = -1
    try:
        while True:
            whole = derive("start", 0).get(len(text))
            total = sum(map(len, memo.values()))
            # A left-recursive rule sees only what earlier rounds found, so go round until nothing is new.
            if whole or not left_recursive or total == known:
                return whole
            known = total
            done.clear()
    except (_TooHard, RecursionError):
        return None
