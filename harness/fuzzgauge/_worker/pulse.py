"""Shared memory through which a supervisor knows what its worker is running, even after the worker has died."""

from __future__ import annotations

import mmap
import pickle
import signal
from collections.abc import Sequence

from .._profile.model import Input

SIZE = 2**28  # sparse: only the pages in use exist
HEADER = 64
# The words of the header.
RUNNING = 0  # the number of the test in flight, from 1 in each process; 0 between tests
LENGTH = 1  # of the pickled list of inputs that follows the header
POSITION = 2  # of the first of them, among the draws or candidates
ENDED = 3  # set when a worker leaves on purpose
FIRST = 4  # the number of the test that runs the first of them

STACK_SIGNAL = signal.SIGURG  # asks for a stack dump; harmless where the target has reset it
WORN = 1


class Pulse:
    def __init__(self, descriptor: int) -> None:
        self.memory = mmap.mmap(descriptor, SIZE)
        self.words = memoryview(self.memory)[:HEADER].cast("q")

    def announce(self, inputs: Sequence[Input], first: int) -> None:
        data = pickle.dumps(inputs, 5)
        self.memory[HEADER : HEADER + len(data)] = data
        self.words[LENGTH], self.words[FIRST] = len(data), first

    def in_flight(self) -> tuple[Input | None, int]:
        """The input of the running test, if any, and its position."""
        words = self.words
        if not words[RUNNING]:
            return None, words[POSITION]
        place = words[RUNNING] - words[FIRST]
        return pickle.loads(self.memory[HEADER : HEADER + words[LENGTH]])[place], words[POSITION] + place

    def clear(self) -> None:
        self.memory[:HEADER] = bytes(HEADER)

    def close(self) -> None:
        self.words.release()
        self.memory.close()
