"""How a function that has no profile refuses an input, as far as its own code says."""

from __future__ import annotations

import builtins
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

from ..._oracle.intent import admits

_NAME = r"[A-Za-z_][\w.]*"
_MARKUP = r"(?::\w+:)?[`~!]*"
_INLINE = re.compile(
    rf"(?i)\b(?:raises?|throws?):? +(?:an? +)?{_MARKUP}({_NAME})|{_MARKUP}({_NAME})`* (?:is|will be) raised"
)
_SECTION = re.compile(r"(?m)^Raises:?\n(?:-+\n)?((?:(?!\w+\n-{3}|\w+:$|\n\S).*\n?)+)")
_TOO_WIDE = (Exception, AssertionError, MemoryError, RecursionError)


def _documented(function: Callable[..., Any]) -> Iterator[Any]:
    text = inspect.getdoc(function) or ""
    mentioned = (first or second for first, second in _INLINE.findall(text))
    names = [name for name in mentioned if admits(text, re.escape(name.strip(".").rpartition(".")[2]))]
    names += [
        name for part in _SECTION.findall(text) for name in re.findall(rf"(?m)^[\s*-]*\(?{_MARKUP}({_NAME})", part)
    ]
    home = sys.modules.get(getattr(function, "__module__", None) or "")
    for name in names:
        first, *rest = name.strip(".").split(".")
        start = getattr(home, first, None) or getattr(builtins, first, None) or sys.modules.get(first)
        yield reduce(lambda found, part: getattr(found, part, None), rest, start)


def heirs_of(kind: type) -> Iterator[type]:
    heir: type
    for heir in type.__subclasses__(kind):
        yield heir
        yield from heirs_of(heir)


def name_under_raises(kind: type) -> str:
    """Empty for a class that cannot be imported."""
    name = f"{kind.__module__}.{kind.__qualname__}".removeprefix("builtins.")
    return "" if "<" in name else name


def refusals_of(function: Callable[..., Any]) -> dict[str, type[BaseException]]:
    """The exceptions with which the function refuses an input, by their names in a profile.

    They are those that its docstring names, and its package's own subclasses of ValueError.
    """
    package = str(getattr(function, "__module__", "")).partition(".")[0]
    own = [kind for kind in heirs_of(ValueError) if kind.__module__.partition(".")[0] == package != "builtins"]
    found = [
        kind
        for kind in (*_documented(function), *own)
        if isinstance(kind, type) and issubclass(kind, Exception) and kind not in _TOO_WIDE
    ]
    widest = [kind for kind in found if not any(other in found for other in kind.__mro__[1:])]
    names = {name_under_raises(kind): kind for kind in widest}
    return {name: kind for name, kind in names.items() if name}
