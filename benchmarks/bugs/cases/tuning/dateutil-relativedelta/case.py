from calendar import monthrange
from datetime import datetime, timedelta

from dateutil.relativedelta import relativedelta, weekdays


def addition_follows_calendar(
    start: datetime, years: int, months: int, day: int | None, offset: dict[str, int], weekday: tuple[int, int] | None
) -> None:
    """Addition follows the documented order, and the difference of two moments leads from one to the other."""
    year, month = divmod((start.year + years) * 12 + start.month - 1 + months, 12)
    expected = start.replace(year, month + 1, min(day or start.day, monthrange(year, month + 1)[1]))
    expected += timedelta(**offset)
    wanted = None
    if weekday:
        index, nth = weekday
        wanted, sign = weekdays[index](nth), 1 if nth > 0 else -1
        expected += timedelta(sign * (sign * (index - expected.weekday()) % 7 + 7 * (abs(nth) - 1)))
    delta = relativedelta(years=years, months=months, day=day, weekday=wanted, **offset)
    assert start + delta == expected, (delta, expected)
    assert start + delta.normalized() == expected, delta
    assert start - (-delta) == expected, delta
    assert start + relativedelta(expected, start) == expected, expected
    assert expected + relativedelta(start, expected) == start, expected
