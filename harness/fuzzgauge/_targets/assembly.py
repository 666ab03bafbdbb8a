"""Makes a Profile of a draft and the target's signature, as far as that is the same for all kinds of target."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from .._errors import suggestion
from .._profile.condition import Condition
from .._profile.document import Item
from .._profile.draft import Arguments, Draft, DraftClass
from .._profile.model import InputClass, Parameters, Profile
from .._profile.space import Space, arguments_of
from .._profile.subject import Signature
from .._values.choice import Choice
from .._values.recipes import OMITTED
from .._values.records import Tuple
from .._values.spec import Const, Spec
from .._values.wrappers import Where


def is_left_out(spec: Spec | None) -> bool:
    return isinstance(spec, Const) and spec.value is OMITTED


def may_be_left_out(spec: Spec | None) -> bool:
    return any(map(is_left_out, getattr(spec, "options", [spec])))


def parameters_for(sets: list[Arguments], signature: Signature, owner: str) -> Parameters:
    """Checks the profile's arguments against the signature, and puts them in its order."""
    known = signature.names or ()
    if any(inputs.listed for inputs in sets):
        n = max(len(inputs.specs) for inputs in sets)
        longest = next(inputs for inputs in sets if len(inputs.specs) == n)
        if n < len(signature.required) or (signature.names is not None and n > len(known) and not signature.any_place):
            raise longest.item.error(
                f"`{owner}` takes ({', '.join(known)}), and the list has {n} input{'s' * (n != 1)}"
            )
        return Parameters(tuple(known[i] if i < len(known) else f"arg{i}" for i in range(n)), n)
    given: dict[str, Item] = {}
    for key, item in (pair for inputs in sets for pair in inputs.items.items()):
        given.setdefault(str(key), item)  # a message points at the first use
    for name, item in given.items():
        if name not in known and not signature.any_name:
            raise item.key_error(f"`{owner}` has no argument `{name}`{suggestion(name, known)}")
    for inputs, name in product(sets, signature.required):
        if may_be_left_out(inputs.specs.get(name)):
            raise inputs.items[name].error(f"`{name}` has no default in `{owner}`, so it cannot be left out")
    wanted = [*given, *signature.hints]
    by_place = max((i + 1 for i, name in enumerate(known[: signature.by_place]) if name in wanted), default=0)
    ordered = [*known[:by_place], *(name for name in known if name in wanted), *wanted]
    return Parameters(tuple(dict.fromkeys(ordered)), by_place)


def by_name(inputs: Arguments, parameters: Parameters) -> dict[str, Spec]:
    return {parameters.names[key] if isinstance(key, int) else key: spec for key, spec in inputs.specs.items()}


def with_condition(spec: Spec, when: Item | None, parameters: Parameters, signature: Signature) -> Spec:
    if when is None:
        return spec
    condition = Condition(
        when.string("a Python expression"), parameters.names, signature.defaults, when.file, when.line
    )
    return Where(spec, condition, f"`when: {condition.expression}` (line {when.line})")


class Assembly:
    def __init__(
        self,
        draft: Draft,
        signature: Signature,
        drafts: Sequence[DraftClass] = (),
        added: Mapping[str, str] | None = None,
    ) -> None:
        """`drafts` are the classes that give arguments of the target itself.

        `added` holds the parts of an input that follow those arguments: each one's label, and its name in reports.
        """
        self.draft, self.signature, self._drafts, self._added = draft, signature, drafts, added or {}
        sets = [draft.inputs, *(kind.inputs for kind in drafts)]
        self.parameters = parameters_for(sets, signature, draft.subject.target.attribute)
        self.labels = (*self.parameters.names, *self._added)
        self.listed = any(inputs.listed for inputs in sets)
        self.top = {**self.hinted(signature), **by_name(draft.inputs, self.parameters)}
        self.own = [by_name(inputs, self.parameters) for inputs in sets[1:]]  # by class

    def hinted(self, signature: Signature) -> dict[str, Spec]:
        file = f"the type hints of {self.draft.subject.target.text}"
        self.draft.reader.define.update(Item.of(signature.define, file).value)
        return {name: self.draft.reader.read(Item.of(spec, file)) for name, spec in signature.hints.items()}

    def _left_out(self, name: str) -> Spec:
        """For an argument that neither a class nor the top level gives: its default, else what other classes give."""
        others = [own[name] for own in self.own if name in own]
        return Choice(others) if others and name not in self.signature.optional else Const(OMITTED)

    def region(self, specs: dict[str, Spec], when: Item | None = None) -> Spec:
        """Whole inputs: from these specs, and from the top-level ones where these leave an argument out."""
        parts = [specs.get(name) or self.top.get(name) or self._left_out(name) for name in self.parameters.names]
        parts += [specs.get(label) or self.top[label] for label in self._added]
        labels = [*self.parameters.names, *self._added.values()]
        whole = with_condition(Tuple(parts, labels), self.draft.top.get("when"), self.parameters, self.signature)
        return with_condition(whole, when, self.parameters, self.signature)

    def classes(self) -> list[InputClass]:
        drafts = zip(self._drafts, self.own)
        classes = [InputClass(c.name, self.region(own, c.keys.get("when")), c.expect, c.cost) for c, own in drafts]
        return classes or [InputClass("all", self.region({}))]

    def surroundings(self) -> list[Spec]:
        """The top-level inputs. Where they leave arguments out, each class lends its own, with its `when`."""
        if not self.own or not self.top:
            return []
        if all(name in self.top for name in self.parameters.names):
            return [self.region({})]
        lent = [{name: spec for name, spec in own.items() if name not in self.top} for own in self.own]
        return [self.region(own, kind.keys.get("when")) for kind, own in zip(self._drafts, lent)]

    def weighting(self, kind: DraftClass, usual: Mapping[str, Spec] | None = None) -> InputClass:
        """`usual` has the specs of the added parts, for a weighting that does not give them."""
        for key, item in kind.inputs.items.items():
            if key not in (*self.labels, *range(len(self.parameters.names))):
                raise item.key_error(f"the profile has no input `{key}`{suggestion(key, self.labels)}")
        specs = {**(usual or {}), **by_name(kind.inputs, self.parameters)}
        return InputClass(kind.name, self.region(specs, kind.keys.get("when")), kind.expect)

    def profile(self, **own: Any) -> Profile:
        """`own` has the fields that depend on the kind of target."""
        draft, signature = self.draft, self.signature
        profile = Profile(
            name=draft.name,
            target=draft.top["target"].text,
            subject=draft.subject,
            parameters=self.parameters,
            labels=self.labels,
            surroundings=self.surroundings(),
            fingerprint=draft.fingerprint((signature.hints, signature.define, *filter(None, [signature.argv]))),
            listed=self.listed,
            **own,
            **draft.settings,
        )
        if signature.hints and not profile.assumed:
            names = ", ".join(f"`{name}`" for name in signature.hints)
            profile.warnings.append(f"The profile gives no input for {names}, so that was guessed from the type hints.")
        return profile

    def check_helpers(self, profile: Profile, check_places: tuple[str, ...], check_names: tuple[str, ...] = ()) -> None:
        """Raises unless `check` takes these arguments by place and by name, and `same_as` takes the target's."""
        top, helpers = self.draft.top, self.signature.helpers
        names, by_place = self.parameters.names, self.parameters.by_place
        if "check" in helpers:
            _check_call(top["check"], helpers["check"], check_places, check_names)
        if "same_as" in helpers:
            parts = zip(names, *(arguments_of(region).parts for region in Space(profile).regions))
            passed = [name for name, *specs in parts if not all(map(is_left_out, specs))]
            named = tuple(name for name in names[by_place:] if name in passed)
            places = tuple(name for name in names[:by_place] if name in passed)
            _check_call(top["same_as"], helpers["same_as"], places, named)


def _check_call(item: Item, signature: Signature, places: tuple[str, ...], names: tuple[str, ...]) -> None:
    """A helper that cannot take its arguments would fail every test, and that is no finding."""
    if signature.names is None:
        return
    rest = signature.names[len(places) :]
    fits = (
        (len(places) <= len(signature.names) or signature.any_place)
        and all(name in rest or (signature.any_name and name not in signature.names) for name in names)
        and all(name in names for name in rest if name in signature.required)
    )
    if not fits:
        call = f"{item.text.rpartition(':')[2]}({', '.join([*places, *(f'{name}=...' for name in names)])})"
        raise item.error(f"it is called as {call}, but takes ({', '.join(signature.names)}); give it those arguments")
