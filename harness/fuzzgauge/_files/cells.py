"""Numbers and dates as people write them.

Each `read_` function returns every possible reading of a text, keyed by the convention that it assumes: "." or "," as
the decimal mark, "day" or "month" first, or ANY. An empty result means no such value; two readings, an ambiguous one.
"""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time

ANY = ""
LONGEST_NUMBER = 4000  # characters; Python refuses to convert much more to an int

_WORDS = {
    True: "true t yes y on 1 1.0 wahr ja vrai oui verdadero sí si vero verdadeiro sim waar",
    False: "false f no n off 0 0.0 falsch nein faux non falso não onwaar nee",
}
TRUTHS = {word: truth for truth, words in _WORDS.items() for word in words.split()}

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": None, "\ufeff": None, "\u200e": None, "\u200f": None})
_NUMBER = re.compile(r"([-+]?) ?[$€£¥₹]? ?([-+]?)([\d.,][\d.,' _]*?)([eE][-+]?\d{1,4})? ?(%|[$€£¥₹]?)(-?)")
# By decimal mark. The whole part is plain, in thousands (1,234,567) or grouped the Indian way (12,34,567).
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{group}' _])\d{{3}}(?:\2\d{{3}})*|[1-9]\d?(?:{re.escape(group)}\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}](\d*))?"
    )
    for mark, group in (".,", ",.")
}

_MONTHS = "january february march april may june july august september october november december"
_MONTH = {name[:size]: i for i, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_CLOCK = re.compile(
    r"(?i)(?:T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(Z|UTC|GMT)?([-+]\d\d(?::?\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.]|年) ?(\d\d?)(?:[-/.]|月) ?(\d\d?)[.日]?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NAMED = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]+)\.?,?[-/ ]?(?P<year>\d{4})"),
    re.compile(r"(?P<month>[a-z]+)\.?[-/ ](?P<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(?P<year>\d{4})"),
)


def plain(text: str) -> str:
    """Without padding, typographic forms, or the marks that make a spreadsheet keep a cell as text."""
    if not text.isascii():
        # Not NFKC throughout, which would turn 10² into 102.
        text = "".join(unicodedata.normalize("NFKC", c) if "！" <= c <= "～" else c for c in text.translate(_SIGNS))
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def read_number(text: str) -> dict[str, int | float]:
    text = plain(text)
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    parts = _NUMBER.fullmatch(text) if len(text) < LONGEST_NUMBER else None
    if not parts:
        if text.lower().lstrip("+-") in ("inf", "infinity", "nan") and text[1] not in "+-":
            return {ANY: float(text)}
        return {ANY: int(text, 16)} if re.fullmatch(r"[-+]?0[xX][0-9a-fA-F]+", text) else {}
    sign, digits, exponent, percent = parts[1] + parts[2] + parts[6], parts[3], parts[4], parts[5] == "%"
    readings: dict[str, int | float] = {}
    for mark, pattern in _DIGITS.items():
        split = pattern.fullmatch(digits)
        if not split or len(sign) > 1:
            continue
        has_digits, is_grouped = split[1] or split[3], split[2]
        if not has_digits or (exponent and is_grouped):
            continue
        whole = sign + (re.sub(r"\D", "", split[1]) or "0")
        if split[3] is None and not exponent and not percent:
            readings[mark] = int(whole)
        else:
            power = int(exponent[1:]) if exponent else 0
            if percent:
                power -= 2
            readings[mark] = float(f"{whole}.{split[3] or 0}e{power}")
    return {ANY: readings["."]} if readings and "." not in digits and "," not in digits else readings


def read_moment(text: str) -> dict[str, date]:
    """The readings of a date, which is a datetime if the text has a time of day."""
    text = plain(text)
    clock = _CLOCK.search(text)
    readings: dict[str, date] = {}
    for order, (year, month, day) in _days(text[: clock.start()] if clock else text).items():
        with suppress(ValueError):
            found = date(int(year), int(month), int(day))
            readings[order] = datetime.combine(found, _time(clock)) if clock else found
    if len(readings) == 2 and readings["day"] == readings["month"]:
        return {ANY: readings["day"]}
    if not readings:
        for kind in (date, datetime):
            with suppress(ValueError):
                return {ANY: kind.fromisoformat(text)}
    return readings


def _days(text: str) -> dict[str, tuple[str, str | int, str]]:
    text = _WEEKDAY.sub("", text.lower())
    if parts := _YEAR_FIRST.fullmatch(text):
        return {ANY: (parts[1], parts[2], parts[3])}
    if parts := _YEAR_LAST.fullmatch(text):
        if parts[2] == "." and int(parts[3]) <= 12:  # wherever dates are written with dots, the day is first
            return {"day": (parts[4], parts[3], parts[1])}
        return {"day": (parts[4], parts[3], parts[1]), "month": (parts[4], parts[1], parts[3])}
    for pattern in _NAMED:
        if (parts := pattern.fullmatch(text)) and parts["month"] in _MONTH:
            return {ANY: (parts["year"], _MONTH[parts["month"]], parts["day"])}
    return {}


def _time(clock: re.Match[str]) -> time:
    hour, minute, second, fraction, half, utc, offset = clock.groups("")
    if half and int(hour) > 12:
        raise ValueError(hour)
    hours = int(hour)
    if half:  # 12 a.m. is 0, and 12 p.m. is 12
        hours = hours % 12 + (12 if half.lower() == "p" else 0)
    return time.fromisoformat(f"{hours:02}:{minute}:{second or '00'}{fraction}{offset or ('Z' if utc else '')}")
