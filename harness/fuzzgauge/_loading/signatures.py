"""Reads the parameters of a loaded function."""

from __future__ import annotations

from collections.abc import Callable, Collection
from inspect import Parameter
from typing import Any

from .._annotations import parameters_of
from .._errors import SetupError
from .._profile.hints.names import stub_signature
from .._profile.subject import Signature
from .._values.literal import literal

_REST = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_NEVER_VARIED = ({"default": True}, None, {"choice": [{"default": True}, None]})  # as of `Unusable | None`
HARNESS_LENGTH = 4096  # libFuzzer's usual limit
HARNESS_INPUT = {"bytes": [0, HARNESS_LENGTH]}


def is_plain(value: Any) -> bool:
    """Whether it can be written down and made again."""
    try:
        literal(value)
    except (TypeError, RecursionError):
        return False
    return True


def _needing_hints(names: list[str], required: list[str], given: Collection[str] | None) -> list[str]:
    """All arguments where the profile names none, and else the required ones that it leaves out."""
    if given is None:
        return []
    return [name for name in required if name not in given] if given else names


def signature_of(
    function: Callable[..., Any],
    given: Collection[str] | None,
    skip: int = 0,
    is_harness: bool = False,
    lenient: bool = False,
) -> Signature:
    """With specs, from the type hints, for the arguments that the profile has to have and does not give.

    `given` is None for inputs listed by place. `skip` leaves out a method's `self`.
    """
    try:
        every = parameters_of(function)
    except (ValueError, TypeError):
        # A stub's overloads may allow more than it shows first, so a profile is held only to real source.
        bare = given is not None and not given and not skip
        module, name = getattr(function, "__module__", None) or "", getattr(function, "__qualname__", "")
        stub = stub_signature(module, name, source_only=not bare)
        if stub is None and not bare:
            return Signature()
        if stub is None:
            raise SetupError("Python cannot tell its arguments; list them under `inputs` in a profile") from None
        every = list(stub.parameters.values())
    named = [p for p in every if p.kind not in _REST][skip:]
    required = [p.name for p in named if p.default is p.empty]
    wanted = _needing_hints([p.name for p in named], required, given)
    hints: dict[str, Any] = {}
    define: dict[str, Any] = {}
    guessed: list[str] = []
    if is_harness and wanted == required and len(required) == 1:
        hints = {required[0]: HARNESS_INPUT}
    elif wanted := [name for name in wanted if not skip or name in required]:
        from .._profile.hints import inputs_from_hints

        hints, define = inputs_from_hints(function, only=wanted, guessed=guessed if lenient else None)
    dispatches = hasattr(function, "registry") and hasattr(function, "dispatch")  # on its first positional argument
    return Signature(
        names=tuple(p.name for p in named),
        by_place=sum(
            p.kind is p.POSITIONAL_ONLY or (i == 0 and (p.name == "self" or dispatches)) for i, p in enumerate(named)
        ),
        required=tuple(required),
        optional=tuple(p.name for p in named if p.name not in required),
        defaults={p.name: p.default for p in named if p.name not in required and is_plain(p.default)},
        any_place=any(p.kind is p.VAR_POSITIONAL for p in every),
        any_name=any(p.kind is p.VAR_KEYWORD for p in every),
        rest=" or ".join(f"`{p.replace(annotation=p.empty)}`" for p in every if p.kind in _REST),
        hints=hints,
        define=define,
        guessed=tuple(guessed),
        untyped=(*guessed, *(name for name, spec in hints.items() if spec in _NEVER_VARIED)),
        harness=is_harness,
    )
