"""Turns a type hint into a value spec."""

from __future__ import annotations

import dataclasses
import enum
import inspect
import re
import sys
import types
import typing
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..._annotations import lazy_part, own_annotations
from . import arrays, behaviours, command_lines, models
from . import scalars as scalars
from .arguments import EMPTY, Argument, arguments, hint_of, takes_no_names
from .clues import Clues, Unusable
from .constants import constant, enumeration, import_name, one_of
from .define import Definitions
from .names import Scope, Unresolved
from .scalars import SCALARS, build, label_of

_TRANSPARENT = {"Final", "ClassVar", "Required", "NotRequired", "ReadOnly"}
_NUMBER_OR_TEXT = {"builtins.float", "builtins.int", "builtins.str", "builtins.NoneType", "decimal.Decimal"}
# Each container with the factory that makes it of a list, set or dict.
_LISTS = {
    **dict.fromkeys(["list", "Sequence", "MutableSequence", "Iterable", "Collection", "Container", "Reversible"]),
    **{"Sized": None, "tuple": "builtins:tuple", "deque": "collections:deque", "Iterator": "builtins:iter"},
}
_SETS = {"set": None, "Set": None, "MutableSet": None, "KeysView": None, "frozenset": "builtins:frozenset"}
_MAPS = {
    **dict.fromkeys(["dict", "Mapping", "MutableMapping"]),
    **{name: f"collections:{name}" for name in ("OrderedDict", "Counter", "ChainMap", "defaultdict")},
    "mappingproxy": "types:MappingProxyType",
}
_MOST_HEIRS = 8  # subclasses that stand in for an abstract class
_LONGEST_NAME = 40  # of a definition that is named after a quoted hint


class Inference:
    """Specs for the hints of one function."""

    def __init__(self) -> None:
        self.definitions = Definitions()
        self.guesses = 0  # grows with each part of a hint that leaves the type open, such as `Any`
        self._open_hints: set[str] = set()  # those with such a part
        self._constructors = 0  # how many ordinary classes the current hint lies within

    def argument(self, argument: Argument, hashable: bool = False) -> Any:
        """The argument's spec, as profile data. One with a default may be left out; any other may raise Unusable."""
        default, required = argument.default, argument.default is EMPTY
        name = "" if argument.is_no_size else argument.name
        clues = Clues(name, default, hashable=hashable, examples=argument.examples, function=argument.function)
        if name in command_lines.NAMES and (words := command_lines.passed_as_argument(argument.function)):
            return words
        if hasattr(default, "is_required") and hasattr(default, "metadata"):  # pydantic's Field() as the default
            clues, required = Clues(argument.name).bounded([default]), True
        hints = [argument.hint] if required else [argument.hint, hint_of(default)]
        if not required and argument.hint in (Any, object):  # such an option wants something special, not anything
            hints = hints[1:]
        elif not required and re.search(r"Callable(\[.*, (\w+\.)?Any\]|\b(?!\[))", str(argument.hint)):
            hints = hints[1:]  # and so does a hook whose result has no stated type
        error = Unusable("it has no type hint")
        for hint in hints:
            try:
                if hint is not EMPTY:
                    spec = self.spec(hint, argument.scope, clues)
                    return spec if required else {"choice": [{"default": True}, spec]}
            except Unusable as unusable:
                error = unusable
        if required:
            raise error
        return {"default": True}

    def spec(self, hint: Any, scope: Scope, clues: Clues) -> Any:
        """The hint's spec, as profile data. Raises Unusable if no values follow from it."""
        try:
            before, spec = self.guesses, self._spec(hint, scope, clues)
            if self.guesses > before or repr(hint) in self._open_hints:  # a definition is worked out only once
                self._open_hints.add(repr(hint))
                self.guesses += 1
            return spec
        except Unusable:
            raise
        except Exception as error:  # hints are arbitrary objects, and a strange one must spoil only itself
            raise Unusable(f"{hint!r:.60} is not understood ({type(error).__name__}: {error})") from error

    def _spec(self, hint: Any, scope: Scope, clues: Clues) -> Any:
        origin, args = typing.get_origin(hint) or hint, typing.get_args(hint)
        form = getattr(origin, "_name", None) if type(origin).__module__.startswith("typing") else None
        if hint is None or hint is types.NoneType:
            return None
        if isinstance(hint, typing.ForwardRef):
            module = hint.__forward_module__
            return self._quoted(hint.__forward_arg__, replace(scope, module=module) if module else scope, clues)
        if isinstance(hint, str):
            return self._quoted(hint, scope, clues)
        if hint is Unresolved:
            raise Unusable("its hint names something that cannot be found")
        if origin is typing.Annotated:
            return models.with_marks(self.spec(args[0], scope, clues.bounded(args[1:])), args[1:])
        if hint is getattr(sys.modules.get("numpy.typing"), "ArrayLike", EMPTY):
            return self._array((Any, Any), scope)
        if origin is typing.Union or origin is types.UnionType:
            return self._union(args, scope, clues)
        if form == "Literal":
            return one_of([constant(value) for value in args])
        if form in _TRANSPARENT and args:
            return self.spec(args[0], scope, clues)
        if form == "LiteralString":
            return scalars.text(clues)
        if form == "Self" and scope.owner:
            return self.spec(scope.owner, scope, clues)
        if isinstance(hint, dataclasses.InitVar):
            return self.spec(hint.type, scope, clues)
        if isinstance(hint, typing.TypeVar):
            return self._variable(hint, scope, clues)
        if hasattr(hint, "__supertype__"):
            return self.spec(hint.__supertype__, replace(scope, module=hint.__module__), clues)
        if type(origin).__name__ == "TypeAliasType":
            variables = origin.__type_params__
            names = {variable.__name__: variable for variable in variables}
            inner = Scope(origin.__module__, names, variables=_bind(variables, args, scope))
            key = _key(origin, args, scope, clues)
            return self.definitions.spec(
                key, origin.__name__, lambda: self.spec(lazy_part(origin, "value"), inner, clues), alias=True
            )
        if isinstance(origin, type):
            return self._class(hint, origin, args, scope, clues)
        raise Unusable(f"no values are known for {hint!r:.60}")

    def _quoted(self, text: str, scope: Scope, clues: Clues) -> Any:
        hint = scope.evaluate(text)
        if hint is Unresolved:
            raise Unusable(f"`{text}` cannot be resolved")
        if isinstance(hint, type):
            return self.spec(hint, scope, clues)
        key, name = _key(hint, (), scope, clues), "_".join(re.findall(r"\w+", text))[:_LONGEST_NAME]
        return self.definitions.spec(key, name, lambda: self.spec(hint, scope, clues), alias=True)

    def _variable(self, variable: typing.TypeVar, scope: Scope, clues: Clues) -> Any:
        if variable in scope.variables:
            return self.spec(*scope.variables[variable], clues)
        self.guesses += not variable.__constraints__ and lazy_part(variable, "bound") is None
        # Every use must agree, so of several constraints only the first is taken.
        hint = lazy_part(variable, "bound") or next(iter(variable.__constraints__), int)
        return self.spec(str if variable is vars(typing)["AnyStr"] else hint, scope, clues)

    def _union(self, members: Sequence[Any], scope: Scope, clues: Clues) -> Any:
        if any(label_of(typing.get_origin(member) or member).startswith(("os.Path", "pathlib.")) for member in members):
            clues = replace(
                clues, name=clues.name if scalars.names_a_file(clues.name) else "path"
            )  # so the text beside it is a file name too
        if float in members and set(map(label_of, members)) <= _NUMBER_OR_TEXT:
            clues = replace(clues, numeric=True)
        specs, error = [], Unusable("it has no values")
        for member in members:
            try:
                specs.append(self.spec(member, scope, clues))
            except Unusable as unusable:
                error = unusable
        if not specs:
            raise error
        if len(specs) == 2 and specs.count(None) == 1:
            other = specs[1] if specs[0] is None else specs[0]
            return {"choice": [None, other], "weights": [1, 4]}
        return one_of(specs)

    def _class(self, hint: Any, kind: type, args: tuple[Any, ...], scope: Scope, clues: Clues) -> Any:
        label = label_of(kind)
        module, _, name = label.partition(".")
        if label in ("typing.Any", "builtins.object", "collections.Hashable"):
            self.guesses += 1
            return scalars.anything(clues.hashable or name == "Hashable")
        if label == "collections.Callable":
            self.guesses += 1
            return behaviours.function((Any, *args)[-1], scope, self._part)
        if module in ("pydantic", "pydantic_core") and name in models.TYPES:
            return models.TYPES[name](clues)
        if module in ("numpy", "pandas") and not getattr(kind, "_is_protocol", False):
            return self._numeric(kind, label, args, scope, clues)
        self.guesses += label == "typing.IO" and args not in ((str,), (bytes,))
        if label == "typing.IO" and args == (bytes,):
            label = "typing.BinaryIO"
        if label == "re.Pattern" and args == (bytes,):
            return build("re:compile", build("builtins:str.encode", SCALARS[label](clues)["args"][0]))
        if label in SCALARS:
            return SCALARS[label](clues)
        if kind is tuple and args[-1:] != (...,) and hint is not tuple and hint is not vars(typing)["Tuple"]:
            return {"tuple": [self.spec(arg, scope, Clues(hashable=clues.hashable, nested=True)) for arg in args]}
        if module in ("builtins", "collections") and (name in _LISTS or name in _SETS or name in _MAPS):
            return self._container(name, args, scope, clues)
        if issubclass(kind, enum.Enum):
            return enumeration(kind)
        if clues.hashable and kind.__hash__ is None:
            raise Unusable(f"{kind.__name__} cannot be a key")
        variables = _bind(getattr(kind, "__parameters__", ()), args, scope)
        for base in getattr(kind, "__orig_bases__", ()):
            inherited = getattr(typing.get_origin(base), "__parameters__", ())
            variables = _bind(inherited, typing.get_args(base), Scope(kind.__module__, variables=variables)) | variables
        key = _key(kind, args, scope, Clues(hashable=clues.hashable))
        if hasattr(kind, "__required_keys__"):
            return self.definitions.spec(key, kind.__name__, lambda: self._typed_dict(kind, variables))
        return self.definitions.spec(key, kind.__name__, lambda: self._instance(kind, variables, clues.hashable))

    def _part(self, hint: Any, scope: Scope) -> Any:
        return self.spec(hint, scope, Clues(nested=True))

    def _meant(self, hint: Any, scope: Scope) -> Any:
        while isinstance(hint, typing.TypeVar) and hint in scope.variables:
            hint, scope = scope.variables[hint]
        return getattr(hint, "__value__", hint)

    def _array(self, args: Sequence[Any], scope: Scope) -> Any:
        shape, dtype = (self._meant(arg, scope) for arg in (*args, Any, Any)[:2])
        name, sizes = arrays.dtype_of(self._meant((*typing.get_args(dtype), Any)[0], scope)), arrays.sizes_of(shape)
        self.guesses += not (name and sizes)
        return arrays.array(name or "float64", sizes or [None])

    def _numeric(self, kind: type, label: str, args: tuple[Any, ...], scope: Scope, clues: Clues) -> Any:
        if label == "numpy.ndarray":
            return self._array(args, scope)
        if "numpy.generic" in map(label_of, kind.__mro__):
            return arrays.scalar(kind)
        if label == "pandas.Timestamp":
            return build("pandas:Timestamp", scalars.datetime(clues))
        self.guesses += 1
        if label == "pandas.Series":
            return arrays.series(arrays.dtype_of((*args, Any)[0]) or "float64")
        if label == "pandas.DataFrame":
            return arrays.frame(kind, clues)
        raise Unusable(f"no values are known for {kind.__name__}")

    def _container(self, name: str, args: tuple[Any, ...], scope: Scope, clues: Clues) -> Any:
        first, second = (*args, Any, Any)[:2]
        item = Clues(clues.name if scalars.names_a_file(clues.name) else "", hashable=clues.hashable, nested=True)
        length = clues.length(4 if clues.nested else 8)
        spec: dict[str, Any]
        if name in _MAPS:
            values = {"int": [0, 100]} if name == "Counter" else self.spec(second, scope, item)
            spec, factory = {"map": [self.spec(first, scope, Clues(hashable=True, nested=True)), values]}, _MAPS[name]
        elif name in _SETS:
            spec, factory = {"set": self.spec(first, scope, replace(item, hashable=True))}, _SETS[name]
        else:
            spec, factory = {"list": self.spec(first, scope, item)}, _LISTS[name]
        spec["length"] = length
        if clues.hashable:  # the recipe of a key must be hashable too, so it holds no list
            if name in _MAPS or name in ("list", "set", "deque", "Iterator") or name.startswith("Mutable"):
                raise Unusable(f"a {name} cannot be a key")
            sizes = range(length[0], min(length[1], length[0] + 2) + 1)
            spec = one_of([{"tuple": [spec.get("list", spec.get("set"))] * size} for size in sizes])
            factory = "builtins:frozenset" if name in _SETS else None
        if name == "defaultdict":
            return build("collections:defaultdict", None, spec)
        return build(factory, spec) if factory else spec

    def _typed_dict(self, kind: Any, variables: dict[Any, Any]) -> Any:
        scope = Scope(kind.__module__, {kind.__name__: kind}, variables=variables)
        fields, optional = {}, []
        for name, hint in own_annotations(kind).items():
            # The class cannot see these marks in a quoted hint.
            text = repr(hint)
            required = "NotRequired[" not in text and ("Required[" in text or name in kind.__required_keys__)
            try:
                fields[name] = self.spec(hint, scope, Clues(name))
                optional += [] if required else [name]
            except Unusable as error:
                if required:
                    raise Unusable(f"{kind.__name__} needs `{name}`, and {error}") from error
        return {"dict": fields} | ({"optional": optional} if optional else {})

    def _instance(self, kind: type, variables: dict[Any, Any], hashable: bool) -> Any:
        """A `build` spec that calls the class's constructor."""
        record = dataclasses.is_dataclass(kind) or any(hasattr(kind, mark) for mark in _RECORD_MARKS)
        # The standard library's other classes are mostly sockets, processes, threads and open files.
        if not record and kind.__module__.partition(".")[0] in sys.stdlib_module_names:
            raise Unusable(f"no values are known for {kind.__name__}")
        if getattr(kind, "_is_protocol", False):
            self.guesses += 1
            return behaviours.protocol(kind, Scope(kind.__module__, owner=kind, variables=variables), self._part)
        if inspect.isabstract(kind) or (kind.__name__.startswith("_Base") and type.__subclasses__(kind)):
            heirs: list[type] = type.__subclasses__(kind)[:_MOST_HEIRS]
            if not heirs:
                raise Unusable(f"{kind.__name__} is abstract")
            return self._union(heirs, Scope(kind.__module__), Clues(hashable=hashable))
        factory = import_name(kind)
        maker = next(base for base in kind.__mro__ if {"__init__", "__new__"} & vars(base).keys())
        if maker.__module__ == "builtins" and maker is not object:
            return build(factory, self.spec(str if issubclass(kind, BaseException) else maker, Scope(""), Clues()))
        given = models.as_fields(kind, arguments(kind))
        positional = any(argument.positional_only and argument.default is EMPTY for argument in given)
        positional = positional or takes_no_names(kind)
        # Objects within objects keep their defaults, or one argument would draw in a whole library.
        brief = positional or (not record and self._constructors > 0)
        args = {}
        own_level = 0 if record else 1
        self._constructors += own_level
        try:
            for argument in given:
                if argument.default is not EMPTY and (brief or argument.positional_only or argument.name[0] == "_"):
                    continue
                scope = replace(argument.scope, variables=variables)
                try:
                    spec = self.argument(replace(argument, scope=scope), hashable)
                except Unusable as error:
                    raise Unusable(f"{kind.__name__} needs `{argument.name}`, and {error}") from error
                if spec != {"default": True}:
                    args[argument.key or argument.name] = spec
        finally:
            self._constructors -= own_level
        return {
            "build": factory,
            "args": list(args.values()) if positional else args,
            **({} if record and not models.validates(kind) else {"may_refuse": True}),
        }


_RECORD_MARKS = ("_fields", "__attrs_attrs__", "__pydantic_fields__")


def _bind(variables: Sequence[Any], args: Sequence[Any], scope: Scope) -> dict[Any, tuple[Any, Scope]]:
    """Maps each type variable to its argument, with the scope in which that is to be read."""
    return {
        variable: scope.variables.get(arg, (arg, scope)) if isinstance(arg, typing.TypeVar) else (arg, scope)
        for variable, arg in zip(variables, args)
    }


def _key(kind: Any, args: Sequence[Any], scope: Scope, clues: Clues) -> str:
    """A text that is equal for hints that give the same spec."""
    meant = [hint for hint, _ in _bind(range(len(args)), args, scope).values()]
    bound = [hint for hint, _ in scope.variables.values()] if "~" in repr((kind, meant)) else []
    named = clues.name if scalars.names_a_file(clues.name) else ""
    quoted = scope.module if re.search(r"ForwardRef|['\"]", repr(meant if isinstance(kind, type) else kind)) else ""
    return repr((quoted, getattr(kind, "__module__", ""), kind, meant, bound, clues.bounds, clues.hashable, named))
