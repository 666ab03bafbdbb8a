"""The clock for budgets, in processes where the target may have frozen or mocked those of `time`."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

# freezegun swaps each module's own name for a clock too, and does not know one that is wrapped.
now: Callable[[], float] = partial(time.perf_counter)
sleep: Callable[[float], None] = partial(time.sleep)
