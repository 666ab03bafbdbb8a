"""The stages, and what the other packages need to know of each. `_stages` has the code that runs them."""

from typing import NamedTuple


class Explorer(NamedTuple):
    """A stage that looks for faults on purpose, so that its tests enter no reliability figure."""

    share: float  # percent of the budget in the first pass
    leaning: float  # decides who gets a later turn while no stage finds anything
    near_copies: bool = False  # it makes inputs by changing others, so they do not count towards w


USE_SHARE = 25.0
EXPLORERS = {
    "boundary": Explorer(share=12.0, leaning=0.6),
    "search": Explorer(share=25.0, leaning=1.0, near_copies=True),
    "weighted": Explorer(share=10.0, leaning=0.4),
}
STAGES = ("given", "use", *EXPLORERS)  # in the order in which they run
NEAR_COPIERS = tuple(name for name, explorer in EXPLORERS.items() if explorer.near_copies)
