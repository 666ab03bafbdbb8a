"""What a test leaves behind when its call has returned: threads, tasks and garbage. Any of them may still fail."""

from __future__ import annotations

import gc
import threading

from .. import _clock
from .._messages.batch import Batch
from .._messages.shared_state import SharedState
from .._messages.tally import Tally
from .._oracle.background import GRACE, Background
from .._oracle.lazy import CAPS, CUT_SHORT, LEFT_ALONE, MOST_ITEMS
from .._oracle.loop import UNSETTLED
from .._oracle.rules import ODD_REFUSALS

_PAUSE, _REPLAY_PAUSE = 0.001, 0.05  # seconds after a careful test, for threads to take up what it has handed them
_COLLECTING_SHARE = 0.01  # of the time, for full collections
_STILL_RUNNING = "Tests ended with {} still running in the background, so a pass does not say that it ends well."
_CUT_SHORT = "A result held a {{}} that may be endless, so at most {:,} of its items were run."
_LEFT_ALONE = "A result held {}. It was not run, so a pass does not say that it ends well; a `check` can run it."
_NEVER_AWAITED = "The coroutine {} was made but never awaited, so it did not run. An `await` may be missing."
_ODD_REFUSAL = (
    "Where the target refused an input, the `same_as` reference raised {}, which is not under `raises`. That was "
    "taken for a refusal too; if the reference is broken, those inputs were not compared."
)


class Aftermath:
    """A careful worker collects garbage after every test, so that whatever fails is that test's.

    That is slow, so others only notice that something has failed, a stray, and leave it to a careful one to find.
    """

    def __init__(self, is_hurried: bool = False) -> None:
        """A package has many findings to replay, so there only a target with threads gets the long pause."""
        self._is_hurried = is_hurried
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
            background.pause(_PAUSE if self._is_hurried and threading.active_count() == 1 else self._pause)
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
        """Adds a notice for whatever keeps a pass from meaning that all has run and ended well."""
        tally.services = self._background.services - self._told
        self._told |= tally.services
        tally.notices.update((text, text) for text in map(_STILL_RUNNING.format, tally.services))
        doubts = (
            (_CUT_SHORT.format(min([MOST_ITEMS, *CAPS])), CUT_SHORT),
            (_LEFT_ALONE, LEFT_ALONE),
            (_NEVER_AWAITED, self._background.never_awaited),
            (_ODD_REFUSAL, ODD_REFUSALS),
        )
        for wording, names in doubts:
            while names:
                text = wording.format(names.pop())
                tally.notices[text] = text
