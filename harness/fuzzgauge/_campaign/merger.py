"""Merges the workers' tallies into the stored campaign. Only the coordinator's own thread calls this."""

from __future__ import annotations

import zlib
from collections import Counter

from .._constants import RARE
from .._findings.filing import Filing
from .._messages.batch import SIDE_STAGES, News
from .._messages.tally import Code, Kept, Stopped, Tally
from .._paths import short_path
from .._profile.model import Profile
from .._store.corpus import key_of, to_text
from .._store.database import Store
from .._store.records import (
    Counts,
    Setting,
    StageCounts,
    StoredAside,
    StoredInput,
    StoredRefusal,
    StoredSource,
    StoredWeighting,
    UsageCounts,
)
from .._targets.kinds import show_call
from .._values.literal import literal
from . import stretches

# What a tally yields, where a newly set counter is worth 1.
_WORTH_OF_FINDING = 20
_WORTH_OF_SETTLING = 0.5  # a criterion has reached w


def _first_test_id(seed: int) -> int:
    """A use test's id has 16 bits of its seed above 44 bits of its place in the stream, so two seeds stay apart."""
    return zlib.crc32(str(seed).encode()) % 2**16 << 44


class Merger:
    def __init__(self, store: Store, profile: Profile, setting: Setting) -> None:
        self.store, self.campaign, self.profile = store, store.campaign, profile
        self.release = self.campaign.release
        self.release.setting = self.setting = setting
        self.news = News(settled=list(filter(self._is_settled, self.campaign.counts)), ws=dict(setting.ws))
        self.filing = Filing(store, profile)
        self.notices: dict[str, str] = {}
        self.tests: Counter[str] = Counter()  # of this run, by stage
        self.discards: Counter[str] = Counter()
        self.slow = 0  # tests that were given up before the timeout
        self.lost = 0.0  # seconds spent on tests that did not end
        self.stuck: set[str] = set()  # see `Tally`
        self.stopped: Stopped | None = None
        self._withheld: list[Kept] = []

    def _is_settled(self, name: str) -> bool:
        return len(self.campaign.counts[name].distinct) >= self.setting.w_of(name)

    def stream(self, usage: str) -> stretches.Stretches:
        """This seed's draws that were ever counted. Those of earlier releases guided the fixes, so they stay out."""
        return self.campaign.drawn.setdefault(f"{self.setting.seed}/{usage}", [])

    def enter_code(self, code: Code) -> None:
        campaign = self.campaign
        new = {criterion.id: criterion for criterion in code.criteria if criterion.id not in campaign.criteria}
        campaign.criteria.update(new)
        self.store.touch("criteria", *new)
        for module, source in code.sources.items():
            campaign.sources[module] = StoredSource(source.path, source.short, source.text)
            self.store.touch("sources", module)
        self.release.at_import |= code.at_import
        self.release.covered_files |= code.covered_files
        self.release.footprint = code.footprint | self.release.footprint

    def enter(self, tally: Tally) -> float:
        """Gives how much was new in it, as a measure of what the stage still yields."""
        self.enter_code(tally.code)
        self.notices.update(tally.notices)
        self.stuck.update(tally.stuck)
        self.news.extend(News(services=frozenset(tally.services), careful=bool(tally.strays)))
        new_findings = self.filing.enter(tally)
        if tally.stage in SIDE_STAGES:
            return 0
        if tally.stopped and not self.stopped:
            self.stopped, self.setting.stopped = tally.stopped, str(tally.stopped)
        for error, file, line, message, reason in tally.refused:
            where = f"{short_path(file)}:{line}"
            self.release.refusals.setdefault(f"{error} {where}", StoredRefusal(error, where, message, reason))
        self._enter_asides(tally)
        self.tests[tally.stage] += tally.tests
        self.discards[tally.stage] += tally.discards
        self.slow, self.lost = self.slow + tally.slow, self.lost + tally.lost
        stage = self.release.stages.setdefault(tally.stage, StageCounts())
        stage.tests += tally.tests
        stage.refusals += tally.refusals
        stage.failures += sum(failures.hits for failures in tally.failures.values())
        if tally.usage:
            self._enter_draws(tally)
        for weighting in tally.weightings:
            self.campaign.weightings[weighting.criterion] = StoredWeighting(literal(weighting.inputs), weighting.share)
            self.store.touch("weightings", weighting.criterion)
        new_counters, settled = self._enter_inputs(tally), self._enter_counts(tally)
        return _WORTH_OF_FINDING * new_findings + new_counters + _WORTH_OF_SETTLING * settled

    def _enter_asides(self, tally: Tally) -> None:
        for name, aside in tally.asides.items():
            fault, call = aside.fault, show_call(self.profile, aside.values)
            new = StoredAside(fault.kind, fault.error, fault.where, aside.is_fixed, call, aside.message, tally.stage)
            kept = self.release.asides.setdefault(name, new)
            if len(call) <= len(kept.call):
                kept.call, kept.message, kept.deliberate = call, aside.message, aside.deliberate
            kept.hits[tally.stage] += aside.hits

    def _enter_draws(self, tally: Tally) -> None:
        usage = self.release.usages.setdefault(tally.usage, UsageCounts())
        if not usage.failures:
            usage.clean_run += min((failures.first for failures in tally.failures.values()), default=tally.tests)
        usage.tests += tally.tests
        usage.refusals += tally.refusals
        usage.failures += sum(failures.hits for failures in tally.failures.values())
        usage.classes.update(tally.classes)
        seed, (start, stop) = self.setting.seed, tally.drawn
        waiting = {(own, draw) for own, draw in usage.unresolved if own != seed or not start <= draw < stop}
        usage.unresolved = sorted(map(list, waiting | {(seed, draw) for draw in tally.unresolved}))
        stretches.add(self.stream(tally.usage), *tally.drawn)
        self.store.touch("drawn", f"{self.setting.seed}/{tally.usage}")

    def _enter_counts(self, tally: Tally) -> int:
        """Gives the number of criteria that now need no more tests."""
        every, w_of, settled = self.campaign.counts, self.setting.w_of, len(self.news.settled)
        for name, n in tally.counts.items():
            (every.get(name) or every.setdefault(name, Counts())).tests[tally.stage] += n
        for name, hashes in tally.distinct.items():
            counts = every[name]
            if not self._is_settled(name):
                counts.exhausted &= counts.distinct.issuperset(hashes)
                counts.distinct = set(sorted(counts.distinct.union(hashes))[: w_of(name)])
                if self._is_settled(name):
                    self.news.settled.append(name)
        for name, hashes in tally.near.items():
            if len(known_near := every[name].near) < w_of(name):  # a full set no longer tells what is new
                every[name].exhausted &= (known_near | every[name].distinct).issuperset(hashes)
            every[name].near = set(sorted(every[name].near.union(hashes))[: w_of(name)])
        for name in tally.stalled:
            every[name].exhausted = True
        stream = _first_test_id(self.setting.seed)
        for name, draws in tally.rare.items():
            known = every[name].rare.setdefault(tally.usage, [])
            known += [stream + draw for draw in draws[: RARE + 1 - len(known)]]
        self.store.touch("counts", *tally.counts, *tally.stalled)
        return len(self.news.settled) - settled

    def _enter_inputs(self, tally: Tally) -> int:
        """Gives the number of counters that no test of the campaign had set.

        The one use test that shows a finding is kept from the other stages. If they hit the finding too, they have
        then found it by themselves, which is what the rate after fixes needs to know.
        """
        waiting = [*self._withheld, *tally.kept]
        self._withheld = [kept for kept in waiting if self.filing.is_lone(kept.fault)]
        return self._keep([kept for kept in waiting if not self.filing.is_lone(kept.fault)], tally.stage)

    def keep_withheld(self) -> None:
        """Call it after the last test, so that later runs can start from these inputs too."""
        self._keep(self._withheld, "use")
        self._withheld = []

    def _keep(self, inputs: list[Kept], stage: str) -> int:
        campaign, before = self.campaign, len(self.campaign.features)
        for values, features, fault, passed in inputs:
            if new := [feature for feature in features if feature not in campaign.features]:
                key = key_of(text := to_text(self.profile, values))
                campaign.features.update(dict.fromkeys(new, key))
                self.store.touch("features", *new)
                if key not in campaign.corpus:
                    campaign.corpus[key] = StoredInput(text, "use" if fault else stage, passed)
                    self.store.touch("corpus", key)
                    self.news.inputs.append(values)
        return len(campaign.features) - before
