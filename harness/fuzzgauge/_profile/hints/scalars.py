"""Specs for scalar types: mostly everyday values, within any bounds that the hint declares."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..._values.numbers.scaled import DAY, HOUR
from ..._values.text.regex import whole_pattern
from .clues import Clues, Unusable, ordered

# Arguments that decide how much memory or time a call takes.
_SIZE = re.compile(
    r"(?i)(^|_)(n|k|count|times|repeats?|depth|levels?|indent|prec|precision|n?digits|places|decimals|exp|exponent"
    r"|power|shift|bits|rows|cols|columns|lines|pad|padding|retries|workers|iterations|limit)$"
    r"|(width|height|size|len|length)$|^(n|num|max|min)_"
)
_FILE = re.compile(r"(?i)(^|_)(file|dir|directory|folder|path|(file|dir|path)_?(name|path))s?$")
# Text that is one of a few words, or in a little language, so that free text would only be refused.
_SETTING = re.compile(r"(?i)(^|_)(format|fmt|units?|mode|method|style|algorithm|strategy|locale|lang|language)$")
_PATTERN = r"([a-z0-9 ]|\\[dws]|\.)[*+?]?[a-z]{0,3}"
_WAIT = re.compile(r"(?i)(^|_)(timeout|delay|sleep|wait)$")

_WIDE_INTS, _WIDE_FLOATS = 200, 1e6  # a wider range is drawn evenly in order of magnitude
_USUAL_REACH = 1000  # of most numbers, from zero
_SIZE_REACH = 100  # of a number that may decide how long a call takes
_DECADE = 3650  # days


def label_of(kind: Any) -> str:
    """The key of a type in SCALARS: its top-level module and its name."""
    module = str(getattr(kind, "__module__", "")).partition(".")[0].lstrip("_").removesuffix("_extensions")
    return f"{module}.{getattr(kind, '__name__', '')}"


def build(factory: str, *args: Any) -> dict[str, Any]:
    return {"build": factory, "args": list(args)}


def names_a_file(name: str) -> bool:
    return bool(_FILE.search(name))


def names_a_size(name: str) -> bool:
    return bool(_SIZE.search(name))


def is_never_negative(spec: Any) -> bool:
    """Whether its numbers start at zero and stay small, as those of a size or with a default do."""
    return [lowest for lowest, _ in _ranges_of(spec)] == [0]


def _ranges_of(spec: Any) -> list[list[Any]]:
    if not isinstance(spec, dict):
        return []
    own = [spec[kind] for kind in ("int", "float") if kind in spec]
    return own + [ends for option in spec.get("choice", ()) for ends in _ranges_of(option)]


def file_name() -> dict[str, Any]:
    """The spec of a file name. The target may write or delete the file, so it has no folder and an unlikely name."""
    return {"regex": r"fuzzed_[a-z0-9_-]{0,12}(\.[a-z]{1,4})?"}


def names_a_folder(name: str) -> bool:
    return bool(re.search(r"(?i)(^|_)(dir|directory|folder|root)(_?(name|path))?s?$", name))


def path(what: str, as_text: bool = False) -> Any:
    """The spec of a `file` or `folder` that is there, with drawn contents, or of a `new` name."""
    if what == "new":
        return file_name() if as_text else build("pathlib:Path", file_name())
    content = {"choice": [{"text": [0, 60], "alphabet": "printable"}, {"text": [0, 200]}], "weights": [4, 1]}
    contents = {"list": content, "length": [0, 3]} if what == "folder" else content
    return build(f"fuzzgauge.make:{what}{'_name' * as_text}", contents, {"choice": [".txt", ".json", ".csv", ""]})


def _any_path(clues: Clues, as_text: bool = False, new: Any = None) -> Any:
    there = path("folder" if names_a_folder(clues.name) else "file", as_text)
    return {"choice": [there, new or path("new", as_text)], "weights": [3, 1]}


def _mostly(usual: Any, rare: Any) -> dict[str, Any]:
    return {"choice": [usual, rare], "weights": [9, 1]}


def _ends(clues: Clues, inside: Callable[[Any, int, bool], Any]) -> tuple[Any, Any]:
    """The lowest and highest values that the bounds allow; None for an end without a bound.

    `inside(bound, direction, strict)` gives the allowed value nearest to one bound.
    """
    bounds = {key: value for key, value in clues.bounds.items() if value not in (math.inf, -math.inf)}
    lows = [inside(bounds[key], 1, key == "gt") for key in ("gt", "ge") if key in bounds]
    highs = [inside(bounds[key], -1, key == "lt") for key in ("lt", "le") if key in bounds]
    return max(lows, default=None), min(highs, default=None)


def _steps(clues: Clues, step: Fraction) -> tuple[Any, Any]:
    """The ends, counted in steps."""

    def inside(bound: Any, direction: int, strict: bool) -> int:
        steps = Fraction(str(bound)) / step * direction
        return (math.floor(steps) + 1 if strict else math.ceil(steps)) * direction

    return _ends(clues, inside)


def _span(lo: Any, hi: Any, reach: Any) -> list[Any]:
    """The range from `lo` to `hi`. An end that is None lies `reach` beyond zero or the other end."""
    lowest = min(hi or 0, 0) - reach if lo is None else lo
    highest = max(lo or 0, 0) + reach if hi is None else hi
    return ordered(lowest, highest)


def integer(clues: Clues) -> Any:
    step = abs(Fraction(str(clues.bounds.get("multiple_of", 1))).numerator)
    lo, hi = _steps(clues, Fraction(step))

    def within(lo: int, hi: int) -> dict[str, Any]:
        spec = {"int": [lo * step, hi * step]} | ({"step": step} if step > 1 else {})
        return spec | ({"dist": "log"} if hi - lo > _WIDE_INTS else {})

    if lo is not None and hi is not None:
        return within(*ordered(lo, hi))
    default = clues.default if type(clues.default) is int else None
    if _WAIT.search(clues.name) and hi is None:
        return within(*_span(lo or 0, None, 1))
    if default is None and hi is None and clues.name in ("size", "total"):  # often bytes, so a hundred is too few
        return within(*_span(lo or 0, None, 10**6))
    if default is not None or _SIZE.search(clues.name):
        if lo is None and (hi is None or hi > 0):
            lo = min(default or 0, 0) * 2
        return within(*_span(lo, hi, max(_SIZE_REACH, 4 * abs(default or 0) // step)))
    return _mostly(within(*_span(lo, hi, _USUAL_REACH)), within(*_span(lo, hi, 2**63 // step)))


def real(clues: Clues) -> Any:
    if "multiple_of" in clues.bounds:
        return build("builtins:float", decimal(clues))
    lo, hi = _ends(clues, lambda bound, way, strict: math.nextafter(bound, way * math.inf) if strict else float(bound))
    if lo is not None and hi is not None:
        return {"float": ordered(lo, hi)} | ({"dist": "log"} if hi - lo > _WIDE_FLOATS else {})
    if _WAIT.search(clues.name) and hi is None:
        return {"float": _span(lo or 0.0, None, 0.01)}
    if type(clues.default) in (int, float) and 0 < clues.default < 1e300 and lo is None and hi is None:
        return {"float": [0.0, 1.0 if clues.default < 1 else 10.0 * clues.default]}
    if _SIZE.search(clues.name) and hi is None:
        return {"float": _span(lo or 0.0, None, float(_SIZE_REACH))}
    return _mostly({"float": _span(lo, hi, float(_USUAL_REACH))}, {"float": _span(lo, hi, 1e15), "dist": "log"})


def decimal(clues: Clues) -> Any:
    written = [Decimal(str(clues.bounds[key])) for key in ("gt", "ge", "lt", "le") if key in clues.bounds]
    places = clues.bounds.get("decimal_places")
    if places is None:
        places = max([2, *(1 - e for bound in written if isinstance(e := bound.as_tuple().exponent, int))])
    step = Decimal(str(clues.bounds.get("multiple_of", Decimal(1).scaleb(-places))))
    lo, hi = _steps(clues, Fraction(step))
    if digits := clues.bounds.get("max_digits"):
        most = int((10**digits - 1) * Decimal(1).scaleb(-places) / step)
        lo = -most if lo is None else max(lo, -most)
        hi = most if hi is None else min(hi, most)
    ends = _span(lo, hi, max(100, int(10_000 / step)))
    if "multiple_of" in clues.bounds:
        return build("operator:mul", build("decimal:Decimal", str(step)), {"int": ends})
    return {"decimal": [f"{end * step:f}" for end in ends], "places": places}


def fraction(clues: Clues) -> Any:
    if clues.bounds:
        return build("fractions:Fraction", decimal(clues))
    return build("fractions:Fraction", {"int": [-1000, 1000], "dist": "log"}, {"int": [1, 1000], "dist": "log"})


def _sized(kind: str, clues: Clues, **usual: Any) -> Any:
    whole = clues.length(30 if clues.nested else 200)
    short = [whole[0], min(whole[1], whole[0] + (8 if clues.nested else 20))]
    return {kind: whole} if short == whole and not usual else _mostly({kind: short, **usual}, {kind: whole})


def text(clues: Clues) -> Any:
    if isinstance(pattern := clues.bounds.get("pattern"), str | re.Pattern):
        lengths = clues.bounds.get("min_length", 0), clues.bounds.get("max_length")
        try:
            return {"regex": whole_pattern(pattern, "must_match_whole" not in clues.bounds, *lengths)}
        except re.error as error:
            raise Unusable(f"Python cannot read its pattern: {error}") from None
    if names_a_file(clues.name) and not clues.bounds:
        names = [name for name in clues.examples if "/" not in name]
        like = {"join": ["fuzzed_", {"samples": names, "typos": 0.5}]}
        new = {"choice": [like, file_name()]} if names else file_name()
        return new if clues.hashable else _any_path(clues, True, new)
    if re.search("(^|_)(encoding|charset)$", clues.name) and not clues.bounds:
        return {"choice": ["utf-8", "ascii", "latin-1", "utf-16"]}
    if clues.name == "errors" and clues.default in ("strict", "ignore", "replace"):
        return {"choice": ["strict", "ignore", "replace"]}
    if clues.name in ("char", "character", "fillchar") and not clues.bounds:
        return {"text": [1, 1]}
    free = _sized("text", clues, alphabet="printable")
    if clues.bounds:
        return free
    if re.search("(^|_)regexp?(_pattern)?$", clues.name):
        return {"regex": _PATTERN}
    if isinstance(clues.default, str) and clues.default and _SETTING.search(clues.name):
        return {"choice": list(dict.fromkeys([clues.default, *clues.examples]))}
    if clues.numeric:
        return _mostly({"regex": r"-?[1-9]\d{0,9}(\.\d{1,3})?"}, free)
    return {"choice": [{"samples": list(clues.examples), "typos": 0.5}, free]} if clues.examples else free


def binary(clues: Clues) -> Any:
    if names_a_file(clues.name) and not clues.bounds:
        return build("os:fsencode", file_name())
    return _sized("bytes", clues)


def _calendar(clues: Clues, kind: str, first: Any, last: Any, tick: dt.timedelta) -> Any:
    def inside(bound: Any, direction: int, strict: bool) -> Any:
        if isinstance(bound, dt.datetime):
            if bound.tzinfo:
                bound = bound.astimezone(dt.UTC).replace(tzinfo=None)
            if bound.microsecond:
                bound, strict = bound.replace(microsecond=0), direction > 0
        return bound + tick * direction * strict

    lo, hi = _ends(clues, inside)
    decade = dt.timedelta(days=_DECADE)
    if not lo:
        lo = first if not hi or hi > first else hi - decade
    if not hi:
        hi = last if lo < last else lo + decade
    ends = ordered(lo, hi)
    aware = any(getattr(value, "tzinfo", None) for value in (clues.default, *clues.bounds.values()))
    return {kind: [end.isoformat() for end in ends]} | ({"tz": ["UTC"]} if aware else {})


def date(clues: Clues) -> Any:
    return _calendar(clues, "date", dt.date(1900, 1, 1), dt.date(2100, 12, 31), dt.timedelta(days=1))


def datetime(clues: Clues) -> Any:
    last = dt.datetime(2100, 12, 31, 23, 59, 59)
    return _calendar(clues, "datetime", dt.datetime(1900, 1, 1), last, dt.timedelta(seconds=1))


def time(clues: Clues) -> Any:
    lo, hi = _ends(clues, lambda at, way, strict: at.hour * HOUR + at.minute * 60 + at.second + way * strict)
    ends = ordered(lo or 0, DAY - 1 if hi is None else hi)
    return {"time": [f"{end // HOUR:02}:{end // 60 % 60:02}:{end % 60:02}" for end in ends]}


def timedelta(clues: Clues) -> Any:
    seconds = {key: value.total_seconds() for key, value in clues.bounds.items() if isinstance(value, dt.timedelta)}
    lo, hi = _steps(Clues(bounds=seconds), Fraction(1))
    usual, rare = ({"timedelta": _span(lo, hi, days * DAY)} for days in (2, _DECADE))
    return usual if usual == rare else _mostly(usual, rare)


def anything(hashable: bool) -> Any:
    """The spec for a value of which nothing is known: simple values of several types."""

    def simple() -> list[Any]:
        return [None, {"bool": 0.5}, {"int": [-1000, 1000], "dist": "log"}, {"float": [-1e3, 1e3]}, {"text": [0, 10]}]

    if hashable:
        return {"choice": simple()}
    items = {"list": {"choice": simple()}, "length": [0, 4]}
    return {"choice": [*simple(), items, {"map": [{"text": [0, 5]}, {"choice": simple()}], "length": [0, 4]}]}


def _zone(_: Clues) -> Any:
    return build("datetime:timezone", {"timedelta": [-12 * HOUR, 14 * HOUR]})


def _path(kind: str) -> Callable[[Clues], Any]:
    return lambda clues: build(f"pathlib:{kind}", file_name()) if "Pure" in kind else _any_path(clues)


def address(version: int) -> Any:
    return build(f"ipaddress:IPv{version}Address", {"bits": 32 if version == 4 else 128})


def network(version: int, kind: str = "Network") -> Any:
    bits = 32 if version == 4 else 128
    both = {"tuple": [{"bits": bits}, {"int": [bits - 16, bits]}]}  # small, since the target may list its addresses
    return build(f"ipaddress:IPv{version}{kind}", both, *[False] * (kind == "Network"))


def _text_file(_: Clues) -> Any:
    return build("io:StringIO", text(Clues()))


def _binary_file(_: Clues) -> Any:
    return build("io:BytesIO", binary(Clues()))


# By top-level module and class name, so that none of these modules needs importing.
SCALARS: dict[str, Callable[[Clues], Any]] = {
    "builtins.bool": lambda _: {"bool": 0.5},
    "builtins.bytearray": lambda clues: build("builtins:bytearray", binary(clues)),
    "builtins.bytes": binary,
    "builtins.complex": lambda _: build("builtins:complex", real(Clues()), real(Clues())),
    "builtins.float": real,
    "builtins.int": integer,
    "builtins.memoryview": lambda clues: build("builtins:memoryview", binary(clues)),
    "builtins.range": lambda _: build("builtins:range", {"int": [-10, 10]}, {"int": [-10, 100]}),
    "builtins.slice": lambda _: build("builtins:slice", {"int": [-10, 10]}, {"int": [-10, 100]}),
    "builtins.str": text,
    "collections.Buffer": binary,
    "collections.ByteString": binary,
    "datetime.date": date,
    "datetime.datetime": datetime,
    "datetime.time": time,
    "datetime.timedelta": timedelta,
    "datetime.timezone": _zone,
    "datetime.tzinfo": _zone,
    "decimal.Decimal": decimal,
    "fractions.Fraction": fraction,
    "io.BufferedIOBase": _binary_file,
    "io.BufferedReader": lambda clues: build("io:BufferedReader", _binary_file(clues)),
    "io.BytesIO": _binary_file,
    "io.IOBase": _binary_file,
    "io.StringIO": _text_file,
    "io.TextIOBase": _text_file,
    "io.TextIOWrapper": lambda _: build(
        "io:TextIOWrapper",
        build("io:BytesIO", build("builtins:str.encode", text(Clues()), "utf-8", "replace")),
        "utf-8",
    ),
    "ipaddress.IPv4Address": lambda _: address(4),
    "ipaddress.IPv4Network": lambda _: network(4),
    "ipaddress.IPv6Address": lambda _: address(6),
    "ipaddress.IPv6Network": lambda _: network(6),
    "numbers.Complex": real,
    "numbers.Integral": integer,
    "numbers.Number": real,
    "numbers.Rational": fraction,
    "numbers.Real": real,
    "os.PathLike": _path("Path"),
    **{
        f"pathlib.{kind}": _path(kind) for kind in ("Path", "PosixPath", "PurePath", "PurePosixPath", "PureWindowsPath")
    },
    "re.Pattern": lambda _: build("re:compile", {"regex": _PATTERN}),
    "typing.BinaryIO": _binary_file,
    "typing.Buffer": binary,
    "typing.IO": _text_file,
    "typing.SupportsFloat": real,
    "typing.SupportsIndex": integer,
    "typing.SupportsInt": integer,
    "typing.TextIO": _text_file,
    "uuid.UUID": lambda _: build("uuid:UUID", {"regex": "[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}"}),
    "zoneinfo.ZoneInfo": lambda _: build("zoneinfo:ZoneInfo", {"choice": ["UTC", "America/New_York", "Asia/Kolkata"]}),
}
