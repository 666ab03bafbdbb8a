"""The exceptions behind a failure: chained to it, kept in a variable, or logged and swallowed."""

from __future__ import annotations

import ast
import contextlib
import logging
import sys
from collections.abc import Iterator
from functools import cache, lru_cache
from types import FrameType, FunctionType, TracebackType
from typing import Any, NamedTuple, cast

from ..._paths import is_ours
from ..._probes.runtime import LATEST, STAMPS
from .bad_values import OF_BAD_VALUES, first_victim
from .helpers import blame, is_deliberate, wrapped_name
from .peek import false_operand
from .source import Frame, enclosing, names_in, statement_at

_MOST_LINKS = 2000  # a recursion may wrap once at each level


class Link(NamedTuple):
    """What tells one exception from another. It keeps none of the target's objects alive."""

    error: str
    frames: tuple[tuple[str, int], ...]  # plain tuples are quicker, and equal to frames
    shown: bool = True  # Python prints it as the cause of the link before
    detail: str = ""  # the false operand of an `assert`, or the function that a wrapper had called
    victim: Frame | None = None  # an earlier statement that the same bad value would have blown up


def _levels(level: TracebackType | None) -> Iterator[TracebackType]:
    while level:
        yield level
        level = level.tb_next


def _link(error: BaseException, shown: bool) -> Link:
    frames, level = [], error.__traceback__
    if level is None:
        return Link(type(error).__name__, (), shown)
    while level:
        frame = level.tb_frame
        frames.append((frame.f_code.co_filename, level.tb_lineno or 0))
        level = level.tb_next
    kind, detail, victim = type(error), "", None
    if kind is AssertionError and (operand := false_operand(Frame(*frames[-1]), frame)):
        detail = f" operand {operand}"
    elif kind in OF_BAD_VALUES:
        victim = first_victim(error, Frame(*frames[-1]), frame)
    return Link(kind.__name__, tuple(frames), shown, detail, victim)


def _behind(error: BaseException) -> BaseException | None:
    """A group that has been wrapped or logged stands for its first part, as it says nothing itself."""
    if isinstance(error, BaseExceptionGroup):
        return error.exceptions[0]
    return error.__context__ if error.__cause__ is None else error.__cause__


def _chain(error: BaseException, shown: bool = True) -> tuple[list[Link], BaseException]:
    """The links from this exception down, and the last exception."""
    links, seen = [_link(error, shown)], {id(error)}
    while len(links) < _MOST_LINKS:
        cause = _behind(error)
        if cause is None or id(cause) in seen:
            break
        shown = shown and (cause is not error.__context__ or cause is error.__cause__ or not error.__suppress_context__)
        links.append(_link(cause, shown))
        seen.add(id(cause))
        error = cause
    return links, error


class _Log:
    """Sees every log record as it is made, whichever handlers the target has or lacks."""

    def __init__(self) -> None:
        self._test: object = None
        self._links: list[Link] = []

    def listen(self) -> None:
        make = logging.getLogRecordFactory()

        def make_and_note(*args: Any, **named: Any) -> logging.LogRecord:
            record = make(*args, **named)
            # Records are also made empty, to be filled in later, and no error of ours may reach the target.
            with contextlib.suppress(Exception):
                # asyncio logs a lost exception when its task is collected, which may be in any test.
                if record.levelno >= logging.ERROR and record.name != "asyncio":
                    self._note((record.exc_info or sys.exc_info())[1])
            return record

        logging.setLogRecordFactory(make_and_note)

    def _note(self, error: BaseException | None) -> None:
        if error is not None and error.__traceback__:
            self._links, self._test = _chain(error, shown=False)[0], STAMPS[LATEST]

    def latest(self) -> list[Link]:
        """Of the last exception that the running test has logged as an error."""
        return self._links if self._test is STAMPS[LATEST] else []


LOG = _Log()


@cache
def _looked_at(place: Frame) -> frozenset[str]:
    """The variables in the statement and in the conditions around it."""
    tests = [outer.test for outer in enclosing(place)[1] if isinstance(outer, ast.If)]
    statement = statement_at(place)
    return frozenset(names_in(statement, *tests) if statement else ())


@lru_cache(maxsize=1000)
def _raisers(frames: tuple[tuple[str, int], ...]) -> dict[int, list[str]]:
    """By depth, the frame that raised on purpose and those that it did so for, each with the variables looked at."""
    places = [Frame(*frame) for frame in frames]
    if not places or not is_deliberate(places[-1]):
        return {}
    depths = range(blame(places)[0], len(places))
    return {depth: sorted(_looked_at(places[depth])) for depth in depths if not is_ours(places[depth].file)}


def _held(error: BaseException, raisers: dict[int, list[str]]) -> list[object]:
    """What the exception holds, the variables of those who raised it, and the fields of what they looked at."""
    held = [*error.args, *vars(error).values()]
    for depth, level in enumerate(_levels(error.__traceback__)):
        if depth in raisers:
            variables = level.tb_frame.f_locals
            held += variables.values()
            for name in raisers[depth]:
                if type(value := variables.get(name)).__dictoffset__:
                    with contextlib.suppress(AttributeError):
                        held += object.__getattribute__(value, "__dict__").values()
    return held


def _was_caught_under(error: BaseException, calls: set[FrameType]) -> bool:
    """An exception that an earlier test left behind would not be there in a fresh process."""
    frame = error.__traceback__.tb_frame if error.__traceback__ else None
    while frame and frame not in calls:
        frame = frame.f_back
    return frame is not None


def _collected_with(error: BaseException, held: list[object]) -> Iterator[object]:
    """The others in a list of errors that this one is in, as for a group. They are its peers, not its causes."""
    for value in held:
        is_of_errors = type(value) is list and value and issubclass(type(value[0]), BaseException)
        if is_of_errors and any(item is error for item in cast(list[object], value)):
            yield from cast(list[object], value)


def _kept(
    error: BaseException, raisers: dict[int, list[str]], failure: BaseException, known: list[BaseException]
) -> BaseException | None:
    """The exception that was put aside in an `except` block, for this one to be raised after it."""
    held = _held(error, raisers)
    no_causes = {id(other) for other in (*known, *_collected_with(error, held))}
    for value in held:
        first: Any = value[0] if type(value) is list and value else value
        if not issubclass(type(first), BaseException) or id(first) in no_causes:
            continue
        # The first frame of the failure caught it, and runs every test.
        calls = {level.tb_frame for level in list(_levels(failure.__traceback__))[1:]}
        frames = (level.tb_frame for level in _levels(error.__traceback__))
        calls |= {frame for frame in frames if not is_ours(frame.f_code.co_filename)}
        if _was_caught_under(first, calls):
            return cast(BaseException, first)
    return None


@cache
def _wrapped_by(file: str, line: int) -> str:
    """The variable that holds the function whose exceptions this one catches."""
    place = Frame(file, line)
    name = wrapped_name(place)
    catches = name and any(isinstance(node, ast.ExceptHandler) for node in ast.walk(enclosing(place)[0][-1]))
    return name if catches else ""


def _with_wrapped(link: Link, error: BaseException) -> Link:
    """Where a wrapper has dropped the exception, the function that it wraps is all that is left of it."""
    if name := _wrapped_by(*link.frames[-1]):
        *_, level = _levels(error.__traceback__)
        if type(function := level.tb_frame.f_locals.get(name)) is FunctionType:
            return link._replace(detail=f"{link.detail} around {function.__qualname__}")
    return link


def links_of(raised: BaseException | None, failure: BaseException) -> tuple[Link, ...]:
    """From what was raised down to the first cause. `failure` is what the test ended with: the same, or our verdict."""
    if raised is None:
        return Link("", ()), *LOG.latest()
    links, last = _chain(raised)
    known = [failure, raised, last]
    while (raisers := _raisers(links[-1].frames)) and len(links) < _MOST_LINKS:
        kept = _kept(last, raisers, failure, known)
        if kept is None:
            logged = [link for link in LOG.latest() if not _is_among(link, links)]
            if not logged:
                links[-1] = _with_wrapped(links[-1], last)
            return *links, *logged
        more, last = _chain(kept, shown=False)
        links += more
        known += kept, last
    return tuple(links)


def _is_among(logged: Link, links: list[Link]) -> bool:
    """An exception that was logged and then raised on has gained frames at its outer end."""
    return any(link.error == logged.error and link.frames[-1:] == logged.frames[-1:] for link in links)
