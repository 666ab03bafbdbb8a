"""Values of a Hypothesis strategy, through its public `fuzz_one_input`: an input is the buffer that it reads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from numpy.random import Generator

from .edits import deletions, lower_bytes
from .identity import digest, safe_repr
from .literal import literal
from .recipes import OMITTED, Drawn, declare, realise, strategy_runner
from .spec import MAYBE, NO, YES, Dice, DrawError, Edge, Spec, sifted
from .text.strings import Bytes

_BUFFER = 8192  # what Hypothesis reads at the most
_PATIENCE = 100  # changed buffers in a row that give no simpler value; most of a buffer is never read


class Strategy(Spec):
    inert = False
    bulk = 30_000.0  # draws are slow, so blocks stay small
    variety = 10.0

    def __init__(self, name: str) -> None:
        self.name = name
        self._buffers = Bytes(0, _BUFFER)
        declare(name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        declare(self.name)

    def _read_buffer(self, buffer: bytes) -> Drawn | None:
        drawn = strategy_runner(self.name)(buffer)
        if drawn is None:
            return None
        used, value = drawn
        try:
            literal(value)
        except (TypeError, RecursionError):
            # What the strategy says it used does not always lead to the same value, so keep the whole buffer.
            return Drawn(self.name, buffer, (), safe_repr(value), digest(value))
        return Drawn(self.name, buffer[: 2 * len(used) + 16], (realise(value),))

    def draw(self, rng: Generator, n: int) -> list[Any]:
        values: list[Drawn] = []
        refused = 0
        while len(values) < n:
            if drawn := self._read_buffer(rng.bytes(min(_BUFFER, 512 << refused % 5))):
                values.append(drawn)
                refused = 0
            elif (refused := refused + 1) > 1000:
                raise DrawError(f"the strategy `{self.name}` gives no values")
        return values

    def contains(self, value: Any) -> int:
        if type(value) is Drawn:
            return YES if value.strategy == self.name else NO
        return NO if value is OMITTED else MAYBE

    def edges(self, dice: Dice) -> list[Edge]:
        def filled(name: str, byte: bytes) -> Edge:
            return Edge(f": {name}", lambda value, _dice: self._read_buffer(byte * 512) or value)

        return [filled("lowest", b"\0"), filled("highest", b"\xff")]

    def mutate(self, value: Any, dice: Dice) -> Any:
        if type(value) is not Drawn:
            return dice.one(self)
        buffer = self._buffers.mutate(value.buffer[:1024], dice)
        return self._read_buffer(buffer + dice.rng.bytes(128)) or dice.one(self)

    def shrink(self, value: Any) -> Iterator[Any]:
        if type(value) is not Drawn:
            return
        size, buffer = _size(value), value.buffer.rstrip(b"\0")
        for buffers in (deletions(buffer), lower_bytes(buffer)):
            candidates = (self._read_buffer(candidate + bytes(128)) for candidate in buffers)
            yield from sifted(lambda drawn: drawn and _size(drawn) < size, candidates, _PATIENCE)

    def describe(self) -> Any:
        return {"strategy": self.name}


def _size(value: Drawn) -> tuple[int, str]:
    text = literal(value, set())
    return len(text), text
