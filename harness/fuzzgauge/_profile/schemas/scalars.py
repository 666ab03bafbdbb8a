"""The specs of a schema's numbers and strings, as a profile would give them."""

from __future__ import annotations

import math
import re
from typing import Any

from ..._values.spec import DrawError
from ..._values.text.regex import Regex, whole_pattern
from .bundling import Unsupported

Schema = dict[str, Any]
_FAR, _NEAR, _FEW = 2**64, 1000, 12  # how far numbers reach where nothing is said: at most, usually, and often
_USUAL_LENGTH, _LONGEST = 30, 5000
_WIDTHS = {"int32": 2**31, "int64": 2**63}
_LABEL = "[a-z][a-z0-9]{0,8}"
_BYTE = "(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])"
# No drawn name or address belongs to a real host.
_HOST = rf"{_LABEL}\.example\.(com|org)"
_URI = {"regex": rf"https?://{_LABEL}\.invalid(/[a-z0-9._-]{{0,8}}){{0,3}}(\?[a-z]=[a-z0-9]{{0,4}})?"}
_ZONES = ["+00:00", "+02:00", "-09:30"]


def _moments(kind: str, usual: list[str], whole: list[str], **options: Any) -> Any:
    return {"choice": [{kind: ends, "as": "text", **options} for ends in (usual, whole)], "weights": [4, 1]}


FORMATS: dict[str, Any] = {
    "date": _moments("date", ["1990-01-01", "2040-12-31"], ["0001-01-01", "9999-12-31"]),
    "date-time": _moments(
        "datetime",
        ["1990-01-01 00:00:00", "2040-12-31 23:59:59"],
        ["0001-01-02 00:00:00", "9999-12-30 23:59:59"],
        tz=_ZONES,
    ),
    "time": {"time": ["00:00:00", "23:59:59"], "tz": _ZONES, "as": "text"},
    "duration": {"regex": r"P([0-9]{1,3}D(T[0-9]{1,2}H)?|T[0-9]{1,5}[HMS])"},
    "uuid": {"regex": "[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}"},
    "email": {"regex": rf"{_LABEL}([.+_-]{_LABEL})?@{_HOST}"},
    "hostname": {"regex": rf"{_LABEL}\.invalid"},
    **dict.fromkeys(("uri", "url", "iri", "uri-reference", "iri-reference"), _URI),
    "ipv4": {"regex": rf"(192\.0\.2|198\.51\.100|203\.0\.113)\.{_BYTE}"},
    "ipv6": {"regex": "2001:db8:(:[0-9a-f]{1,4}){1,4}"},
    "byte": {"regex": "([A-Za-z0-9+/]{4}){0,8}([A-Za-z0-9+/]{3}=|[A-Za-z0-9+/]{2}==)?"},
    "json-pointer": {"regex": "(/([a-z0-9]|~[01]){0,6}){0,3}"},
}
FORMATS |= {"uuid4": FORMATS["uuid"], "idn-email": FORMATS["email"], "idn-hostname": FORMATS["hostname"]}
PLAIN_FORMATS = ("password", "binary", "")


class Empty(Exception):
    """No value fits the schema."""


def mixed(options: list[Any], weights: list[float] | None = None) -> Any:
    if not options:
        raise Empty
    return options[0] if len(options) == 1 else {"choice": options} | ({"weights": weights} if weights else {})


def _spread(kind: str, low: Any, high: Any, step: int = 1) -> Any:
    """Mostly small numbers, since those are the ids and counts that exist."""
    if low > high:
        raise Empty
    centre, options = min(high, max(low, 0)), list[dict[str, Any]]()
    for below, above in (0, _FEW), (_NEAR, _NEAR):
        below = below or _FEW * (centre == high)
        options.append({kind: [max(low, centre - below * step), min(high, centre + above * step)]})
    options.append({kind: [low, high]} | ({"dist": "log"} if high - low > 2 * _NEAR * step and step == 1 else {}))
    options = [each | ({"step": step} if step > 1 else {}) for each in options]
    different = [each for place, each in enumerate(options) if each not in options[:place]]
    return mixed(different, [2.0, 1.0, 1.0][: len(different)])


def integers(schema: Schema) -> Any:
    far = _WIDTHS.get(schema.get("format", ""), _FAR)
    lows = [math.ceil(schema[key]) for key in ["minimum"] if key in schema]
    lows += [math.floor(schema[key]) + 1 for key in ["exclusiveMinimum"] if key in schema]
    highs = [math.floor(schema[key]) for key in ["maximum"] if key in schema]
    highs += [math.ceil(schema[key]) - 1 for key in ["exclusiveMaximum"] if key in schema]
    low, high = max(lows, default=min([0, *highs]) - far), min(highs, default=max([0, *lows]) + far - 1)
    if schema.get("format") in _WIDTHS:
        low, high = max(low, -far), min(high, far - 1)
    step = int(multiple) if float(multiple := schema.get("multipleOf", 1)).is_integer() else 1
    return _spread("int", -(-low // step) * step, high // step * step, step)


def numbers(schema: Schema) -> Any:
    lows = [float(schema[key]) for key in ["minimum"] if key in schema]
    lows += [math.nextafter(schema[key], math.inf) for key in ["exclusiveMinimum"] if key in schema]
    highs = [float(schema[key]) for key in ["maximum"] if key in schema]
    highs += [math.nextafter(schema[key], -math.inf) for key in ["exclusiveMaximum"] if key in schema]
    low, high = max(lows, default=-1e300), min(highs, default=1e300)
    if "multipleOf" not in schema:
        return _spread("float", low, high)
    if float(step := schema["multipleOf"]).is_integer():
        return integers(schema)
    first = math.ceil(min(high - 200 * step, max(low, 0)) / step)
    multiples = [value for n in range(first, first + 400) if low <= (value := round(n * step, 12)) <= high]
    return mixed([{"samples": multiples}] * bool(multiples))


def matches(pattern: str, is_search: bool = False, shortest: int = 0, longest: int | None = None) -> Any:
    try:
        Regex(whole := whole_pattern(pattern, is_search, shortest, longest))
    except (re.error, DrawError, ValueError, OverflowError, TypeError) as error:
        raise Unsupported(f"the pattern `{pattern}` is not supported: {error}") from None
    return {"regex": whole}


def strings(schema: Schema) -> Any:
    shortest = int(schema.get("minLength", 0))
    longest = min(int(schema.get("maxLength", shortest + 10 * _USUAL_LENGTH)), shortest + _LONGEST)
    if shortest > longest:
        raise Empty
    if "pattern" in schema:
        return matches(schema["pattern"], True, shortest, longest if "maxLength" in schema else None)
    usual = {"text": [shortest, min(longest, shortest + _USUAL_LENGTH)], "alphabet": "printable"}
    return FORMATS.get(schema.get("format", "")) or mixed([usual, {"text": [shortest, longest]}], [4, 1])
