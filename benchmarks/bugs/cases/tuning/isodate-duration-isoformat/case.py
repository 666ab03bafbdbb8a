from datetime import timedelta

from isodate import Duration, duration_isoformat, parse_duration


def _parts(duration: Duration | timedelta) -> tuple[int, timedelta]:
    if isinstance(duration, timedelta):
        return 0, duration
    return duration.years * 12 + duration.months, duration.tdelta


def duration_round_trips(years: int, months: int, days: int, seconds: int, microseconds: int, negative: bool) -> None:
    """A formatted duration parses back to the same months and the same exact time."""
    exact = {"days": days, "seconds": seconds, "microseconds": microseconds}
    duration = Duration(years=years, months=months, **exact) if years or months else timedelta(**exact)
    if negative:
        duration = -duration
    text = duration_isoformat(duration)
    assert _parts(parse_duration(text)) == _parts(duration), text
