"""Turns what a test raised into a fault."""

from __future__ import annotations

import linecache
import re
import traceback
from typing import Any

from ..._loading.roots import Roots
from ..._messages.tally import Fault
from ..._oracle.rules import Broken, error_name
from ..._paths import is_ours
from .causes import LOG, links_of
from .sites import Sites, fault_id

_LONGEST_MESSAGE = 500
_MOST_FRAMES = 30
_MOST_REMEMBERED = 2000
_BEFORE_VALUES = re.compile(r"""[:'"([{]""")
_WORD = re.compile(r"\b[A-Za-z]{2,}\b")


def _underlying(error: BaseException) -> BaseException | None:
    return error.cause if type(error) is Broken else error


def _kind_of(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "memory"
    return "exit" if isinstance(error, SystemExit) else "exception"


class Faults:
    """Errors that came the same way get the same Fault, which is worked out once."""

    def __init__(self, roots: Roots) -> None:
        self.sites = Sites(roots)
        self._faults: dict[Any, Fault] = {}
        LOG.listen()

    def of(self, error: BaseException) -> Fault:
        if type(error) is Broken and error.place:
            return Fault(fault_id(error.kind, error.error, error.key), error.kind, error.error, *error.place)
        if type(error) is Broken:
            kind, name, key = error.kind, error.error, error.key
        else:
            kind, name, key = _kind_of(error), error_name(error), ""
        links = links_of(_underlying(error), error)
        whole = kind, name, key, links
        fault = self._faults.get(whole)
        if fault is None:
            if len(self._faults) > _MOST_REMEMBERED:
                self._faults.clear()
            former_key = "" if name == "CheckFailed" else key
            fault = self._faults[whole] = self.sites.failed(kind, name, links, key, former_key)
        return fault


def message_of(error: BaseException) -> str:
    try:
        text = str(error) or (str(error.cause) if type(error) is Broken and error.cause is not None else "")
    except Exception:
        text = "(its message cannot be shown)"
    return text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + "..."


def wording_of(error: BaseException) -> str:
    """How the message begins. One statement can fail for several reasons, and this tells them apart."""
    return " ".join(_WORD.findall(_BEFORE_VALUES.split(message_of(error), 1)[0])[:5])


def _hidden_cause(error: BaseException) -> str:
    """The first cause, where Python does not print it. Two findings may differ in nothing else."""
    cause = links_of(_underlying(error), error)[-1]
    if cause.shown:
        return ""
    frames = [(file, line) for file, line in cause.frames[-_MOST_FRAMES:] if not is_ours(file)]
    lines = "".join(f'  File "{file}", line {n}\n    {linecache.getline(file, n).strip()}\n' for file, n in frames)
    return f"Caught earlier in this test (most recent call last):\n{lines}{cause.error}\n\n"


def traceback_of(error: BaseException) -> str:
    """As Python prints it, without our own frames, and cut to a readable length."""
    raised = _underlying(error)
    if raised is None:
        return "" if type(error) is Broken and error.place else _hidden_cause(error)
    whole = traceback.TracebackException.from_exception(raised, limit=-_MOST_FRAMES)
    part: traceback.TracebackException | None = whole
    while part:
        part.stack[:] = [frame for frame in part.stack if not is_ours(frame.filename)]
        part = part.__cause__ or part.__context__
    shown = "".join(line if len(line) < 2000 else line[:2000] + "...\n" for line in whole.format())
    return (_hidden_cause(error) + shown)[-20_000:]
