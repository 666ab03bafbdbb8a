"""Makes a lead of each public function and class."""

from __future__ import annotations

import ast
import builtins
import contextlib
import enum
import functools
import inspect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._annotations import parameters_of
from .._messages.package import Call, Lead, Order, Skipped
from .._profile.hints import definitions_for
from .._profile.hints.clues import Unusable
from .._profile.hints.command_lines import is_click_command, read_from_sys_argv
from .._profile.hints.constants import constant, one_of
from .._profile.hints.raises import heirs_of, name_under_raises, refusals_of
from .._profile.hints.source import with_helpers
from .._targets.steps import READ, STEPS, WRITE
from .._values.literal import literal
from .._values.recipes import Built, recipes_in
from .._wording import some_of
from . import doctests
from .inputs import Drafter, Inputs, refusing_all
from .members import code_of, home_of, is_private, members_of, public_members

_STEPS = [1, 8]
_OF_RECORDS = ("__dataclass_fields__", "__attrs_attrs__", "__pydantic_fields__", "_field_defaults")
_MOST_SEEDS = 60
_UNCALLED = ("__exit__", "__aenter__", "__aexit__")  # a sequence could not keep to their order


def _key(item: Any) -> str:
    return f"{home_of(item)}:{getattr(code_of(item), '__qualname__', '')}"


def _constructor(item: Any) -> Any:
    """None unless it is a class."""
    names = ("__init__", "__new__")
    own = (vars(base).get(name) for base in item.__mro__ for name in names) if isinstance(item, type) else ()
    return next(filter(None, own), None)


class _Abstract(Unusable):
    pass


def _subcommands(item: Any) -> list[Any]:
    own = list(getattr(item, "commands", {}).values()) if is_click_command(item) else []
    return [each for command in own if command is not item for each in (command, *_subcommands(command))]


def _is_method(item: Any) -> bool:
    """Any other member is read as a property."""
    kind = type(item).__name__
    return kind == "singledispatchmethod" or (
        callable(item)
        and ("function" in kind or kind in ("method_descriptor", "wrapper_descriptor", "_lru_cache_wrapper"))
    )


def _checks_itself(kind: type) -> bool:
    """Whether making one runs code of its own, though its constructor is generated."""
    decorators = getattr(kind, "__pydantic_decorators__", None)
    validators = (field.validator for field in getattr(kind, "__attrs_attrs__", ()))
    return (
        bool({"__post_init__", "__attrs_post_init__", "model_post_init"} & vars(kind).keys())
        or any(getattr(decorators, name, None) for name in ("field_validators", "model_validators", "validators"))
        or any(validators)
    )


def _is_incomplete(kind: type) -> bool:
    """It is meant to be used only through its subclasses."""
    return inspect.isabstract(kind) or kind.__name__.lower().endswith("mixin")


def _code(name: str, item: Any) -> dict[str, tuple[str, str]]:
    """See `Lead.functions`. Empty for what has no Python code, and so no probe to show that it ran."""
    code = getattr(code_of(item), "__code__", None)
    is_probed = code and inspect.isfunction(code_of(item)) and "<" not in code.co_name + code.co_filename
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
        self._packages, self._wanted, self._compares = order.packages, order.wanted, bool(order.old_modules)
        self._unlisted: dict[str, Any] = {}
        self._calls: defaultdict[str, list[Call]] = defaultdict(list)
        for call in order.calls:
            self._calls[call.function].append(call)
        self._found: dict[int, tuple[Any, list[tuple[str, Lead]]]] = {}  # by id; each lead with the rest of its name
        self.skipped: list[Skipped] = []

    def leads(self) -> list[Lead]:
        """A Click command is tested through its group, which may have to prepare for it."""
        inner = {id(each) for item, _ in self._found.values() for each in _subcommands(item)}
        return [lead for item, leads in self._found.values() if id(item) not in inner for _, lead in leads]

    def notices(self) -> list[str]:
        names = [name for name, item in self._unlisted.items() if id(item) not in self._found]
        return [f"Not in `__all__`, so tested only if `--include` names them: {some_of(names, 6)}."] * bool(names)

    def read(self, module: str) -> None:
        public, unlisted = public_members(module, self._packages, self.skipped)
        self._unlisted |= {f"{module}:{name}": item for name, item in unlisted.items()}
        for name, item in [*public.items(), *(pair for pair in unlisted.items() if pair[0] in self._wanted)]:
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
            inner = {name: each for name, each in vars(item).items() if isinstance(each, type) and name[0] != "_"}
            parts += [
                (f".{name}", each) for name, each in inner.items() if each.__qualname__ == f"{item.__qualname__}.{name}"
            ]
        for rest, part in parts:
            try:
                lead = self._class(path + rest, part) if isinstance(part, type) else self._function(path + rest, part)
            except Unusable as error:
                self.skipped.append(
                    Skipped(path + rest, str(error), "abstract" if type(error) is _Abstract else "inputs")
                )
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
        lead.functions = _code(path, body) if home_of(body).partition(".")[0] in self._packages else {}
        if argv := read_from_sys_argv(function):
            lead.profile["argv"] = argv
        for command in _subcommands(function):
            lead.functions |= _code(f"{path} {command.name}", command)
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
        # Settings of its own change what the inherited methods do.
        has_settings = any(name[0] != "_" for name in vars(kind)) and not issubclass(kind, BaseException | enum.Enum)
        has_methods = has_methods or (has_settings and any(members_of(kind, self._packages)))
        # A generated constructor has no bugs to find, but its fields and defaults may change.
        is_written = is_written or (self._compares and any(hasattr(kind, mark) for mark in _OF_RECORDS))
        if getattr(kind, "_is_protocol", False) or not (has_methods or is_written or _checks_itself(kind)):
            return None
        if _is_incomplete(kind):
            concrete = [name for name, item in own.items() if not getattr(item, "__isabstractmethod__", False)]
            if concrete and not any(heir.__name__[0] != "_" and not _is_incomplete(heir) for heir in heirs_of(kind)):
                raise _Abstract("it is abstract or a mixin, and the package has no public subclass to test it through")
            return None
        if issubclass(kind, enum.Enum) and not has_methods:
            return None
        members = {
            name: item
            for name, item, _ in members_of(kind, self._packages)
            if not isinstance(item, staticmethod | classmethod) and (name[0] != "_" or _is_method(item))
        }
        return self._with_steps(path, kind, members, own) if members else self._function(path, kind)

    def _with_steps(self, path: str, kind: type, members: dict[str, Any], own: dict[str, Any]) -> Lead:
        drafter, made = Drafter(), self._seen(kind, kind.__name__)
        every = {"": Inputs()}
        if issubclass(kind, enum.Enum):
            every[""] = Inputs({"value": one_of([constant(member.value) for member in kind])}, listed=True)
        else:
            with contextlib.suppress(Unusable):  # it inherits the constructor of a built-in type
                every[""] = drafter.inputs(kind, made)
        classes: dict[str, Any] = {}
        lead = Lead(path, (path,), {"target": path, "steps": _STEPS, "classes": classes}, {})
        for name, item in members.items():
            if name in _UNCALLED:
                lead.functions |= _code(f"{path}.{name}", item)  # so that the report names it
                continue
            if not _is_method(item):
                classes[name] = {"call": READ, "inputs": [name]}
                if inspect.isfunction(setter := getattr(item, "fset", None)) and setter.__code__.co_argcount == 2:
                    value = drafter.inputs(setter, self._seen(setter, name, 1), skip=1)
                    every[f"set {name}"] = value.as_second_of(name)
                    classes[f"set {name}"] = {"call": WRITE, "inputs": every[f"set {name}"].data()}
            else:
                try:
                    is_dispatched = isinstance(item, functools.singledispatchmethod)
                    method = item.func if is_dispatched else item
                    every[name] = drafter.inputs(method, self._seen(method, name, 1, kind), skip=1)
                    if name.startswith("__") and name != "__call__":
                        every[name].keep_defaults()
                    every[name].listed |= is_dispatched  # it goes by the first argument, which must have no name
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
            for key in ("guessed", "loose", "unvaried", "unsigned")
        }
        return replace(lead, **labels)

    def _with_usable_seeds(self, lead: Lead) -> Lead:
        """An object can be made only by a factory that the profile names."""
        text, seeds = repr(lead.profile), {literal(seed): seed for seed in lead.seeds}.values()
        factories = ([each.factory for each in recipes_in(seed) if isinstance(each, Built)] for seed in seeds)
        usable = [seed for seed, names in zip(seeds, factories) if all(repr(name) in text for name in names)]
        return replace(lead, seeds=usable[:_MOST_SEEDS])
