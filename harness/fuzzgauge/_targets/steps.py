"""A class as the target: each test makes an object, and runs a sequence of operations on it.

An input holds the constructor's arguments, and last the list of steps. A step is an operation's name and its arguments.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Generic

from .._constants import STEPS as STEPS
from .._errors import SetupError, suggestion
from .._loading.load import Loaded
from .._loading.signatures import signature_of
from .._oracle.equality import Incomparable
from .._oracle.rules import Call
from .._profile.draft import Draft, DraftClass, given_names
from .._profile.model import Input, InputClass, Profile
from .._profile.specs import lengths_of
from .._profile.subject import Name, Signature, Subject
from .._values.lists import Steps
from .._values.literal import is_name, literal
from .._values.paths import Path
from .._values.recipes import OMITTED, realise
from .._values.records import Tuple
from .._values.spec import Const, DrawError
from .assembly import Assembly, by_name, parameters_for, with_condition
from .calling import bound, cannot_compare
from .interface import Caller, T, TargetKind
from .service.kind import names_a_service
from .source import TestSource

READ, WRITE = "__getattribute__", "__setattr__"  # the methods through which an operation gets at a property


def _operations(profile: Profile) -> dict[str, InputClass]:
    return {operation.name: operation for operation in profile.counted}


class _Begun(Generic[T]):
    """The labels of the operations that began. Read it just after the sequence has run."""

    def __init__(self, steps: list[tuple[str, Input]], caller: Caller, labels: Mapping[str, T]) -> None:
        self._steps, self._caller, self._labels = steps, caller, labels

    def __iter__(self) -> Iterator[T]:
        return iter([self._labels[name] for name, _ in self._steps[: self._caller.begun[0]]])


class StepsCaller(Caller):
    def __init__(self, profile: Profile, loaded: Loaded) -> None:
        super().__init__(profile, loaded)
        self._operations = _operations(profile)
        self.quick_call = self.call  # type: ignore[method-assign]

    def call(self, values: Input) -> Any:
        parameters, loaded, begun = self.profile.parameters, self.loaded, self.begun
        begun[0] = 0
        made, twin = self.rules.start(bound(loaded.target, parameters, realise(values[:-1]))), None
        if loaded.reference is not None:
            twin = self.rules.start(bound(loaded.reference, parameters, realise(values[:-1])))
        results = []
        for name, args in values[-1]:
            operation = self._operations[name]
            call = _step(made, operation, args)
            same_as = None if twin is None else _step(twin, operation, args)
            begun[0] += 1
            try:
                results.append(self.rules.step(operation.method, call, made, same_as, twin, operation.expect, name))
            except Incomparable as error:
                raise cannot_compare(error) from None
            if loaded.check:
                self.rules.check(loaded.check, made)
        return results

    def classes_run(
        self, inputs: Sequence[Input], kinds: Sequence[InputClass], labels: Mapping[str, T]
    ) -> Sequence[Iterable[T]]:
        return [_Begun(values[-1], self, labels) for values in inputs]

    def class_at_failure(self, values: Input, kind: InputClass | None) -> str | None:
        begun = self.begun[0]
        return str(values[-1][begun - 1][0]) if begun else None


def _step(owner: Any, operation: InputClass, args: Input) -> Call:
    if not callable(method := getattr(owner, operation.method, None)):
        raise DrawError(
            f"a {type(owner).__name__} has no method `{operation.method}`; name each operation's method with `call`"
        )
    return bound(method, operation.parameters, realise(args))


class StepsKind(TargetKind):
    key, unit, has_operations, is_comparable = "steps", "sequence", True, True

    def claims(self, draft: Draft) -> bool:
        return "steps" in draft.top and not names_a_service(draft)

    def subject(self, draft: Draft) -> Subject:
        lengths_of(draft.top["steps"])  # a mistake is told before anything is imported
        if draft.argv:
            raise draft.top["argv"].key_error("`argv` is for a function, and cannot go with `steps`")
        if not draft.classes:
            raise draft.top["steps"].error("`steps` needs `classes`, one for each operation")
        for kind in draft.classes:
            if "next" in kind.keys:
                draft.shares(kind.keys["next"])
        methods = tuple((kind.name, _method_name(kind), given_names([kind.inputs])) for kind in draft.classes)
        return replace(draft.subject, given=given_names([draft.inputs]), methods=methods)

    def signature(self, subject: Subject, loaded: Loaded) -> Signature:
        if subject.given == ():
            signature = _constructor_signature(loaded.target)
        else:
            signature = signature_of(loaded.target, subject.given, is_harness=loaded.is_harness)
        for name, method, given in subject.methods:
            signature.methods[name] = _method_signature(subject, loaded.target, method, given)
        return signature

    def assemble(self, draft: Draft, signature: Signature) -> Profile:
        """The profile's classes are the operations. Whole inputs are drawn from one class for each usage."""
        assembly = Assembly(draft, signature, added={STEPS: "steps"})
        operations = [_operation(assembly, kind) for kind in draft.classes]

        def sequences(weights: list[float]) -> Steps:
            following = [draft.shares(kind.keys["next"]) if "next" in kind.keys else weights for kind in draft.classes]
            specs = [operation.spec for operation in operations]
            return Steps(specs, weights, following, lengths_of(draft.top["steps"]))

        chains = {usage: sequences(weights) for usage, weights in draft.usages.items()}
        profile = assembly.profile(
            classes=[InputClass(usage, assembly.region({STEPS: chain})) for usage, chain in chains.items()],
            usages={usage: [float(usage == other) for other in chains] for usage in chains},
            counted=operations,
            counted_shares={usage: chain.shares() for usage, chain in chains.items()},
            weightings=[
                assembly.weighting(kind, {STEPS: sequences(draft.usages["default"])}) for kind in draft.weightings
            ],
        )
        assembly.check_helpers(profile, check_places=("obj",))
        return profile

    def misfit(self, profile: Profile, inputs: Mapping[str, Any]) -> str:
        if STEPS not in inputs:
            return f"the input `{STEPS}` is missing"
        sizes = {operation.name: len(operation.parameters.names) for operation in profile.counted}
        steps = inputs[STEPS]
        for step in steps if isinstance(steps, list) else [steps]:
            if not _is_step(step) or sizes.get(step[0]) != len(step[1]):
                return f"{step!r:.60} is not one of the profile's operations with its arguments"
        return ""

    def caller(self, profile: Profile, loaded: Loaded, signature: Signature) -> Caller:
        return StepsCaller(profile, loaded)

    def class_of(self, profile: Profile, values: Input, drawn_from: str | None) -> str | None:
        """A shrunk sequence ends with the operation that fails."""
        steps = values[-1]
        return str(steps[-1][0]) if steps else None

    def arguments(self, profile: Profile, values: Input) -> Iterator[tuple[str, Path]]:
        yield from super().arguments(profile, values)
        operations = _operations(profile)
        for number, (name, _) in enumerate(values[-1]):
            for place, argument in enumerate(operations[name].parameters.names):
                yield f"{name}.{argument}", (len(values) - 1, number, 1, place)

    def operation_at(self, values: Input, begun: int) -> str:
        return str(values[-1][begun - 1][0]) if begun else ""

    def show(self, profile: Profile, values: Input) -> str:
        operations = _operations(profile)
        lines = [f"obj = {profile.subject.target.attribute}({profile.parameters.source(values, set())})"]
        for name, args in values[-1]:
            lines.append(_step_shown(operations[name], args))
        return "; ".join(lines)

    def export(self, source: TestSource, values: Input) -> list[str]:
        profile, subject = source.profile, source.profile.subject
        rules, obj, twin = map(source.free, ("rules", "obj", "twin"))
        lines = [
            f"{owner} = {rules}.start({source.call(source.named(name), profile.parameters, values[:-1])})"
            for owner, name in ((obj, subject.target), (twin, subject.same_as))
            if name
        ]
        operations = _operations(profile)
        for name, args in values[-1]:
            operation = operations[name]
            parts = [repr(operation.method), _step_source(source, obj, operation, args), obj]
            if subject.same_as:
                parts += [_step_source(source, twin, operation, args), twin]
            if operation.expect != "either":
                parts.append(f"expect={operation.expect!r}, name={name!r}")
            lines.append(f"{rules}.step({', '.join(parts)})")
            if subject.check:
                lines.append(f"{rules}.check({source.named(subject.check)}, {obj})")
        return lines


def _step_shown(operation: InputClass, args: Input) -> str:
    is_property = bool(args) and isinstance(args[0], str) and is_name(args[0])
    if is_property and (operation.method, len(args)) == (READ, 1):
        return f"obj.{args[0]}"
    if is_property and (operation.method, len(args)) == (WRITE, 2):
        return f"obj.{args[0]} = {literal(args[1], set())}"
    return f"obj.{operation.method}({operation.parameters.source(args, set())})"


def _is_step(step: Any) -> bool:
    return isinstance(step, tuple) and len(step) == 2 and isinstance(step[0], str) and isinstance(step[1], tuple)


def _step_source(source: TestSource, owner: str, operation: InputClass, args: Input) -> str:
    name = operation.method
    method = f"{owner}.{name}" if is_name(name) else f"getattr({owner}, {name!r})"
    return source.call(method, operation.parameters, args)


def _method_name(kind: DraftClass) -> Name:
    item = kind.keys.get("call")
    name = item.string("a method's name") if item else kind.name
    if not name.isidentifier():
        raise (item or kind.item).key_error(f"`{name}` cannot be a method's name; name the method with `call`")
    return Name(name, (item or kind.item).key_line)


def _operation(assembly: Assembly, kind: DraftClass) -> InputClass:
    method, signature = _method_name(kind).text, assembly.signature.methods[kind.name]
    parameters = parameters_for([kind.inputs], signature, method)
    specs = {**assembly.hinted(signature), **by_name(kind.inputs, parameters)}
    names = parameters.names
    args = Tuple([specs.get(name, Const(OMITTED)) for name in names], [f".{name}" for name in names])
    allowed = with_condition(args, kind.keys.get("when"), parameters, signature)
    spec = Tuple([Const(kind.name), allowed], ["", f" {kind.name}"])
    return InputClass(kind.name, spec, kind.expect, kind.cost, method, parameters)


def _constructor_signature(target: Callable[..., Any]) -> Signature:
    """Where the profile gives no inputs, the object is made with its defaults as far as it has them."""
    bare = signature_of(target, None)
    return signature_of(target, bare.optional) if bare.required else bare


def _method_signature(subject: Subject, owner: Any, name: Name, given: Collection[str] | None) -> Signature:
    if not inspect.isclass(owner):
        return Signature()  # what a factory returns is only known once it is called
    if not hasattr(owner, name.text):
        public = [other for other in dir(owner) if not other.startswith("_")]
        raise SetupError(
            f"`{owner.__name__}` has no method `{name.text}`{suggestion(name.text, public)}", subject.file, name.line
        )
    method = getattr(owner, name.text)
    if isinstance(method, property):
        raise SetupError(
            f"`{owner.__name__}.{name.text}` is a property, and a step has to call a method; read it in `check`",
            subject.file,
            name.line,
        )
    if not inspect.isfunction(inspect.getattr_static(owner, name.text)):
        return Signature()
    return signature_of(method, given, skip=1)
