"""Shares one budget of time among a package's targets: a turn for each, and then more for those that still yield."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass
from time import monotonic

GLANCE = 0.3  # seconds at most of a first turn, so that each target is reached early
_SHORTEST, _SHORTEST_LATER, _LONGEST = 0.04, 0.4, 20.0  # seconds that have to be left; and of a later turn
_TO_SETTLE_HANG = 2.5  # seconds, in which a test that was cut off can reach its timeout twice
_MOST_FOR_FAR = 0.3  # of the time
_WORTH_OF_UNREACHED = 0.1  # where a criterion that has just been reached is worth 1


@dataclass
class Yield:
    """What a turn has shown."""

    gain: float = 0.0  # criteria and findings that are new
    unreached: int = 0
    was_cut: bool = False  # a test was still running at its end
    is_done: bool = False  # more tests would tell nothing
    weight: float = 1.0  # by which its claim to more time is scaled
    starts_over: bool = False  # the target has changed, so this turn does not count


@dataclass
class _Account:
    turns: int = 0
    spent: float = 0.0
    last: float = 0.0  # seconds that its latest turn was given
    promise: float = 0.0
    was_cut: bool = False
    is_busy: bool = False
    is_done: bool = False


class Sharing:
    """Each of the `threads` asks for a turn, and calls `finish` when that is over. Targets are numbered from 0."""

    def __init__(
        self, targets: int, threads: int, seconds: float | None, turns: float = math.inf, near: float = math.inf
    ) -> None:
        """Only the first `near` targets have turns, until the time that is kept for a glance at the others."""
        self._near, self._kept = (
            near,
            min(_MOST_FOR_FAR * (seconds or math.inf), GLANCE * max(0, targets - near) / threads),
        )
        self._accounts, self._threads, self._most_turns = [_Account() for _ in range(targets)], threads, turns
        self._started, self._seconds = monotonic(), seconds or math.inf
        self._change = threading.Condition()

    @property
    def left(self) -> float:
        return self._started + self._seconds - monotonic()

    @property
    def at_once(self) -> int:
        """How many targets can still have a turn at the same time."""
        return max(1, min(self._threads, sum(not account.is_done for account in self._accounts)))

    def progress(self) -> float:
        begun = sum(account.turns > 0 for account in self._accounts) / len(self._accounts)
        return begun if self._seconds == math.inf else min(1.0, 1 - self.left / self._seconds)

    def stop(self) -> None:
        with self._change:
            self._seconds = monotonic() - self._started
            self._change.notify_all()

    def _first_seconds(self, waiting: int) -> float:
        if self._most_turns == 1 or len(self._accounts) <= self._threads:
            return max(GLANCE, self.left * min(1, self._threads / waiting))
        return GLANCE

    def _later_seconds(self, account: _Account) -> float:
        fair = self.left * self._threads / max(self._threads, 1.5 * sum(not each.is_done for each in self._accounts))
        wanted = max(_SHORTEST_LATER, 2 * account.last, fair, _TO_SETTLE_HANG * account.was_cut)
        is_early = not all(each.turns for each in self._accounts)
        return min(wanted, _LONGEST, max(_SHORTEST_LATER, self.left - self._kept) if is_early else self.left)

    def _claim(self, number: int) -> tuple[bool, float]:
        """Only use tests have run in a glance, so a target that has had no more goes first."""
        account = self._accounts[number]
        return account.turns == 1, account.promise

    def next_turn(self) -> tuple[int, float] | None:
        """A target and its seconds; None when the time is over, or nothing is left to test."""
        with self._change:
            while self.left > _SHORTEST:
                free = [n for n, each in enumerate(self._accounts) if not each.is_busy and not each.is_done]
                if self.left > self._kept + _SHORTEST_LATER and any(n < self._near for n in free):
                    free = [n for n in free if n < self._near or self._accounts[n].turns]
                if waiting := [n for n in free if not self._accounts[n].turns]:
                    number, seconds = waiting[0], self._first_seconds(len(waiting))
                elif free and self.left > _SHORTEST_LATER:
                    number = max(free, key=self._claim)
                    seconds = self._later_seconds(self._accounts[number])
                elif any(each.is_busy and not each.turns for each in self._accounts):  # it may start over
                    self._change.wait(0.2)
                    continue
                else:
                    break
                self._accounts[number].is_busy, self._accounts[number].last = True, seconds
                return number, seconds
        return None

    def finish(self, number: int, seconds: float, found: Yield) -> None:
        """`seconds` is how long the turn took in all."""
        with self._change:
            account = self._accounts[number]
            account.is_busy, account.spent = False, account.spent + seconds
            if not found.starts_over:
                account.turns += 1
            account.was_cut = found.was_cut and account.last < _TO_SETTLE_HANG
            # Roots, so that a large class does not outweigh many small functions.
            worth = math.sqrt(max(0, found.gain) + _WORTH_OF_UNREACHED * found.unreached) + account.was_cut + 0.1
            account.promise = found.weight * worth / account.spent
            account.is_done = found.is_done or account.turns >= self._most_turns
            self._change.notify_all()
