"""Enters tallies into the campaign. Only the coordinator's own thread calls this."""

from __future__ import annotations

import zlib
from collections import Counter
from dataclasses import replace

from .._constants import RARE
from .._findings.examples import most_varied, stored
from .._messages.batch import News
from .._messages.tally import Code, Example, Failures, Fault, Stray, Tally
from .._profile.model import Profile
from .._store.corpus import key_of, to_text
from .._store.database import Store
from .._store.records import (
    Counts,
    Hits,
    Setting,
    StageCounts,
    StoredFinding,
    StoredInput,
    StoredSource,
    StoredWeighting,
    UsageCounts,
)
from .._values.literal import literal
from . import stretches

_MOST_CANDIDATES = 40  # failing inputs held for each finding until the best are chosen


class Merger:
    def __init__(self, store: Store, profile: Profile, setting: Setting) -> None:
        self.store, self.campaign, self.profile = store, store.campaign, profile
        self.release = self.campaign.release
        self.release.setting = self.setting = setting
        self.news = News(settled=[name for name, counts in self.campaign.counts.items() if self._is_settled(counts)])
        self.faults: dict[str, Fault] = {}  # seen in this run
        self.candidates: dict[str, list[Example]] = {}
        self.strays: dict[str, tuple[str, Stray]] = {}  # the first of each fault, with its stage
        self.notices: dict[str, str] = {}
        self.tests: Counter[str] = Counter()  # of this run, by stage
        self.discards: Counter[str] = Counter()
        self.slow, self.lost = 0, 0.0
        self.fresh_findings: list[StoredFinding] = []  # not yet shown

    def _is_settled(self, counts: Counts) -> bool:
        return counts.exhausted or len(counts.distinct) >= self.setting.w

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
        self.release.footprint = code.footprint | self.release.footprint

    def enter(self, tally: Tally) -> float:
        """Gives how much was new in it, as a measure of what the stage still yields."""
        self.enter_code(tally.code)
        self.notices.update(tally.notices)
        self.news.extend(News(services=frozenset(tally.services), careful=bool(tally.strays)))
        for stray in tally.strays:
            self.strays.setdefault(stray.fault.id, (tally.stage, stray))
            self.release.strays += 1
        new_findings = sum(self._enter_failures(tally, failures) for failures in tally.failures.values())
        if tally.stage in ("shrink", "replay", "remote"):
            return 0
        self.tests[tally.stage] += tally.tests
        self.discards[tally.stage] += tally.discards
        self.slow, self.lost = self.slow + tally.slow, self.lost + tally.lost
        stage = self.release.stages.setdefault(tally.stage, StageCounts())
        stage.tests += tally.tests
        stage.failures += sum(failures.hits for failures in tally.failures.values())
        if tally.usage:
            self._enter_draws(tally)
        for weighting in tally.weightings:
            self.campaign.weightings[weighting.criterion] = StoredWeighting(literal(weighting.inputs), weighting.share)
            self.store.touch("weightings", weighting.criterion)
        return 20 * new_findings + self._enter_inputs(tally) + self._enter_counts(tally) / 2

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
        every, w, settled = self.campaign.counts, self.setting.w, len(self.news.settled)
        for name, n in tally.counts.items():
            (every.get(name) or every.setdefault(name, Counts())).tests[tally.stage] += n
        for name, hashes in tally.distinct.items():
            counts = every[name]
            if not self._is_settled(counts):
                counts.distinct = set(sorted(counts.distinct.union(hashes))[:w])
                self.news.settled += [name] * self._is_settled(counts)
        for name, hashes in tally.near.items():
            every[name].near = set(sorted(every[name].near.union(hashes))[:w])
        for name in tally.exhausted:
            every[name].exhausted = True
            self.news.settled.append(name)
        stream = zlib.crc32(str(self.setting.seed).encode()) % 2**16 << 44  # tells the draws of two seeds apart
        for name, draws in tally.rare.items():
            known = every[name].rare.setdefault(tally.usage, [])
            known += [stream + draw for draw in draws[: RARE + 1 - len(known)]]
        self.store.touch("counts", *tally.counts, *tally.exhausted)
        return len(self.news.settled) - settled

    def _enter_inputs(self, tally: Tally) -> int:
        campaign, before = self.campaign, len(self.campaign.features)
        for values, features in tally.kept:
            if new := [feature for feature in features if feature not in campaign.features]:
                key = key_of(text := to_text(self.profile, values))
                campaign.features.update(dict.fromkeys(new, key))
                self.store.touch("features", *new)
                if key not in campaign.corpus:
                    campaign.corpus[key] = StoredInput(text, tally.stage)
                    self.store.touch("corpus", key)
                    self.news.inputs.append(values)
        return len(campaign.features) - before

    def _enter_failures(self, tally: Tally, failures: Failures) -> bool:
        """Gives whether the finding is new to this run."""
        fault, campaign = failures.fault, self.campaign
        is_new = fault.id not in self.faults
        if is_new and not failures.examples:
            return False
        candidates = self.candidates.setdefault(fault.id, [])
        candidates += failures.examples
        if len(candidates) > 3 * _MOST_CANDIDATES:
            candidates[:] = most_varied(candidates, _MOST_CANDIDATES)
        if is_new:
            self.faults[fault.id] = fault
            self._file(fault, tally.stage, failures.examples[0])
        elif tally.stage in ("shrink", "replay"):
            return False
        hits = campaign.hits.setdefault(fault.id, Hits())
        hits.stages[tally.stage] += failures.hits + failures.beside
        if failures.criteria and tally.stage not in ("shrink", "replay"):
            hits.criteria.update(failures.criteria)
            hits.measured += failures.hits
        if tally.usage and failures.hits:
            hits.usages[tally.usage] += failures.hits
            hits.classes[tally.usage] = dict(Counter(hits.classes.get(tally.usage)) + failures.classes)
        self.store.touch("hits", fault.id)
        return is_new

    def enter_strays(self) -> None:
        """Files those that no careful test has shown since, and so explained."""
        deaths = {fault.error for fault in self.faults.values() if fault.kind in ("crash", "exit")}
        for stage, stray in self.strays.values():
            fault = stray.fault
            if fault.id in self.faults or (fault.kind in ("crash", "exit") and fault.error in deaths):
                continue
            example = replace(stray.suspect or Example(()), message=stray.message, traceback=stray.traceback)
            if stray.suspect:
                self._enter_failures(Tally(stage), Failures(fault, 1, examples=[example]))
                continue
            example.message = f"{stray.message} (between two tests, so no input is known)".strip()
            self._file(fault, stage, example, shown=False)
            self.campaign.findings[fault.id].status = "flaky"
            self.campaign.hits.setdefault(fault.id, Hits()).stages[stage] += 1
            self.store.touch("hits", fault.id)
        self.strays.clear()

    def _file(self, fault: Fault, stage: str, example: Example, shown: bool = True) -> None:
        findings, number = self.campaign.findings, self.release.number
        finding = findings.get(fault.id)
        if finding is None or finding.status == "fixed":
            earlier = finding.examples[:-1] if finding else []
            finding = findings[fault.id] = StoredFinding(
                fault.id, fault.kind, fault.error, fault.where, fault.function, stage, number
            )
            finding.examples = [stored(self.profile, example), *earlier] if shown else earlier
            finding.message, finding.traceback = example.message, example.traceback
        finding.where, finding.release, finding.former = fault.where, number, fault.former
        self.store.touch("findings", fault.id)
        self.fresh_findings.append(finding)
