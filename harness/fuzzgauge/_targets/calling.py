"""What the callers of all kinds of target share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .._oracle.equality import Incomparable
from .._oracle.rules import Call
from .._profile.model import Input, Parameters
from .._values.recipes import OMITTED
from .._values.spec import DrawError


def bound(function: Callable[..., Any], parameters: Parameters, values: Input) -> Call:
    """The call, ready to be made. The values have to be real objects by now, and no recipes."""
    if parameters.by_place == len(values) and not any(value is OMITTED for value in values):
        return partial(function, *values)
    args, named = parameters.split(values)
    return partial(function, *args, **named)


def cannot_compare(error: Incomparable) -> DrawError:
    """This is a mistake in the profile, and no finding."""
    return DrawError(f"`same_as` cannot compare the results: {error}; compare them in a `check`")
