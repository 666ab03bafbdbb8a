"""`fuzzgauge replay --pdb`."""

from __future__ import annotations

from .._findings.replaying import runnable_examples, still_failing
from .._store.database import Store
from .._store.records import StoredFinding
from .._supervision.debugging import debug
from .._supervision.session import Session


def debug_first(session: Session, store: Store, chosen: list[StoredFinding]) -> bool:
    """Opens the debugger on the first input that still fails, and says whether there was one.

    The session has to be plain, and not yet briefed.
    """
    session.brief()
    for finding in chosen:
        for example in runnable_examples(session.lane, store, finding):
            (tallies,) = still_failing(session.lane, finding, [example])
            if faults := [failures.fault for tally in tallies for failures in tally.failures.values()]:
                debug(session, example.values, faults[0].kind == "crash" or faults[0].error == "Exit")
                return True
    return False
