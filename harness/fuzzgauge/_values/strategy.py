"""Values of a Hypothesis strategy, through its public `fuzz_one_input`: an input is the buffer that it reads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from numpy.random import Generator

from .dice import Dice, Edge
from .edits import deletions, lower_bytes
from .identity import safe_repr
from .literal import literal
from .recipes import OMITTED, Drawn, declare, digest_of_drawn, realise, strategy_runner
from .spec import MAYBE, NO, YES, DrawError, Spec, sifted
from .text.strings import Bytes

_BUFFER = 8192  # what Hypothesis reads at the most
_PATIENCE = 100  # changed buffers in a row that give no simpler value; most of a buffer is never read
_USUAL_BUFFER = 512  # enough for most strategies
_DOUBLINGS = 5  # after each refusal the buffer doubles, and after so many sizes it starts again
_MOST_REFUSALS = 1000  # in a row
_MUTATED_BYTES = 1024  # only the start of a buffer is mutated, where a change is likely to be read
_PADDING = 128  # bytes added to a changed buffer, in case the strategy now reads further


class Strategy(Spec):
    """The strategy of this importable name. The values are `Drawn` recipes, changed by changing their buffers."""

    inert = False
    bulk = 250_000.0  # draws are slow, so blocks stay small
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
            return Drawn(self.name, buffer, (), safe_repr(value), digest_of_drawn(value, buffer))
        return Drawn(self.name, buffer[: 2 * len(used) + 16], (realise(value),))

    def draw(self, rng: Generator, n: int) -> list[Any]:
        values: list[Drawn] = []
        refused = 0
        while len(values) < n:
            size = min(_BUFFER, _USUAL_BUFFER << (refused % _DOUBLINGS))
            if drawn := self._read_buffer(rng.bytes(size)):
                values.append(drawn)
                refused = 0
            elif (refused := refused + 1) > _MOST_REFUSALS:
                raise DrawError(f"the strategy `{self.name}` gives no values")
        return values

    def contains(self, value: Any) -> int:
        if type(value) is Drawn:
            return YES if value.strategy == self.name else NO
        return NO if value is OMITTED else MAYBE

    def edges(self, dice: Dice) -> list[Edge]:
        def filled(name: str, byte: bytes) -> Edge:
            return Edge(f": {name}", lambda value, _dice: self._read_buffer(byte * _USUAL_BUFFER) or value)

        return [filled("lowest", b"\0"), filled("highest", b"\xff")]

    def mutate(self, value: Any, dice: Dice) -> Any:
        if type(value) is not Drawn:
            return dice.one(self)
        buffer = self._buffers.mutate(value.buffer[:_MUTATED_BYTES], dice)
        return self._read_buffer(buffer + dice.rng.bytes(_PADDING)) or dice.one(self)

    def shrink(self, value: Any) -> Iterator[Any]:
        if type(value) is not Drawn:
            return
        size, buffer = _size(value), value.buffer.rstrip(b"\0")
        for buffers in (deletions(buffer), lower_bytes(buffer)):
            candidates = (self._read_buffer(candidate + bytes(_PADDING)) for candidate in buffers)
            yield from sifted(lambda drawn: drawn and _size(drawn) < size, candidates, _PATIENCE)

    def describe(self) -> Any:
        return {"strategy": self.name}


def _size(value: Drawn) -> tuple[int, str]:
    text = literal(value, set())
    return len(text), text
