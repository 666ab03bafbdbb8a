"""Reads annotations without failing on a name that exists only for a type checker.

From Python 3.14 they are evaluated when first asked for, and one missing name raises NameError for all of them.
Here such a hint comes as a ForwardRef or as text, as if it had been quoted.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from typing import Any, ForwardRef, get_args

if sys.version_info >= (3, 14):
    from annotationlib import Format, call_evaluate_function, get_annotations

    def _is_garbled(hint: Any) -> bool:
        """The ForwardRef of `Missing[int]` spells `int` as a name that only annotationlib can resolve."""
        if isinstance(hint, ForwardRef):
            return "__annotationlib_name_" in hint.__forward_arg__
        return any(map(_is_garbled, hint if isinstance(hint, list) else get_args(hint)))

    def _hints(read: Callable[[Format], dict[str, Any]]) -> dict[str, Any]:
        try:
            hints = read(Format.FORWARDREF)
        except Exception:  # a hint may raise anything, and as text none is evaluated
            return read(Format.STRING)
        garbled = [name for name, hint in hints.items() if _is_garbled(hint)]
        texts = read(Format.STRING) if garbled else {}
        return hints | {name: texts[name] for name in garbled}

    def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
        """Raises TypeError or ValueError if there is no signature."""
        parameters: dict[str, inspect.Parameter] = {}

        def read(form: Format) -> dict[str, Any]:
            parameters.update(inspect.signature(function, annotation_format=form).parameters)
            return {name: parameter.annotation for name, parameter in parameters.items()}

        return [parameters[name].replace(annotation=hint) for name, hint in _hints(read).items()]

    def bare_signature(function: Callable[..., Any], follow_wrapped: bool = True) -> inspect.Signature:
        """For when only the parameters matter, and not their hints."""
        return inspect.signature(function, follow_wrapped=follow_wrapped, annotation_format=Format.STRING)

    def own_annotations(kind: Any) -> dict[str, Any]:
        """Of a class or a function."""
        return _hints(lambda form: get_annotations(kind, format=form))

    def lazy_part(holder: Any, part: str) -> Any:
        """The `value` of a type alias, or the `bound` of a type variable."""
        try:
            return getattr(holder, f"__{part}__")
        except NameError:
            return call_evaluate_function(getattr(holder, f"evaluate_{part}"), Format.STRING)

else:

    def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
        return list(inspect.signature(function).parameters.values())

    def bare_signature(function: Callable[..., Any], follow_wrapped: bool = True) -> inspect.Signature:
        return inspect.signature(function, follow_wrapped=follow_wrapped)

    def own_annotations(kind: Any) -> dict[str, Any]:
        found = kind.__annotations__ if inspect.isfunction(kind) else vars(kind).get("__annotations__")
        return found if isinstance(found, dict) else {}

    def lazy_part(holder: Any, part: str) -> Any:
        return getattr(holder, f"__{part}__")
