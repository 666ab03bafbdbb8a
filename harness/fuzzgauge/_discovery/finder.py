"""Makes a lead of each public function and class."""

from __future__ import annotations

import ast
import builtins
import contextlib
import enum
import inspect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._annotations import parameters_of
from .._messages.package import Call, Lead, Order, Skipped
from .._profile.hints import definitions_for
from .._profile.hints.clues import Unusable
from .._profile.hints.command_lines import read_from_sys_argv
from .._profile.hints.raises import name_under_raises, refusals_of
from .._profile.hints.source import with_helpers
from .._targets.steps import READ, STEPS
from .._values.literal import literal
from .._values.recipes import Built, recipes_in
from . import doctests
from .inputs import Drafter, Inputs, refusing_all
from .members import code_of, home_of, is_private, members_of, public_members

_STEPS = [1, 8]
_MOST_SEEDS = 60


def _key(item: Any) -> str:
    return f"{home_of(item)}:{getattr(code_of(item), '__qualname__', '')}"


def _constructor(item: Any) -> Any:
    """None unless it is a class."""
    names = ("__init__", "__new__")
    own = (vars(base).get(name) for base in item.__mro__ for name in names) if isinstance(item, type) else ()
    return next(filter(None, own), None)


def _is_method(item: Any) -> bool:
    """Any other member is read as a property."""
    kind = type(item).__name__
    return callable(item) and (
        "function" in kind or kind in ("method_descriptor", "wrapper_descriptor", "_lru_cache_wrapper")
    )


def _is_incomplete(kind: type) -> bool:
    """It is meant to be used only through its subclasses."""
    return inspect.isabstract(kind) or kind.__name__.lower().endswith("mixin")


def _code(name: str, item: Any) -> dict[str, tuple[str, str]]:
    """See `Lead.functions`. Empty for what has no Python code, and so no probe to show that it ran."""
    code = getattr(code_of(item), "__code__", None)
    is_probed = code and inspect.isfunction(code_of(item)) and code.co_name != "<lambda>"
    return {name: (str(code_of(item).__globals__.get("__name__")), code.co_name)} if code and is_probed else {}


def _raised_by(functions: list[Any]) -> tuple[str, ...]:
    """The exceptions in their docstrings and `raise` statements."""
    names: set[str] = set()
    for function in filter(inspect.isfunction, map(code_of, functions)):
        names |= refusals_of(function).keys()
        for node in (node for tree in with_helpers(function) for node in ast.walk(tree)):
            if isinstance(node, ast.Raise) and isinstance(raised := getattr(node.exc, "func", node.exc), ast.Name):
                kind = function.__globals__.get(raised.id) or getattr(builtins, raised.id, None)
                if isinstance(kind, type) and issubclass(kind, Exception) and kind not in (Exception, AssertionError):
                    names.add(name_under_raises(kind))
    return tuple(sorted(filter(None, names)))


class Finder:
    """Give `read` the modules with the shortest names first, since a target is named where it is first met."""

    def __init__(self, order: Order) -> None:
        self._packages = order.packages
        self._calls: defaultdict[str, list[Call]] = defaultdict(list)
        for call in order.calls:
            self._calls[call.function].append(call)
        self._found: dict[int, tuple[Any, list[tuple[str, Lead]]]] = {}  # by id; each lead with the rest of its name
        self.skipped: list[Skipped] = []

    def leads(self) -> list[Lead]:
        return [lead for _, leads in self._found.values() for _, lead in leads]

    def read(self, module: str) -> None:
        for name, item in public_members(module, self._packages):
            path = f"{module}:{name}"
            if id(item) not in self._found:
                self._found[id(item)] = item, list(self._leads_of(path, item))
            for rest, lead in self._found[id(item)][1]:
                lead.aliases = tuple(dict.fromkeys([*lead.aliases, path + rest, _key(item) + rest]))

    def _leads_of(self, path: str, item: Any) -> Iterator[tuple[str, Lead]]:
        parts: list[tuple[str, Any]] = [("", item)]
        if isinstance(item, type):
            own = {} if _is_incomplete(item) else self._own_members(item)
            parts += [
                (f".{name}", getattr(item, name)) for name in own if isinstance(own[name], staticmethod | classmethod)
            ]
        for rest, part in parts:
            try:
                lead = self._class(path, part) if isinstance(part, type) else self._function(path + rest, part)
            except Unusable as error:
                self.skipped.append(Skipped(path + rest, str(error), "inputs"))
            except Exception as error:  # what a package makes public may be any object at all
                self.skipped.append(
                    Skipped(path + rest, f"reading it raised {type(error).__name__}: {error}", "inputs")
                )
            else:
                if lead:
                    yield rest, self._with_usable_seeds(lead)

    def _own_members(self, kind: type) -> dict[str, Any]:
        """What it inherits from a public class that can be made is tested there."""
        return {
            name: item
            for name, item, base in members_of(kind, self._packages)
            if base is kind or _is_incomplete(base) or base.__name__[0] == "_" or not self._is_public(base)
        }

    def _is_public(self, kind: type) -> bool:
        return id(kind) in self._found or not is_private(str(kind.__module__))

    def _seen(self, item: Any, name: str, skip: int = 0, owner: type | None = None) -> list[Call]:
        """The calls of the project's tests, and then those of the docstrings."""
        calls = list(self._calls.get(_key(item), ()))
        with contextlib.suppress(TypeError, ValueError):
            signature = inspect.Signature(parameters_of(item)[skip:])
            holders = item, owner, _constructor(item)
            for text in dict.fromkeys(inspect.getdoc(holder) or "" for holder in holders if holder is not None):
                calls += doctests.calls_in(text, name, signature, _key(item))
        return calls

    def _function(self, path: str, function: Any) -> Lead:
        lead = Lead(path, (path,), {"target": path}, {}, raises=_raised_by([function]))
        body = _constructor(function) or function
        lead.functions = _code(path, body)
        if argv := read_from_sys_argv(function):
            lead.profile["argv"] = argv
        drafter, calls = Drafter(), self._seen(function, path.rpartition(":")[2].rpartition(".")[2])
        inputs = drafter.inputs(function, calls) if code_of(function) is function or not argv else Inputs()
        lead.seeds = [seed for call in calls if (seed := inputs.seed(call)) is not None]
        lead.is_from_tests = _key(function) in self._calls
        return self._finished(lead, drafter, {"": inputs})

    def _class(self, path: str, kind: type) -> Lead | None:
        own = self._own_members(kind)
        has_methods = any(not isinstance(item, staticmethod | classmethod) for item in own.values())
        maker = vars(kind).get("__init__") or vars(kind).get("__new__")
        is_written = inspect.isfunction(code_of(maker)) and not code_of(maker).__code__.co_filename.startswith("<")
        if getattr(kind, "_is_protocol", False) or not (has_methods or is_written):
            return None
        if _is_incomplete(kind):
            concrete = [name for name, item in own.items() if not getattr(item, "__isabstractmethod__", False)]
            if concrete and all(map(_is_incomplete, type.__subclasses__(kind))):
                raise Unusable("it is abstract or a mixin, and the package has no subclass to test it through")
            return None
        if issubclass(kind, enum.Enum):
            if has_methods:
                raise Unusable("it is an enum, whose methods need a profile")
            return None
        members = {
            name: item
            for name, item, _ in members_of(kind, self._packages)
            if not isinstance(item, staticmethod | classmethod) and (name[0] != "_" or _is_method(item))
        }
        return self._with_steps(path, kind, members, own) if members else self._function(path, kind)

    def _with_steps(self, path: str, kind: type, members: dict[str, Any], own: dict[str, Any]) -> Lead:
        drafter, made = Drafter(), self._seen(kind, kind.__name__)
        try:
            every = {"": drafter.inputs(kind, made)}
        except Unusable:  # it inherits the constructor of a built-in type
            every = {"": Inputs()}
        classes: dict[str, Any] = {}
        lead = Lead(path, (path,), {"target": path, "steps": _STEPS, "classes": classes}, {})
        for name, item in members.items():
            if not _is_method(item):
                classes[name] = {"call": READ, "inputs": [name]}
            else:
                try:
                    every[name] = drafter.inputs(item, self._seen(item, name, 1, kind), skip=1)
                except Unusable as error:
                    self.skipped.append(Skipped(f"{path}.{name}", str(error), "inputs"))
                    continue
                classes[name] = {"inputs": every[name].data()}
            if name in own:
                classes[name]["weight"] = 3
                lead.functions |= _code(f"{path}.{name}", item)
        if not classes:
            raise Unusable("Python cannot tell the arguments of any of its methods")
        for call in made:
            steps = [
                (step.function, every[step.function].values(step)) for step in call.steps if step.function in every
            ]
            steps = [step for step in steps if step[1] is not None][: _STEPS[1]]
            if steps and (seed := every[""].seed(call)) is not None:
                lead.seeds.append(seed | {STEPS: steps})
        lead.raises = _raised_by([_constructor(kind), *members.values()])
        lead.is_from_tests = any(_key(item) in self._calls for item in (kind, *members.values()))
        return self._finished(lead, drafter, every)

    def _finished(self, lead: Lead, drafter: Drafter, every: dict[str, Inputs]) -> Lead:
        """`every` has the inputs of each operation, and under "" those of the target itself."""
        if every[""].specs:
            lead.profile["inputs"] = every[""].data()
        if define := definitions_for(lead.profile, drafter.inference):
            lead.profile["define"] = refusing_all(define)
        labels: dict[str, Any] = {
            key: tuple(
                f"{name}.{label}".lstrip(".") for name, inputs in every.items() for label in getattr(inputs, key)
            )
            for key in ("guessed", "loose", "unvaried")
        }
        return replace(lead, **labels)

    def _with_usable_seeds(self, lead: Lead) -> Lead:
        """An object can be made only by a factory that the profile names."""
        text, seeds = repr(lead.profile), {literal(seed): seed for seed in lead.seeds}.values()
        factories = ([each.factory for each in recipes_in(seed) if isinstance(each, Built)] for seed in seeds)
        usable = [seed for seed, names in zip(seeds, factories) if all(repr(name) in text for name in names)]
        return replace(lead, seeds=usable[:_MOST_SEEDS])
