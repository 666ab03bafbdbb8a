"""The inputs of one function, from its hints, its docstring, the calls that were seen, and as a last resort guesses."""

from __future__ import annotations

import contextlib
import inspect
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .._annotations import parameters_of
from .._errors import SetupError
from .._messages.package import Call
from .._profile.document import Item
from .._profile.hints import copied, scalars
from .._profile.hints.arguments import EMPTY, Argument, arguments, takes_no_names
from .._profile.hints.behaviours import says_nothing
from .._profile.hints.clues import Clues, Unusable
from .._profile.hints.models import as_fields
from .._profile.hints.names import Scope
from .._profile.hints.types import Inference
from .._profile.specs import SpecReader
from .._profile.subject import REST
from .._values.recipes import OMITTED
from .._values.spec import same
from . import guesses, shapes
from .members import held_function

LEFT_OUT = {"default": True}
_TAKES_ALL = [inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD]
_MOST_EXTRA = 3  # values for *args


@dataclass
class Inputs:
    specs: dict[str, Any] = field(default_factory=dict)  # by the labels that the profile will give them
    listed: bool = False  # they are passed by place
    guessed: list[str] = field(default_factory=list)
    loose: list[str] = field(default_factory=list)
    unvaried: list[str] = field(default_factory=list)
    unsigned: list[str] = field(default_factory=list)
    rest: str = ""  # the name of *args
    rest_labels: list[str] = field(default_factory=list)
    defaults: dict[str, Any] = field(default_factory=dict)

    def data(self) -> Any:
        return _refusing(copied(list(self.specs.values()) if self.listed else self.specs))

    def keep_defaults(self) -> None:
        """For a method that is called through an operator, which cannot pass more."""
        self.specs |= dict.fromkeys(self.defaults, LEFT_OUT)
        for names in (self.guessed, self.loose, self.unvaried, self.unsigned):
            names[:] = [name for name in names if name not in self.defaults]

    def as_second_of(self, first: str) -> Inputs:
        """The one argument, after a fixed one. A built-in method names neither, so they are labelled by place."""
        (spec,) = self.specs.values()
        guessed, loose = (["arg1"] * len(names) for names in (self.guessed, self.loose))
        return Inputs({"arg0": first, "arg1": spec}, True, guessed, loose)

    def seed(self, call: Call) -> dict[str, Any] | None:
        """None if the call had an argument that cannot be passed again."""
        given = dict(call.arguments)
        extra = given.pop(self.rest, ())
        is_whole = all(name in self.defaults for name in call.unstored) and len(extra) <= len(self.rest_labels)
        given |= dict(zip(self.rest_labels, extra))
        given = {name: value for name, value in given.items() if name in self.specs}
        return given if is_whole and all(name in given or name in self.defaults for name in self.specs) else None

    def values(self, call: Call) -> tuple[Any, ...] | None:
        seed = self.seed(call)
        return None if seed is None else tuple(seed.get(name, OMITTED) for name in self.specs)


def _refusing(spec: Any) -> Any:
    """Nobody has vouched for these factories, so what they raise discards the input."""
    if isinstance(spec, list):
        return list(map(_refusing, spec))
    if not isinstance(spec, dict) or "const" in spec or "samples" in spec:
        return spec
    inner = {key: _refusing(item) for key, item in spec.items()}
    is_build = isinstance(spec.get("build"), str) and ":" in spec["build"] and "args" in spec
    return inner | {"may_refuse": True} if is_build else inner


def refusing_all(define: dict[str, Any]) -> dict[str, Any]:
    return {name: _refusing(spec) for name, spec in define.items()}


def _like(values: list[Any], argument: Argument) -> Any:
    """None where no valid spec comes of them."""
    with contextlib.suppress(SetupError, Unusable, TypeError, ValueError, ArithmeticError):
        spec = shapes.like(values, Clues(argument.name, None if argument.default is EMPTY else argument.default))
        SpecReader(Path(), {}, lambda item: str(item.value)).read(Item.of(spec, ""))
        return spec
    return None


def _tells_nothing(value: Any) -> bool:
    """Of the type that an argument takes, or of its items."""
    return value is None or (type(value) in (list, tuple, set, frozenset, dict) and not value)


def _behind_decorator(function: Any, skip: int) -> Any:
    """The wrapped function, where its wrapper takes whatever it is given."""
    with contextlib.suppress(TypeError, ValueError):
        if held := held_function(function):
            kinds = [each.kind for each in parameters_of(function)]
            return held if _TAKES_ALL in (kinds, kinds[skip:]) else function
    return function


class Drafter:
    """For one target. Its `inference` gathers the definitions that the specs refer to."""

    def __init__(self) -> None:
        self.inference = Inference()

    def _hinted(self, argument: Argument, hint: Any) -> Any:
        """None where the hint and the default say nothing of use."""
        is_required = argument.default is EMPTY
        with contextlib.suppress(Unusable):
            spec = self.inference.argument(replace(argument, hint=EMPTY if says_nothing(hint) else hint))
            is_optional = not is_required and isinstance(spec, dict) and spec.get("choice", [0])[0] == LEFT_OUT
            if spec != LEFT_OUT and (spec := spec["choice"][1] if is_optional else spec) is not None:
                return spec
        return None

    def _guess(self, argument: Argument) -> Any:
        bare = replace(argument, default=EMPTY)
        specs = [spec for hint in guesses.likely(argument) if (spec := self._hinted(bare, hint))]
        if argument.default is not EMPTY and not specs:
            return None
        return {"choice": [*specs, scalars.anything(False)], "weights": [*[4] * len(specs), 1]}

    def _spec(self, argument: Argument, seen: list[Any], label: str, into: Inputs) -> Any:
        before = self.inference.guesses
        spec = self._hinted(argument, argument.hint)
        if spec is None and (hint := guesses.documented(argument)):
            spec = self._hinted(argument, hint)
        if spec is not None and any(spec == scalars.anything(hashable) for hashable in (False, True)):
            spec = None  # `Any` by another name
        is_loose = self.inference.guesses > before
        shape = _like(seen, argument) if seen else None
        if spec is not None:
            into.loose += [label] * is_loose
            into.unsigned += [label] * (shape is None and scalars.is_never_negative(spec))
            return spec if shape is None else {"choice": [spec, shape]}
        if shape is not None and not all(map(_tells_nothing, seen)):
            into.loose += [label] * shapes.is_mixed(seen)
            return shape
        spec = self._guess(argument)
        (into.unvaried if spec is None else into.guessed).append(label)
        return spec

    def _add(self, argument: Argument, calls: Sequence[Call], into: Inputs) -> None:
        name, is_required = argument.key or argument.name, argument.default is EMPTY
        is_field = hasattr(type(argument.default), "is_required")  # pydantic's Field(), which must not be passed on
        seen = [call.arguments[name] for call in calls if name in call.arguments]
        seen = [value for value in seen if is_required or not same(value, argument.default)]
        spec = None if name.startswith("_") and not is_required else self._spec(argument, seen, name, into)
        if is_required or is_field:
            into.specs[name] = spec
        else:
            into.specs[name] = LEFT_OUT if spec is None else {"choice": [LEFT_OUT, spec]}
            into.defaults[name] = argument.default

    def inputs(self, function: Any, calls: Sequence[Call], skip: int = 0) -> Inputs:
        """`skip` leaves out a method's `self`. Raises Unusable where Python cannot tell the arguments."""
        function = _behind_decorator(function, skip)
        named, into = arguments(function)[skip:], Inputs()
        named = as_fields(function, named) if isinstance(function, type) else named
        kinds: dict[str, Any] = {}
        with contextlib.suppress(TypeError, ValueError):
            kinds = {parameter.name: parameter.kind for parameter in parameters_of(function)}
        by_name = [each for each in named if kinds.get(each.name) is inspect.Parameter.KEYWORD_ONLY]
        rest = arguments(function, rest=True) if kinds else []
        passes_on = inspect.Parameter.VAR_KEYWORD in kinds.values() and rest and rest[0].hint is EMPTY
        extra = [value for call in calls for each in rest for value in call.arguments.get(each.name, ())]
        into.listed = (
            bool(rest) and (bool(extra) or not passes_on) and all(each.default is not EMPTY for each in by_name)
        )
        is_by_place = isinstance(function, type) and takes_no_names(function) and not by_name
        for argument in named:
            if into.listed and argument in by_name:
                into.unvaried.append(argument.name)
            else:
                self._add(argument, calls, into)
        if into.listed:
            self._add_rest(rest[0], extra, [each.name for each in named], into)
        elif rest:
            into.unvaried.append(f"*{rest[0].name}")
        into.listed |= is_by_place
        if inspect.Parameter.VAR_KEYWORD in kinds.values() and not into.listed:
            others = {name for call in calls for name in call.arguments} - kinds.keys() - into.specs.keys()
            for name in sorted(filter(str.isidentifier, others))[:10]:
                self._add(Argument(name, EMPTY, None, Scope(""), False), calls, into)
        if all(name in kinds or name in into.rest_labels for name in into.specs):
            into.unvaried += [f"**{name}" for name, kind in kinds.items() if kind is inspect.Parameter.VAR_KEYWORD]
        return into

    def _add_rest(self, rest: Argument, seen: list[Any], named: list[str], into: Inputs) -> None:
        """A list of inputs is labelled by the named arguments as far as they go, and then by place."""
        into.rest = rest.name
        for place in range(len(into.specs), len(into.specs) + _MOST_EXTRA):
            into.rest_labels.append(label := named[place] if place < len(named) else f"arg{place}")
            into.specs[label] = {"choice": [LEFT_OUT, self._spec(rest, seen, label, into)], "weights": [1, 3]}
            into.defaults[label] = None
        into.loose.append(REST)
