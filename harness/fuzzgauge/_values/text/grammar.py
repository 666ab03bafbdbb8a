"""Strings of a context-free grammar."""

from __future__ import annotations

import random
import re
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, islice, pairwise, repeat
from typing import Any

import numpy as np
from numpy.random import Generator

from ..choice import dealt
from ..corner import Corner
from ..dice import Dice, Edge
from ..spec import MOST_VARIETY, NO, YES, Const, Keeps, Spec
from ..wrappers import Narrowed
from .parsing import Alternative, Node, Ref, Rules, branch, leaf, parse, spelled
from .rule_graph import RuleGraph

USUAL_DEPTH = 20
_REFERENCE = re.compile(r"<([^<>\s]+)>")
_MOST_EXPANSIONS = 2000  # after so many, a draw takes the quickest way to its end
_LONGEST_MUTANT = 20_000  # characters
_MOST_REMEMBERED = 5000  # strings in a cache, which is then emptied
# Drawing many strings together pays only for so many, and only so far down their trees:
_SMALLEST_BLOCK = 24
_DEEPEST_BLOCK = 6
_GROWN_LEVELS = 6  # of a fresh subtree, before it takes the quickest way to its end
_EDGE_IN_LEAF = 0.3  # the chance that a fresh leaf lies at an edge
_EDGE_CHANCE = 0.2  # that a mutant is an edge
_KIN_CHANCE = 0.25  # that a subtree is replaced by another of the same rule from the same string
_SUBTREE_TRIALS = 3  # fresh subtrees in a row that must pass before narrowing lets a rule vary

# The rules as a profile gives them: (text, weight) for each alternative, or a spec whose values are spelled with `str`.
Written = Mapping[str, Sequence[tuple[str, float]] | Spec]


class Grammar(Spec):
    """The strings that the rule `start` derives. Below `depth` levels, a draw takes the quickest way to its end.

    Values are plain strings, parsed again when they are to be changed. One that is too hard to parse is not contained.
    """

    variety = MOST_VARIETY
    bulk = 1000.0

    def __init__(self, written: Written, depth: int = USUAL_DEPTH, within: Grammar | None = None) -> None:
        self.written, self.depth = dict(written), depth
        self._within = within  # a grammar that holds all of this one's strings, and need not parse them to know it
        self._vouched: set[str] = set()  # strings drawn by grammars `within` this one
        self.rules: Rules = {
            name: rule if isinstance(rule, Spec) else [self._split(text) for text, _ in rule]
            for name, rule in written.items()
        }
        self._bounds = self._summed_weights()
        self._graph = graph = RuleGraph(self.rules)
        self._choices, self._heights, self._endless = graph.choices, graph.heights, graph.recursive
        # Each rule's alternative with the lowest tree.
        self._quickest = {name: min(rule, key=graph.height) for name, rule in self._choices.items()}
        self._ties = {name: self._tied(name) for name in self._choices}
        # The rules whose alternatives are all plain text.
        self._words = {
            name: ["".join(map(str, alternative)) for alternative in rule]
            for name, rule in self._choices.items()
            if self._heights[name] == max(map(graph.height, rule)) == 1
        }
        self._trees: dict[str, Node | None] = {}

    def _summed_weights(self) -> dict[str, list[float]]:
        return {
            name: list(accumulate(weight for _, weight in rule))
            for name, rule in self.written.items()
            if not isinstance(rule, Spec)
        }

    def _tied(self, name: str) -> tuple[list[Alternative], list[float]]:
        """The alternatives that end as soon as the quickest, with their summed weights."""
        weights = (high - low for low, high in pairwise([0, *self._bounds[name]]))
        lowest = self._heights[name]
        tied = [(a, w) for a, w in zip(self._choices[name], weights) if w and self._graph.height(a) == lowest]
        return [alternative for alternative, _ in tied], list(accumulate(weight for _, weight in tied))

    def _ending(self, name: str, roll: Callable[[], float]) -> Alternative:
        tied, bounds = self._ties[name]
        return tied[bisect(bounds, roll() * bounds[-1])] if len(tied) > 1 else (tied or [self._quickest[name]])[0]

    def _split(self, text: str) -> Alternative:
        pieces: list[str | Ref] = []
        for i, part in enumerate(_REFERENCE.split(text)):
            is_name = i % 2 == 1  # `split` gives text and the names between angle brackets in turn
            if not is_name:
                pieces.append(part)
            elif part in self.written:
                pieces.append(Ref(part))
            else:
                pieces.append(f"<{part}>")
        return tuple(piece for piece in pieces if piece)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return self._vouch(self._draw_block("start", rng, n, 1, _MOST_EXPANSIONS))

    def _vouch(self, texts: list[str]) -> list[str]:
        """Tells the wider grammar, if there is one, that it holds these texts. Returns them."""
        if self._within:
            if len(self._within._vouched) > _MOST_REMEMBERED:
                self._within._vouched.clear()
            self._within._vouched.update(texts)
        return texts

    def _draw_block(self, name: str, rng: Generator, n: int, depth: int, budget: int) -> list[str]:
        """n strings of the rule. Near the root all are expanded together; small or deep blocks go one at a time."""
        rule = self.rules[name]
        if isinstance(rule, Spec):
            return list(map(spelled, rule.draw(rng, n)))
        if n < _SMALLEST_BLOCK or depth >= min(self.depth, _DEEPEST_BLOCK):
            return self._draw_singly(name, rng, n, depth, budget)
        which = np.searchsorted(self._bounds[name], rng.random(n) * self._bounds[name][-1], side="right")
        sizes = np.bincount(which, minlength=len(rule)).tolist()
        needs: Counter[str] = Counter()
        for alternative, size in zip(rule, sizes):
            needs.update({ref.rule: size * k for ref, k in Counter(alternative).items() if isinstance(ref, Ref)})
        # Rules that can recur share the budget, which keeps a bushy grammar's strings in bounds.
        share = budget * n // max(n, sum(needs[part] for part in self._endless))
        parts = {part: iter(self._draw_block(part, rng, k, depth + 1, share)) for part, k in needs.items() if k}
        drawn = []
        for alternative, size in zip(rule, sizes):
            columns = [repeat(p) if isinstance(p, str) else parts.get(p.rule, ()) for p in alternative or ("",)]
            drawn.append(list(islice(map("".join, zip(*columns)), size)))
        return dealt(drawn, which)

    def _draw_singly(self, start: str, rng: Generator, n: int, first_depth: int, most: int) -> list[str]:
        roll = random.Random(int(rng.integers(2**63))).random
        rules, bounds, deepest = self.rules, self._bounds, self.depth
        pools: dict[str, list[Any]] = {name: [] for name in rules}
        out: list[str] = []
        budget = 0

        def expand(name: str, depth: int) -> None:
            nonlocal budget
            rule = rules[name]
            if not isinstance(rule, list):
                pool = pools[name]
                if not pool:
                    pool += rule.draw(rng, rule.block(n + 8))
                out.append(spelled(pool.pop()))
                return
            budget -= 1
            bound = bounds[name]
            must_end = depth >= deepest or budget < 0
            alternative = self._ending(name, roll) if must_end else rule[bisect(bound, roll() * bound[-1])]
            for piece in alternative:
                if isinstance(piece, str):
                    out.append(piece)
                else:
                    expand(piece[0], depth + 1)

        texts = []
        for _ in range(n):
            budget = most
            expand(start, first_depth)
            texts.append("".join(out))
            out.clear()
        return texts

    def _grow(
        self, name: str, depth: int, dice: Dice, alternative: Alternative | None = None, left: int = _GROWN_LEVELS
    ) -> Node:
        """A fresh subtree. Every alternative is as likely, and recursion stops `left` levels down at the latest."""
        rule = self.rules[name]
        if isinstance(rule, Spec):
            value = dice.one(rule)
            return leaf(name, dice.edge(rule, value) if dice.random() < _EDGE_IN_LEAF else value)
        if alternative is None:
            alternative = dice.pick(rule) if left > 0 and depth < self.depth else self._quickest[name]
        pieces = (p if isinstance(p, str) else self._grow(p.rule, depth + 1, dice, None, left - 1) for p in alternative)
        return branch(name, tuple(pieces))

    def _least(self, name: str) -> Node:
        rule = self.rules[name]
        if not isinstance(rule, Spec):
            return branch(name, tuple(p if isinstance(p, str) else self._least(p.rule) for p in self._quickest[name]))
        return leaf(name, rule.least)

    def _tree(self, text: str) -> Node | None:
        if text not in self._trees:
            self._keep(text, parse(self.rules, text))
        return self._trees[text]

    def _keep(self, text: str, tree: Node | None) -> str:
        if len(self._trees) > _MOST_REMEMBERED:
            self._trees.clear()
        self._trees[text] = tree
        return text

    def _grafted(self, tree: Node, path: tuple[int, ...], new: Node) -> str:
        """The tree's text with `new` at the path; the old text if the result would be too deep or too long."""
        grown = tree.graft(path, new)
        if grown.height > max(self.depth + self._heights[new.rule], tree.height) or len(grown.text) > _LONGEST_MUTANT:
            return tree.text
        return self._keep(grown.text, grown)

    def contains(self, value: Any) -> int:
        return YES if type(value) is str and (value in self._vouched or self._tree(value)) else NO

    def _towards(self, name: str, distances: dict[str, int], depth: int, dice: Dice) -> Node:
        """A small subtree that holds the goal."""
        if not distances[name]:
            return self._grow(name, depth, dice, left=1)
        ways = [
            (a, i)
            for a in self._choices[name]
            for i, p in enumerate(a)
            if isinstance(p, Ref) and distances.get(p.rule) == distances[name] - 1
        ]
        way, at = min(dice.pick(ways), dice.pick(ways), key=lambda option: len(option[0]))  # favours short ones
        pieces: list[str | Node] = []
        for i, piece in enumerate(way):
            if isinstance(piece, str):
                pieces.append(piece)
            elif i == at:
                pieces.append(self._towards(piece.rule, distances, depth + 1, dice))
            else:
                pieces.append(self._grow(piece.rule, depth + 1, dice, left=1))
        return branch(name, tuple(pieces))

    def _at_rule(self, name: str, change: Callable[[Node, int, Dice], Node]) -> Callable[[Any, Dice], Any]:
        """An edge's `place` that changes one use of the rule, after grafting one in if the string has none."""
        distances = self._graph.distances(name)

        def place(text: str, dice: Dice) -> str:
            tree = self._tree(text)
            nodes = [(path, node) for path, node in tree.walk() if node.rule in distances] if tree else []
            if tree is None or not nodes:
                return text
            nearest = min(distances[node.rule] for _, node in nodes)
            path, node = dice.pick([(path, node) for path, node in nodes if distances[node.rule] == nearest])
            holder = self._towards(node.rule, distances, len(path) + 1, dice) if nearest else node
            inner, node = dice.pick([(inner, node) for inner, node in holder.walk() if node.rule == name])
            return self._grafted(tree, path, holder.graft(inner, change(node, len(path + inner) + 1, dice)))

        return place

    def edges(self, dice: Dice) -> list[Edge]:
        def in_leaf(name: str, edge: Edge) -> Edge:
            place = self._at_rule(name, lambda node, _depth, dice: leaf(name, edge.place(node.value, dice)))
            return Edge(f"<{name}>{edge.name}", place)

        def taking(name: str, alternative: Alternative) -> Edge:
            place = self._at_rule(name, lambda _node, depth, dice: self._grow(name, depth, dice, alternative, 2))
            return Edge(": each alternative", place)

        edges = [Edge(": shortest", lambda _text, _dice: shortest)]
        shortest = self._least("start").text
        for name, rule in self.rules.items():
            if isinstance(rule, Spec):
                edges += [in_leaf(name, edge) for edge in dice.edges(rule)]
            else:
                edges += [taking(name, alternative) for alternative in rule]
        return edges

    def corner(self, corner: Corner) -> Any:
        tree = self._cornered("start", 1, corner)
        return self._vouch([tree.text])[0] if self._within else self._keep(tree.text, tree)

    def _cornered(self, name: str, depth: int, corner: Corner) -> Node:
        rule = self.rules[name]
        if isinstance(rule, Spec):
            return leaf(name, rule.corner(corner))
        if words := self._words.get(name):
            word = corner.word(words)
            return branch(name, (word,) if word else ())
        corner.room -= 1
        if name in self._endless and (corner.room < 0 or depth >= self.depth):
            alternative = self._quickest[name]
        else:
            alternative = rule[corner.option((self, name), self._bounds[name])]
        pieces = [p if isinstance(p, str) else self._cornered(p.rule, depth + 1, corner) for p in alternative]
        return branch(name, tuple(pieces))

    def mutate(self, value: Any, dice: Dice) -> Any:
        tree = self._tree(value)
        if tree is None:
            return dice.one(self)
        if dice.random() < _EDGE_CHANCE:
            return dice.edge(self, value)
        nodes = list(tree.walk())
        path, node = dice.pick(nodes)
        rule, roll = self.rules[node.rule], dice.random()
        kin = [other for _, other in nodes if other.rule == node.rule and other.text != node.text]
        if kin and roll < _KIN_CHANCE:  # equal names and numbers, and deeper nesting
            new = dice.pick(kin)
        elif isinstance(rule, Spec):
            new = leaf(node.rule, rule.mutate(node.value, dice))
        else:
            new = self._grow(node.rule, len(path) + 1, dice, left=1 + dice.below(_GROWN_LEVELS))
        return self._grafted(tree, path, new)

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        tree, donor = self._tree(value), self._tree(other)
        if tree is None or donor is None:
            return other
        _, new = dice.pick(list(donor.walk()))
        places = [path for path, node in tree.walk() if node.rule == new.rule]
        return self._grafted(tree, dice.pick(places), new) if places else other

    def shrink(self, value: Any) -> Iterator[Any]:
        tree = self._tree(value)
        if tree is None:
            return
        least = {name: self._least(name) for name in {node.rule for _, node in tree.walk()}}
        for path, node in tree.walk():
            rule = self.rules[node.rule]
            smaller = [least[node.rule], *(inner for _, inner in node.walk() if inner.rule == node.rule)]
            if isinstance(rule, Spec):
                yield from (self._grafted(tree, path, leaf(node.rule, new)) for new in rule.shrink(node.value))
                continue
            # Another alternative, made of what this one holds.
            held = [piece for piece in node.pieces if isinstance(piece, Node)]
            for alternative in rule:
                for order in (held, held[::-1]):
                    own = {piece.rule: piece for piece in order}
                    pieces = (p if isinstance(p, str) else own.get(p.rule) or self._least(p.rule) for p in alternative)
                    smaller.append(branch(node.rule, tuple(pieces)))
            shorter = {new.text: new for new in smaller if len(new.text) < len(node.text)}
            yield from (self._grafted(tree, path, new) for new in shorter.values())

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        """A grammar whose `start` is a template: the value's text, with a rule in place of each part that may vary."""
        tree = self._tree(value)
        if tree is None:
            return super()._narrow(value, keeps, dice)
        # The template becomes `start`, so the rule that had that name needs another.
        old_start = "start" + "_" * max(map(len, self.written))
        rules: dict[str, Sequence[tuple[str, float]] | Spec] = {}
        for name, rule in self.written.items():
            if not isinstance(rule, Spec):
                rule = [(text.replace("<start>", f"<{old_start}>"), weight) for text, weight in rule]
            rules[old_start if name == "start" else name] = rule

        free: list[Ref] = []

        def reference(name: str) -> str:
            free.append(Ref(name))
            return f"<{name}>"

        def template(path: tuple[int, ...], node: Node) -> str:
            def holds(new: Node) -> bool:
                return keeps(self._grafted(tree, path, new))

            rule = self.rules[node.rule]
            if not dice.may_narrow():
                return node.text
            if isinstance(rule, Spec):
                narrow = rule.narrow(node.value, lambda item: holds(leaf(node.rule, item)), dice)
                name = node.rule if narrow is rule and path else f"{node.rule}_{len(rules)}"
                rules[name] = rule if narrow is rule else Narrowed(narrow, rule, node.value)
                return reference(name)
            may_vary = path and node.rule != "start"
            if may_vary and all(holds(self._grow(node.rule, len(path) + 1, dice)) for _ in range(_SUBTREE_TRIALS)):
                return reference(node.rule)
            return "".join(p if isinstance(p, str) else template((*path, i), p) for i, p in enumerate(node.pieces))

        start = template((), tree)
        narrow = Grammar({**rules, "start": [(start, 1.0)]}, self.depth, self)
        # Pieces of text that meet may spell a rule's name, which would then be drawn in their place.
        return narrow if free == [p for p in narrow._split(start) if isinstance(p, Ref)] else Const(value)

    def describe(self) -> Any:
        def described(rule: Sequence[tuple[str, float]] | Spec) -> Any:
            if not isinstance(rule, Spec):
                return [text if weight == 1 else {"weight": weight, "is": text} for text, weight in rule]
            spec = rule.describe()
            return spec if isinstance(spec, dict) else {"const": spec}

        used, waiting = {}, ["start"]
        while waiting:
            name = waiting.pop()
            if name not in used:
                used[name], rule = described(self.written[name]), self.rules[name]
                waiting += [p.rule for a in rule for p in a if isinstance(p, Ref)] if isinstance(rule, list) else []
        return {"grammar": used, "depth": self.depth}
