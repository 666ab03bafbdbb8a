from fractions import Fraction

import humanize

NAMES = "thousand million billion trillion quadrillion quintillion sextillion septillion octillion nonillion decillion"
SCALES = {name: 1000**n for n, name in enumerate(NAMES.split(), 1)} | {"": 1, "googol": 10**100}


def words_keep_value(value: int, places: int, as_text: bool) -> None:
    """The figure times its word is the value, to within the last place shown."""
    text = humanize.intword(str(value) if as_text else value, f"%.{places}f")
    figure, _, word = text.partition(" ")
    assert word in SCALES, text
    scale = SCALES[word]
    slack = Fraction(scale, 2 * 10**places) + Fraction(abs(value), 10**14)  # Rounding, and float precision.
    assert abs(Fraction(figure) * scale - value) <= slack, text
    assert word or not 10**6 <= value < 10**36, text
