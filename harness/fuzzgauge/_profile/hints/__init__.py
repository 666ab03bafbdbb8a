"""The inputs of a function that has no profile, from its type hints and defaults."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

from ..._errors import SetupError
from .arguments import arguments
from .clues import Unusable
from .scalars import anything
from .types import Inference


def inputs_from_hints(
    function: Callable[..., Any], only: Collection[str] | None = None, guessed: list[str] | None = None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A profile's `inputs` and `define` as plain data, for all arguments or `only` those.

    Modules that the hints name may be imported. Neither the function nor any constructor is called.
    Given `guessed`, an argument of which nothing is known gets simple values of any type, and is listed there.
    """
    target = getattr(function, "__qualname__", type(function).__name__)
    try:
        given = arguments(function)
    except Unusable as error:
        raise SetupError(f"cannot tell what `{target}` takes, as {error}; write `inputs` in a profile") from None
    inference, inputs, problems = Inference(), {}, []
    for argument in given:
        if only is None or argument.name in only:
            try:
                inputs[argument.name] = copied(inference.argument(argument))
            except Unusable as error:
                problems.append(f"`{argument.name}` ({error})")
                if guessed is not None:
                    guessed.append(argument.name)
                    inputs[argument.name] = anything(hashable=True)
    if problems and guessed is None:
        raise SetupError(
            f"cannot tell what to pass to `{target}` for {' and '.join(problems)}; "
            "add a type hint that says more, or write `inputs` in a profile (`fuzzgauge init` drafts one)"
        )
    return inputs, definitions_for(inputs, inference)


def definitions_for(data: Any, inference: Inference) -> dict[str, Any]:
    """The named specs that the data refers to."""
    define: dict[str, Any] = {}
    _gather(data, inference.definitions.named, define)
    return define


def copied(data: Any) -> Any:
    """A deep copy in which no part is used twice, since YAML would write such parts as anchors."""
    if isinstance(data, dict):
        return {key: copied(value) for key, value in data.items()}
    return [copied(item) for item in data] if isinstance(data, list) else data


def _gather(data: Any, named: dict[str, Any], used: dict[str, Any]) -> None:
    """Copies the named specs that the data refers to."""
    if isinstance(data, dict):
        if isinstance(name := data.get("use"), str) and name in named and name not in used:
            used[name] = copied(named[name])
            _gather(used[name], named, used)
        data = list(data.values())
    for item in data if isinstance(data, list) else ():
        _gather(item, named, used)
