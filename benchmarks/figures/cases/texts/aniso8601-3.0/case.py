import aniso8601


def parse(text):
    if text.startswith("R"):
        return next(aniso8601.parse_repeating_interval(text), None)
    if "/" in text:
        return aniso8601.parse_interval(text)
    return aniso8601.parse_duration(text) if text.startswith("P") else aniso8601.parse_datetime(text)
