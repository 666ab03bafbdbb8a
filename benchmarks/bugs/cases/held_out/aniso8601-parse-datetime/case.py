from datetime import datetime, timedelta

from aniso8601 import parse_datetime


def _date(moment: datetime, form: str) -> list[str]:
    if form == "week":
        year, week, day = moment.isocalendar()
        return [f"{year:04}", f"W{week:02}", str(day)]
    if form == "ordinal":
        return [f"{moment.year:04}", f"{moment.timetuple().tm_yday:03}"]
    return moment.date().isoformat().split("-")


def timestamp_reads_back(
    moment: datetime,
    microsecond: int,
    offset_minutes: int | None,
    date_form: str,
    fields: int,
    decimals: int,
    basic: bool,
) -> None:
    """A moment written in any ISO 8601 form parses to that moment and offset."""
    dash, colon = ("", "") if basic else ("-", ":")
    clock = [moment.hour, moment.minute, moment.second][:fields]
    text = dash.join(_date(moment, date_form)) + "T" + colon.join(f"{part:02}" for part in clock)
    expected = datetime(moment.year, moment.month, moment.day, *clock)
    if fields == 3 and decimals:
        digits = f"{microsecond:06}"[:decimals]
        text += "." + digits
        expected = expected.replace(microsecond=int(digits.ljust(6, "0")))
    if offset_minutes == 0:
        text += "Z"
    elif offset_minutes is not None:
        hours, minutes = divmod(abs(offset_minutes), 60)
        text += f"{'-' if offset_minutes < 0 else '+'}{hours:02}{colon}{minutes:02}"
    parsed = parse_datetime(text)
    assert parsed.replace(tzinfo=None) == expected, (text, parsed)
    assert parsed.utcoffset() == (None if offset_minutes is None else timedelta(minutes=offset_minutes)), text
