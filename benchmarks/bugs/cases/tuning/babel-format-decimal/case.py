from decimal import Decimal

from babel.numbers import format_decimal, parse_decimal

PLACES = {None: 3, "#,##0": 0, "#,##0.00": 2, "0.####": 4, "#,##,##0.0": 1, "000.000000": 6}


def formatted_number_parses_back(
    digits: int, exponent: int, locale: str, pattern: str | None, quantize: bool, group: bool
) -> None:
    """Parsing a formatted number gives the number, rounded to the pattern's places if asked."""
    number = Decimal(digits).scaleb(exponent)
    text = format_decimal(number, pattern, locale, decimal_quantization=quantize, group_separator=group)
    expected = round(number, PLACES[pattern]) if quantize else number
    assert parse_decimal(text, locale) == expected, (text, expected)
