from datetime import date

from convertdate import armenian, coptic, hebrew, indian_civil, islamic, iso, julian, mayan, ordinal

CALENDARS = {
    module.__name__.rpartition(".")[2]: module
    for module in (armenian, coptic, hebrew, indian_civil, islamic, iso, julian, mayan, ordinal)
}


def date_converts_back(calendar: str, day: date) -> None:
    """A Gregorian date survives conversion to another calendar and back."""
    module = CALENDARS[calendar]
    gregorian = (day.year, day.month, day.day)
    converted = module.from_gregorian(*gregorian)
    assert tuple(module.to_gregorian(*converted)) == gregorian, converted
