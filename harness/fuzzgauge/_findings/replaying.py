"""Runs the stored examples of a finding against today's code."""

from __future__ import annotations

from .._messages.lanes import LocalLane, call_remotely, require_unstopped
from .._messages.tally import Example, Tally
from .._profile.model import Profile
from .._store.database import Store
from .._store.records import StoredFinding
from .confirm import replay
from .examples import examples_of, still_in_space

_FLAKY_CHANCES = 50


def runnable_examples(lane: LocalLane, store: Store, finding: StoredFinding) -> list[Example]:
    """Those that the profile still allows: an input that it has since ruled out shows no fault."""
    examples = examples_of(finding, lane.profile, lane.signature, store.path)
    found_in = store.campaign.releases.get(str(finding.release))
    # A harness has to stand any bytes, whatever `-max_len` a later run had.
    if lane.profile.not_use or (found_in and found_in.profile == lane.profile.fingerprint):
        return examples
    return call_remotely(lane, still_in_space, examples)


def is_unchanged(store: Store, finding: StoredFinding, code: str, profile: Profile) -> bool:
    """Whether the finding last failed with this very code and profile. `code` is the survey's fingerprint."""
    release = store.campaign.releases.get(str(finding.release))
    return release is not None and (release.code, release.profile) == (code, profile.fingerprint)


def pass_proves_nothing(finding: StoredFinding, unchanged: bool) -> bool:
    """A flaky finding's inputs may pass though the fault is there: it may need the tests that came before."""
    return finding.status == "flaky" and (unchanged or not finding.replays_failed)


def chances_of(finding: StoredFinding) -> int:
    """How often an example has to pass before it counts as fixed."""
    return _FLAKY_CHANCES if finding.status == "flaky" and finding.kind != "hang" else 1


def still_failing(lane: LocalLane, finding: StoredFinding, examples: list[Example]) -> list[list[Tally]]:
    """The tallies of each example, which starts in a fresh worker. That of a flaky finding gets many chances."""

    def outcome(example: Example) -> list[Tally]:
        for chance in range(chances_of(finding)):
            tallies = replay(lane, example, fresh=not chance)
            require_unstopped(lane, tallies)
            if any(tally.failures for tally in tallies):
                break
        return tallies

    return [outcome(example) for example in examples]
