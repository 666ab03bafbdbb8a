"""From the trials of the model faults to the figures. Only model faults that some test killed enter them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .. import stats
from .._figures.model import ENOUGH_RARE, MODEL_FAULTS, unknown
from .._figures.strength import MOST_W
from .._stage_table import EXPLORERS, NEAR_COPIERS, STAGES
from ..stats import Estimate
from .experiment import Group
from .results import ProfileGain, StageKills, Survival, UsageKills
from .trials import Suite, Trial

WS = [2**i for i in range(MOST_W.bit_length())]
# Beyond this, many criteria have used up their inputs, and survival falls to 0 merely because the inputs end.
_FITTED_W = 32
_STAGES = (*STAGES, "kept")
_DRAWING = {"use", *EXPLORERS} - {*NEAR_COPIERS}
_RARE_ONE_IN = 10  # with few tests, a model fault is rare only if at most one test in so many kills it


def share(count: float, total: float, confidence: float) -> Estimate:
    """`count` of `total`, with an interval. They may be fractions, which are rounded so as to widen it."""
    if not total:
        return unknown(confidence, MODEL_FAULTS)
    rest = total - count
    low = stats.share(math.floor(count), math.floor(count) + math.ceil(rest), confidence).low
    high = stats.share(math.ceil(count), math.ceil(count) + math.floor(rest), confidence).high
    return Estimate(count / total, low, high, confidence, MODEL_FAULTS)


def k_w_from(alive: Sequence[float], confidence: float) -> Estimate:
    """From the numbers alive at w = 1, 2, 4, ...: under the power law, 2^−K_w of them survive each doubling."""
    lasting = share(sum(alive[1:]), sum(alive[:-1]), confidence)
    value, low, high = (abs(math.log2(p)) if p else None for p in (lasting.value, lasting.high, lasting.low))
    return Estimate(value, low, high, confidence, MODEL_FAULTS)


class Kills:
    """Which tests killed which model faults, and the figures that follow from that."""

    def __init__(self, groups: list[Group], suite: Suite, trials: list[Trial], confidence: float) -> None:
        self.groups, self.cases, self.confidence = groups, suite.cases, confidence
        self.killed = [trial for trial in trials if trial.kills]
        self.tests = Counter(case.group for case in suite.cases)
        self._levels = np.array(suite.levels)
        # For each group and killed model fault, the cases that killed it.
        self._by_group: list[list[list[int]]] = [[[] for _ in self.killed] for _ in groups]
        for number, trial in enumerate(self.killed):
            for index in trial.kills:
                self._by_group[self.cases[index].group][number].append(index)

    def survival(self) -> tuple[list[Survival], Estimate, Estimate]:
        """The survival curve, DS and K_w. Each is a mean over shuffles of the tests."""
        n, shuffles = len(self.killed), self._levels.shape[1]
        # For each model fault and shuffle, the lowest w at which a test kills it.
        lowest = np.array([self._levels[trial.kills].min(axis=0) for trial in self.killed])
        alive = [float((lowest > w).sum()) / shuffles for w in WS]
        curve = [Survival(w, a / n, round((self._levels <= w).sum() / shuffles)) for w, a in zip(WS, alive) if n]
        fitted = alive[: WS.index(_FITTED_W) + 1]
        return curve, share(n - alive[0], n, self.confidence), k_w_from(fitted, self.confidence)

    def missed_by_one(self) -> list[float]:
        """For each killed model fault, the chance that one test for each criterion misses it."""
        return [float(np.mean(self._levels[trial.kills].min(axis=0) > 1)) for trial in self.killed]

    def stages(self) -> dict[str, StageKills]:
        killers = [{self.groups[self.cases[index].group].stage for index in trial.kills} for trial in self.killed]
        result = {}
        for stage in _STAGES:
            if tests := sum(self.tests[i] for i, group in enumerate(self.groups) if group.stage == stage):
                killed = sum(stage in stages for stages in killers)
                result[stage] = StageKills(tests, killed, killed / (len(killers) or 1), killers.count({stage}))
        return result

    def usages(self, scaling: float) -> dict[str, UsageKills]:
        result = {}
        for i, group in enumerate(self.groups):
            if group.usage:
                tests, kills = self.tests[i], [cases for cases in self._by_group[i] if cases]
                most = min(stats.RARE, max(2, tests // _RARE_ONE_IN))
                counts, kappa = stats.merge_clumps(tests, [cases for cases in kills if len(cases) <= most])
                k = unknown(self.confidence, MODEL_FAULTS)
                if len(counts) >= ENOUGH_RARE:
                    k = stats.fit_hit_counts(
                        counts,
                        tail=(most + 1, 0),
                        prior="code",
                        kappa=kappa,
                        confidence=self.confidence,
                        source=MODEL_FAULTS,
                    ).k
                real_tests = round(stats.tests_for_real_coverage(tests, scaling))
                result[group.usage] = UsageKills(tests, len(kills), len(counts), k, real_tests)
        return result

    def gains(self, k: float | None) -> list[ProfileGain]:
        """The gain with the first usage alone, then with each further profile added.

        The boundary and weighted stages draw at random too, so they count as profiles.
        """
        drawn = [i for i, group in enumerate(self.groups) if group.stage in _DRAWING]
        first, tests = self._by_group[drawn[0]], self.tests[drawn[0]]
        early = sum(case.early for case in self.cases if case.group == drawn[0])
        # The model faults that the first tenth of the tests leaves. The later tests measure their rate.
        left = {n: cases for n, cases in enumerate(first) if cases and not any(self.cases[i].early for i in cases)}
        if not early or not left:
            return []
        before = sum(map(len, left.values())) / (tests - early)
        # The rate that all the tests leave is estimated from the model faults with one or two kills.
        rare = {n: len(cases) for n, cases in enumerate(first) if 0 < len(cases) <= 2}
        names, gains = [], []
        for i in filter(self.tests.get, drawn):
            names.append(self.groups[i].usage or self.groups[i].stage)
            if i != drawn[0]:
                rare = {n: hits for n, hits in rare.items() if not self._by_group[i][n]}
            after = stats.failure_rate_after_fixes(tests, list(rare.values()), confidence=self.confidence)
            rates = after.value, after.high, after.low
            value, low, high = (max(1.0, before / rate) if rate else None for rate in rates)  # fixes never raise it
            ideal = stats.reliability_gain(tests / early, k, profiles=len(names)) if k and 0 < k < 2 else None
            gains.append(ProfileGain(list(names), Estimate(value, low, high, self.confidence, MODEL_FAULTS), ideal))
        return gains
