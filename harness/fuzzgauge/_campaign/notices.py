"""What a run has to say about itself when it ends."""

from __future__ import annotations

from .._figures.criteria import where
from .merger import Merger

_LOST_SHARE = 0.1  # of the time, above which hangs get a notice


def add_notices(merger: Merger, lanes: int, seconds: float, given_left: int) -> None:
    notices = merger.notices
    if merger.lost > _LOST_SHARE * lanes * seconds:
        notices["lost"] = (
            f"Tests that hung or were slow took {merger.lost / lanes:.1f} s of the run. Fix them or "
            "lower `timeout` to get more tests."
        )
    if merger.slow:
        notices["slow"] = f"{merger.slow:,} slow tests of the fault-finding stages were given up before the timeout."
    if (thrown := merger.discards["use"]) > merger.tests["use"]:
        notices["discards"] = (
            f"{thrown / (thrown + merger.tests['use']):.0%} of the draws were discarded. Narrower inputs would "
            "be faster."
        )
    if stuck := sorted((merger.stuck & merger.campaign.criteria.keys()) - merger.campaign.counts.keys()):
        criterion = merger.campaign.criteria[stuck[0]]
        notices["stuck"] = (
            f"The search found no input for which {criterion.what} ({where(merger.campaign, criterion)})"
            + (f", and is stuck at {len(stuck) - 1:,} more such conditions" if stuck[1:] else "")
            + ". A solver may: install `fuzzgauge[solver]`."
        )
    if merger.setting.ended == "missed":
        notices["missed"] = (
            "The use tests ended soon after their first failure, so the failure rate is rough and leans high. "
            "Run with --time or --tests to measure it."
        )
    if given_left and "given" not in merger.setting.broken:
        notices["given"] = f"The budget ended before {given_left:,} of the given tests had run."
