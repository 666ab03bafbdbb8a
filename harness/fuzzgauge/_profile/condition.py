"""A profile's `when`."""

from __future__ import annotations

import ast
import builtins
import datetime
import decimal
import math
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from .._errors import SetupError, suggestion
from .._values.literal import is_name
from .._values.recipes import OMITTED, Discard, realise

_MODULES = {"math": math, "re": re, "datetime": datetime, "decimal": decimal}


class Condition:
    """A Python expression over the arguments; call it with an input. It is only ever evaluated in a worker."""

    def __init__(
        self, expression: str, names: Sequence[str], defaults: dict[str, Any], file: str, line: int | None
    ) -> None:
        self.expression, self.defaults, self.place = expression.strip(), defaults, (file, line)
        try:
            nodes = list(ast.walk(ast.parse(f"(\n{self.expression}\n)", mode="eval")))
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            raise SetupError(f"`when` is not a Python expression: {getattr(error, 'msg', error)}", file, line) from None
        used = {node.id for node in nodes if isinstance(node, ast.Name)}
        bound = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
        for name in sorted(used - bound - {*names, *_MODULES, *vars(builtins)}):
            raise SetupError(f"`when` uses `{name}`, which is not an input{suggestion(name, names)}", file, line)
        self.used = [(i, name) for i, name in enumerate(names) if name in used and is_name(name)]

    @cached_property
    def _function(self) -> Callable[..., Any]:
        source = f"lambda {', '.join(name for _, name in self.used)}: (\n{self.expression}\n)"
        function: Callable[..., Any] = eval(source, dict(_MODULES))
        return function

    def __getstate__(self) -> dict[str, Any]:
        return {key: item for key, item in vars(self).items() if key != "_function"}

    def __call__(self, values: tuple[Any, ...]) -> bool:
        try:
            args = [self.defaults.get(name) if values[i] is OMITTED else realise(values[i]) for i, name in self.used]
        except Discard:
            return False
        try:
            return bool(self._function(*args))
        except Exception as error:
            shown = ", ".join(f"{name}={arg!r:.80}" for (_, name), arg in zip(self.used, args))
            raise SetupError(f"`when` raised {type(error).__name__}: {error} for {shown}", *self.place) from None
