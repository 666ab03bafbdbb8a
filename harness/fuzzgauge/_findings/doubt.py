"""Whether a finding of a discovered target rests on an input that its callers would never pass."""

from __future__ import annotations

import ast
import linecache
import math
import re
import traceback
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from .._messages.batch import RemoteCall
from .._messages.lanes import LocalLane
from .._messages.tally import Example, Fault
from .._oracle.rules import Broken
from .._profile.model import Input, Profile
from .._profile.subject import REST
from .._targets.kinds import kind_of
from .._values.recipes import OMITTED, Built, Path, leaf_at, leaves, recipes_in, with_leaf
from .._values.spec import same
from .grouping.faults import message_of
from .grouping.source import Frame, enclosing, own_nodes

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
_FRAME = re.compile(r'File "(.*)", line (\d+)')
_LARGE, _HUGE, _LONG = 16, 10**6, 100  # two sizes of numbers, and a length
_COMMON = 0.02  # of the use tests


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
            yield name.rpartition(".")[2], path


def _guess(name: str) -> str:
    return f"the type of `{name}` is a guess"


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


def _of_guesses(worker: Any, values: Input, fault: str, error: BaseException) -> str:
    profile: Profile = worker.profile
    discovery = profile.subject.discovery
    assert discovery
    operation = kind_of(profile.subject).operation_at(values, worker.executor.caller.begun[0])
    for name, path in _passed(profile, values, discovery.guessed):
        others = (with_leaf(values, path, other) for other in (None, 1, "a", [1], {"a": 1}))
        if isinstance(error, _OF_TYPES) or not all(_fails_alike(worker, other, fault, error) for other in others):
            return _guess(name)
    if f"{operation}.{REST}".lstrip(".") in discovery.loose and isinstance(error, TypeError | IndexError):
        return f"how many `{REST}` it takes is a guess"
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    home = str(frames[-1].f_globals.get("__name__")).partition(".")[0] if frames else ""
    is_of_content = isinstance(error, TypeError | AttributeError | KeyError) or _OF_SHAPES.search(message_of(error))
    if is_of_content or home in ("numpy", "pandas"):
        for name, _ in _passed(profile, values, discovery.loose):
            return f"what `{name}` holds or gives is a guess"
    return ""


def _of_exception(worker: Any, values: Input, share: float) -> str | None:
    """A remote call. None if the input does not raise."""
    if not (failure := _failure(worker, values)):
        return None
    fault, error = failure
    if doubt := _of_surroundings(error) or _of_guesses(worker, values, fault, error):
        return doubt
    if isinstance(error, RecursionError) and _is_long(values):
        return ABSURD
    is_of_size = isinstance(error, OverflowError | RecursionError)
    may_be_size = is_of_size or (_TOO_LARGE.search(message_of(error)) and not isinstance(error, LookupError))
    if may_be_size and _needs_size(worker, values, fault, _LONG if is_of_size else _HUGE):
        return ABSURD
    if isinstance(error, (*_ACCIDENTS, TypeError)) and type(error) is not LookupError:
        return ""
    if not _SLIPS.search(message_of(error)) and _is_anothers_refusal(error, values, worker.profile, share):
        return "a function that it calls refuses the input, which may be meant"
    return ""


def _is_anothers_refusal(error: BaseException, values: Input, profile: Profile, share: float) -> bool:
    """Much code leaves the checking of its input to the function that it hands the input to."""
    packages = profile.subject.discovery.packages if profile.subject.discovery else ()
    frames = list(traceback.walk_tb(error.__traceback__))
    own = [(frame, n) for frame, n in frames if str(frame.f_globals.get("__name__")).partition(".")[0] in packages]
    if not own:
        return True
    frame, line = own[-1]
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
    passed = [leaf for node in given if isinstance(node, ast.Name) for _, leaf in leaves(frame.f_locals.get(node.id))]
    is_handed_on = any(leaf is not None and same(leaf, part) for leaf in passed for _, part in leaves(values))
    return is_handed_on or frames[-1][0] is not frame or share >= _COMMON


def _of_surroundings(error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError):
        return "it needs a module that is not installed"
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
    if fault.kind == "exception":
        tallies = lane.run(RemoteCall(function=_of_exception, args=(example.values, share), fresh=False))
        if tallies and isinstance(tallies[-1].answer, str):
            return tallies[-1].answer
    return _of_stall(lane.profile, fault, example, grows)
