"""Puts the ids of earlier answers into later requests."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from .encoding import Step

EARLIER = "earlier"  # the value (EARLIER, n) stands for the nth latest fitting id in the answers so far
_ID = re.compile(r"(?i:(^|_)(id|uuid|pk|slug|key))$|[a-z]Id$")


def linked(step: Step, id_for: Callable[[str, int], Any]) -> Step:
    """With an id in place of each reference to an earlier answer."""

    def filled(name: str, value: Any, depth: int) -> Any:
        if type(value) is tuple and len(value) == 2 and value[0] == EARLIER:
            return id_for(name, value[1])
        is_body = depth and type(value) is dict
        return {key: filled(key, item, depth - 1) for key, item in value.items()} if is_body else value

    return step[0], filled("", step[1], 2)


def ids_in(data: Any, depth: int = 3) -> Iterator[tuple[str, Any]]:
    for key, value in data.items() if isinstance(data, dict) else enumerate(data[:5]) if isinstance(data, list) else ():
        if type(value) in (int, str) and isinstance(key, str):
            yield key, value
        elif depth:
            yield from ids_in(value, depth - 1)


def id_among(seen: list[tuple[str, str, Any]], route: str, name: str, nth: int) -> Any:
    """By its name; else an id from the route that the name or the path speaks of; else any id."""
    noun, above = _ID.sub("", name).lower(), route.partition(" ")[2].partition(f"/{{{name}}}")[0]
    ids = [(origin, value) for origin, key, value in seen if _ID.search(key) and "_" not in key]
    near = [value for origin, value in ids if origin.rstrip("/").endswith(above) or (noun and noun in origin.lower())]
    named = [value for _, key, value in seen if key == name and noun]
    found = list(dict.fromkeys(named or near or [value for _, value in ids] or [1]))
    return found[nth % len(found)]
