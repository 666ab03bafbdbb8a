"""Which criteria need more tests than others, going by the hard model faults behind them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np

from .._probes.table import Criterion
from .faults import ModelFault
from .trials import Indexes

_REACH_BANDS = (0.01, 0.1)  # shares of the tests that part rarely, sometimes and often met criteria
_PRIOR_FAULTS = 1.0  # a group differs from what is expected of it only as far as more hard faults than this show
_MOST_FACTOR = 4.0


def _guard(fault: ModelFault, reaching: Indexes, met: Mapping[Criterion, Indexes]) -> Criterion | None:
    """The rarest criterion of its module that every test on the way to the model fault meets; of those, the nearest."""
    line = int(fault.where.rpartition(":")[2])
    own = (each for each in met if each.module == fault.module and len(met[each]) >= len(reaching))
    ranked = sorted(own, key=lambda each: (len(met[each]), abs(each.line - line), each.id))
    return next((each for each in ranked if np.isin(reaching, met[each]).all()), None)


def demand_of(
    hard: Sequence[tuple[ModelFault, Indexes, float]], met: Mapping[Criterion, Indexes], tests: int, k_w: float
) -> dict[str, float]:
    """By criterion, its w over the common one.

    `hard` has each surviving model fault, the tests that reach it, and the chance that one test misses it. `met` has
    the tests of each criterion.
    """
    counted: defaultdict[Criterion | None, float] = defaultdict(float)
    for fault, reaching, missed in hard:
        counted[_guard(fault, reaching, met)] += missed
    total = sum(counted[each] for each in met)
    if not total:
        return dict.fromkeys((each.id for each in met), 1.0)
    # Few criteria have a model fault of their own, so each borrows from ever smaller groups that it belongs to.
    groupings: list[Callable[[Criterion], Hashable]] = [
        lambda each: sum(len(met[each]) >= band * tests for band in _REACH_BANDS),
        lambda each: each.function,
        lambda each: each,
    ]
    expected = dict.fromkeys(met, total / len(met))
    for group_of in groupings:
        seen: defaultdict[Hashable, float] = defaultdict(lambda: _PRIOR_FAULTS)
        due: defaultdict[Hashable, float] = defaultdict(lambda: _PRIOR_FAULTS)
        for each in met:
            seen[group_of(each)] += counted[each]
            due[group_of(each)] += expected[each]
        expected = {each: faults * seen[group_of(each)] / due[group_of(each)] for each, faults in expected.items()}
    # For a given total of tests, Σ faults · w^−K_w is least where w goes as faults^(1 / (1 + K_w)).
    logs = np.log(list(expected.values())) / (1 + k_w)
    factors = np.clip(np.exp(logs - logs.mean()), 1 / _MOST_FACTOR, _MOST_FACTOR)
    return {each.id: round(factor, 2) for each, factor in zip(met, factors.tolist())}
