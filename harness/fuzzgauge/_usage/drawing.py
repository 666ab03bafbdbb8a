"""Draws inputs to be looked at. Runs in a worker."""

from __future__ import annotations

import numpy as np

from .._profile.overlap import overlaps_in_worker
from .._targets.kinds import show_call
from .._values.wrappers import Where
from .._worker.worker import Worker


def draw_calls(worker: Worker, usage: str, n: int, seed: int) -> tuple[list[tuple[str, str]], list[str]]:
    """A remote call: each draw's class and call, and warnings."""
    profile, rng = worker.profile, np.random.default_rng(seed)
    calls: list[tuple[str, str]] = []
    while len(calls) < n:
        drawn = profile.draw(usage, rng, min(profile.block, n - len(calls)))
        calls += [(profile.classes[index].name, show_call(profile, values)) for index, values in zip(*drawn)]
    warnings = []
    for spec in (kind.spec for kind in profile.classes):
        while isinstance(spec, Where):
            if spec.drawn >= 50 and spec.kept < spec.drawn / 3:
                warnings.append(f"{spec.wording} throws away about {1 - spec.kept / spec.drawn:.0%} of the draws.")
            spec = spec.base
    return calls, warnings + overlaps_in_worker(profile, show_call)
