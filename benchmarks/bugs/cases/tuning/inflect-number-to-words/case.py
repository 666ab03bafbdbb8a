import re

import inflect

ENGINE = inflect.engine()
UNITS = "zero one two three four five six seven eight nine"
TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
POWERS = "thousand million billion trillion quadrillion quintillion sextillion septillion octillion nonillion decillion"
SMALL = {word: n for n, word in enumerate(f"{UNITS} {TEENS}".split())}
SMALL |= {word: 10 * n for n, word in enumerate(TENS.split(), 2)}
LARGE = {word: 1000**n for n, word in enumerate(POWERS.split(), 1)}


def _read(words: list[str]) -> int:
    total = part = 0
    for word in words:
        if word == "hundred":
            part *= 100
        elif word in LARGE:
            total, part = total + part * LARGE[word], 0
        elif word not in ("and", "minus"):
            assert word in SMALL, words
            part += SMALL[word]
    return total + part


def words_read_back(whole: int, fraction: str, as_text: bool, andword: str, group: int) -> None:
    """The words spell the number: as a whole, or digit by digit with group=1. Other groups must not raise."""
    number = f"{whole}.{fraction}" if fraction else str(whole) if as_text else whole
    text = ENGINE.number_to_words(number, andword=andword, group=group)
    assert text.startswith("minus") == (whole < 0), text
    before, _, after = (re.findall("[a-z]+", part) for part in text.removeprefix("minus").partition("point"))
    if group == 0:
        assert before and _read(before) == abs(whole), text
    if group == 1:
        assert [SMALL.get(word) for word in before] == [int(digit) for digit in str(abs(whole))], text
    if group <= 1:
        assert [SMALL.get(word) for word in after] == [int(digit) for digit in fraction], text
