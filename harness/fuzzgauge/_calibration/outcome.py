"""What a caller can see of one test, as a digest that is the same in every process."""

from __future__ import annotations

import hashlib
import io
import re
import sys
from dataclasses import replace
from enum import Enum
from types import FunctionType, MethodType, ModuleType
from typing import Any

from .._execution.budget import Spent
from .._profile.model import Input
from .._profile.subject import Signature
from .._targets.kinds import kind_of
from .._values.spec import DrawError
from .._worker.worker import Worker

_ATOMS = frozenset({str, bytes, float, bool, complex, type(None)})
_ADDRESS = re.compile(r" at 0x[0-9a-f]+")


def described(value: Any, seen: dict[int, Any]) -> Any:
    """Plain data that differs where the values do. It holds no address, and no order that hashing decides."""
    kind = type(value)
    if kind in _ATOMS:
        return value
    if kind is int:
        return value if value.bit_length() < 1000 else hex(value)
    if isinstance(value, type | FunctionType | MethodType | ModuleType):
        return getattr(value, "__name__", "")
    if isinstance(value, Enum):
        return kind.__name__, value.name
    if id(value) in seen:
        return "..."
    seen[id(value)] = value  # held, so that no other object gets its id
    content: Any
    if isinstance(value, dict):
        content = [(described(key, seen), described(item, seen)) for key, item in value.items()]
    elif isinstance(value, list | tuple):
        content = [described(item, seen) for item in value]
    elif isinstance(value, set | frozenset):
        content = sorted(ascii(described(item, dict(seen))) for item in value)
    elif isinstance(value, BaseException):
        return kind.__name__, _ADDRESS.sub("", str(value))
    elif kind.__module__ == "numpy" and hasattr(value, "tolist"):
        content = described(value.tolist(), seen)
    else:
        content = _ADDRESS.sub("", repr(value))
    state = None if kind in (dict, list, tuple) else object.__getstate__(value)
    if not state:  # only objects form cycles that matter; a list that is merely shared equals its copy
        del seen[id(value)]
    return kind.__name__, content, described(state, seen)


class Outcomes:
    """Takes over the executor of a forked worker. Its tests are judged as in a campaign, and reported to nobody."""

    def __init__(self, worker: Worker, signature: Signature) -> None:
        self._executor, self._profile = worker.executor, worker.profile
        self._arguments: list[Any] = []
        target = worker.loaded.target

        def watched(*args: Any, **named: Any) -> Any:
            self._arguments = [*args, *named.values()]  # a target may work in place
            return target(*args, **named)

        kind = kind_of(worker.profile.subject)
        caller = kind.caller(worker.profile, replace(worker.loaded, target=watched), signature)
        caller.rules.keep_results = True
        worker.executor.detach(caller, worker.batch)

    def run(self, values: Input, drawn_from: str | None) -> tuple[bytes, bool]:
        """The digest of the result or exception, the arguments and the output; and whether the test fails."""
        executor, sys.stdout = self._executor, (output := io.StringIO())
        try:
            fails = executor.run(values, self._profile.class_named(drawn_from)) is not None
        except DrawError:  # a factory has run into the model fault
            fails = True
        except Spent:  # there is no budget here, so the process has grown too large
            raise MemoryError from None
        try:
            seen = executor.result if executor.error is None else executor.error
            text = ascii(described([seen, self._arguments, output.getvalue()], {}))
        except Exception as error:
            text = type(error).__name__
        return hashlib.blake2b(text.encode(), digest_size=8).digest(), fails
