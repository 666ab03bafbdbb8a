from babel import dates, numbers


def parse(text):
    if "#" in text:
        return numbers.format_decimal(1234.5, text, locale="en")
    return dates.parse_time(text, locale="en") if ":" in text else dates.parse_date(text, locale="en")
