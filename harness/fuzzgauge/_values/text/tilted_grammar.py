"""A grammar with new weights, which make strings like some examples likely."""

from __future__ import annotations

import random
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from numpy.random import Generator

from ..spec import Spec
from .grammar import Grammar, Written
from .parsing import Alternative, Node, Ref, branch, leaf

_MOST_EXPANSIONS = 300  # after so many, a draw takes the quickest way to its end
_POOL = 16  # values of a leaf that are drawn at once

Tilt = Callable[[Spec, list[Any]], Spec]
Reweigh = Callable[[Sequence[float], Sequence[float]], list[float]]  # from the old weights, and the uses of each option


class TiltedGrammar(Grammar):
    """It hands each draw's derivation to the original, so that learning from its draws needs no parsing."""

    def __init__(self, original: Grammar, examples: Sequence[str], tilt: Tilt, reweigh: Reweigh) -> None:
        taken: defaultdict[str, Counter[Alternative]] = defaultdict(Counter)
        values: defaultdict[str, list[Any]] = defaultdict(list)
        waiting = list(filter(None, map(original._tree, examples)))
        while waiting:
            node = waiting.pop()
            if isinstance(original.rules[node.rule], Spec):
                values[node.rule].append(node.value)
            else:
                taken[node.rule][tuple(p if isinstance(p, str) else Ref(p.rule) for p in node.pieces)] += 1
                waiting += [piece for piece in node.pieces if isinstance(piece, Node)]
        written: dict[str, Any] = dict(original.written)
        for name, own in values.items():
            written[name] = tilt(written[name], own)
        for name, counts in taken.items():
            texts, weights = zip(*written[name])
            uses = [counts[alternative] for alternative in original._choices[name]]
            written[name] = list(zip(texts, reweigh(weights, uses)))
        self._adopt(original, written)

    def _adopt(self, original: Grammar, written: Written) -> None:
        """Only weights and leaves differ, so what was worked out about the original's rules still holds."""
        vars(self).update(vars(original), written=written, _within=original)
        self.rules = {name: rule if isinstance(rule, Spec) else self.rules[name] for name, rule in written.items()}
        self._bounds = self._summed_weights()

    def draw(self, rng: Generator, n: int) -> list[Any]:
        roll, pools, left = random.Random(int(rng.integers(2**63))).random, defaultdict[str, list[Any]](list), 0

        def expand(name: str, depth: int) -> Node:
            nonlocal left
            if isinstance(rule := self.rules[name], Spec):
                pools[name] = pools[name] or rule.draw(rng, rule.block(_POOL))
                return leaf(name, pools[name].pop())
            left, bounds = left - 1, self._bounds[name]
            must_end = depth >= self.depth or left < 0
            alternative = self._ending(name, roll) if must_end else rule[bisect(bounds, roll() * bounds[-1])]
            return branch(name, tuple([p if isinstance(p, str) else expand(p.rule, depth + 1) for p in alternative]))

        texts = []
        for _ in range(n):
            left = _MOST_EXPANSIONS
            tree = expand("start", 1)
            texts.append(self._keep(tree.text, tree))  # the store of trees is the original's
        return texts
