import re
from datetime import timedelta

from humanfriendly import format_timespan, parse_timespan


def timespan_reads_back(seconds: int | float, detailed: bool, max_units: int, as_timedelta: bool) -> None:
    """The parts of a formatted timespan add up to it, to within the last unit shown."""
    text = format_timespan(timedelta(seconds=seconds) if as_timedelta else seconds, detailed, max_units)
    parts = re.split(", | and ", text)
    total = sum(map(parse_timespan, parts))
    slack = 0.011
    if not detailed:
        assert len(parts) <= max_units, text
        if len(parts) == max_units:
            slack += parse_timespan("1 " + parts[-1].split()[-1])
    assert abs(total - seconds) <= slack, (text, total)
