"""A spec, as a profile gives it, that holds some recorded values and draws others like them."""

from __future__ import annotations

import datetime as dt
import math
import re
import statistics
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from .._values.recipes import OMITTED, Built
from .._values.spec import describe_value

_FEW, _SAMPLES = 8, 20
_RUN = re.compile(r"([0-9]+)|([a-z]+)|([A-Z]+)|(.)", re.DOTALL)
_ORDERED = (int, float, Decimal, dt.date, dt.datetime, dt.time, dt.timedelta)


def _mixed(parts: Sequence[tuple[Any, int]]) -> Any:
    """Specs with their weights."""
    if len(parts) == 1:
        return parts[0][0]
    weights = [weight for _, weight in parts]
    return {"choice": [spec for spec, _ in parts]} | ({"weights": weights} if len(set(weights)) > 1 else {})


def _sort(value: Any) -> Any:
    """Values of one sort go into one spec."""
    if type(value) is Built:
        return value.factory, value.names, len(value.args)
    if type(value) is tuple:
        return tuple, len(value)
    if type(value) in (float, Decimal) and not math.isfinite(value):
        return repr(value)
    return type(value), str(getattr(value, "tzinfo", ""))


def generalise(values: Sequence[Any]) -> Any:
    sorts: dict[Any, list[Any]] = {}
    for value in values:
        sorts.setdefault(_sort(value), []).append(value)
    return _mixed([(_of_one_sort(own), len(own)) for own in sorted(sorts.values(), key=len, reverse=True)])


def _constant(value: Any) -> Any:
    if getattr(value, "tzinfo", None):
        return _range([value])
    if type(value) is Decimal and not value.is_finite():
        return {"build": "decimal:Decimal", "args": [str(value)]}
    return describe_value(value) if type(value) is not complex else {"build": "builtins:complex", "args": [str(value)]}


def _lengths(values: Sequence[Any]) -> list[int]:
    return [min(map(len, values)), max(map(len, values))]


def _of_one_sort(values: list[Any]) -> Any:
    first = values[0]
    kind = type(first)
    if kind is Built:
        args = [generalise(column) for column in zip(*(value.args for value in values))]
        return {"build": first.factory, "args": dict(zip(first.names, args)) if first.names else args}
    if kind is tuple:
        return {"tuple": [generalise(column) for column in zip(*values)]}
    if kind in (list, set, dict):
        return _container(values) if any(values) else describe_value(first)
    counts = Counter(values)
    if len(counts) == 1 or not isinstance(_sort(first), tuple):
        return _constant(first)
    if kind is bool:
        return {"bool": round(counts[True] / len(values), 4)}
    # Few values, each seen often, are probably all that there are.
    if len(counts) <= _FEW and (len(values) >= 3 * len(counts) or kind is str) and len(repr(counts)) < 2000:
        return _mixed([(_constant(value), n) for value, n in counts.most_common()])
    if kind in _ORDERED:
        return _mixed([(_range(piece), len(piece)) for piece in _pieces(sorted(values))])
    if kind is bytes:
        return {"bytes": _lengths(values)}
    return _text(values, counts) if kind is str else _mixed([(_constant(v), n) for v, n in counts.most_common(_FEW)])


def _container(values: list[Any]) -> Any:
    items = [item for value in values for item in value]
    if type(values[0]) is not dict:
        return {type(values[0]).__name__: generalise(items), "length": _lengths(values)}
    keys = dict.fromkeys(items)
    if len(keys) > 20 or not all(type(key) is str for key in keys):
        pair = [generalise(items), generalise([item for value in values for item in value.values()])]
        return {"map": pair, "length": _lengths(values)}
    return {"dict": {key: generalise([value.get(key, OMITTED) for value in values]) for key in keys}}


def _pieces(ordered: list[Any]) -> list[list[Any]]:
    """Split at a gap far too wide for chance, such as that between large negative and large positive numbers."""
    if len(ordered) < 20 or type(ordered[0]) not in (int, float):
        return [ordered]
    gap, place = max((b - a, i) for i, (a, b) in enumerate(pairwise(ordered[4:-4]), 5))
    wide = gap > 2 and gap * 4 > ordered[-5] - ordered[4] and gap * len(ordered) > 10 * (ordered[-5] - ordered[4])
    return [ordered[:place], ordered[place:]] if wide else [ordered]


def _range(ordered: list[Any]) -> Any:
    lo, hi = ordered[0], ordered[-1]
    kind = type(lo)
    if kind is dt.timedelta:
        return {"timedelta": [math.floor(lo.total_seconds()), math.ceil(hi.total_seconds())]}
    if kind in (dt.date, dt.datetime, dt.time):
        if kind is dt.date:
            return {"date": [str(lo), str(hi)]}
        clocks = [value.replace(tzinfo=None, microsecond=0) for value in ordered]
        zone = {"tz": [str(lo.tzinfo).removeprefix("UTC") or "UTC"]} if lo.tzinfo else {}
        return {kind.__name__: [str(min(clocks)), str(max(clocks))], **zone}
    skewed = lo >= 0 and hi > 100 and statistics.median_low(ordered) - lo < (hi - lo) // 5
    shape = {"dist": "log"} if skewed else {}
    if kind is Decimal:
        places = max(0, *(-value.as_tuple().exponent for value in ordered))
        return {"decimal": [f"{lo:f}", f"{hi:f}"], "places": places, **shape}
    step = math.gcd(*(value - lo for value in ordered)) if kind is int and len(set(ordered)) > _FEW else 1
    return {kind.__name__: [lo, hi], **shape} | ({"step": step} if step > 1 else {})


def _patterns(texts: Sequence[str]) -> list[tuple[Any, int]]:
    """One regular expression for each sequence of digits, letters and marks."""
    forms: dict[tuple[str, ...], list[list[str]]] = {}
    for text in texts:
        runs = list(_RUN.finditer(text))
        form = tuple((r"\d", "[a-z]", "[A-Z]", re.escape(run[0]))[(run.lastindex or 1) - 1] for run in runs)
        forms.setdefault(form, []).append([run[0] for run in runs])

    def piece(chars: str, runs: Sequence[str]) -> str:
        if len(runs) > 5 and len(set(runs)) == 1:
            return re.escape(runs[0])
        least, most = _lengths(runs)
        if most == 1:
            return chars
        return chars + (f"{{{most}}}" if least == most else f"{{{least},{most}}}")

    return [({"regex": "".join(map(piece, form, zip(*rows)))}, len(rows)) for form, rows in forms.items()]


def _text(texts: list[str], counts: Counter[str]) -> Any:
    """Mostly the recorded strings, since made-up ones seldom take the same path."""
    lengths = _lengths(texts)
    patterns = _patterns(texts) if lengths[1] <= 60 else []
    plain = all(text.isascii() and text.isprintable() for text in counts)
    like = (
        _mixed(patterns) if 0 < len(patterns) <= 4 else {"text": lengths} | ({"alphabet": "printable"} if plain else {})
    )
    samples = [text for text in texts if len(text) <= 500][:_SAMPLES]
    return _mixed([({"samples": samples}, 9), (like, 1)]) if samples else like
