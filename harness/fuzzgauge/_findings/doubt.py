"""Whether a finding of a discovered target rests on an input that its callers would never pass."""

from __future__ import annotations

import ast
import inspect
import linecache
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from types import TracebackType
from typing import Any

from .._messages.batch import RemoteCall
from .._messages.lanes import LocalLane
from .._messages.tally import Example, Fault
from .._oracle.intent import links_of, module_of, wrapped_accident
from .._oracle.rules import Broken
from .._profile.model import Input, Profile
from .._profile.subject import REST
from .._targets.kinds import kind_of
from .._values.paths import Path, leaf_at, leaves, with_leaf
from .._values.recipes import OMITTED, Built, recipes_in
from .._values.spec import same
from .grouping.faults import message_of
from .grouping.source import Frame, enclosing, names_in, own_nodes
from .taint import may_come_from

ABSURD = "it needs an absurd size"
_ACCIDENTS = (LookupError, AttributeError, ArithmeticError, AssertionError, NameError, RecursionError, StopIteration)
_OF_TYPES = (TypeError, AssertionError, UnboundLocalError)  # their messages need not name the type that was wrong
_WAITS = re.compile(
    r"\b(sleep|wait|wait_for|acquire|select|poll|input|recv|accept)\("
    r"|\.(join|get)\((\)|timeout|block)|^\s*(async )?with .*lock",
    re.I,
)
_OF_SHAPES = re.compile(r"\b(shapes?|dimensions?|dimensional|axis|unpack)\b")
_TOO_LARGE = re.compile(
    r"(?i)too (large|big|many|long)|exceeds|out of range|must be (in|at most|less|between|<)|overflow|maxsize"
)
# Python says these with a ValueError, though they are slips of the code as much as a wrong index is.
_SLIPS = re.compile(
    r"(?i)(arg|argument|iterable) is (an )?empty|unpack|math domain|not in list|not found"
    r"|for month|NaN|zero-size|raised StopIteration"
)
_MATCHES = re.compile(r"\.(match|fullmatch|search|sub|subn|findall|finditer)\(")
_WRONG_CALL = re.compile(
    r"takes (from \d+ to )?\d+ positional|missing \d+ required (positional|keyword)|an unexpected keyword"
)
_MISFIT = re.compile(f"{_WRONG_CALL.pattern}|multiple values for|positional-only arguments passed")
_FRAME = re.compile(r'File "(.*)", line (\d+)')
_LARGE, _HUGE, _LONG = 16, 10**6, 100  # two sizes of numbers, and a length
_NEARLY_ALL = 0.9  # of the use tests


def gist_of(message: str) -> str:
    """Without what it may quote of the input."""
    return re.sub(r"""'.*'|".*"|\d+""", "", message)


def _size(value: Any) -> float:
    """A tiny float counts as its inverse, since that is what dividing by it gives."""
    if type(value) not in (int, float, Decimal) or value != value:
        return 0
    size = abs(value) if abs(value) < 10**300 else math.inf
    return float(max(size, 1 / size) if 1e-300 < size < 1 else math.inf if 0 < size < 1 else size)


def _numbers(values: Input, least: float) -> list[Path]:
    return [path for path, leaf in leaves(values) if _size(leaf) >= least]


def _is_long(value: Any) -> bool:
    if isinstance(value, Built):
        return _is_long(value.args)
    if isinstance(value, list | tuple | dict | set):
        return len(value) >= _LONG or any(map(_is_long, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str | bytes) and len(value) >= _LONG


def _passed(profile: Profile, values: Input, names: tuple[str, ...]) -> Iterator[tuple[str, Path]]:
    for name, path in kind_of(profile.subject).arguments(profile, values):
        if name in names and leaf_at(values, path) is not OMITTED:
            yield name, path


def _guess(label: str) -> str:
    return f"the type of `{label.rpartition('.')[2]}` is a guess"


def _failure(worker: Any, values: Input) -> tuple[str, BaseException] | None:
    fault, error = worker.executor.run(values), worker.executor.error
    while isinstance(error, BaseExceptionGroup):
        error = (worker.executor.caller.rules.unexcused(error) or error.exceptions)[0]
    error = error.cause if type(error) is Broken else error
    return (fault.id, error) if fault and error else None


def _fails_alike(worker: Any, values: Input, fault: str, error: BaseException) -> bool:
    again = _failure(worker, values)
    return again is not None and again[0] == fault and message_of(again[1]) == message_of(error)


def _needs_size(worker: Any, values: Input, fault: str, least: float) -> bool:
    """Whether the failure goes away once its large numbers are small."""
    smaller = values
    for path in _numbers(values, least):
        old = leaf_at(values, path)
        smaller = with_leaf(smaller, path, type(old)(3 if old > 0 else -3))
    again = _failure(worker, smaller) if smaller is not values else (fault,)
    return again is None or again[0] != fault


def _own_links(error: BaseException, profile: Profile) -> list[TracebackType]:
    packages = profile.subject.discovery.packages if profile.subject.discovery else ()
    return [link for link in links_of(error) if module_of(link).partition(".")[0] in packages]


def _is_of_content(error: BaseException, own: list[TracebackType], name: str) -> bool:
    """Whether other items, or other results, might have avoided it."""
    if isinstance(error, AttributeError) and error.obj is not None and "has no attribute" in message_of(error):
        is_hinted = type(error.obj).__name__ in ("ndarray", "Series") or (
            type(error.obj) in (list, dict, set, tuple)
            and any(link.tb_frame.f_locals.get(name) is error.obj for link in own[:2])
        )
        return not is_hinted
    is_in_library = module_of(links_of(error)[-1]).partition(".")[0] in ("numpy", "pandas")
    return (
        isinstance(error, TypeError | AttributeError | KeyError)
        or is_in_library
        or bool(_OF_SHAPES.search(message_of(error)))
    )


def _unpacks(link: TracebackType) -> bool:
    """Whether the statement passes `*` or `**` arguments, whose number may come from the input."""
    around = enclosing(Frame(link.tb_frame.f_code.co_filename, link.tb_lineno))[1]
    nodes = own_nodes(around[-1]) if around else ()
    return any(isinstance(node, ast.Starred) or (isinstance(node, ast.keyword) and not node.arg) for node in nodes)


def _is_wrapper(link: TracebackType) -> bool:
    """Whether it hands on `*args`, and names no argument but perhaps `self`."""
    code = link.tb_frame.f_code
    return bool(code.co_flags & inspect.CO_VARARGS) and code.co_argcount <= 1 and _unpacks(link)


def _of_guesses(worker: Any, values: Input, fault: str, error: BaseException) -> str:
    profile: Profile = worker.profile
    discovery, own = profile.subject.discovery, _own_links(error, profile)
    assert discovery
    if isinstance(error, TypeError) and _WRONG_CALL.search(message_of(error)) and own and not _unpacks(own[-1]):
        return ""
    if isinstance(error, TypeError) and own and all(map(_is_wrapper, own)) and _MISFIT.search(message_of(error)):
        return "a decorator hides which arguments it takes"
    operation = kind_of(profile.subject).operation_at(values, worker.executor.caller.begun[0])

    def reaches(label: str) -> bool:
        owner, _, name = label.rpartition(".")
        # An earlier call of the same operation may have left it in the object, too.
        return (owner == operation and may_come_from(own, name)) or (bool(operation) and may_come_from(own, None))

    for label, path in _passed(profile, values, discovery.guessed):
        others = (with_leaf(values, path, other) for other in (None, 1, "a", [1], {"a": 1}))
        if reaches(label) and (
            isinstance(error, _OF_TYPES) or not all(_fails_alike(worker, other, fault, error) for other in others)
        ):
            return _guess(label)
    rest = f"{operation}.{REST}".lstrip(".")
    if rest in discovery.loose and isinstance(error, TypeError | IndexError) and may_come_from(own, REST):
        return "the number of its arguments is a guess"
    for label, _ in _passed(profile, values, discovery.loose):
        if _is_of_content(error, own, name := label.rpartition(".")[2]) and reaches(label):
            return f"what `{name}` holds or gives is a guess"
    return ""


def _of_exception(worker: Any, values: Input, share: float) -> str | None:
    """A remote call. None if the input does not raise."""
    if not (failure := _failure(worker, values)):
        return None
    fault, error = failure
    if doubt := _of_surroundings(error, worker.profile, values) or _of_guesses(worker, values, fault, error):
        return doubt
    if isinstance(error, RecursionError) and _is_long(values):
        return ABSURD
    is_of_size = isinstance(error, OverflowError | RecursionError)
    may_be_size = is_of_size or (_TOO_LARGE.search(message_of(error)) and not isinstance(error, LookupError))
    if may_be_size and _needs_size(worker, values, fault, _LONG if is_of_size else _HUGE):
        return ABSURD
    if (cause := wrapped_accident(error)) is not None:
        return (
            ""
            if isinstance(cause, NameError)
            else f"the code has wrapped `{type(cause).__name__}` under `except Exception`"
        )
    is_of_text = type(error) is LookupError or "ConversionSyntax" in message_of(error)  # an encoding, or a decimal
    if (isinstance(error, (*_ACCIDENTS, TypeError)) and not is_of_text) or _SLIPS.search(gist_of(message_of(error))):
        return ""
    if isinstance(error, ImportError) or not _is_anothers_refusal(error, values, worker.profile):
        return ""
    if share > _NEARLY_ALL and all(_fails_alike(worker, other, fault, error) for other in _plainer(values)):
        return ""  # what is refused is no part of the input
    return "a function that it calls refuses the input, which may be meant"


def _plainer(values: Input) -> Iterator[Input]:
    """With the simplest texts and numbers."""
    for text, number in ("1", 1), ("a", 0), ("", -1):
        other = values
        for path, leaf in leaves(values):
            simple = {str: text, bytes: text.encode(), int: number, float: float(number)}
            # With steps, the name of each operation is a text too.
            is_operation = (
                len(path) == 3 and path[0] == len(values) - 1 and path[2] == 0 and _is_step(leaf_at(values, path[:2]))
            )
            other = other if is_operation else with_leaf(other, path, simple.get(type(leaf), leaf))
        yield other


def _is_step(value: Any) -> bool:
    return type(value) is tuple and len(value) == 2 and type(value[1]) is tuple


def _is_anothers_refusal(error: BaseException, values: Input, profile: Profile) -> bool:
    """Much code leaves the checking of its input to the function that it hands the input to."""
    if not (own := _own_links(error, profile)):
        return True
    frame, line = own[-1].tb_frame, own[-1].tb_lineno
    around = enclosing(Frame(frame.f_code.co_filename, line))[1]
    tries = [each for each in around if isinstance(each, ast.Try) and each.handlers]
    if any(line < each.handlers[0].lineno for each in tries):
        return False  # it means to catch what goes wrong there, and has missed this
    calls = [node for node in own_nodes(around[-1]) if isinstance(node, ast.Call)] if around else []
    given = [
        arg.value if isinstance(arg, ast.Starred | ast.keyword) else arg
        for call in calls
        for arg in (*call.args, *call.keywords)
    ]
    if not all(isinstance(node, ast.Name | ast.Constant | ast.Call | ast.Attribute) for node in given):
        return False  # it has worked out what it passes
    names = names_in(*calls).intersection(frame.f_locals.keys())
    passed = [leaf for name in names for _, leaf in leaves(frame.f_locals[name]) if leaf is not None]
    is_handed_on = any(same(leaf, part) for leaf in passed for _, part in leaves(values))
    return is_handed_on or (bool(names) and own[-1].tb_next is not None)


def _of_surroundings(error: BaseException, profile: Profile, values: Input) -> str:
    is_closed_by_test = any(leaf == "close" for _, leaf in leaves(values) if type(leaf) is str)
    packages = profile.subject.discovery.packages if profile.subject.discovery else ()
    if isinstance(error, ModuleNotFoundError) and (error.name or "").partition(".")[0] not in packages:
        return "it needs a module that is not installed"
    if type(error) is ValueError and "closed file" in message_of(error) and is_closed_by_test:
        return "the test has closed the file"
    if isinstance(error, EOFError):
        return "it reads more input than the test has"
    if isinstance(error, OSError) and error.errno:
        return "it needs a file other than the made-up one"
    return ""


def _of_stall(profile: Profile, fault: Fault, example: Example, grows: bool) -> str:
    """For a test that cannot be run again cheaply: a hang, a crash, or a want of memory."""
    discovery, values = profile.subject.discovery, example.values
    assert discovery
    for name, _ in _passed(profile, values, discovery.guessed):
        return _guess(name)
    if fault.kind not in ("hang", "memory"):
        return ""
    if any(
        isinstance(each, Built) and each.factory.endswith(("make:function", "make:stub")) for each in recipes_in(values)
    ):
        return "it may rest on what a made-up function gives"
    file, line = [("", "0"), *_FRAME.findall(example.traceback)][-1]
    statement = linecache.getline(file, int(line))
    if fault.kind == "hang" and _WAITS.search(statement):
        return "it waits, and may be meant to"
    if fault.kind == "hang" and _MATCHES.search(statement):
        return ""  # a pattern that backtracks for ever on a short text is a bug, though its time only grows
    return ABSURD if grows or _is_long(values) or _numbers(values, _LARGE if fault.kind == "memory" else _HUGE) else ""


def doubt_of(lane: LocalLane, fault: Fault, example: Example, share: float, grows: bool = False) -> str:
    """Why the example may show no bug; empty if nothing suggests that.

    `share` is that of the use tests which show the fault. A hang `grows` if a smaller input is merely slow.
    """
    if fault.kind == "difference" and fault.error not in ("OtherException", "OtherMessage"):
        return ""  # one version takes the input, so it is one that callers may pass
    if lane.profile.subject.against and fault.kind in ("hang", "crash"):
        return ""  # likewise, since the old version came to an end
    if fault.kind == "exception":
        tallies = lane.run(RemoteCall(function=_of_exception, args=(example.values, share), fresh=False))
        if tallies and isinstance(tallies[-1].answer, str):
            return tallies[-1].answer
    return _of_stall(lane.profile, fault, example, grows)
