"""Runs the stored examples of a finding against today's code."""

from __future__ import annotations

from .._messages.tally import Example, Tally
from .._store.database import Store
from .._store.records import StoredFinding
from .._supervision.session import Session
from .._supervision.supervisor import Supervisor
from .confirm import replay
from .examples import examples_of, still_in_space

_FLAKY_CHANCES = 50


def runnable_examples(session: Session, store: Store, finding: StoredFinding) -> list[Example]:
    """Those that the profile still allows: an input that it has since ruled out shows no fault."""
    examples = examples_of(finding, session.profile, session.survey.signature, store.path)
    found_in = store.campaign.releases.get(str(finding.release))
    if found_in and found_in.profile == session.profile.fingerprint:
        return examples
    return session.call_remotely(still_in_space, examples)


def chances_of(finding: StoredFinding) -> int:
    """How often an example has to pass before it counts as fixed."""
    return _FLAKY_CHANCES if finding.status == "flaky" and finding.kind != "hang" else 1


def still_failing(supervisor: Supervisor, finding: StoredFinding, examples: list[Example]) -> list[list[Tally]]:
    """The tallies of each example, which starts in a fresh worker. That of a flaky finding gets many chances."""

    def outcome(example: Example) -> list[Tally]:
        for chance in range(chances_of(finding)):
            tallies = replay(supervisor, example, fresh=not chance)
            if any(tally.failures for tally in tallies):
                break
        return tallies

    return [outcome(example) for example in examples]
