"""A first guess at the parts of a text, from its brackets, quotes, lines and indentation alone."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

Span = tuple[int, int]  # from one token up to another

# The sorts of tokens that do not stand for themselves.
NAME, NUMBER, OTHER, EDGE = "(name)", "(number)", "(other)", "(edge)"

_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_MIRROR = str.maketrans(_CLOSERS)
_DOUBLE_BRACKET = re.compile(r"[(\[{<][%#?*|!]|\{\{|\[\[")
_QUOTES = ('"', "'", '"""', "'''", "`")
_OPERATOR = re.compile(r"[-+*/%=!&|^~:.?@#$<>]{2,3}")
_TAG = re.compile(r"[\w/!?][^<>]*>")
_SHORT_RUN = 3  # any so many neighbours may be one part
_LONGEST_RUN = 40  # neighbours
_MOST_LINES = 4  # in one part, not counting those that are indented under them


class Tokeniser:
    """The words and operators that the target's source spells out are keywords. Other words are alike."""

    def __init__(self, words: Iterable[str]) -> None:
        known = set(words)
        self.keywords = {word for word in known if len(word) > 1 and word.isidentifier()}
        operators = sorted(filter(_OPERATOR.fullmatch, known), key=lambda word: (-len(word), word))
        doubles = {word: word[::-1].translate(_MIRROR) for word in sorted(filter(_DOUBLE_BRACKET.fullmatch, known))}
        doubles = {opener: closer for opener, closer in doubles.items() if closer in known}
        self.closers = _CLOSERS | doubles
        signs = "|".join(map(re.escape, ['"""', "'''", *doubles, *doubles.values(), *operators]))
        self.pattern = re.compile(rf"[ \t]*(?:([^\W\d]\w*)|([0-9]+)|({signs}|[!-~\n])|[^ \t])")

    def sort(self, token: re.Match[str]) -> str:
        word, digits, sign = token.groups()
        if word:
            return word if word in self.keywords else NAME
        return NUMBER if digits else sign or OTHER


class Outline:
    """Token i is `text[cuts[i] : cuts[i + 1]]`, with the blanks before it. `sorts[-1]` is the edge of the text."""

    def __init__(self, text: str, tokeniser: Tokeniser) -> None:
        tokens = list(tokeniser.pattern.finditer(text))
        self.text, self.size, self._closers = text, len(tokens), tokeniser.closers
        self.cuts = [0, *(token.end() for token in tokens)]
        self.sorts = [*map(tokeniser.sort, tokens), EDGE]

    def part(self, span: Span) -> str:
        return self.text[self.cuts[span[0]] : self.cuts[span[1]]]

    def indent(self, token: int) -> str:
        """Of the line that holds the token."""
        line = self.text[self.text.rfind("\n", 0, self.cuts[token]) + 1 :]
        return line[: len(line) - len(line.lstrip(" \t"))]

    def starts_line(self, token: int) -> bool:
        return self.sorts[token - 1] in ("\n", EDGE)

    def _closer(self, token: int) -> str:
        """What would close the group that this token opens; empty if it opens none."""
        sort, end = self.sorts[token], self.cuts[token + 1]
        if sort in _QUOTES:
            rest = self.text[end:] if len(sort) > 1 else self.text[end:].partition("\n")[0]
            return sort if sort in rest else ""
        return "" if sort == "<" and not _TAG.match(self.text, end) else self._closers.get(sort, "")

    def levels(self) -> list[list[int]]:
        """The cuts between neighbours, for the whole text and then for the inside of each pair of brackets or quotes.

        Such a pair, with all that it holds, is one neighbour at its own level.
        """
        done: list[list[int]] = []
        stack: list[tuple[str, list[int]]] = [("", [0])]
        for token, sort in enumerate(self.sorts[:-1]):
            if any(closer == sort for closer, _ in stack):
                while stack[-1][0] != sort:  # what was opened and never closed is no group
                    inside = stack.pop()[1]
                    stack[-1][1].extend(inside)
                done.append(stack.pop()[1])
            elif closer := self._closer(token):
                stack.append((closer, [token + 1]))
                continue
            stack[-1][1].append(token + 1)
        return [[cut for _, cuts in stack for cut in cuts], *done]

    def lines(self, level: list[int]) -> Iterator[Span]:
        """Runs of whole lines, each with the lines that are indented under it."""
        starts = [cut for cut in level[:-1] if self.starts_line(cut) and self.sorts[cut] != "\n"]
        depths = [len(self.indent(start)) for start in starts]
        for i, start in enumerate(starts):
            ends = 0
            for end, depth in zip([*starts[i + 1 :], level[-1]], [*depths[i + 1 :], -1]):
                if depth <= depths[i]:
                    yield start, end
                    ends += 1
                    if depth < depths[i] or ends == _MOST_LINES:
                        break

    def blocks(self, level: list[int]) -> Iterator[Span]:
        """Runs from one group up to a like one, as from an opening tag to a closing tag."""
        groups = [(start, end) for start, end in pairwise(level) if end - start > 1]
        for i, (start, _) in enumerate(groups):
            like = (end for other, end in groups[i : i + _LONGEST_RUN] if self.sorts[other] == self.sorts[start])
            yield from ((start, end) for end in like)

    def phrases(self, level: list[int]) -> Iterator[Span]:
        """Short runs, and runs that end where an item of a list, a line or the group does."""
        for i, start in enumerate(level[:-1]):
            for n, end in enumerate(level[i + 1 : i + _LONGEST_RUN], 1):
                is_last = end >= level[-1] - 1 or self.sorts[end] in ("\n", ",", ";", ":")
                if n <= _SHORT_RUN or is_last:
                    yield start, end
                if self.sorts[end] == "\n":
                    break
