"""Changes to a string by character, token, run of digits and line.

The caller checks that the result is in its space.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import TypeVar

from .dice import Dice
from .spec import STACKING_CHANCE

S = TypeVar("S", str, bytes, list[object])

PUNCTUATION = " \n\t.,:;-+_'\"\\/()[]{}<>=#*%&|!?@$^~`"
PRINTABLE = "".join(map(chr, range(32, 127)))
_PRINTABLE_COUNT = len(PRINTABLE)
# Characters on which str methods, regular expressions and encodings disagree with ASCII habits.
AWKWARD = (
    "\0\r\t\n\x0b\x0c\x1b\x1c\x7f\x80\x85\xa0\xad\xb2\xbd\xdf\xe9\xff\u0130\u0131\u017f\u0301\u0663\u200b\u200d"
    "\u2028\u202e\u212a\u2167\u2212\u2460\u3000\u4e2d\ud7ff\ufb01\ufeff\uff11\ufffd\uffff\U0001f600\U0010ffff"
)
# Spellings of numbers that parsers get wrong.
NUMBERS = (
    *("0", "1", "00", "01", "-1", "-0", "+1", "0.0", "1.", ".5", "1e9", "1e999", "1e-999", "0x1", "1_0", "nan", "inf"),
    *(str(2**bits + by) for bits in (7, 8, 15, 16, 31, 32, 53, 63, 64) for by in (-1, 0)),
    *("9" * n for n in (3, 4, 5, 7, 10, 20, 30)),
    *("1" + "0" * n for n in (2, 3, 4, 9, 30)),
)
# Where calendars, clocks and percentages turn over.
TURNS = (0, 1, 2, 7, 8, 9, 10, 11, 12, 13, 23, 24, 25, 28, 29, 30, 31, 32, 52, 53, 54, 59, 60, 61, 99, 100, 365, 366)
# What a character is replaced with. Repeats are weights, and the empty string deletes.
_CHARACTERS = (*PUNCTUATION * 4, *PRINTABLE, *AWKWARD, *[""] * 80)
_BRACKETS = ("()", "[]", "{}", "<>", '""', "''")
DIGITS = re.compile(r"[0-9]+")
TOKEN = re.compile(r"[^\W\d]+|\d+|\s+|.", re.DOTALL)
_QUOTED = re.compile(r"""\([^()]*\)|\[[^][]*\]|\{[^{}]*\}|"[^"\n]*"|'[^'\n]*'""")

MOST_SLIPS = 3  # in one mistyped text
_CUT_SHORT_CHANCE = 0.15  # that a mistyped text is cut short instead
_LONGER_RUN_CHANCE = 0.4  # that a run of tokens goes on
_OTHER_DONOR_CHANCE = 0.7  # that a fragment comes from another kept input, not from the text itself
_LONGEST_COUNTED_DIGITS = 100  # a longer run is not read as a number
_MOST_GROWTH = 16  # bytes that one of libFuzzer's mutations may add
# In simplifying:
_MOST_DELETED_TOKENS = 200  # a text with more is only cut by lines and characters
_LONGEST_PAIRED = 24  # up to this length, every pair of characters is left out in turn
_LONGEST_WITHOUT_PUNCTUATION = 8  # in a longer text, punctuation is taken for structure and is not replaced


def token_at(text: str, at: int) -> tuple[int, int]:
    """The start and end of the word, number or other token at this index. At the end of the text it is empty."""
    match = TOKEN.match(text, at)
    if not match:
        return at, at
    alike = str.isdigit if text[at].isdigit() else str.isalpha
    if alike(text[at]):
        while at and alike(text[at - 1]):
            at -= 1
    return at, match.end()


def _tokens(text: str, dice: Dice) -> tuple[int, int]:
    """A run of tokens, mostly of one."""
    start, end = token_at(text, int(dice.random() * (len(text) + 1)))
    while end < len(text) and dice.random() < _LONGER_RUN_CHANCE:
        end = token_at(text, min(len(text) - 1, end + dice.below(4)))[1]
    return start, end


def _line(text: str, dice: Dice) -> tuple[int, int]:
    at = dice.below(len(text))
    return text.rfind("\n", 0, at) + 1, text.find("\n", at) + 1 or len(text)


def _donor(text: str, dice: Dice) -> str:
    """A text to take a fragment from."""
    return dice.pick(dice.texts) if dice.texts and dice.random() < _OTHER_DONOR_CHANCE else text


def _character(dice: Dice) -> str:
    roll = dice.random()
    if roll < 0.45:
        return dice.pick(PUNCTUATION)
    return dice.pick(PRINTABLE if roll < 0.85 else AWKWARD)


def _piece(text: str, dice: Dice) -> str:
    """Something to insert: a literal of the source, a few tokens of some text, a character or a number."""
    roll = dice.random()
    if roll < 0.4 and dice.words:
        return dice.pick(dice.words)
    if roll < 0.85:
        donor = _donor(text, dice)
        start, end = _tokens(donor, dice)
        return donor[start:end]
    return _character(dice) if roll < 0.95 else dice.pick(NUMBERS)


def telling_piece(dice: Dice) -> str:
    """A short string that is likely to matter to the target. The texts of corners are made of these."""
    if dice.texts and dice.random() < 0.3:
        donor = dice.pick(dice.texts)
        return donor[slice(*_tokens(donor, dice))]
    roll = dice.random()
    if roll < 0.25 and dice.words:
        # Squaring favours the first words, which the code compares against.
        return dice.words[int(dice.random() ** 2 * len(dice.words))]
    if roll < 0.6:
        return dice.pick(PUNCTUATION)
    if roll < 0.78:
        return dice.pick("aA01")
    return dice.pick(AWKWARD if roll < 0.93 else NUMBERS)


def other_digits(digits: str, dice: Dice) -> str:
    """Another number for a digit run, mostly as wide, so that a fixed format still holds."""
    width, roll = len(digits), dice.random()
    if roll < 0.2:  # all nines or all zeros
        return dice.pick("99009") * dice.pick((width, width, width + 1, width + dice.below(12)))
    if roll < 0.5:
        return str(dice.pick(TURNS)).zfill(width)
    if roll < 0.65 and width < _LONGEST_COUNTED_DIGITS:  # a number close by
        return str(abs(int(digits) + dice.pick((-1, 1, 1, 2, 10)))).zfill(width)
    if roll < 0.75:  # one digit inserted or replaced
        at = dice.below(width)
        return digits[:at] + dice.pick("0123456789") + digits[at + dice.below(2) :]
    if roll < 0.85 and dice.numbers:  # at or next to a constant of the source
        return str(abs(dice.pick(dice.numbers)) + dice.pick((0, 0, 1, -1))).zfill(width)
    return dice.pick(NUMBERS)


def _edit_character(text: str, dice: Dice) -> str:
    at = dice.below(len(text) + 1)
    roll = dice.random()
    new = "" if roll < 0.25 else _character(dice)
    end = at + 1 if roll < 0.6 else at  # delete or replace; otherwise insert
    return text[:at] + new + text[end:]


def edit_digits(text: str, dice: Dice) -> str:
    match = DIGITS.search(text, dice.below(len(text))) or DIGITS.search(text)
    if not match:
        return _insert_piece(text, dice)
    start, end = match.span()
    while start and text[start - 1] in "0123456789":
        start -= 1
    return text[:start] + other_digits(text[start:end], dice) + text[end:]


def _insert_piece(text: str, dice: Dice) -> str:
    roll = dice.random()
    if roll < 0.1:
        at = len(text)
    elif roll < 0.25:
        at = dice.below(len(text))
    else:  # before a token
        at = token_at(text, dice.below(len(text)))[0]
    piece = _piece(text, dice)
    return text[:at] + (piece + " " if dice.random() < 0.2 else piece) + text[at:]


def _replace_tokens(text: str, dice: Dice) -> str:
    start, end = _tokens(text, dice)
    return text[:start] + _piece(text, dice) + text[end:]


def _delete_tokens(text: str, dice: Dice) -> str:
    start, end = _tokens(text, dice)
    return text[:start] + text[end:]


def _rework_tokens(text: str, dice: Dice) -> str:
    start, end = _tokens(text, dice)
    part, roll = text[start:end], dice.random()
    if roll < 0.4:  # repeat
        part *= dice.pick((2, 2, 2, 3, 4, 2 + dice.below(40)))
    elif roll < 0.42:  # repeat up to thousands of times
        part *= 2 ** dice.below(12)
    elif roll < 0.6:
        part = dice.pick((part.upper, part.lower, part.title))()
    elif roll < 0.85:  # put in brackets or quotes
        part = part.join(dice.pick(_BRACKETS))
    else:  # swap with the next token
        after = token_at(text, end)[1]
        part, end = text[end:after] + part, after
    return text[:start] + part + text[end:]


def _edit_group(text: str, dice: Dice) -> str:
    """Empties, swaps or nests what stands between a pair of brackets or quotes."""
    match = _QUOTED.search(text, dice.below(len(text))) or _QUOTED.search(text)
    if not match:
        return _replace_tokens(text, dice)
    group, donor = match[0], _donor(text, dice)
    other = (_QUOTED.search(donor, dice.below(len(donor))) or match)[0]
    inner = dice.pick(("", other, other[1:-1], _piece(text, dice)))
    new = other if dice.random() < 0.25 else group[0] + inner + group[-1]
    return text[: match.start()] + new + text[match.end() :]


def _edit_line(text: str, dice: Dice) -> str:
    if "\n" not in text and dice.random() < 0.8:
        return _replace_tokens(text, dice)
    (start, end), donor = _line(text, dice), _donor(text, dice)
    line = donor[slice(*_line(donor, dice))].removesuffix("\n") + "\n"
    roll = dice.random()
    if roll < 0.1:  # keep only this line
        return text[start:end]
    new = "" if roll < 0.35 else line
    rest = end if roll < 0.5 else start  # delete or replace the line; otherwise insert before it
    return text[:start] + new + text[rest:]


def _cut(text: str, dice: Dice) -> str:
    at = token_at(text, dice.below(len(text)))[0] if dice.random() < 0.7 else dice.below(len(text))
    return text[:at] if dice.random() < 0.65 else text[at:]


def _excerpt(text: str, dice: Dice) -> str:
    """A few tokens alone. They run quickly, and lack what the code expects around them."""
    start, end = _tokens(text, dice)
    return text[start : token_at(text, min(len(text), end + dice.below(12)))[1]]


def splice(text: str, other: str, dice: Dice) -> str:
    """The head of one and the tail of the other, joined at a token that both have where there is one."""
    start, end = token_at(text, dice.below(len(text) + 1))
    token = text[start:end]
    at = other.find(token, dice.below(len(other)))
    if at < 0:
        at = other.find(token)
    if at < 0:
        at = token_at(other, dice.below(len(other)))[0]
    return text[:start] + other[at:]


def _edit_bytes(text: str, dice: Dice) -> str:
    if dice.mutate_bytes is None:
        return _edit_character(text, dice)
    data = text.encode(errors="ignore")
    return dice.mutate_bytes(data, len(data) + _MOST_GROWTH).decode(errors="ignore")


_Edit = Callable[[str, Dice], str]
# An edit that is listed several times is picked more often. The swaps put one piece in the place of another, which
# `edits_of` does many times faster in bulk.
_SWAPS: Sequence[_Edit] = (*[_edit_character, _insert_piece, _replace_tokens] * 4, *[_delete_tokens] * 2)
_REWORKS: Sequence[_Edit] = (
    *[edit_digits] * 4,
    *[_rework_tokens, _edit_line, _edit_bytes] * 2,
    *(_edit_group, _cut, _excerpt),
    lambda text, dice: splice(text, _donor(text, dice), dice),
)
_EDITS = (*_SWAPS, *_REWORKS)
_SPANS = (0, 0, 0, 0, 1, 1, 1, 1, 2, 3)  # tokens or characters that a piece replaces
_MOST_PIECES = 4096
_TOKEN_SWAPS, _CHARACTER_SWAPS = 0.5, 0.2  # shares of the texts of `edits_of`; the rest are reworked


def edit(text: str, dice: Dice) -> str:
    """The text after one random edit, which may leave it as it was."""
    return _EDITS[int(dice.random() * len(_EDITS))](text, dice)


def edits_of(text: str, dice: Dice, n: int) -> list[str]:
    """n edited texts, some with two edits. Adds to `dice.pieces`, so that fragments serve again in other texts."""
    random, pieces, texts = dice.random, dice.pieces, list[str]()
    pieces += [_piece(text, dice) for _ in range(2 + n // 32)]
    pieces += ("", pieces[-1] + " ", _character(dice))
    if len(pieces) > _MOST_PIECES:
        del pieces[: _MOST_PIECES // 2]
    tokens = list(accumulate(map(len, TOKEN.findall(text)), initial=0))
    swaps = ((tokens, pieces, _TOKEN_SWAPS), (range(len(text) + 1), _CHARACTERS, _CHARACTER_SWAPS))
    for cuts, choices, share in swaps:
        ends = [*cuts, *[len(text)] * max(_SPANS)]
        # Each row picks where to cut, what to put there, and how much that replaces.
        rolls = (dice.rng.random((int(n * share), 3)) * (len(cuts), len(choices), len(_SPANS))).astype(int).tolist()
        texts += [text[: ends[cut]] + choices[new] + text[ends[cut + _SPANS[span]] :] for cut, new, span in rolls]
    starts = [texts[int(random() * len(texts))] if random() < STACKING_CHANCE else text for _ in range(n - len(texts))]
    return texts + [_REWORKS[int(random() * len(_REWORKS))](start, dice) for start in starts]


def mistype(text: str, roll: Callable[[], float]) -> str:
    """One to three slips of the finger, or a text cut short."""
    if roll() < _CUT_SHORT_CHANCE:
        return text[: int(roll() * len(text))]
    for _ in range(1 + int(roll() * MOST_SLIPS)):
        at, kind = int(roll() * (len(text) + 1)), roll()
        new = "" if kind < 0.33 else PRINTABLE[int(roll() * _PRINTABLE_COUNT)]
        end = at + 1 if kind < 0.66 else at  # a third each: delete, replace, insert
        text = text[:at] + new + text[end:]
    return text


def deletions(items: S, shortest: int = 0, windows: int = 4) -> Iterator[S]:
    """The sequence with a stretch left out: halves, quarters and so on, then short stretches at every place."""
    size = len(items) - shortest
    while size:
        yield from (items[: max(0, end - size)] + items[end:] for end in range(len(items), 0, -size))
        size = (size + 1) // 2 if size > 1 else 0
    for size in range(2, min(windows, len(items) - shortest) + 1):
        yield from (items[:at] + items[at + size :] for at in range(len(items) - size + 1))


def lower_bytes(data: bytes) -> Iterator[bytes]:
    """The data with one byte made smaller, for each byte in turn."""
    for at, byte in enumerate(data):
        yield from (data[:at] + bytes([new]) + data[at + 1 :] for new in (0, byte // 2, byte - 1) if byte)


def simplifications(text: str, plain: str = "a", shortest: int = 0) -> Iterator[str]:
    """Shorter texts, then ones with a digit lowered or a character replaced by `plain`. Some may be too short."""
    if text.count("\n") > 1:
        lines: list[object] = [*text.splitlines(keepends=True)]
        yield from ("".join(map(str, kept)) for kept in deletions(lines, windows=2))
    tokens: list[object] = [*TOKEN.findall(text)]
    if 1 < len(tokens) < min(len(text), _MOST_DELETED_TOKENS):
        yield from ("".join(map(str, kept)) for kept in deletions(tokens))
    yield from deletions(text, min(shortest, len(text)))
    if len(text) <= _LONGEST_PAIRED:
        # Brackets and quotes can only be removed in pairs.
        yield from (text[:i] + text[i + 1 : j] + text[j + 1 :] for j in range(len(text)) for i in range(j - 1))
    for at, character in enumerate(text):
        if character in "123456789":
            simpler = "01"[: int(character)]
        elif character in (plain, "0") or (character in PUNCTUATION and len(text) > _LONGEST_WITHOUT_PUNCTUATION):
            continue
        else:
            simpler = plain
        yield from (text[:at] + new + text[at + 1 :] for new in simpler)
