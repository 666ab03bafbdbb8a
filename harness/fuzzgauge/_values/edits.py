"""Changes to a string, with no regard for any space: by character, token, digit run and line."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import TypeVar

from .spec import Dice

S = TypeVar("S", str, bytes, list[object])

PUNCTUATION = " \n\t.,:;-+_'\"\\/()[]{}<>=#*%&|!?@$^~`"
PRINTABLE = "".join(map(chr, range(32, 127)))
# Characters on which str methods, regular expressions and encodings disagree with ASCII habits.
AWKWARD = (
    "\0\r\t\n\x0b\x0c\x1b\x1c\x7f\x80\x85\xa0\xad\xb2\xbd\xdf\xe9\xff\u0130\u0131\u017f\u0301\u0663\u200b\u200d"
    "\u2028\u202e\u212a\u2167\u2212\u2460\u3000\u4e2d\ud7ff\ufb01\ufeff\uff11\ufffd\uffff\U0001f600\U0010ffff"
)
NUMBERS = (
    *("0", "1", "00", "01", "-1", "-0", "+1", "0.0", "1.", ".5", "1e9", "1e999", "1e-999", "0x1", "1_0", "nan", "inf"),
    *(str(2**bits + by) for bits in (7, 8, 15, 16, 31, 32, 53, 63, 64) for by in (-1, 0)),
    *("9" * n for n in (3, 4, 5, 7, 10, 20, 30)),
    *("1" + "0" * n for n in (2, 3, 4, 9, 30)),
)
# Where calendars, clocks and percentages turn over.
TURNS = (0, 1, 2, 7, 8, 9, 10, 11, 12, 13, 23, 24, 25, 28, 29, 30, 31, 32, 52, 53, 54, 59, 60, 61, 99, 100, 365, 366)
_CHARACTERS = (*PUNCTUATION * 4, *PRINTABLE, *AWKWARD, *[""] * 80)
_BRACKETS = ("()", "[]", "{}", "<>", '""', "''")
DIGITS = re.compile(r"[0-9]+")
TOKEN = re.compile(r"[^\W\d]+|\d+|\s+|.", re.DOTALL)
_QUOTED = re.compile(r"""\([^()]*\)|\[[^][]*\]|\{[^{}]*\}|"[^"\n]*"|'[^'\n]*'""")


def token_at(text: str, at: int) -> tuple[int, int]:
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
    while end < len(text) and dice.random() < 0.4:
        end = token_at(text, min(len(text) - 1, end + dice.below(4)))[1]
    return start, end


def _line(text: str, dice: Dice) -> tuple[int, int]:
    at = dice.below(len(text))
    return text.rfind("\n", 0, at) + 1, text.find("\n", at) + 1 or len(text)


def _donor(text: str, dice: Dice) -> str:
    return dice.pick(dice.texts) if dice.texts and dice.random() < 0.7 else text


def _character(dice: Dice) -> str:
    roll = dice.random()
    return dice.pick(PUNCTUATION if roll < 0.45 else PRINTABLE if roll < 0.85 else AWKWARD)


def _piece(text: str, dice: Dice) -> str:
    roll = dice.random()
    if roll < 0.4 and dice.words:
        return dice.pick(dice.words)
    if roll < 0.85:
        donor = _donor(text, dice)
        start, end = _tokens(donor, dice)
        return donor[start:end]
    return _character(dice) if roll < 0.95 else dice.pick(NUMBERS)


def telling_piece(dice: Dice) -> str:
    if dice.texts and dice.random() < 0.3:
        donor = dice.pick(dice.texts)
        return donor[slice(*_tokens(donor, dice))]
    roll = dice.random()
    if roll < 0.25 and dice.words:
        return dice.words[int(dice.random() ** 2 * len(dice.words))]
    return dice.pick(PUNCTUATION if roll < 0.6 else "aA01" if roll < 0.78 else AWKWARD if roll < 0.93 else NUMBERS)


def other_digits(digits: str, dice: Dice) -> str:
    """Another number for a digit run, mostly as wide, so that a fixed format still holds."""
    width, roll = len(digits), dice.random()
    if roll < 0.2:
        return dice.pick("99009") * dice.pick((width, width, width + 1, width + dice.below(12)))
    if roll < 0.5:
        return str(dice.pick(TURNS)).zfill(width)
    if roll < 0.65 and width < 100:
        return str(abs(int(digits) + dice.pick((-1, 1, 1, 2, 10)))).zfill(width)
    if roll < 0.75:
        at = dice.below(width)
        return digits[:at] + dice.pick("0123456789") + digits[at + dice.below(2) :]
    if roll < 0.85 and dice.numbers:
        return str(abs(dice.pick(dice.numbers)) + dice.pick((0, 0, 1, -1))).zfill(width)
    return dice.pick(NUMBERS)


def _edit_character(text: str, dice: Dice) -> str:
    at = dice.below(len(text) + 1)
    roll = dice.random()
    return text[:at] + ("" if roll < 0.25 else _character(dice)) + text[at + (roll < 0.6) :]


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
    at = len(text) if roll < 0.1 else dice.below(len(text)) if roll < 0.25 else token_at(text, dice.below(len(text)))[0]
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
    if roll < 0.4:
        part *= dice.pick((2, 2, 2, 3, 4, 2 + dice.below(40)))
    elif roll < 0.42:
        part *= 2 ** dice.below(12)
    elif roll < 0.6:
        part = dice.pick((part.upper, part.lower, part.title))()
    elif roll < 0.85:
        part = part.join(dice.pick(_BRACKETS))
    else:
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
    if roll < 0.1:
        return text[start:end]
    return text[:start] + ("" if roll < 0.35 else line) + text[end if roll < 0.5 else start :]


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
    at = at if at >= 0 else other.find(token)
    return text[:start] + other[at if at >= 0 else token_at(other, dice.below(len(other)))[0] :]


def _edit_bytes(text: str, dice: Dice) -> str:
    if dice.mutate_bytes is None:
        return _edit_character(text, dice)
    data = text.encode(errors="ignore")
    return dice.mutate_bytes(data, len(data) + 16).decode(errors="ignore")


_Edit = Callable[[str, Dice], str]
# These put one piece in the place of another, which `edits_of` can do many times faster.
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


def edit(text: str, dice: Dice) -> str:
    return _EDITS[int(dice.random() * len(_EDITS))](text, dice)


def edits_of(text: str, dice: Dice, n: int) -> list[str]:
    """n edited texts, some of them twice over. Pieces are kept, to serve in other places and other texts."""
    random, pieces, texts = dice.random, dice.pieces, list[str]()
    pieces += [_piece(text, dice) for _ in range(2 + n // 32)]
    pieces += ("", pieces[-1] + " ", _character(dice))
    if len(pieces) > _MOST_PIECES:
        del pieces[: _MOST_PIECES // 2]
    tokens = list(accumulate(map(len, TOKEN.findall(text)), initial=0))
    for cuts, choices, share in ((tokens, pieces, 0.5), (range(len(text) + 1), _CHARACTERS, 0.2)):
        ends = [*cuts, *[len(text)] * max(_SPANS)]
        rolls = (dice.rng.random((int(n * share), 3)) * (len(cuts), len(choices), len(_SPANS))).astype(int).tolist()
        texts += [text[: ends[i]] + choices[j] + text[ends[i + _SPANS[k]] :] for i, j, k in rolls]
    starts = [texts[int(random() * len(texts))] if random() < 0.4 else text for _ in range(n - len(texts))]
    return texts + [_REWORKS[int(random() * len(_REWORKS))](start, dice) for start in starts]


def mistype(text: str, roll: Callable[[], float]) -> str:
    """One to three slips of the finger, or a text cut short."""
    if roll() < 0.15:
        return text[: int(roll() * len(text))]
    for _ in range(1 + int(roll() * 3)):
        at, kind = int(roll() * (len(text) + 1)), roll()
        text = text[:at] + ("" if kind < 0.33 else PRINTABLE[int(roll() * 95)]) + text[at + (kind < 0.66) :]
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
    for at, byte in enumerate(data):
        yield from (data[:at] + bytes([new]) + data[at + 1 :] for new in (0, byte // 2, byte - 1) if byte)


def simplifications(text: str, plain: str = "a", shortest: int = 0) -> Iterator[str]:
    """Shorter texts, then plainer ones."""
    if text.count("\n") > 1:
        lines: list[object] = [*text.splitlines(keepends=True)]
        yield from ("".join(map(str, kept)) for kept in deletions(lines, windows=2))
    tokens: list[object] = [*TOKEN.findall(text)]
    if 1 < len(tokens) < min(len(text), 200):
        yield from ("".join(map(str, kept)) for kept in deletions(tokens))
    yield from deletions(text, min(shortest, len(text)))
    if len(text) <= 24:
        # Brackets and quotes only go in pairs.
        yield from (text[:i] + text[i + 1 : j] + text[j + 1 :] for j in range(len(text)) for i in range(j - 1))
    for at, character in enumerate(text):
        if character in "123456789":
            simpler = "01"[: int(character)]
        else:
            simpler = "" if character in (plain, "0") or (character in PUNCTUATION and len(text) > 8) else plain
        yield from (text[:at] + new + text[at + 1 :] for new in simpler)
