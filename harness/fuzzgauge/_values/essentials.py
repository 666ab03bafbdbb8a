"""Narrows a text, bytes or a list to a join of fixed and free parts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, pairwise
from typing import Any

from .dice import Dice
from .join import Join
from .spec import Const, Keeps, Spec

_MOST_PIECES = 128  # into which a value is cut for narrowing; each takes a few tests
_MOST_TOKENS_WITH_GAPS = 6  # with more, fillers are not tried between the tokens
_FILLER_TRIALS = 3  # draws in a row that must pass before a filler is taken


def _stretches(length: int) -> Iterator[tuple[int, int]]:
    """Cuts a length into (start, end) pairs, short at both ends and long in the middle, where less tends to matter."""
    steps = [2**power for power in range(length.bit_length() - 1)]
    return pairwise(sorted({0, length, *steps, *(length - step for step in steps)}))


def keep_essentials(
    spec: Spec,
    value: Any,
    keeps: Keeps,
    dice: Dice,
    fillers: Callable[[Any, int], Iterator[Spec]],
    tokenise: Callable[[Any], list[Any]] | None = None,
    narrowed: Callable[[Any, Keeps], Spec] | None = None,
) -> Spec:
    """Narrows a sequence: deletes what `keeps` does not need, then lets each token and gap vary where it may.

    `fillers(part, room)` gives specs that might replace a part, freest first, adding at most `room` to its length.
    Where none will do, `narrowed(part, holds)` may still free something inside the part.
    """

    def holds(candidate: Any) -> bool:
        return bool(spec.contains(candidate)) and keeps(candidate)

    nothing = value[:0]
    tokens = tokenise(value) if tokenise else [value[i : i + 1] for i in range(len(value))]

    def joined(items: list[Any]) -> Any:
        return list(chain.from_iterable(items)) if type(value) is list else nothing.join(items)

    # Delete runs of tokens, from the end: halves first, then quarters and so on.
    size = len(tokens) // 2
    while size and len(tokens) <= size * _MOST_PIECES:
        for at in range(len(tokens) // size * size, -1, -size):
            if at < len(tokens) and dice.may_narrow():
                rest = tokens[:at] + tokens[at + size :]
                if holds(joined(rest)):
                    tokens = rest
        size //= 2
    if not dice.may_narrow():
        return Const(joined(tokens))
    if len(tokens) > _MOST_PIECES:
        tokens = [joined(tokens[start:end]) for start, end in _stretches(len(tokens))]
    if len(tokens) == 1 and len(tokens[0]) > 1:  # one word may hold what matters and more
        return keep_essentials(spec, tokens[0], keeps, dice, fillers)

    def first_filler(before: Any, part: Any, after: Any, room: int) -> Spec | None:
        for filler in fillers(part, room):
            worth_trying = filler.count() > 1 and dice.may_narrow()
            if worth_trying and all(holds(before + dice.one(filler) + after) for _ in range(_FILLER_TRIALS)):
                return filler
        return None

    parts: list[Spec] = []
    room = int(getattr(spec, "longest", spec.bulk)) - len(joined(tokens))
    has_inner_gaps = len(tokens) <= _MOST_TOKENS_WITH_GAPS
    for at in range(len(tokens) + 1):
        widths = []  # in tokens: 0 is the gap before this token, and 1 the token itself
        if has_inner_gaps or at in (0, len(tokens)):
            widths.append(0)
        if at < len(tokens):
            widths.append(1)
        for width in widths:
            before, part, after = joined(tokens[:at]), joined(tokens[at : at + width]), joined(tokens[at + width :])
            free = first_filler(before, part, after, max(0, room) // 2)
            if not free and len(part) == 1 and narrowed:
                free = narrowed(part, lambda new: holds(before + new + after))  # noqa: B023
            if free:
                parts.append(free)
                room -= int(getattr(free, "longest", 0)) - len(part)
            elif parts and isinstance(parts[-1], Const):
                parts[-1] = Const(parts[-1].value + part)
            elif part:
                parts.append(Const(part))
    if not parts:
        return Const(nothing)
    return Join(parts) if len(parts) > 1 else parts[0]
