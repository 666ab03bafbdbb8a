"""Names the specs of types that refer to themselves or are long."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .clues import Unusable

_DEEPEST = 12  # named types within one another
_LONGEST_INLINE = 400  # characters; a longer spec is named, so that it is written once


class Definitions:
    """The specs made so far for types. `named` holds those that go under the profile's `define`."""

    def __init__(self) -> None:
        self.named: dict[str, Any] = {}
        self._open: dict[str, str] = {}  # the types being worked out, with their names
        self._done: dict[str, Any] = {}
        self._failed: dict[str, Unusable] = {}
        self._recursive: set[str] = set()

    def spec(self, key: str, name: str, make: Callable[[], Any], *, alias: bool = False) -> Any:
        """The spec that `make` gives for a type, made once for each `key`.

        If it refers to itself or is long, it goes into `named`, and the result is a `use` of it.
        """
        if key in self._open:
            self._recursive.add(key)
            return {"use": self._open[key]}
        if key in self._done:
            return self._done[key]
        if key in self._failed:
            raise self._failed[key]
        if len(self._open) >= _DEEPEST:
            raise Unusable("its types are nested too deeply")
        taken = {*self.named, *self._open.values()}
        candidates = [name, *(f"{name}{i}" for i in range(2, len(taken) + 2))]
        name = next(free for free in candidates if free not in taken)
        self._open[key], before = name, (dict(self.named), dict(self._done))
        try:
            spec = make()
            if key in self._recursive and not self._ends(spec, {name}):
                raise Unusable(f"every {name} needs another {name}")
        except Unusable as error:
            self.named, self._done = before  # what was made on the way may refer to this type
            self._failed[key] = error
            raise
        finally:
            del self._open[key]
        if alias and key not in self._recursive:
            return spec  # not kept, since its ranges depend on the argument's name and default
        if key in self._recursive or len(repr(spec)) > _LONGEST_INLINE:
            self.named[name], spec = spec, {"use": name}
        self._done[key] = spec
        return spec

    def _ends(self, spec: Any, within: set[str]) -> bool:
        """Whether the spec has a value that needs none of the definitions named in `within`."""
        match spec:
            case {"use": name}:
                return name not in within and self._ends(self.named.get(name), within | {name})
            case {"choice": options}:
                return any(self._ends(option, within) for option in options)
            case {"length": [0, _]}:
                return True
            case {"dict": fields}:
                return all(self._ends(v, within) for k, v in fields.items() if k not in spec.get("optional", ()))
            case {"args": parts} | {"tuple": parts} | {"map": parts}:
                return all(self._ends(part, within) for part in (parts.values() if isinstance(parts, dict) else parts))
            case {"list": item} | {"set": item}:
                return self._ends(item, within)
        return True
