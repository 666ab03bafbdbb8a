from datetime import datetime, timedelta

import arrow


def span_holds_moment(utc: datetime, microsecond: int, zone: str, frame: str, count: int) -> None:
    """On the local clock, a span holds its moment and is as long as `count` frames."""
    moment = arrow.Arrow.fromdatetime(utc.replace(microsecond=microsecond)).to(zone)
    start, end = moment.span(frame, count=count)
    assert start.naive <= moment.naive <= end.naive, (start, moment, end)
    assert start.naive == moment.floor(frame).naive, start
    if frame == "week":
        assert start.isoweekday() == 1, start
    if start.utcoffset() != end.shift(days=1).utcoffset() or start.utcoffset() != end.utcoffset():
        return  # A change of offset may lengthen or shorten the span.
    after = end.naive + timedelta(microseconds=1)
    if months := {"year": 12, "quarter": 3, "month": 1}.get(frame):
        assert start.day == after.day == 1, (start, end)
        assert (after.year - start.year) * 12 + after.month - start.month == months * count, (start, end)
    else:
        assert after - start.naive == timedelta(**{f"{frame}s": count}), (start, end)
