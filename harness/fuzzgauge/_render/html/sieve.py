"""The chart of the criteria against w, with a band for each stage."""

from __future__ import annotations

from ..._figures.page import Page
from .plot import Axis, Chart, Point, count_axis

_MOST_DOUBLINGS = 10  # on a longer axis, not every power of two has a tick
_TICK_GAP = 1.4  # a tick within this factor of w would overlap the tick of w


def _w_axis(w: int) -> Axis:
    doublings = w.bit_length()
    stride = 1 + doublings // _MOST_DOUBLINGS
    powers = [2**power for power in range(0, doublings, stride)]
    ticks = [tick for tick in powers if _TICK_GAP * tick < w]
    return Axis("w, distinct tests", 1, max(w, 2), [*ticks, w])


def _edge(counts: list[int]) -> list[Point]:
    """The points of a band's edge. If w is 1, the one count is drawn across the whole chart."""
    return list(enumerate(counts * 2 if len(counts) == 1 else counts, 1))


def chart(page: Page) -> Chart:
    criteria = page.report.criteria
    drawn = Chart("Criteria with at least w tests", _w_axis(criteria.w), count_axis("criteria", criteria.total))
    for step in page.sieve.steps:
        drawn.band(f"solid {step.stage}", _edge(step.after), _edge(step.before), step.stage)
    drawn.line("grey dashed", [(1, criteria.total), (drawn.x.high, criteria.total)], "all criteria")
    return drawn
