"""Recipes: plain data that stands in an input for an object, so that every input can be stored and sent.

`realise` turns an input into the real arguments just before the call.
"""

from __future__ import annotations

import datetime
import hashlib
import pkgutil
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from .identity import Recipe, digest, identity, safe_repr, without_addresses
from .spec import DrawError, describe_value

_SPARE_BYTES = 8192


class Omitted(Recipe):
    """An argument that is left out of the call."""

    def __repr__(self) -> str:
        return "OMITTED"

    def __reduce__(self) -> str:
        return "OMITTED"

    def identity(self) -> str:
        return "OMITTED"

    def realise(self) -> Omitted:
        return self

    def describe(self) -> Any:
        return {"default": True}


OMITTED = Omitted()


_declared: dict[str, bool] = {}


def declare(name: str, may_refuse: bool = False) -> None:
    """Lets recipes use this factory or strategy. Only a profile declares, so a stored input cannot run other code.

    Where a factory `may_refuse` its arguments, an exception from it discards the input.
    """
    _declared[name] = may_refuse


def declared() -> dict[str, bool]:
    """Whether each factory or strategy that the profile names may refuse its arguments."""
    return dict(_declared)


@cache
def resolve(name: str) -> Any:
    """Imports a declared factory or strategy. Raises DrawError if it is not declared or cannot be imported."""
    if name not in _declared:
        raise DrawError(f"`{name}` is not named in the profile")
    try:
        return pkgutil.resolve_name(name)
    except (Exception, SystemExit) as error:
        raise DrawError(f"cannot import `{name}`: {type(error).__name__}: {error}") from error


class Discard(BaseException):
    """Raised to drop an input without counting it as a test. Not an Exception, so that the target does not catch it."""


@dataclass(frozen=True)
class Built(Recipe):
    """The object that the factory, named as `module:name`, makes of these arguments."""

    factory: str
    args: tuple[Any, ...] = ()
    names: tuple[str, ...] = ()  # empty when the arguments are positional

    def __hash__(self) -> int:
        return hash(self.identity())  # the arguments may be lists

    def identity(self) -> str:
        if self.names:
            passed: Any = {name: arg for name, arg in zip(self.names, self.args) if arg is not OMITTED}
        else:
            passed = [arg for arg in self.args if arg is not OMITTED]
        return f"{self.factory}(*{identity(passed)})"

    def realise(self) -> Any:
        factory, args = resolve(self.factory), realise(self.args)
        try:
            if self.names:
                return factory(**{name: arg for name, arg in zip(self.names, args) if arg is not OMITTED})
            return factory(*(arg for arg in args if arg is not OMITTED))
        except (Exception, SystemExit) as error:
            if _declared[self.factory]:
                raise Discard from None
            raise DrawError(
                f"the factory `{self.factory}` raised {type(error).__name__}: {error} for the arguments "
                f"{safe_repr(self.args):.200}; narrow its `args`, or call fuzzgauge.discard() in it"
            ) from error

    def describe(self) -> Any:
        args = [describe_value(arg) for arg in self.args]
        return {"build": self.factory, "args": dict(zip(self.names, args)) if self.names else args}


@dataclass(eq=False)
class Drawn(Recipe):
    """The value that a Hypothesis strategy makes of a buffer. Many buffers make the same value."""

    strategy: str
    buffer: bytes
    plain: tuple[Any, ...] = ()  # holds the value if it is plain data, and is empty otherwise
    shown: str = ""  # the repr of a value that is not plain
    # Of a value that is not plain; it is not stored, so `realise` fills it in after loading.
    digest: str = field(default="", repr=False)

    def __eq__(self, other: object) -> bool:
        return type(other) is Drawn and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[str, str | bytes]:
        return self.strategy, self.identity() if self.plain else self.buffer

    def identity(self) -> str:
        if self.plain:
            return identity(self.plain[0])
        return f"<{self.digest or without_addresses(self.shown)}>"

    def realise(self) -> Any:
        if self.plain:
            return realise(self.plain[0])
        # What `st.data()` and its like draw later comes from the rest of the buffer, which has to be long enough.
        drawn = strategy_runner(self.strategy)(self.buffer + hashlib.shake_128(self.buffer).digest(_SPARE_BYTES), True)
        if drawn is None:
            raise Discard
        self.digest = self.digest or digest_of_drawn(drawn[1], self.buffer)
        return drawn[1]

    def describe(self) -> Any:
        if self.plain and _can_be_written(self.plain[0]):
            return describe_value(self.plain[0])
        return {"strategy": self.strategy}


def digest_of_drawn(value: Any, buffer: bytes) -> str:
    """The object of `st.data()` has yet to draw, so only its buffer tells it from another."""
    return digest(buffer if type(value).__name__ == "DataObject" else value)


def _can_be_written(value: Any) -> bool:
    """Whether a profile has a spec for just this value. Its times are in whole seconds, and it has no NaN decimal."""
    if type(value) in (list, tuple, set, dict):
        return all(map(_can_be_written, value.items() if type(value) is dict else value))
    if type(value) is int:
        return abs(value) <= sys.float_info.max
    return type(value) in _SCALARS or type(value) is datetime.date


@cache
def strategy_runner(name: str) -> Callable[..., tuple[bytes, Any] | None]:
    """Turns a buffer into its used part and its value, or None where the strategy refuses it.

    A value that `stays_live` may go on drawing, since Hypothesis then takes its example to be still under way.
    """
    import hypothesis
    from hypothesis import control

    strategy = resolve(name)
    if not isinstance(strategy, hypothesis.strategies.SearchStrategy) and callable(strategy):
        strategy = strategy()
    if not isinstance(strategy, hypothesis.strategies.SearchStrategy):
        raise DrawError(f"`{name}` is not a Hypothesis strategy")
    caught: list[Any] = []

    @hypothesis.settings(database=None, deadline=None)
    @hypothesis.given(strategy)
    def catch(value: Any) -> None:
        caught.extend((control.current_build_context(), value))

    fuzz_one_input = catch.hypothesis.fuzz_one_input  # type: ignore[attr-defined]

    def run(buffer: bytes, stays_live: bool = False) -> tuple[bytes, Any] | None:
        caught.clear()
        try:
            used = fuzz_one_input(buffer)
        except Exception as error:
            raise DrawError(f"the strategy `{name}` raised {type(error).__name__}: {error}") from error
        if used is None or not caught:
            return None
        if stays_live:
            control._current_build_context.value = caught[-2]
        return used, caught[-1]

    return run


_SCALARS = frozenset({int, str, float, bool, bytes, type(None)})


def realise(value: Any) -> Any:
    """A fresh copy that the target may change, with every recipe carried out."""
    kind = type(value)
    if kind in _SCALARS:
        return value
    if kind is list:
        return [item if type(item) in _SCALARS else realise(item) for item in value]
    if kind is tuple:
        return tuple([item if type(item) in _SCALARS else realise(item) for item in value])
    try:
        if kind is dict:
            return {realise(key): realise(item) for key, item in value.items()}
        if kind is set:
            return {realise(item) for item in value}
    except TypeError as error:
        raise DrawError(f"the items of a set and the keys of a map must be hashable: {error}") from None
    if kind is Built or kind is Drawn:
        return value.realise()
    return bytearray(value) if kind is bytearray else value


def recipes_in(value: Any) -> Iterator[Built | Drawn]:
    """Every recipe in the value: at any depth, in keys and members of sets, and inside other recipes."""
    if isinstance(value, Built | Drawn):
        yield value
        yield from recipes_in(value.args if isinstance(value, Built) else value.plain)
    elif isinstance(value, list | tuple | set | frozenset | dict):
        for item in value.items() if isinstance(value, dict) else value:
            yield from recipes_in(item)
