"""Files the failures that workers report as findings in the store. Only the coordinator's own thread calls this."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from .._messages.tally import Example, Failures, Fault, Stray, Tally
from .._profile.model import Profile
from .._stage_table import EXPLORERS
from .._store.database import Store
from .._store.records import Hits, StoredFinding
from .examples import most_varied, stored

_MOST_WAITING = 120  # failing inputs held for a finding, after which they are thinned out
_MOST_CANDIDATES = 40  # that are then left


class Filing:
    def __init__(self, store: Store, profile: Profile) -> None:
        self.store, self.campaign, self.profile = store, store.campaign, profile
        self.faults: dict[str, Fault] = {}  # seen in this run
        self.candidates: dict[str, list[Example]] = {}  # by fault, for `confirm` to choose from
        self.unshown: list[StoredFinding] = []  # new in this run; whoever shows them empties the list
        self._strays: dict[str, tuple[str, Stray]] = {}  # the first of each fault, with its stage
        # An earlier run has kept their failing use inputs, so any stage may now hit them by copying one.
        self._shown_before = {name for name, hits in self.campaign.hits.items() if hits.stages["use"]}

    def enter(self, tally: Tally) -> int:
        """Gives the number of findings that are new to this run. Strays wait for `enter_strays`."""
        for stray in tally.strays:
            self._strays.setdefault(stray.fault.id, (tally.stage, stray))
            self.campaign.release.strays += 1
        return sum(self._enter_failures(tally, failures) for failures in tally.failures.values())

    def _enter_failures(self, tally: Tally, failures: Failures) -> bool:
        """Gives whether the finding is new to this run."""
        fault, campaign = failures.fault, self.campaign
        is_new = fault.id not in self.faults
        if is_new and not failures.examples:
            return False
        candidates = self.candidates.setdefault(fault.id, [])
        candidates += failures.examples
        if len(candidates) > _MOST_WAITING:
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
        if tally.usage and failures.beside:
            hits.beside[tally.usage] += failures.beside
        if tally.stage == "given":  # such a test may be an exported use test, and the other stages start from it
            self._shown_before.add(fault.id)
        elif tally.stage in EXPLORERS and fault.id not in self._shown_before:
            hits.found_again = True
        self.store.touch("hits", fault.id)
        return is_new

    def is_lone(self, fault_id: str) -> bool:
        """Whether the finding still rests on one use test, so that it matters who hits it next."""
        hits = self.campaign.hits.get(fault_id)
        return bool(hits and hits.stages["use"] == 1 and not hits.found_again)

    def enter_strays(self) -> None:
        """Files those that no careful test has shown since, and so explained."""
        deaths = {fault.error for fault in self.faults.values() if fault.kind in ("crash", "exit")}
        for stage, stray in self._strays.values():
            fault = stray.fault
            if fault.id in self.faults or (fault.kind in ("crash", "exit") and fault.error in deaths):
                continue
            example = replace(stray.suspect or Example(()), message=stray.message, traceback=stray.traceback)
            if stray.suspect:
                self._enter_failures(Tally(stage), Failures(fault, 1, examples=[example]))
                continue
            example.message = f"{stray.message} (between two tests, so no input is known)".strip()
            self._file(fault, stage, example, has_input=False)
            self.campaign.findings[fault.id].status = "flaky"
            self.campaign.hits.setdefault(fault.id, Hits()).stages[stage] += 1
            self.store.touch("hits", fault.id)
        self._strays.clear()

    def _file(self, fault: Fault, stage: str, example: Example, has_input: bool = True) -> None:
        findings, number = self.campaign.findings, self.campaign.release.number
        finding = findings.get(fault.id)
        if finding is None or finding.status == "fixed":
            earlier = finding.examples[:-1] if finding else []
            finding = findings[fault.id] = StoredFinding(
                fault.id, fault.kind, fault.error, fault.where, fault.function, stage, number
            )
            finding.examples = [stored(self.profile, example), *earlier] if has_input else earlier
            finding.message, finding.traceback = example.message, example.traceback
            finding.sides = list(example.sides)
        finding.where, finding.release, finding.former = fault.where, number, fault.former
        self.store.touch("findings", fault.id)
        self.unshown.append(finding)
