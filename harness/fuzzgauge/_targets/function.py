"""A function as the target: each test is one call."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._annotations import bare_signature
from .._errors import SetupError
from .._loading.load import Loaded
from .._loading.signatures import signature_of
from .._oracle.equality import Incomparable
from .._oracle.lazy import SCALARS, finish
from .._oracle.transcript import FIXED, Transcriber
from .._profile.document import Item
from .._profile.draft import Draft, given_names, is_target
from .._profile.model import Input, InputClass, Profile
from .._profile.space import Space, arguments_of
from .._profile.subject import Name, Signature, Subject
from .._values.literal import arguments, is_name, literal
from .._values.recipes import OMITTED, realise
from .._values.spec import DrawError
from .assembly import Assembly
from .calling import bound, cannot_compare
from .interface import Caller, T, TargetKind
from .source import TestSource

ARGV = "(argv)"  # the label of the command line, in stored inputs and in weightings
_AS_TEXT = ", annotation_format=4" * (sys.version_info >= (3, 14))  # or `inspect.signature` would evaluate the hints


class FunctionCaller(Caller):
    def __init__(self, profile: Profile, loaded: Loaded, signature: Signature) -> None:
        super().__init__(profile, loaded)
        self._defaults = signature.defaults
        if loaded.check and not signature.defaults.keys() >= set(signature.optional):  # those are only the plain ones
            with contextlib.suppress(TypeError, ValueError):
                parameters = bare_signature(loaded.target).parameters
                self._defaults = {name: parameters[name].default for name in signature.optional if name in parameters}
        self._is_checked = bool(loaded.check or loaded.reference or profile.subject.against)
        self._has_argv = ARGV in profile.labels
        # One frame less in each test.
        self.quick_call = self.call if self._is_checked or self._has_argv else self._compiled()  # type: ignore[method-assign]
        if profile.subject.against and not (loaded.check or loaded.reference or self._has_argv):
            vars(self)["call"] = self._compared()

    def call(self, values: Input) -> Any:
        parameters, loaded, own = self.profile.parameters, self.loaded, realise(values)
        if self._has_argv:
            _set_argv(own[-1])
        if not self._is_checked:
            return finish(bound(loaded.target, parameters, own)(), self.rules.keep_results)
        same_as = loaded.reference and bound(loaded.reference, parameters, realise(values))
        check = self._check_of(values, own) if loaded.check else None
        try:
            return self.rules.call(bound(loaded.target, parameters, own), same_as, check)
        except Incomparable as error:
            raise cannot_compare(error) from None

    def _compiled(self) -> Any:
        """The call written out, copying only what can be changed. It is several times quicker than the general way."""
        parameters, regions = self.profile.parameters, Space(self.profile).regions
        args = []
        for i, name in enumerate(parameters.names):
            parts = [arguments_of(region).parts[i] for region in regions]
            if not is_name(name) or not name.isascii() or any(part.contains(OMITTED) for part in parts):
                return self.call
            value = f"values[{i}]" if all(part.inert for part in parts) else f"realise(values[{i}])"
            args.append(value if i < parameters.by_place else f"{name}={value}")
        source = f"lambda values: r if type(r := target({', '.join(args)})) in scalars else finish(r)"
        names = {"target": self.loaded.target, "realise": realise, "finish": finish, "scalars": SCALARS}
        return eval(compile(source, __file__, "eval"), names)

    def _compared(self) -> Any:
        """Likewise for a comparison, where no argument has to be watched for changes."""
        parameters, general, rules = self.profile.parameters, self.call, self.rules
        assert isinstance(rules, Transcriber)
        if not all(is_name(name) and name.isascii() for name in parameters.names):
            return general
        args = (f"{name}=" * (i >= parameters.by_place) + f"values[{i}]" for i, name in enumerate(parameters.names))
        call = eval(
            compile(f"lambda values: target({', '.join(args)})", __file__, "eval"), {"target": self.loaded.target}
        )
        return lambda values: rules.call_with(call, values) if FIXED.issuperset(map(type, values)) else general(values)

    def _check_of(self, values: Input, own: Input) -> Callable[[Any], Any]:
        """The check sees the inputs as they went in, but `self` as the call left it."""
        check, inputs = self.loaded.check, {}
        assert check
        for name, value, used in zip(self.profile.parameters.names, values, own):
            if value is OMITTED:
                inputs[name] = self._defaults.get(name)
            else:
                inputs[name] = used if name == "self" else realise(value)
        if self.profile.listed:
            return lambda result: check(result, *inputs.values())
        return lambda result: check(result, **inputs)

    def classes_run(
        self, inputs: Sequence[Input], kinds: Sequence[InputClass], labels: Mapping[str, T]
    ) -> Sequence[Iterable[T]]:
        alone = {name: (label,) for name, label in labels.items()}
        return [alone[kind.name] for kind in kinds]


def _set_argv(words: Any) -> None:
    if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
        raise DrawError(f"`argv` has to give a list of texts, and gave {words!r:.60}")
    sys.argv = ["command", *words]


class FunctionKind(TargetKind):
    key, unit, is_comparable = "target", "call", True

    def subject(self, draft: Draft) -> Subject:
        for kind in [*draft.classes, *draft.weightings]:
            for key in sorted({"call", "next"} & kind.keys.keys()):
                raise kind.keys[key].key_error(f"`{key}` needs `steps` at the top of the profile")
        sets = [draft.inputs, *(kind.inputs for kind in draft.classes)]
        if len({inputs.listed for inputs in sets if inputs.specs}) > 1:
            odd = next(inputs for inputs in sets[1:] if inputs.specs and inputs.listed != sets[0].listed)
            raise odd.item.error("give all inputs by name, or all as lists")
        return replace(draft.subject, given=given_names(sets))

    def signature(self, subject: Subject, loaded: Loaded) -> Signature:
        if subject.bare and not subject.discovery and getattr(loaded.target, "is_hypothesis_test", None) is True:
            raise SetupError(f"this is a Hypothesis test; name it as pytest does, FILE.py::{subject.target.attribute}")
        signature = signature_of(loaded.target, subject.given, is_harness=loaded.is_harness, lenient=subject.lenient)
        if subject.bare and not subject.discovery and not loaded.is_harness:
            from .._profile.hints.command_lines import read_from_sys_argv

            signature = replace(signature, argv=read_from_sys_argv(loaded.target))
        return signature

    def assemble(self, draft: Draft, signature: Signature) -> Profile:
        argv = draft.argv or (signature.argv and draft.reader.read(Item.of(signature.argv, draft.root.file)))
        assembly = Assembly(draft, signature, draft.classes, {ARGV: "argv"} if argv else None)
        gives_no_input = draft.subject.given == () and not draft.argv
        if argv:
            assembly.top[ARGV] = argv
        classes = assembly.classes()
        profile = assembly.profile(
            classes=classes,
            usages=draft.usages,
            counted=classes,
            counted_shares=draft.usages,
            weightings=[assembly.weighting(kind) for kind in draft.weightings],
            assumed=bool(signature.hints or signature.argv) and gives_no_input,
        )
        names = profile.parameters.names
        if profile.listed:
            assembly.check_helpers(profile, check_places=("result", *names))
        else:
            assembly.check_helpers(profile, check_places=("result",), check_names=names)
        if profile.assumed and (unvaried := [f"`{n}`" for n in signature.untyped if n not in signature.guessed]):
            profile.warnings.append(
                f"No test passes {', '.join(unvaried)}, since no hint says what that takes. A hint or a profile would."
            )
        if profile.assumed:
            from .._profile.hints.scalars import is_never_negative

            if unsigned := ", ".join(f"`{name}`" for name, spec in signature.hints.items() if is_never_negative(spec)):
                profile.warnings.append(f"No test gives {unsigned} a negative number. A profile's `inputs` can.")
        if draft.subject.bare and signature.rest and not argv and not draft.subject.discovery:
            profile.warnings.append(f"No test passes {signature.rest}. A profile's `inputs` can.")
        if all(kind.spec.count() == 1 for kind in classes) and not draft.subject.discovery:
            if gives_no_input and is_target(draft.root.file) and not draft.subject.lenient:
                advice = (
                    "write a profile that lists its `inputs`, or for a class its `steps`; `fuzzgauge init` drafts one"
                )
                raise SetupError(f"its type hints give no argument to vary; {advice}", draft.root.file)
            profile.warnings.append("Each class holds a single input, so the use tests repeat the same calls.")
        return profile

    def misfit(self, profile: Profile, inputs: Mapping[str, Any]) -> str:
        return f"the input `{ARGV}` is missing" if ARGV in profile.labels and ARGV not in inputs else ""

    def caller(self, profile: Profile, loaded: Loaded, signature: Signature) -> Caller:
        return FunctionCaller(profile, loaded, signature)

    def show(self, profile: Profile, values: Input) -> str:
        call = f"{profile.shown_as or profile.subject.target.attribute}({profile.parameters.source(values, set())})"
        return "; ".join([*_argv_source(profile, values, set()), call])

    def export(self, source: TestSource, values: Input) -> list[str]:
        subject, parameters, rules = source.profile.subject, source.profile.parameters, source.free("rules")
        lines, parts = [], [source.call(source.named(subject.target), parameters, values)]
        if subject.check and "self" in parameters.names:  # the check needs the very object that was called
            lines, parts = [f"{source.free('call')} = {parts[0]}"], [source.free("call")]
        if subject.same_as:
            parts.append(f"same_as={source.call(source.named(subject.same_as), parameters, values)}")
        if subject.check:
            parts.append(f"check={_check_source(source, subject.check, values)}")
        if setting := _argv_source(source.profile, values, source.imports):
            source.imports.add("unittest.mock")
            lines = [*lines, f"{rules}.call({', '.join(parts)})"]
            words = setting[0].partition(" = ")[2]
            return [f"with unittest.mock.patch('sys.argv', ['command', *{words}]):", *(f"    {line}" for line in lines)]
        if len(parts) > 1:
            return [*lines, f"{rules}.call(", *(f"    {part}," for part in parts), ")"]
        return [f"{rules}.call({parts[0]})"]


def _argv_source(profile: Profile, values: Input, imports: set[str]) -> list[str]:
    return [f"sys.argv[1:] = {literal(values[-1], imports)}"] if ARGV in profile.labels else []


def _check_source(source: TestSource, check: Name, values: Input) -> str:
    """Calls the check as `FunctionCaller` does."""
    profile, result, call = source.profile, source.free("result"), source.free("call")
    parts = [result]
    for place, (name, value) in enumerate(zip(profile.parameters.names, values)):
        if name == "self" and value is not OMITTED:
            used = f"{call}.args[{place}]" if place < profile.parameters.by_place else f"{call}.keywords['self']"
            parts.append(used if profile.listed else f"self={used}")
        elif value is OMITTED and name in source.signature.optional and name not in source.signature.defaults:
            source.imports.add("inspect")
            signature = f"inspect.signature({source.named(profile.subject.target)}{_AS_TEXT})"
            default = f"{signature}.parameters[{name!r}].default"
            parts.append(default if profile.listed else f"{name}={default}")
        else:
            given = source.signature.defaults.get(name) if value is OMITTED else value
            parts.append(arguments(() if profile.listed else (name,), (given,), source.imports))
    return f"lambda {result}: {source.named(check)}({', '.join(parts)})"
