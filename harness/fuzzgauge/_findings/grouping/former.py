"""The identities that format 1 gave. Profiles list their ids under `known`, so these rules never change."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Sequence

from ..._paths import short_path
from .hangs import shared_levels
from .helpers import only_raises
from .source import Frame, Loop, enclosing, function_name, identity, identity_of

_SHALLOW = 10


def statement(candidates: Sequence[Frame]) -> str:
    frames = list(candidates)
    while len(frames) > 1 and only_raises(frames[-1]):
        frames.pop()
    return identity(frames[-1]) if frames else ""


def recursion(candidates: Sequence[Frame]) -> str:
    visits = Counter((frame.file, function_name(frame)) for frame in candidates)
    enough = min(_SHALLOW, max(visits.values()) - 1)
    file, function = min(place for place, n in visits.items() if n > enough)
    return f"{short_path(file)} {function}"


def cause(error: str, candidates: Sequence[Frame]) -> str:
    return f"{error} {'' if error == 'RecursionError' else statement(candidates)}"


def hang(samples: Sequence[Sequence[Frame]]) -> str:
    common = [min(level) for level in shared_levels(samples)]
    for kind in (ast.While, Loop):
        for frame in common:
            inside = enclosing(frame)[1]
            if any(isinstance(outer, kind) for outer in inside):
                return identity_of(frame, next(outer for outer in inside if isinstance(outer, Loop)))
    return identity_of(common[-1], None) if common else ""
