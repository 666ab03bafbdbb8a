"""After the tests: confirms the findings of this run, and tries those of earlier runs again."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from .._campaign.merger import Merger
from .._messages.batch import News
from .._messages.tally import Example, Tally
from .._store.records import StoredFinding
from .._supervision.supervisor import Supervisor
from . import examples
from .confirm import Confirmation, Confirmer
from .replaying import still_failing
from .vetting import Vetter

Outcome = Confirmation | list[Tally]


class Triage:
    """The work that `next_work` gives may run in any thread. The rest belongs to the coordinator's."""

    def __init__(self, merger: Merger, vetter: Vetter, earlier: dict[str, list[Example]]) -> None:
        self.merger, self.vetter, self.earlier = merger, vetter, earlier
        self._begun: set[str] = set()
        findings = merger.campaign.findings
        self._unseen = [name for name in earlier if name not in merger.faults and findings[name].status != "fixed"]

    def next_work(self, supervisor: Supervisor, lanes: int, seconds: float) -> tuple[str, Callable[[], Outcome]] | None:
        """A finding's id, and work for its part of the `seconds` left. Faults met on the way join the queue."""
        if waiting := [name for name in self.merger.faults if name not in self._begun]:
            name, share = waiting[0], min(1, lanes / len(waiting)) * seconds
            self._begun.add(name)
            return name, partial(self._confirm, supervisor, name, list(self.merger.candidates[name]), share)
        if self._unseen:
            name = self._unseen.pop()
            return name, partial(self._recheck, name)
        return None

    def _confirm(self, supervisor: Supervisor, name: str, candidates: list[Example], seconds: float) -> Confirmation:
        unprobed, stage = self.vetter.unprobed, self.merger.campaign.findings[name].stage
        supervisor.tell(News(unprobed=unprobed))
        with self.vetter.plain.borrowed() as plain:
            fault, earlier = self.merger.faults[name], self.earlier.get(name, [])
            result = Confirmer(supervisor, plain, fault, stage, candidates, earlier).confirm(seconds)
        result.tallies = [
            kept for tally in result.tallies for kept in self.vetter.vetted(supervisor, [tally], unprobed)
        ]
        return result

    def _recheck(self, name: str) -> list[Tally]:
        """Of a finding that this run has not shown."""
        if not self.earlier[name]:
            return []
        with self.vetter.plain.borrowed() as plain:
            outcomes = still_failing(plain, self.merger.campaign.findings[name], self.earlier[name])
        return [tally for tallies in outcomes for tally in tallies]

    def enter(self, name: str, outcome: Outcome) -> None:
        merger = self.merger
        for tally in outcome.tallies if isinstance(outcome, Confirmation) else outcome:
            merger.enter(tally)
        finding = merger.campaign.findings[name]
        if isinstance(outcome, Confirmation):
            self._enter_confirmation(finding, outcome)
        elif name not in merger.faults:
            # What failed with this very code and profile is not fixed, however often it passes.
            finding.status = "flaky" if finding.release == merger.release.number else "fixed"
            if finding.status == "fixed" and not self.earlier[name]:
                why = "The profile no longer allows any input of" if finding.examples else "No input is known for"
                merger.notices[name] = f"{why} {name}, so it counts as fixed without a replay."
        merger.store.touch("findings", name)

    def _enter_confirmation(self, finding: StoredFinding, result: Confirmation) -> None:
        best = result.examples[0]
        finding.status = "confirmed" if result.failed == result.replays else "flaky"
        finding.replays, finding.replays_failed, finding.class_name = result.replays, result.failed, result.class_name
        finding.examples = [examples.stored(self.merger.profile, example) for example in result.examples]
        finding.stage, finding.where, finding.function = result.stage, result.fault.where, result.fault.function
        finding.message, finding.traceback, finding.output = best.message, best.traceback, best.output
