import parsedatetime

CALENDAR = parsedatetime.Calendar()


def parse(text):
    return CALENDAR.parse(text, (2020, 1, 15, 12, 0, 0, 2, 15, 0))
