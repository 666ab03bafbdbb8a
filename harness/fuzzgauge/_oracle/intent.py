"""Tells an exception that the code raises on purpose from an accident, where nobody has declared which is which."""

from __future__ import annotations

import dis
import linecache
import re
from types import CodeType, TracebackType
from typing import NamedTuple

from .lazy import cap_generators

_RAISE = dis.opmap["RAISE_VARARGS"]
_CANNOT_HAPPEN = re.compile(
    r"(?i)(can ?not|can't|(should|must|will|can)(n't| not| never)|never) (ever )?(happen|occur|(get|reach) (here|this)"
    r"|be (reached|here))|unreachable|^\W*impossible\W*$|impossible (state|case|branch)|internal ?error|not reached"
    r"|(is|found) a bug|^bug\b|(report|file) (this|a bug|an issue)"
)
_ACCIDENTS = (AssertionError, MemoryError, RecursionError, NameError, SystemError)
_MARKED = r"(?:an? |any |the )?(?::\w+:)?[`~!\w.]*$"
_DENIED_BEFORE = re.compile(
    rf"(?i)((never|not|n't|without|instead of|rather than|avoids?) (rais|throw)\w*"
    rf"|(catch|suppress|ignor|handl|avoid)\w*|instead of|rather than|\bno) {_MARKED}"
)
_DENIED_AFTER = re.compile(r"(?i)^\S* (\w+ )?(is|are|be) (caught|ignored|suppressed|handled|(never|not) raised)")
# Python's own containers refuse in this way, so those that copy them may.
_BY_PROTOCOL: dict[str, tuple[type[BaseException], ...]] = {
    **dict.fromkeys(("__getitem__", "__setitem__", "__delitem__", "pop", "popitem", "popleft"), (KeyError, IndexError)),
    "remove": (KeyError, ValueError),
    "index": (ValueError,),
    **dict.fromkeys(("__next__", "next", "peek", "send"), (StopIteration,)),
    "__anext__": (StopAsyncIteration,),
}
_CLICK = ("click", "typer", "rich_click")  # they exit with 2 on a usage error, and with 0 when all is well
_LOOKUPS = ("__getitem__", "__delitem__", "__missing__", "__getattr__")


class Refusal(NamedTuple):
    error: str
    file: str
    line: int
    message: str
    reason: str  # why it is taken for one


def _module(link: TracebackType) -> str:
    return str(link.tb_frame.f_globals.get("__name__"))


def _links(error: BaseException) -> list[TracebackType]:
    links, link = [], error.__traceback__
    while link:
        links.append(link)
        link = link.tb_next
    return links


def _text(error: BaseException) -> str:
    try:
        return str(error)[:300]
    except Exception:
        return ""


def _is_a(error: object, module: str, name: str) -> bool:
    """By name, since the library may not be installed."""
    return any(kind.__name__ == name and module in kind.__module__ for kind in type(error).__mro__)


def site(kind: type, link: TracebackType) -> str:
    """Names an exception at a statement, in a way that outlasts edits elsewhere in the file."""
    code = link.tb_frame.f_code
    statement = linecache.getline(code.co_filename, link.tb_lineno or 0).strip()
    return f"{kind.__name__} in {_module(link)}:{code.co_qualname}: {statement}"


def is_clean_exit(error: BaseException) -> bool:
    """A Click command ends in this way when all is well."""
    return isinstance(error, SystemExit) and error.code in (0, None)


def _is_usage_exit(error: BaseException, links: list[TracebackType]) -> bool:
    if not isinstance(error, SystemExit):
        return _is_a(error, "click", "UsageError")
    last = _module(links[-1]).partition(".")[0]
    return last in ("argparse", "optparse") or (last in _CLICK and error.code in (0, 2))


def _names(docstring: str, kind: type) -> bool:
    text = " ".join(docstring.split())
    names = "|".join(re.escape(base.__name__) for base in kind.__mro__[:-3] if base.__name__.lower() != "error")
    return bool(names) and any(
        not _DENIED_BEFORE.search(text[max(0, match.start() - 60) : match.start()])
        and not _DENIED_AFTER.match(text[match.end() :][:60])
        for match in re.finditer(rf"\b({names})\b", text)
    )


def _docstring(link: TracebackType) -> str:
    frame = link.tb_frame
    first = frame.f_code.co_consts[:1]
    text = first[0] if first and isinstance(first[0], str) else ""
    if frame.f_code.co_name in ("__init__", "__new__"):  # what a constructor raises is told with its class
        text += f" {getattr(frame.f_globals.get(frame.f_code.co_qualname.split('.')[0]), '__doc__', None) or ''}"
    return text


class Intent:
    """With no `packages`, only the usage exits of argparse and Click are refusals."""

    def __init__(self, packages: tuple[str, ...] = (), expected: tuple[str, ...] = (), caps: bool = False) -> None:
        """`expected` holds sites. With `caps`, a generator may be meant to be endless."""
        self._packages, self._expected = packages, frozenset(expected)
        self._reasons: dict[tuple[object, ...], str] = {}
        self._met: set[tuple[type, CodeType, int]] = set()
        self._news: list[Refusal] = []
        if caps:
            cap_generators()

    def _own(self, links: list[TracebackType]) -> list[TracebackType]:
        return [link for link in links if _module(link).partition(".")[0] in self._packages]

    def reason(self, error: BaseException) -> str:
        """Why it is a refusal; empty if it is none."""
        if not (links := _links(error)):
            return ""
        if _is_usage_exit(error, links):
            return "a usage error"
        if not self._packages or isinstance(error, _ACCIDENTS[1:]):
            return ""
        words = [type(error).__name__, *(arg[:300] for arg in error.args if type(arg) is str)]
        if any(map(_CANNOT_HAPPEN.search, words)):
            return ""
        if isinstance(error, SystemExit) and _module(links[-1]).partition(".")[0] in _CLICK:
            return "raised on purpose"
        key = type(error), *((link.tb_frame.f_code.co_filename, link.tb_lineno, link.tb_lasti) for link in links)
        if key not in self._reasons:
            if len(self._reasons) > 10_000:  # a recursive target has no end of ways to one statement
                self._reasons.clear()
            self._reasons[key] = self._by_place(error, links)
        return self._reasons[key]

    def _by_place(self, error: BaseException, links: list[TracebackType]) -> str:
        own, last = self._own(links), links[-1]
        is_invalid = _is_a(error, "pydantic", "ValidationError") or "validators" in _module(last).split(".")[1:]
        if is_invalid and all(link.tb_frame.f_code.co_name == "__init__" for link in own):
            return "a validator refuses it"
        if not own:
            return ""
        if site(type(error), own[-1]) in self._expected:
            return "the tests expect it"
        called = next((link for link in own if _docstring(link)), None)
        if called and _names(_docstring(called), type(error)):
            return "the docstring names it"
        if isinstance(error, _ACCIDENTS):
            return ""
        codes = [link.tb_frame.f_code for link in own]
        first, code = (
            next((each for each in codes if "<locals>" not in each.co_qualname), codes[0]),
            last.tb_frame.f_code,
        )
        if "." in first.co_qualname and isinstance(error, _BY_PROTOCOL.get(first.co_name, ())):
            return "Python's own containers do the same"
        # Only a `raise` makes one of the package's own classes, though it may hand on another's traceback.
        is_own_class = type(error).__module__.partition(".")[0] in self._packages
        if is_own_class or last is not own[-1]:
            return "raised on purpose" if is_own_class else ""
        if isinstance(error, SystemExit):
            return "it exits on purpose"
        # The package's own `table[key]` is an accident, whichever class the table has.
        is_lookup = code.co_name in _LOOKUPS and len(own) > 1
        return "raised on purpose" if code.co_code[last.tb_lasti] == _RAISE and not is_lookup else ""

    def excuses(self, error: BaseException) -> bool:
        if not (reason := self.reason(error)):
            return False
        links = _links(error)
        link = (self._own(links) or links)[-1]
        code, line = link.tb_frame.f_code, link.tb_lineno or 0
        if (type(error), code, line) not in self._met and not is_clean_exit(error):
            self._met.add((type(error), code, line))
            self._news.append(Refusal(type(error).__name__, code.co_filename, line, _text(error), reason))
        return True

    def take_news(self) -> list[Refusal]:
        news, self._news = self._news, []
        return news
