"""The inputs of an atheris harness: any bytes, or those that its own mutator makes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator

from .dice import Dice, Edge
from .edits import AWKWARD
from .spec import MAYBE, NO, YES, Const, DrawError, Keeps, Spec
from .text.strings import Bytes, cut_up

_MOST_ROUNDS = 8  # of the harness's mutator, for one draw
_SHRINKING_TRIES = 300
_MOST_NUMBERS = 200  # of the source, that are written into inputs


@dataclass
class _Custom:
    """What the harness in this process has passed to `Setup`, and the dice for its calls of `atheris.Mutate`."""

    mutator: Callable[[bytes, int, int], Any] | None = None
    crossover: Callable[[bytes, bytes, int, int], Any] | None = None
    dice: Dice = field(default_factory=lambda: Dice(0))


CUSTOM = _Custom()


def mutate(data: bytes, max_size: int) -> bytes:
    """Stands in for `atheris.Mutate`, which works only while libFuzzer runs."""
    mutant: bytes = Bytes(0, max_size).mutate(bytes(data[:max_size]), CUSTOM.dice)
    return mutant or CUSTOM.dice.rng.bytes(min(1, max_size))  # libFuzzer's is never empty


class HarnessBytes(Bytes):
    """Short ones are drawn most. Unless the limit `is_firm`, a longer input from elsewhere still counts."""

    def __init__(self, longest: int, is_firm: bool, has_crossover: bool = False) -> None:
        super().__init__(0, longest)
        self._is_firm, self._has_crossover = is_firm, has_crossover

    def draw(self, rng: Generator, n: int) -> list[Any]:
        lengths = np.minimum((self.longest + 2.0) ** rng.random(n) - 1, self.longest).astype(np.int64)
        return cut_up(rng.bytes(int(lengths.sum())), lengths)

    def contains(self, value: Any) -> int:
        return super().contains(value) or (MAYBE if type(value) is bytes and not self._is_firm else NO)

    def mutate(self, value: Any, dice: Dice) -> Any:
        """`FuzzedDataProvider` takes numbers from the end, and a wide character from two or four bytes."""
        roll = dice.random()
        if roll < 0.06:
            at = max(0, len(value) - dice.below(9))
            byte = dice.pick((dice.below(256), dice.below(256), dice.below(8), 255))
            return self._force(value[:at] + bytes([byte]) + value[at + dice.below(2) :])
        if roll < 0.16:
            numbers = [number for number in dice.numbers[:_MOST_NUMBERS] if type(number) is int]
            number = dice.pick(numbers) if numbers and dice.random() < 0.7 else ord(dice.pick(AWKWARD))
            size = max(dice.pick((1, 2, 2, 4)), min(8, (number.bit_length() + 7) // 8))
            packed = (number % 256**size).to_bytes(size, "little" if dice.random() < 0.7 else "big")
            at = dice.below(len(value) + 1)
            return self._force(value[:at] + packed + value[at + size * dice.below(2) :])
        if roll < 0.28 and value:
            at = dice.below(len(value))
            return value[:at] + bytes([dice.below(256)]) + value[at + 1 :]
        return super().mutate(value, dice)

    def _custom(self, name: str, dice: Dice, *inputs: bytes) -> bytes:
        CUSTOM.dice = dice
        try:
            made = getattr(CUSTOM, name)(*inputs, self.longest, dice.below(2**32))
        except Exception as error:
            given = ", ".join(f"{each!r:.100}" for each in inputs)
            raise DrawError(f"the harness's custom_{name} raised {type(error).__name__}: {error} for {given}") from None
        if not isinstance(made, bytes | bytearray):
            raise DrawError(f"the harness's custom_{name} has to give bytes, and gave {made!r:.60}")
        return bytes(made) if len(made) <= self.longest else inputs[0]  # cut short, it would lose its structure

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        if self._has_crossover:
            return self._custom("crossover", dice, value, other)
        return super().cross(value, other, dice)


class CustomBytes(HarnessBytes):
    """A harness may rely on the structure that its mutator keeps, so nothing else changes these."""

    def draw(self, rng: Generator, n: int) -> list[Any]:
        dice, values = Dice(int(rng.integers(2**63))), list[bytes]()
        for _ in range(n):
            values.append(b"")
            for _ in range(1 + dice.below(_MOST_ROUNDS)):
                values[-1] = self.mutate(values[-1], dice)
        return values

    def block(self, most: int) -> int:
        return min(most, 32)  # the mutator may be slow

    def contains(self, value: Any) -> int:
        return MAYBE if super().contains(value) == YES else super().contains(value)

    def edges(self, dice: Dice) -> list[Edge]:
        return []

    def mutate(self, value: Any, dice: Dice) -> Any:
        return self._custom("mutator", dice, value[: self.longest])

    def cross(self, value: Any, other: Any, dice: Dice) -> Any:
        return super().cross(value, other, dice) if self._has_crossover else self.mutate(value, dice)

    def shrink(self, value: Any) -> Iterator[Any]:
        dice = Dice(0)
        for _ in range(_SHRINKING_TRIES):
            if len(mutant := self.mutate(value, dice)) < len(value):
                yield mutant

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        return Const(value)
