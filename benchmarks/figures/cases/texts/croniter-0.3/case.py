import datetime

from croniter import croniter


def next_time(text):
    return croniter(text, datetime.datetime(2020, 1, 15)).get_next()
