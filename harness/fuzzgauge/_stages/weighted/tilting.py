"""Shifts a spec's weights towards the choices that some examples made: productions, options, operations and lengths.

Drawing from the result and tilting again towards the draws that met a criterion is the cross-entropy method.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

from ..._values.choice import Choice, Samples
from ..._values.lists import List
from ..._values.numbers.integers import Bool, Int
from ..._values.places import places
from ..._values.records import Build, Dict, Tuple
from ..._values.spec import Spec
from ..._values.text.grammar import Grammar
from ..._values.text.strings import Text
from ..._values.text.tilted_grammar import TiltedGrammar
from ..._values.wrappers import Typos, Where

_OLD_SHARE = 0.12  # of the weight that stays where it was, so that the draws keep varying
_LEAST_RECALLED, _MOST_RECALLED = 0.35, 0.8  # the share of a scalar's draws that repeat an example
_MOST_OPTIONS = 200


def has_weights(spec: Spec, example: Any) -> bool:
    """Whether the example is made by repeated choices, which weights can steer."""
    return any(isinstance(part, Grammar | List) for _, part, _ in places(spec, example))


def _reweighed(weights: Sequence[float], uses: Sequence[float]) -> list[float]:
    if not sum(uses):
        return list(weights)
    shares = (_OLD_SHARE * old / sum(weights) + (1 - _OLD_SHARE) * n / sum(uses) for old, n in zip(weights, uses))
    return [float(f"{share:.3g}") for share in shares]


def tilted(spec: Spec, examples: list[Any]) -> Spec:
    """The examples lie in the spec. So do the result's draws, except that they may break a `when`."""
    if not examples or spec.count() == 1:
        return spec
    if isinstance(spec, Where):
        return tilted(spec.base, examples)
    if isinstance(spec, Typos):
        clean = list(filter(spec.base.contains, examples))
        return tilted(spec.base, clean) if clean else Typos(spec.base, 1.0)
    if isinstance(spec, Tuple):
        return Tuple([tilted(part, list(own)) for part, own in zip(spec.parts, zip(*examples))], spec.labels)
    if isinstance(spec, Dict | Build):
        new = copy.copy(spec)
        vars(new)["inner"] = tilted(spec.inner, [own for own in map(spec.unpack, examples) if own is not None])
        return new
    if isinstance(spec, Grammar):
        return TiltedGrammar(spec, examples, tilted, _reweighed)
    if isinstance(spec, List):
        lengths = [len(example) for example in examples]
        item = tilted(spec.item, [item for example in examples for item in example])
        return List(item, min(lengths), min(spec.longest, max(lengths) + 1))
    if isinstance(spec, Choice) and len(spec.options) <= _MOST_OPTIONS:
        held = [list(filter(option.contains, examples)) for option in spec.options]
        return Choice(list(map(tilted, spec.options, held)), _reweighed(spec.weights, list(map(len, held))))
    if isinstance(spec, Bool):
        return Bool(_reweighed([spec.p, 1 - spec.p], [sum(examples), len(examples) - sum(examples)])[0])
    return _recalling(spec, examples) if all(type(one) in (str, int, float) for one in examples) else spec


def _recalling(spec: Spec, examples: list[Any]) -> Spec:
    """A scalar that matters comes back in the draws that succeed, so the more repeats, the more it is recalled."""
    distinct = set(examples)
    share = round(min(_MOST_RECALLED, max(_LEAST_RECALLED, 1 - (len(distinct) - 1) / len(examples))), 2)
    like: Spec = Samples(examples)
    if isinstance(spec, Int) and len(distinct) > 2:
        like = Choice([like, Int(min(examples), max(examples), step=spec.step)])
    elif isinstance(spec, Text):
        like = Choice([like, Text(min(map(len, examples)), max(map(len, examples)), spec.alphabet)], [3, 1])
    return Choice([like, spec], [share, round(1 - share, 2)])
