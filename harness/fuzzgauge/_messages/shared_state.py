"""Shared memory through which a supervisor knows what its worker is running, even after the worker has died."""

from __future__ import annotations

import contextlib
import io
import marshal
import mmap
import pickle
import signal
from collections.abc import Iterator, Sequence
from typing import Any

from .. import _clock
from .._profile.model import Input

SIZE = 2**28  # sparse: only the pages in use exist
HEADER = 80
# The words of the header.
RUNNING = 0  # the number of the test in flight, from 1 in each process; 0 between tests
LENGTH = 1  # of the pickled list of inputs that follows the header
POSITION = 2  # of the first of them, among the draws or candidates
ENDED = 3  # set when a worker leaves on purpose
FIRST = 4  # the number of the test that runs the first of them
BEGUN = 5  # how many operations of the running test have begun
EXCUSED = 6  # microseconds that do not count against a test's time
EXCUSED_TEST = 7  # the number of that test
TRAIL, TRAIL_TEST = 8, 9  # the bytes that a test has put on the trail, and its number

STACK_SIGNAL = signal.SIGURG  # asks for a stack dump; harmless where the target has reset it
WORN, STOPPED = 1, 2  # why a worker has left: it has grown, or the guard has stopped its test
_LONGEST_ATTEMPT = 1000  # bytes at the end of the memory, for what the guard has stopped
_TRAIL_BYTES = 2**22  # before those
_TRAIL_START = SIZE - _LONGEST_ATTEMPT - _TRAIL_BYTES
_LONGEST_EXCUSE = 300  # seconds


class SharedState:
    def __init__(self, descriptor: int) -> None:
        self.memory = mmap.mmap(descriptor, SIZE)
        self.words = memoryview(self.memory)[:HEADER].cast("q")

    def announce(self, inputs: Sequence[Input], first: int) -> None:
        data = pickle.dumps(inputs, 5)
        self.words[LENGTH] = 0  # in case the process ends half-way
        self.memory[HEADER : HEADER + len(data)] = data
        self.words[LENGTH], self.words[FIRST] = len(data), first

    def excuse(self, seconds: float) -> None:
        """Gives the running test more time."""
        words = self.words
        before = words[EXCUSED] if words[EXCUSED_TEST] == words[RUNNING] else 0
        words[EXCUSED], words[EXCUSED_TEST] = before + int(seconds * 1e6), words[RUNNING]

    @contextlib.contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For our own work in the middle of a test."""
        started = _clock.now()
        self.excuse(_LONGEST_EXCUSE)
        try:
            yield
        finally:
            self.excuse(_clock.now() - started - _LONGEST_EXCUSE)

    def excused_seconds(self, test: int) -> float:
        return self.words[EXCUSED] / 1e6 if self.words[EXCUSED_TEST] == test else 0.0

    def extend_trail(self, event: Any) -> None:
        """Notes plain data for the case that the running test never ends."""
        words, data = self.words, marshal.dumps(event)
        if words[TRAIL_TEST] != words[RUNNING]:
            words[TRAIL], words[TRAIL_TEST] = 0, words[RUNNING]
        if (end := words[TRAIL] + len(data)) <= _TRAIL_BYTES:
            self.memory[_TRAIL_START + end - len(data) : _TRAIL_START + end] = data
            words[TRAIL] = end

    def trail(self) -> list[Any]:
        size = self.words[TRAIL] if self.words[TRAIL_TEST] == self.words[RUNNING] else 0
        stream, events = io.BytesIO(self.memory[_TRAIL_START : _TRAIL_START + size]), []
        while stream.tell() < size:
            events.append(marshal.load(stream))
        return events

    def note_attempt(self, attempt: str) -> None:
        data = attempt.encode(errors="backslashreplace")[:_LONGEST_ATTEMPT]
        self.memory[-_LONGEST_ATTEMPT:] = data.ljust(_LONGEST_ATTEMPT, b"\0")
        self.words[ENDED] = STOPPED

    def attempt(self) -> str:
        return self.memory[-_LONGEST_ATTEMPT:].rstrip(b"\0").decode(errors="replace")

    def announced(self) -> list[Input]:
        length = self.words[LENGTH]
        return list(pickle.loads(self.memory[HEADER : HEADER + length])) if length else []

    def in_flight(self) -> tuple[Input | None, int]:
        """The input of the running test, if any, and its position."""
        words = self.words
        if not words[RUNNING]:
            return None, words[POSITION]
        place = words[RUNNING] - words[FIRST]
        return self.announced()[place], words[POSITION] + place

    def clear(self) -> None:
        self.memory[:HEADER] = bytes(HEADER)

    def close(self) -> None:
        self.words.release()
        self.memory.close()
