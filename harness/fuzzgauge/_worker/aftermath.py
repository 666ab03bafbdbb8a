"""What a test leaves behind when its call has returned: threads, tasks and garbage. Any of them may still fail."""

from __future__ import annotations

import gc

from .. import _clock
from .._messages.batch import Batch
from .._messages.shared_state import SharedState
from .._messages.tally import Tally
from .._oracle.background import GRACE, Background
from .._oracle.lazy import CUT_SHORT, LEFT_ALONE, MOST_ITEMS
from .._oracle.loop import UNSETTLED

_PAUSE, _REPLAY_PAUSE = 0.001, 0.05
_COLLECTING_SHARE = 0.01  # of the time, for full collections


class Aftermath:
    """A careful worker collects garbage after every test, so that whatever fails is that test's.

    That is slow, so others only notice that something has failed, a stray, and leave it to a careful one to find.
    """

    def __init__(self) -> None:
        self._background = Background()
        self._background.install()
        self.careful = False
        self._pause, self._next_collection = _PAUSE, 0.0
        self._told: set[str] = set()

    @property
    def has_lost_thread(self) -> bool:
        """A thread that served many tests has died. The next test needs a fresh worker."""
        return self._background.has_lost_thread

    def begin(self, batch: Batch) -> None:
        self.careful = self.careful or batch.news.careful or batch.stage in ("replay", "shrink")
        self._pause = _REPLAY_PAUSE if batch.stage == "replay" else _PAUSE
        self._told |= batch.news.services
        if batch.stage == "replay":
            self._background.services.clear()
        else:
            self._background.services |= self._told
        if self.careful:
            gc.collect()
            gc.freeze()  # the collection after each test then looks only at what is new

    def settle(self, shared: SharedState) -> list[BaseException]:
        """The failures of what the running test has started."""
        background, errors = self._background, []
        if UNSETTLED:
            shared.excuse(GRACE)
            errors = background.settle()
        if self.careful:
            background.pause(self._pause)
            gc.collect()
            errors += background.settle() if UNSETTLED else []
            errors += background.take_strays()
        return errors

    def strays(self) -> list[BaseException]:
        """Call it before tests are reported as passes: freeing what they left may yet fail, or crash."""
        started = _clock.now()
        if started < self._next_collection:
            gc.collect(1)
        else:
            gc.collect()
            self._next_collection = started + (_clock.now() - started) / _COLLECTING_SHARE
        return self._background.take_strays()

    def report(self, tally: Tally) -> None:
        tally.services = self._background.services - self._told
        self._told |= tally.services
        for name in tally.services:
            tally.notices[f"service {name}"] = (
                f"Tests ended with {name} still running in the background, so a pass does not say that it ends well."
            )
        while CUT_SHORT:
            name = CUT_SHORT.pop()
            tally.notices[f"endless {name}"] = (
                f"A result held a {name} that may be endless, so at most {MOST_ITEMS:,} of its items were run."
            )
        while LEFT_ALONE:
            what = LEFT_ALONE.pop()
            tally.notices[f"left {what}"] = (
                f"A result held {what}. It was not run, so a pass does not say that it ends well; a `check` can run it."
            )
