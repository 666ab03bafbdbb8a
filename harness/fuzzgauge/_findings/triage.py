"""After the tests: confirms the findings of this run, and tries those of earlier runs again."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial

from .._messages.batch import News
from .._messages.lanes import LocalLane
from .._messages.tally import Example, Tally
from .._profile.routes import credentials_in, masked
from .._store.records import StoredFinding
from . import examples
from .confirm import Confirmation, Confirmer
from .doubt import doubt_of, gist_of
from .filing import Filing
from .replaying import still_failing
from .vetting import Vetter

Outcome = Confirmation | list[Tally]
_HANG_SECONDS = 1.5  # at least, to tell a hang of a discovered target from a call that is only slow
_LEAST_SECONDS = 0.3  # for any other of its findings, since doubt is judged on the shrunk input
_MAY_BE_CLEARED = ("exception", "difference")  # of doubt, by another input
_MOST_DOUBTED = 6  # examples that are looked at, for one that is beyond doubt


class Triage:
    """The work that `next_work` gives may run in any thread. The rest belongs to the coordinator's."""

    def __init__(
        self,
        filing: Filing,
        vetter: Vetter,
        earlier: dict[str, list[Example]],
        merge: Callable[[Tally], object],
        settled: Collection[str] = (),
    ) -> None:
        """`earlier` has the examples of stored findings. `merge` takes each tally that the work brings back.

        The `settled` findings have just been confirmed, in another turn of the same command.
        """
        self._settled = settled
        self.filing, self.vetter, self.earlier, self._merge = filing, vetter, earlier, merge
        self._begun: set[str] = set()
        findings = filing.campaign.findings
        self._unseen = [name for name in earlier if name not in filing.faults and findings[name].status != "fixed"]

    def next_work(self, lane: LocalLane, lanes: int, seconds: float) -> tuple[str, Callable[[], Outcome]] | None:
        """A finding's id, and work for its part of the `seconds` left. Faults met on the way join the queue."""
        if waiting := [name for name in self.filing.faults if name not in self._begun]:
            name, share = waiting[0], min(1, lanes / len(waiting)) * seconds
            self._begun.add(name)
            return name, partial(self._confirm, lane, name, list(self.filing.candidates[name]), share)
        if self._unseen:
            name = self._unseen.pop()
            return name, partial(self._recheck, name)
        return None

    def _share(self, name: str) -> float:
        """Of the use tests, that show the fault."""
        campaign = self.filing.campaign
        use = campaign.release.stages.get("use")
        return campaign.hits[name].stages["use"] / use.tests if use and use.tests and name in campaign.hits else 0.0

    def _confirm(self, lane: LocalLane, name: str, candidates: list[Example], seconds: float) -> Outcome:
        unprobed, finding = self.vetter.unprobed, self.filing.campaign.findings[name]
        if name in self._settled and (not finding.doubt or finding.kind not in _MAY_BE_CLEARED):
            return []
        lane.tell(News(unprobed=unprobed))
        with self.vetter.plain.borrowed() as plain:
            fault, earlier = self.filing.faults[name], self.earlier.get(name, [])
            if not self.filing.profile.subject.reads_intent:
                result = Confirmer(lane, plain, fault, finding.stage, candidates, earlier).confirm(seconds)
            elif judged := self._judged(lane, plain, name, candidates, seconds):
                result = judged
            else:
                return []
        result.tallies = [kept for tally in result.tallies for kept in self.vetter.vetted(lane, [tally], unprobed)]
        return result

    def _judged(
        self, lane: LocalLane, plain: LocalLane, name: str, candidates: list[Example], seconds: float
    ) -> Confirmation | None:
        """For a finding that may be doubtful. One input that is beyond doubt will do, and is then the one shown."""
        fault, stage, share = self.filing.faults[name], self.filing.campaign.findings[name].stage, self._share(name)
        seconds = max(seconds, _HANG_SECONDS if fault.kind == "hang" else _LEAST_SECONDS)

        def confirmed(starts: list[Example], seconds: float) -> Confirmation:
            result = Confirmer(lane, plain, fault, stage, starts, self.earlier.get(name, [])).confirm(seconds)
            result.doubt = doubt_of(plain, result.fault, result.examples[0], share, result.grows)
            if not result.doubt and not result.failed:
                result.doubt = "it does not fail by itself, so it rests on what earlier tests did"
            return result

        first = None if name in self._settled else confirmed(candidates, seconds)
        if fault.kind not in _MAY_BE_CLEARED or (first and not first.doubt):
            return first
        others = examples.most_varied(candidates, _MOST_DOUBTED)
        if not (sure := [example for example in others if not doubt_of(plain, fault, example, share)]):
            return first
        second = confirmed(sure, seconds)
        shrunk_to = gist_of(second.examples[0].message)
        if second.doubt and (lost := [each for each in sure if each.message and gist_of(each.message) != shrunk_to]):
            # Shrinking has led to another, doubtful failure at the same statement.
            shrunk, second = second, confirmed(lost, 0)
            second.tallies += shrunk.tallies
        second.tallies += first.tallies if first else []
        return second

    def _recheck(self, name: str) -> list[Tally]:
        """Of a finding that this run has not shown."""
        if not self.earlier[name]:
            return []
        with self.vetter.plain.borrowed() as plain:
            outcomes = still_failing(plain, self.filing.campaign.findings[name], self.earlier[name])
        return [tally for tallies in outcomes for tally in tallies]

    def enter(self, name: str, outcome: Outcome) -> None:
        filing = self.filing
        for tally in outcome.tallies if isinstance(outcome, Confirmation) else outcome:
            self._merge(tally)
        finding = filing.campaign.findings[name]
        if isinstance(outcome, Confirmation):
            self._enter_confirmation(finding, outcome)
        elif name not in filing.faults:
            # What failed with this very code and profile is not fixed, however often it passes.
            finding.status = "flaky" if finding.release == filing.campaign.release.number else "fixed"
            if finding.status == "fixed" and not self.earlier[name]:
                why = "The profile no longer allows any input of" if finding.examples else "No input is known for"
                notice = f"{why} {name}, so it counts as fixed without a replay."
                self._merge(Tally("replay", notices={name: notice}))
        filing.store.touch("findings", name)

    def _enter_confirmation(self, finding: StoredFinding, result: Confirmation) -> None:
        best = result.examples[0]
        finding.status = "confirmed" if result.failed == result.replays else "flaky"
        finding.replays, finding.replays_failed, finding.class_name = result.replays, result.failed, result.class_name
        finding.examples = [examples.stored(self.filing.profile, example) for example in result.examples]
        finding.stage, finding.where, finding.function = result.stage, result.fault.where, result.fault.function
        finding.message, finding.traceback, finding.output = best.message, best.traceback, best.output
        if service := self.filing.profile.service:
            finding.output = masked(finding.output, credentials_in(service.headers))
        finding.doubt, finding.deliberate, finding.sides = result.doubt, best.deliberate, list(best.sides)
