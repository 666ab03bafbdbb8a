"""What has been learned of the target's texts: the holes that they have, and the fragments that may fill those."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ...._profile.model import Input
from ...._values.paths import Path, with_leaf
from ...._values.spec import Spec
from .outline import NAME, NUMBER, Outline, Span

# How a fragment has shown itself to be a part of its text:
SENTENCE = "sentence"  # the target accepts it alone
OPTION = "option"  # the text is accepted without it
VALUE = "value"  # the text is accepted with a plain name or number in its place

_WORDS_IN_NAME = 4  # tokens; a sentence with no more shows no structure
_MOST_HOSTS = 4  # of one hole
_MOST_HOLES, _MOST_FRAGMENTS = 20_000, 5000


class Host(NamedTuple):
    """A text that the target accepts, in its place in an input."""

    outline: Outline
    values: Input
    path: Path
    home: Spec
    is_bytes: bool
    counters: int  # a bit for each that the input sets

    def holding(self, text: str) -> Input:
        values: Input = with_leaf(self.values, self.path, text.encode("latin-1", "replace") if self.is_bytes else text)
        return values


@dataclass(slots=True)
class Record:
    """How often some filling has fitted."""

    tries: int = 1
    fits: int = 1


@dataclass
class Fragment:
    text: str  # without the indentation that it had
    kind: str
    first: str  # the sorts of its first and last token
    last: str
    counters: int  # that it brings about
    record: Record = field(default_factory=Record)


@dataclass
class Hole:
    """A span that other text may replace. Spans with like surroundings are one hole, in several hosts."""

    before: str  # the sorts of the tokens on either side
    after: str
    kind: str  # of the fragment that it held; empty for a gap between two tokens
    records: defaultdict[tuple[str, ...], Record]  # by the kind of fragment. Holes between like tokens share them
    hosts: list[tuple[Host, Span]] = field(default_factory=list)


class Parts:
    def __init__(self) -> None:
        self.holes: list[Hole] = []
        self.fragments: list[Fragment] = []
        self.telling = 0  # fragments that change what the code does, and are more than a name
        self.joints: set[tuple[str, str]] = set()  # the sorts of neighbouring tokens in accepted texts
        self._holes: dict[tuple[object, ...], Hole] = {}
        self._records: dict[tuple[str, str, str], defaultdict[tuple[str, ...], Record]] = {}
        self._fragments: dict[tuple[object, ...], Fragment] = {}

    def add_hole(self, host: Host, span: Span, kind: str) -> None:
        sorts, (start, end) = host.outline.sorts, span
        around = (*_keywords(sorts[max(0, start - 12) : start])[-2:], "", *_keywords(sorts[end : end + 4])[:1])
        key = sorts[start - 1], sorts[end], kind, around, len(host.path)
        if key not in self._holes:
            if len(self.holes) == _MOST_HOLES:
                return
            records = self._records.setdefault(key[:3], defaultdict(Record))
            self.holes.append(self._holes.setdefault(key, Hole(sorts[start - 1], sorts[end], kind, records)))
        hosts = self._holes[key].hosts
        hosts.append((host, span))
        if len(hosts) > _MOST_HOSTS:  # the first stays, and the short ones, which run quickly
            del hosts[max(range(1, len(hosts)), key=lambda i: hosts[i][0].outline.size)]

    def add_fragment(self, outline: Outline, span: Span, kind: str, counters: int) -> None:
        """Of the fragments that bring about the same counters, the shortest is kept."""
        sorts = outline.sorts[span[0] : span[1]]
        new = Fragment(dedented(outline, span), kind, sorts[0], sorts[-1], counters)
        key = kind, new.first, new.last, counters or tuple(_keywords(sorts))
        if old := self._fragments.get(key):
            old.text = min(old.text, new.text, key=len)
        elif len(self.fragments) < _MOST_FRAGMENTS:
            self.fragments.append(self._fragments.setdefault(key, new))
            self.telling += bool(counters) and (kind != SENTENCE or len(sorts) > _WORDS_IN_NAME)


def _keywords(sorts: list[str]) -> list[str]:
    return list(filter(str.isidentifier, sorts))


def is_plain(sort: str) -> bool:
    return sort in (NAME, NUMBER)


def dedented(outline: Outline, span: Span) -> str:
    text, indent = outline.part(span), outline.indent(span[0])
    return (text.lstrip(" \t") if outline.starts_line(span[0]) else text).replace("\n" + indent, "\n")


def filled(outline: Outline, span: Span, new: str) -> str:
    """The text with `new` in place of the span, indented and spaced as its surroundings need."""
    (start, end), old = span, outline.part(span)
    before, after = outline.text[: outline.cuts[start]], outline.text[outline.cuts[end] :]
    if not new:
        return before + " " * _would_merge(before, after) + after
    indent = outline.indent(start)
    new = new[:-1].replace("\n", "\n" + indent) + new[-1]
    if outline.starts_line(start):
        new = indent + new.lstrip(" ")
    elif old:
        new = old[: len(old) - len(old.lstrip(" \t"))] + new.lstrip(" ")
    return before + " " * _would_merge(before, new) + new + " " * _would_merge(new, after) + after


def _would_merge(left: str, right: str) -> bool:
    return left[-1:].isalnum() and right[:1].isalnum()
