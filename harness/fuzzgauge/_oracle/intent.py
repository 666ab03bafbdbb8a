"""Tells an exception that the code raises on purpose from an accident, where nobody has declared which is which."""

from __future__ import annotations

import dis
import linecache
import re
from itertools import pairwise
from types import CodeType, TracebackType
from typing import NamedTuple

from .lazy import cap_generators

_RAISE = dis.opmap["RAISE_VARARGS"]
_CANNOT_HAPPEN = re.compile(
    r"(?i)(can ?not|can't|(should|must|will|can)(n't| not| never)|never) (ever )?(happen|(get|reach) (here|this)"
    r"|be (reached|here))|^\W*(unreachable|impossible|not reached|bug)( code| state| case| branch)?\W*($|:)"
    r"|internal error|(is|found) a bug|(report|file) (this|a bug|an issue)"
)
_CANNOT_HAPPEN_TYPE = re.compile("(Unreachable|Impossible|Internal)(Code|State)?(Error|Exception)?")
_BROKEN_RAISE = re.compile(r"must derive from BaseException|No active exception|missing \d+ required|takes .* argument")
_CATCHES_ALL = re.compile(r"\s*except\s*((Base)?Exception\b[^,]*)?:")
_SLIPS = (LookupError, AttributeError, ZeroDivisionError, TypeError, NameError, AssertionError)
_ACCIDENTS = (AssertionError, MemoryError, RecursionError, NameError, SystemError)
_MARKED = r"(?:an? |any |the )?(?::\w+:)?[`~!\w.]*$"
_DENIED_BEFORE = re.compile(
    rf"(?i)((never|(?<!if )not|n't|without|instead of|rather than|avoids?) (rais|throw)\w*"
    rf"|(catch|suppress|ignor|handl|avoid)\w*|instead of|rather than|\bno) {_MARKED}"
)
_DENIED_AFTER = re.compile(r"(?i)^\S* (\w+ )?(is|are|be) (caught|ignored|suppressed|handled|(never|not) raised)")
_AFFIRMED_BEFORE = re.compile(rf"(?i)\b(raises?|throws?):? {_MARKED}")  # as in "raises KeyError, to be handled by"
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


def module_of(link: TracebackType) -> str:
    return str(link.tb_frame.f_globals.get("__name__"))


def links_of(error: BaseException) -> list[TracebackType]:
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


def _called(own: list[TracebackType]) -> TracebackType:
    """The function that the test has called, past its decorators."""
    return next((link for link in own if "<locals>" not in link.tb_frame.f_code.co_qualname), own[0])


def _line(link: TracebackType, above: int = 0) -> str:
    return linecache.getline(link.tb_frame.f_code.co_filename, (link.tb_lineno or 0) - above)


def site(kind: type, own: list[TracebackType]) -> str:
    """Names an exception by the function that was called and the statement, and so outlasts edits elsewhere."""
    called, last = (f"{module_of(link)}:{link.tb_frame.f_code.co_qualname}" for link in (_called(own), own[-1]))
    return f"{kind.__name__} from {called} in {last}: {_line(own[-1]).strip()}"


def is_raised(link: TracebackType) -> bool:
    """Whether it stands at a `raise` statement."""
    return link.tb_frame.f_code.co_code[link.tb_lasti] == _RAISE


def _texts_of(link: TracebackType) -> list[str]:
    return [each for each in link.tb_frame.f_code.co_consts if type(each) is str]


def _named_by(instruction: dis.Instruction) -> tuple[object, ...]:
    """From Python 3.13 on, one instruction may store or load two variables."""
    return instruction.argval if isinstance(instruction.argval, tuple) else (instruction.argval,)


def _is_written_as_key(key: object, link: TracebackType) -> bool:
    """Not where the key is an argument or is computed: that may equal a text of the function by chance."""
    if type(key) is not str or key not in _texts_of(link):
        return False
    code = link.tb_frame.f_code
    before = [each for each in dis.get_instructions(code) if each.offset < link.tb_lasti and each.opname != "PRECALL"]
    if "FAST" in before[-1].opname:
        name = _named_by(before[-1])[-1]
        stores = [last for last, each in pairwise(before) if "STORE" in each.opname and name in _named_by(each)[:1]]
        is_argument = name in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        return not is_argument and all(last.opname == "LOAD_CONST" for last in stores)
    return not before[-1].opname.startswith("CALL")


def _cannot_happen(error: BaseException, last: TracebackType) -> bool:
    """Only the words of the source count, since a message may quote the input."""
    found = [match[0] for arg in error.args if type(arg) is str and (match := _CANNOT_HAPPEN.search(arg[:300]))]
    is_said = any(words in text for words in found for text in _texts_of(last))
    return is_said or bool(_CANNOT_HAPPEN_TYPE.fullmatch(type(error).__name__))


def wrapped_accident(error: BaseException) -> BaseException | None:
    """What an `except Exception` has turned into this error, if that was no refusal itself."""
    cause, links = error.__cause__ or error.__context__, links_of(error)
    inner = links_of(cause) if isinstance(cause, _SLIPS) and links and is_raised(links[-1]) else []
    if not inner or (is_raised(inner[-1]) and not isinstance(cause, AssertionError)):
        return None
    handlers = (line for above in range(12) if (line := _line(links[-1], above)).lstrip().startswith("except"))
    return cause if _CATCHES_ALL.match(next(handlers, "")) else None


def _is_callers_key(own: list[TracebackType]) -> bool:
    """Whether the last frame, a lookup, was given an argument of the called function as it came."""
    called, last = _called(own).tb_frame, own[-1].tb_frame
    given = [called.f_locals.get(name) for name in called.f_code.co_varnames[: called.f_code.co_argcount]]
    return any(last.f_locals.get(name) is each for name in last.f_code.co_varnames[1:2] for each in given)


def is_clean_exit(error: BaseException) -> bool:
    """A Click command ends in this way when all is well."""
    return isinstance(error, SystemExit) and error.code in (0, None)


def _is_usage_exit(error: BaseException, links: list[TracebackType]) -> bool:
    if not isinstance(error, SystemExit):
        return _is_a(error, "click", "UsageError")
    last = module_of(links[-1]).partition(".")[0]
    return last in ("argparse", "optparse") or (last in _CLICK and error.code in (0, 2))


def _names(docstring: str, kind: type) -> bool:
    names = "|".join(re.escape(base.__name__) for base in kind.__mro__[:-3] if base.__name__.lower() != "error")
    return bool(names) and admits(docstring, names)


def admits(docstring: str, names: str) -> bool:
    """Whether it mentions an exception that fits the pattern, other than to say that this is not raised."""
    text = " ".join(docstring.split())
    sides = ((text[: each.start()][-60:], text[each.end() :][:60]) for each in re.finditer(rf"\b({names})\b", text))
    return any(
        not _DENIED_BEFORE.search(before) and (_AFFIRMED_BEFORE.search(before) or not _DENIED_AFTER.match(after))
        for before, after in sides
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

    def own(self, links: list[TracebackType]) -> list[TracebackType]:
        return [link for link in links if module_of(link).partition(".")[0] in self._packages]

    def reason(self, error: BaseException) -> str:
        """Why it is a refusal; empty if it is none."""
        if not (links := links_of(error)):
            return ""
        if _is_usage_exit(error, links):
            return "a usage error"
        if not self._packages or isinstance(error, _ACCIDENTS[1:]):
            return ""
        if _cannot_happen(error, links[-1]):
            return ""
        if isinstance(error, SystemExit) and module_of(links[-1]).partition(".")[0] in _CLICK:
            return "raised on purpose"
        cause = error.__cause__ or error.__context__
        places = ((link.tb_frame.f_code.co_filename, link.tb_lineno, link.tb_lasti) for link in links)
        key = type(error), type(cause), *places
        if key not in self._reasons:
            if len(self._reasons) > 10_000:  # a recursive target has no end of ways to one statement
                self._reasons.clear()
            self._reasons[key] = self._by_place(error, links)
        return self._reasons[key]

    def _by_place(self, error: BaseException, links: list[TracebackType]) -> str:
        own, last = self.own(links), links[-1]
        is_invalid = _is_a(error, "pydantic", "ValidationError") or "validators" in module_of(last).split(".")[1:]
        if is_invalid and all(
            link.tb_frame.f_code.co_filename[0] == "<" or ".__init__(" in _line(link) for link in own
        ):
            return "a validator refuses it"
        if not own:
            return ""
        if site(type(error), own) in self._expected:
            return "the tests expect it"
        if isinstance(wrapped := wrapped_accident(error), NameError):
            return ""
        if _names(_docstring(_called(own)), type(error)):
            return "the docstring names it"
        if isinstance(error, _ACCIDENTS) or wrapped is not None:
            return ""
        called = _called(own).tb_frame.f_code
        is_fixed_key = any(_is_written_as_key(key, own[-1]) for key in error.args) and not is_raised(last)
        if "." in called.co_qualname and isinstance(error, _BY_PROTOCOL.get(called.co_name, ())) and not is_fixed_key:
            return "Python's own containers do the same"
        # Only a `raise` makes one of the package's own classes, though it may hand on another's traceback.
        if type(error).__module__.partition(".")[0] in self._packages:
            return "raised on purpose"
        if last is not own[-1]:
            return ""
        if isinstance(error, SystemExit):
            return "it exits on purpose"
        if _BROKEN_RAISE.search(_text(error)) and type(error).__name__ not in _line(last):
            return ""
        # The package's own `table[key]` is an accident, whichever class the table has.
        is_lookup = last.tb_frame.f_code.co_name in _LOOKUPS and len(own) > 1 and not _is_callers_key(own)
        return "raised on purpose" if is_raised(last) and not is_lookup else ""

    def excuses(self, error: BaseException) -> bool:
        if not (reason := self.reason(error)):
            return False
        links = links_of(error)
        link = (self.own(links) or links)[-1]
        code, line = link.tb_frame.f_code, link.tb_lineno or 0
        if (type(error), code, line) not in self._met and not is_clean_exit(error):
            self._met.add((type(error), code, line))
            self._news.append(Refusal(type(error).__name__, code.co_filename, line, _text(error), reason))
        return True

    def take_news(self) -> list[Refusal]:
        news, self._news = self._news, []
        return news
