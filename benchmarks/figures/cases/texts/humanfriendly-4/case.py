import humanfriendly


def parse(text):
    if text.endswith("B"):
        return humanfriendly.format_size(humanfriendly.parse_size(text))
    return humanfriendly.parse_date(text) if "-" in text else humanfriendly.parse_timespan(text)
