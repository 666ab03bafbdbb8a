"""Calls the target with an input, under the profile's rules."""

from __future__ import annotations

from collections.abc import Callable, MutableSequence
from functools import partial
from typing import Any

from .._loading.load import Loaded
from .._messages.shared_state import STEPS
from .._oracle.equality import Incomparable
from .._oracle.lazy import SCALARS, finish
from .._oracle.rules import Broken, Call, Rules, error_name
from .._profile.model import Input, InputClass, Parameters, Profile
from .._profile.space import Space, arguments_of
from .._profile.subject import Signature
from .._values.literal import is_name
from .._values.recipes import OMITTED, realise
from .._values.spec import DrawError

__all__ = ["Broken", "Caller", "error_name"]


class Caller:
    """`call(input)` gives the result. It raises what the target raises, or Broken."""

    def __init__(self, profile: Profile, loaded: Loaded, signature: Signature) -> None:
        self.profile, self.loaded, self.defaults = profile, loaded, signature.defaults
        self.operations = {operation.name: operation for operation in profile.operations}
        self.rules = Rules(loaded.refusals, profile.subject.check.attribute if profile.subject.check else "")
        self.words: MutableSequence[int] | memoryview = [0] * (STEPS + 1)  # of the shared state, where there is one
        checked = loaded.check or loaded.reference
        self.call: Callable[[Input], Any] = (
            self._sequence if profile.operations else self._checked if checked else self._unchecked
        )
        # Only for inputs that lie in the space; those from files need not.
        self.quick_call = self._compiled() if self.call == self._unchecked else self.call

    def _unchecked(self, values: Input) -> Any:
        return finish(_bound(self.loaded.target, self.profile.parameters, realise(values))(), self.rules.keep_results)

    def _compiled(self) -> Callable[[Input], Any]:
        """The call written out, copying only what can be changed. It is several times quicker than the general way."""
        parameters, regions = self.profile.parameters, Space(self.profile).regions
        args = []
        for i, name in enumerate(parameters.names):
            parts = [arguments_of(region).parts[i] for region in regions]
            if not is_name(name) or not name.isascii() or any(part.contains(OMITTED) for part in parts):
                return self._unchecked
            value = f"values[{i}]" if all(part.inert for part in parts) else f"realise(values[{i}])"
            args.append(value if i < parameters.by_place else f"{name}={value}")
        source = f"lambda values: r if type(r := target({', '.join(args)})) in scalars else finish(r)"
        names = {"target": self.loaded.target, "realise": realise, "finish": finish, "scalars": SCALARS}
        call: Callable[[Input], Any] = eval(compile(source, __file__, "eval"), names)
        return call

    def _checked(self, values: Input) -> Any:
        parameters, loaded, own = self.profile.parameters, self.loaded, realise(values)
        same_as = loaded.reference and _bound(loaded.reference, parameters, realise(values))
        check = self._check_of(values, own) if loaded.check else None
        try:
            return self.rules.call(_bound(loaded.target, parameters, own), same_as, check)
        except Incomparable as error:
            raise _cannot_compare(error) from None

    def _check_of(self, values: Input, own: Input) -> Callable[[Any], Any]:
        """The check sees the inputs as they went in, but `self` as the call left it."""
        check = self.loaded.check
        assert check
        inputs = {
            name: self.defaults.get(name) if value is OMITTED else used if name == "self" else realise(value)
            for name, value, used in zip(self.profile.parameters.names, values, own)
        }
        if self.profile.listed:
            return lambda result: check(result, *inputs.values())
        return lambda result: check(result, **inputs)

    def _sequence(self, values: Input) -> Any:
        parameters, loaded, words = self.profile.parameters, self.loaded, self.words
        words[STEPS] = 0
        made, twin = self.rules.start(_bound(loaded.target, parameters, realise(values[:-1]))), None
        if loaded.reference is not None:
            twin = self.rules.start(_bound(loaded.reference, parameters, realise(values[:-1])))
        results = []
        for name, args in values[-1]:
            operation = self.operations[name]
            call = _step(made, operation, args)
            same_as = None if twin is None else _step(twin, operation, args)
            words[STEPS] += 1
            try:
                results.append(self.rules.step(operation.method, call, made, same_as, twin, operation.expect, name))
            except Incomparable as error:
                raise _cannot_compare(error) from None
            if loaded.check:
                self.rules.check(loaded.check, made)
        return results


def _cannot_compare(error: Incomparable) -> DrawError:
    return DrawError(f"`same_as` cannot compare the results: {error}; compare them in a `check`")


def _step(owner: Any, operation: InputClass, args: Input) -> Call:
    if not callable(method := getattr(owner, operation.method, None)):
        raise DrawError(
            f"a {type(owner).__name__} has no method `{operation.method}`; name each operation's method with `call`"
        )
    return _bound(method, operation.parameters, realise(args))


def _bound(function: Callable[..., Any], parameters: Parameters, values: Input) -> Call:
    if parameters.by_place == len(values) and not any(value is OMITTED for value in values):
        return partial(function, *values)
    args, named = parameters.split(values)
    return partial(function, *args, **named)
