"""Finds an input that one class must accept and another must refuse."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from typing import Any

from .._values.dice import Dice
from .._values.spec import YES, DrawError, Spec
from .._values.wrappers import Where
from .model import Input, InputClass, Profile
from .space import arguments_of

Show = Callable[[Profile, Input], str]  # writes an input as a call

_MOST_PAIRS = 200  # of classes
_TRIES = 40  # values of each argument


def _runs_code(profile: Profile, *classes: InputClass) -> bool:
    return bool(profile.subject.makers) or any(isinstance(kind.spec, Where) for kind in classes)


def overlaps(profile: Profile, show: Show) -> list[str]:
    """Warnings that need none of the user's code."""
    return list(_warnings(profile, show, runs_code=False))


def overlaps_in_worker(profile: Profile, show: Show) -> list[str]:
    """The other warnings: they take `when`, factories or strategies."""
    return list(_warnings(profile, show, runs_code=True))


def _warnings(profile: Profile, show: Show, runs_code: bool) -> Iterator[str]:
    accepted, refused = ([c for c in profile.classes if c.expect == word] for word in ("accept", "reject"))
    pairs = [pair for pair in product(accepted, refused) if _runs_code(profile, *pair) == runs_code]
    if not pairs:
        return
    dice = Dice(0)

    @cache
    def likely(spec: Spec) -> list[Any]:
        """Ranges that overlap at all mostly do so at an edge."""
        drawn = spec.draw(dice.rng, spec.block(_TRIES))
        return [edge.place(drawn[0], dice) for edge in spec.edges(dice)[: len(drawn)]] + drawn

    def shared(a: Spec, b: Spec) -> Input | None:
        options = []
        for mine, theirs in zip(arguments_of(a).parts, arguments_of(b).parts):
            both = likely(mine)
            if mine is not theirs:
                both = [v for v in both + likely(theirs) if theirs.contains(v) == YES and mine.contains(v) == YES]
            if not both:
                return None
            options.append(both)
        inputs = (tuple(dice.pick(both) if i else both[0] for both in options) for i in range(10 * _TRIES))
        return next((values for values in inputs if a.contains(values) and b.contains(values)), None)

    for good, bad in pairs[:_MOST_PAIRS]:
        try:
            values = shared(good.spec, bad.spec)
        except DrawError:
            continue  # the first stage that draws from the class will say so
        if values is not None:
            yield (
                f"The classes `{good.name}` (accept) and `{bad.name}` (reject) overlap, as in "
                f"{show(profile, values):.200}. Such an input fails in one of them; narrow either class."
            )
