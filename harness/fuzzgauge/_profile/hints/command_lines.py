"""Command lines, from what a function declares to argparse or Click."""

from __future__ import annotations

import ast
import contextlib
import inspect
import sys
from dataclasses import dataclass, field
from typing import Any

from ..._annotations import parameters_of
from . import scalars
from .clues import Clues
from .source import Function, with_helpers

NAMES = ("argv", "args", "arguments", "cli_args", "cmdline")  # of an argument that may be a command line
_WITHOUT_VALUE = ("store_true", "store_false", "store_const", "append_const", "count", "BooleanOptionalAction")
_WORD = {"text": [0, 12], "alphabet": "printable"}
_DEEPEST = 3  # commands within commands


@dataclass
class _Command:
    options: list[Any] = field(default_factory=list)  # specs of lists of words
    places: list[Any] = field(default_factory=list)
    commands: dict[str, _Command] = field(default_factory=dict)

    def add(self, flags: list[str], value: Any, counts: tuple[int, int], required: bool) -> None:
        values = {"list": value, "length": list(counts)}
        if not flags:
            self.places.append(values)
            return
        flag = {"list": {"choice": flags}, "length": 1}
        whole = {"join": [flag, values]} if counts[1] else flag
        self.options.append(whole if required else {"choice": [{"const": []}, whole]})

    def spec(self) -> Any:
        # Options go last, since one that takes any number of values would swallow the others.
        parts = [*self.options, *self.places] if self.commands else [*self.places, *self.options]
        if self.commands:
            parts.append({"choice": [{"join": [{"const": [name]}, sub.spec()]} for name, sub in self.commands.items()]})
        return {"join": parts} if parts else {"const": []}


def _value(kind: str, name: str, choices: Any = None) -> Any:
    """`kind` is the name of the type that the word is turned into."""
    if choices:
        return {"choice": [str(getattr(choice, "name", choice)) for choice in choices]}
    if "int" in kind.lower():
        return {"regex": r"-?[0-9]{1,2}" if scalars.names_a_size(name) else r"-?[0-9]{1,4}"}
    if "float" in kind.lower():
        return {"regex": r"-?[0-9]{1,3}(\.[0-9]{1,2})?"}
    if kind.lower().endswith(("path", "file", "filetype", "filename", "open")) or scalars.names_a_file(name):
        return scalars.text(Clues(name if scalars.names_a_file(name) else "path"))
    return _WORD


def _calls(node: ast.AST, method: str) -> list[ast.Call]:
    calls = [each for each in ast.walk(node) if isinstance(each, ast.Call) and getattr(each.func, "attr", "") == method]
    return sorted(calls, key=lambda call: call.lineno)


def _known(node: ast.expr | None, names: dict[str, Any]) -> Any:
    if isinstance(node, ast.Name):
        return names.get(node.id)
    with contextlib.suppress(ValueError, TypeError):
        return ast.literal_eval(node) if node else None
    return None


def _add_argument(command: _Command, call: ast.Call, names: dict[str, Any]) -> None:
    words = [word for arg in call.args if isinstance(word := _known(arg, names), str)]
    given = {keyword.arg: keyword.value for keyword in call.keywords}
    action, kind = (ast.unparse(given[key]).strip("'") if key in given else "" for key in ("action", "type"))
    if not words or action in ("help", "version"):
        return
    n, choices = _known(given.get("nargs"), names), _known(given.get("choices"), names)
    counts = (n, n) if isinstance(n, int) else {"?": (0, 1), "*": (0, 3), "+": (1, 3)}.get(str(n), (1, 1))
    choices = list(choices)[:50] if isinstance(choices, list | tuple | dict | range) else None
    value = _value(kind.partition("(")[0], max(words, key=len).lstrip("-").replace("-", "_"), choices)
    flags = [word for word in words if word.startswith("-")]
    counts = (0, 0) if action.endswith(_WITHOUT_VALUE) else counts
    command.add(flags, value, counts, _known(given.get("required"), names) is True)


def _of_argparse(trees: list[Function], names: dict[str, Any]) -> _Command:
    top = _Command()
    for tree in trees:
        owners: dict[tuple[str, int], _Command] = {}
        for call in _calls(tree, "add_parser"):
            if call.args and isinstance(name := _known(call.args[0], names), str):
                sub = top.commands.setdefault(name, _Command())
                assigned = (node for node in ast.walk(tree) if isinstance(node, ast.Assign) and node.value is call)
                owners |= {(ast.unparse(node.targets[0]), node.lineno): sub for node in assigned}
        for call in _calls(tree, "add_argument"):
            receiver = ast.unparse(getattr(call.func, "value", call))
            earlier = [sub for (name, line), sub in owners.items() if name == receiver and line <= call.lineno]
            _add_argument(earlier[-1] if earlier else top, call, names)
    return top


def _within(kind: Any) -> Any:
    """For those of Click's types that refuse nearly every free word; else None."""
    name, bounds = type(kind).__name__, {"ge": getattr(kind, "min", None), "le": getattr(kind, "max", None)}
    clues = Clues("n", bounds={key: bound for key, bound in bounds.items() if bound is not None})
    if name in ("IntRange", "FloatRange"):
        return scalars.build("builtins:str", (scalars.integer if name == "IntRange" else scalars.real)(clues))
    if name == "DateTime":
        return scalars.build("datetime:datetime.strftime", scalars.datetime(Clues()), {"choice": list(kind.formats)})
    if name == "UUIDParameterType":
        return {"regex": "[0-9a-f]{32}"}
    return {"choice": ["true", "false"]} if name == "BoolParamType" else None


def _of_click(command: Any, depth: int = 0) -> _Command:
    found = _Command()
    for parameter in command.params:
        is_option = parameter.param_type_name == "option"
        n, kind = parameter.nargs, parameter.type
        counts = (n if parameter.required or is_option else 0, n) if n > 0 else (int(parameter.required), 3)
        if getattr(parameter, "is_flag", False) or getattr(parameter, "count", False):
            counts = 0, 0
        value = _within(kind) or _value(type(kind).__name__, parameter.name or "", getattr(kind, "choices", None))
        flags = [*parameter.opts, *parameter.secondary_opts] if is_option else []
        found.add(flags, value, counts, parameter.required or bool(getattr(parameter, "prompt", None)))
    if depth < _DEEPEST:
        found.commands = {name: _of_click(sub, depth + 1) for name, sub in getattr(command, "commands", {}).items()}
    return found


def is_click_command(target: object) -> bool:
    return any(
        kind.__name__ in ("Command", "BaseCommand") and "click" in kind.__module__ for kind in type(target).__mro__
    )


def _with_stray_words(command: _Command) -> Any:
    return {"choice": [command.spec(), {"list": _WORD, "length": [0, 4]}], "weights": [19, 1]}


def _parsing(function: Any) -> tuple[list[ast.Call], Any]:
    """The calls that parse a command line, and its spec."""
    trees = list(dict.fromkeys(with_helpers(function))) if inspect.isfunction(function) else []
    calls = [call for tree in trees for name in ("parse_args", "parse_known_args") for call in _calls(tree, name)]
    if not calls:
        return [], None
    names = inspect.unwrap(function).__globals__
    command = _of_argparse(trees, names)
    if not (command.options or command.places or command.commands):  # the parser may be made at import
        with contextlib.suppress(OSError, TypeError, SyntaxError, KeyError):
            command = _of_argparse([ast.parse(inspect.getsource(sys.modules[function.__module__]))], names)  # type: ignore[list-item]
    return calls, _with_stray_words(command)


def passed_as_argument(function: Any) -> Any:
    """The spec of the list that the function hands to argparse; None if it hands it none."""
    calls, spec = _parsing(function)
    return spec if any(call.args or call.keywords for call in calls) else None


def read_from_sys_argv(target: Any) -> Any:
    """The spec of `sys.argv[1:]`; None if the target does not parse that."""
    if is_click_command(target):
        return _with_stray_words(_of_click(target))
    calls, spec = _parsing(target)
    is_passed = calls and any(parameter.name in NAMES for parameter in parameters_of(target))
    return None if is_passed else spec
