"""PyYAML's parser, with a scanner that splits text as YAML 1.2 does, and so reads all of JSON.

PyYAML follows YAML 1.1. Each method here replaces one of its rules. Marks still point into the text as it was given.
"""

from __future__ import annotations

import contextlib
import re
import sys
from collections import deque
from collections.abc import Iterator
from typing import Any

import yaml
from yaml.parser import Parser
from yaml.reader import Reader, ReaderError
from yaml.scanner import Scanner, ScannerError

_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_ONLY_IN_QUOTES = re.compile(r"[\x7f-\x84\x86-\x9f\ufffe\uffff]")
_FORMER_BREAKS = re.compile(r"[\x85\u2028\u2029]")
_BREAK = re.compile(r"\r\n?|\n")
_BLANKS = re.compile(r"[ \t\r\n]*")
_DOCUMENT_MARKER = re.compile(r"(---|\.\.\.)(?![^ \t\r\n])")
# The part of a plain scalar between blanks. A colon belongs to it only if more of it follows.
_BLOCK_WORD = re.compile(r"(?!#)(?:[^ \t\r\n:]|:(?=[^ \t\r\n]))++")
_FLOW_WORD = re.compile(r"(?!#)(?:[^ \t\r\n:,\[\]{}]|:(?=[^ \t\r\n,\[\]{}]))++")
_ANCHOR_NAME = re.compile(r"[^ \t\r\n,\[\]{}]+")
_SINGLE_QUOTED_WORD = re.compile(r"(?:[^ \t\r\n']|'')*+")
_UNESCAPED = re.compile(r'[^ \t\r\n"\\]*')
_SURROGATE_PAIR = re.compile(r"\\u([dD][89abAB][0-9a-fA-F]{2})\\u([dD][c-fC-F][0-9a-fA-F]{2})")
_CODE_POINT = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8}))")

TAB_AS_INDENT = "a tab cannot indent a line"


class _Loader(Reader, Scanner, Parser):
    def __init__(self, text: str) -> None:
        # PyYAML classifies characters by `peek`, which reads the buffer, and copies them by `prefix`.
        self._text = text
        Reader.__init__(self, _FORMER_BREAKS.sub("\ufffd", text))
        Scanner.__init__(self)
        Parser.__init__(self)
        self._without_tabs = self.buffer.replace("\t", " ")
        self._needing_quotes = deque(found.start() for found in _ONLY_IN_QUOTES.finditer(text))
        self._anchors: set[str] = set()
        self._brackets: list[type] = []  # the start tokens of the open flow collections
        self._after_json_key = False

    def prefix(self, length: int = 1) -> str:
        return self._text[self.index : self.index + length]

    def check_printable(self, data: str) -> None:
        if found := _FORBIDDEN.search(data):
            raise self._not_allowed(found.start())

    def _not_allowed(self, position: int) -> ReaderError:
        return ReaderError(self.name, position, ord(self._text[position]), "unicode", "it is not printable")

    def _error(self, problem: str) -> ScannerError:
        return ScannerError(None, None, problem, self.get_mark())

    def _take(self, length: int) -> str:
        taken = self.prefix(length)
        self.forward(length)
        return taken

    def _match(self, pattern: re.Pattern[str], ahead: int = 0) -> str:
        found = pattern.match(self._text, self.index + ahead)
        return found[0] if found else ""

    def _word(self, ahead: int = 0) -> str:
        return self._match(_FLOW_WORD if self.flow_level else _BLOCK_WORD, ahead)

    # Between tokens

    def fetch_more_tokens(self) -> None:
        super().fetch_more_tokens()
        token = self.tokens[-1]
        quoted = isinstance(token, yaml.ScalarToken) and token.style in ("'", '"')
        while self._needing_quotes and self._needing_quotes[0] < self.index:
            position = self._needing_quotes.popleft()
            if not quoted or position < token.start_mark.index:
                raise self._not_allowed(position)
        closes = isinstance(token, yaml.FlowMappingEndToken | yaml.FlowSequenceEndToken)
        if isinstance(token, yaml.FlowMappingStartToken | yaml.FlowSequenceStartToken):
            self._brackets.append(type(token))
        elif closes and self._brackets:
            self._brackets.pop()
        self._after_json_key = quoted or closes

    def scan_to_next_token(self) -> None:
        """A tab separates as a space does, but never indents."""
        super().scan_to_next_token()
        while self.peek() == "\t":
            line, too_far_left = self.line, self.column <= self.indent
            while self.peek() in " \t":
                self.forward()
            ends_line = self.peek() in "#\r\n\0"
            super().scan_to_next_token()
            if self.line == line and not ends_line and not self.flow_level:
                if too_far_left:
                    raise self._error(TAB_AS_INDENT)
                self.allow_simple_key = False  # no block collection starts after a tab

    def stale_possible_simple_keys(self) -> None:
        """Between braces a key may be of any length, and its colon may stand on a later line."""
        in_braces = self._brackets[-1:] == [yaml.FlowMappingStartToken]
        key = self.possible_simple_keys.pop(self.flow_level, None) if in_braces else None
        super().stale_possible_simple_keys()
        if key:
            self.possible_simple_keys[self.flow_level] = key

    @contextlib.contextmanager
    def _tabs_as_spaces(self) -> Iterator[None]:
        buffer, self.buffer = self.buffer, self._without_tabs
        try:
            yield
        finally:
            self.buffer = buffer

    def scan_directive(self) -> Any:
        with self._tabs_as_spaces():
            return super().scan_directive()

    def scan_tag(self) -> Any:
        with self._tabs_as_spaces():
            return super().scan_tag()

    def scan_block_scalar_indicators(self, start_mark: Any) -> Any:
        with self._tabs_as_spaces():
            return super().scan_block_scalar_indicators(start_mark)

    def scan_block_scalar_ignored_line(self, start_mark: Any) -> None:
        with self._tabs_as_spaces():
            super().scan_block_scalar_ignored_line(start_mark)

    # Indicators, anchors and plain scalars

    def check_key(self) -> bool:
        return self.peek(1) in " \t\r\n\0"

    def check_value(self) -> bool:
        return not self._word() or (self.flow_level > 0 and self._after_json_key)

    def check_plain(self) -> bool:
        if self.peek() in "?:":
            return self.peek(1) not in (" \t\r\n\0,[]{}" if self.flow_level else " \t\r\n\0")
        return bool(super().check_plain())

    def scan_anchor(self, TokenClass: Any) -> Any:
        start, name = self.get_mark(), self._match(_ANCHOR_NAME, 1)
        if TokenClass is yaml.AnchorToken:
            self._anchors.add(name)
        elif name not in self._anchors:
            name = name.removesuffix(":")  # YAML 1.1 reads `*name: value` as a pair, and profiles may rely on it
        if not name:
            raise self._error(f"`{self.peek()}` must be followed by a name")
        self.forward(1 + len(name))
        return TokenClass(name, start, self.get_mark())

    def scan_plain(self) -> yaml.ScalarToken:
        start, parts = self.get_mark(), [self._take(len(self._word()))]
        while gap := self._gap_before_word():
            self.forward(len(self._match(_BLANKS)))
            parts += [gap, self._take(len(self._word()))]
        return yaml.ScalarToken("".join(parts), True, start, self.get_mark())

    def _gap_before_word(self) -> str:
        """What the blanks ahead stand for in a plain scalar; nothing if the scalar ends here."""
        blanks = self._match(_BLANKS)
        if not self._word(len(blanks)):
            return ""
        *ended, margin = _BREAK.split(blanks)
        if not ended:
            return blanks
        if not margin and self._match(_DOCUMENT_MARKER, len(blanks)):
            return ""
        if not self.flow_level and len(margin.partition("\t")[0]) <= self.indent:
            return ""
        return "\n" * (len(ended) - 1) or " "

    # Quoted scalars

    def scan_flow_scalar_non_spaces(self, double: bool, start_mark: Any) -> list[str]:
        if not double:
            return [self._take(len(self._match(_SINGLE_QUOTED_WORD))).replace("''", "'")]
        parts = [self._take(len(self._match(_UNESCAPED)))]
        while self.peek() == "\\":
            parts += [self._escape(start_mark), self._take(len(self._match(_UNESCAPED)))]
        return parts

    def _escape(self, start_mark: Any) -> str:
        if pair := _SURROGATE_PAIR.match(self._text, self.index):
            self.forward(len(pair[0]))
            return bytes.fromhex(pair[1] + pair[2]).decode("utf-16-be")
        if digits := _CODE_POINT.match(self._text, self.index):
            code = int(digits[1] or digits[2] or digits[3], 16)
            if code > sys.maxunicode:
                raise self._error(f"there is no character {digits[0]}")
            self.forward(len(digits[0]))
            return chr(code)
        self.forward()
        if self.peek() in self.ESCAPE_REPLACEMENTS:
            return str(self.ESCAPE_REPLACEMENTS[self._take(1)])
        if line_break := self._match(_BREAK):
            self.forward(len(line_break))
            return "".join(self.scan_flow_scalar_breaks(True, start_mark))
        if length := self.ESCAPE_CODES.get(self.peek()):
            raise self._error(f"the escape \\{self.peek()} takes {length} hexadecimal digits")
        raise self._error(f"found unknown escape character {self.prefix()!r}")


def events(text: str) -> Iterator[Any]:
    """As `yaml.parse` gives them."""
    loader = _Loader(text)
    while loader.check_event():
        yield loader.get_event()  # type: ignore[no-untyped-call]
