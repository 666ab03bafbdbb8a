"""How numbers and users' text are written in any message or report."""

from __future__ import annotations

import math

PERCENT_FROM = 0.01  # a rate below this is written as "1 in N", and not as a percentage


def visible(text: str, keep: str = "") -> str:
    """The text with every character that cannot be shown escaped, apart from those in `keep`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def counted(n: int, noun: str) -> str:
    """Such as "1 test" or "2,000 tests"."""
    return f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s"


def some_of(names: list[str], most: int) -> str:
    """Such as "a, b and 3 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def rough(number: float) -> str:
    """The number to two significant digits, with an exponent if it is very small or very large."""
    if not 1e-3 <= abs(number) < 1e9:
        return f"{number:.2g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    magnitude = math.floor(math.log10(abs(number)))
    rounded = round(number, 1 - magnitude)
    return f"{rounded:,.0f}" if abs(rounded) >= 10 else f"{rounded:g}"


def rough_percent(share: float) -> str:
    return f"{rough(100 * share)}%"


def rate(number: float) -> str:
    """A failure rate, such as "2.5%" or "1 in 500"."""
    if number >= PERCENT_FROM:
        return rough_percent(number)
    return f"1 in {rough(1 / number)}" if number else "0"
