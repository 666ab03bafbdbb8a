"""YAML as a tree of items that know their line, with scalars read as in YAML 1.2."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import yaml

from .._errors import SetupError, suggestion
from .._files.cells import LONGEST_NUMBER
from .._files.text import read_text
from . import yaml12

MOST_BYTES = 2**20
MOST_ITEMS = 200_000  # once aliases are expanded
DEEPEST = 60
_LARGEST = 1e308  # so that every number fits a float
_MOST_MAGNITUDE = 400  # in powers of ten, up or down; it keeps 1e-999999999 from being worked out exactly
_LINE_WIDTH, _NO_WRAPPING = 110, 10**6  # in written YAML

_WHOLE = re.compile(rf"[-+]?[0-9]{{1,{LONGEST_NUMBER}}}|0x[0-9a-fA-F]+|0o[0-7]+")
_REAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_SPELLINGS = {
    None: ("", "~", "null", "Null", "NULL"),
    True: ("true", "True", "TRUE"),
    False: ("false", "False", "FALSE"),
    math.nan: (".nan", ".NaN", ".NAN"),
    math.inf: (".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF"),
    -math.inf: ("-.inf", "-.Inf", "-.INF"),
}
_WORDS = {word: value for value, words in _SPELLINGS.items() for word in words}
_TAGGED: dict[str, tuple[type, ...]] = {"int": (int,), "float": (int, float), "bool": (bool,), "null": (type(None),)}


@dataclass
class Item:
    """A YAML value with its place in the file. `value` is a scalar, a list of items, or a dict of them.

    The methods that take `what` return the value as one type, or raise a SetupError that points to the line and calls
    the value `what`. `text` is a scalar as it was typed.
    """

    value: Any
    file: str
    line: int | None = None
    text: str = ""
    key_line: int | None = None

    @classmethod
    def of(cls, data: Any, file: str) -> Item:
        """Plain data as items, without line numbers."""
        if isinstance(data, dict):
            return cls({key: cls.of(item, file) for key, item in data.items()}, file)
        if isinstance(data, list | tuple):
            return cls([cls.of(item, file) for item in data], file)
        return cls(data, file, text=str(data))

    def data(self) -> Any:
        """The value as plain data, with no items in it."""
        if isinstance(self.value, dict):
            return {key: item.data() for key, item in self.value.items()}
        return [item.data() for item in self.value] if isinstance(self.value, list) else self.value

    @property
    def is_scalar(self) -> bool:
        return not isinstance(self.value, list | dict)

    def error(self, cause: str) -> SetupError:
        return SetupError(cause, self.file, self.line)

    def key_error(self, cause: str) -> SetupError:
        return SetupError(cause, self.file, self.key_line or self.line)

    def expected(self, what: str) -> SetupError:
        found = {dict: "a mapping", list: "a list", type(None): "nothing"}.get(type(self.value))
        return self.error(f"expected {what}, found {found or f'`{self.text:.60}`'}")

    def mapping(self, what: str, keys: Collection[str] | None = None) -> dict[Any, Item]:
        """The entries by key. If `keys` are given, any other key is an error."""
        if not isinstance(self.value, dict):
            raise self.expected(f"{what} as `key: value` pairs")
        for key, item in self.value.items():
            if keys is not None and key not in keys:
                if "\xa0" in str(key):
                    raise item.key_error(f"`{key}` holds a no-break space; replace it with a plain one")
                raise item.key_error(f"unknown key `{key}` in {what}{suggestion(key, keys)}")
        return self.value

    def named(self, what: str) -> dict[str, Item]:
        """As `mapping`, with each key turned into a string."""
        named: dict[str, Item] = {}
        for key, item in self.mapping(what).items():
            if named.setdefault(str(key), item) is not item:
                raise item.key_error(f"`{key}` is given twice; the first is on line {named[str(key)].key_line}")
        return named

    def sequence(self, what: str) -> list[Item]:
        if not isinstance(self.value, list):
            raise self.expected(f"{what} in [brackets]")
        return self.value

    def several(self) -> list[Item]:
        """A list, or one item that stands for a list of one."""
        if isinstance(self.value, list):
            return self.value
        return [] if self.value is None else [self]

    def string(self, what: str) -> str:
        if not self.is_scalar or (self.value is None and not self.text):
            raise self.expected(what)
        return self.value if isinstance(self.value, str) else self.text

    def one_of(self, what: str, words: Collection[str]) -> str:
        if (word := self.string(what)) not in words:
            raise self.error(f"`{word}` is not a known {what}{suggestion(word, words)}")
        return word

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.expected("true or false")
        return self.value

    def number(self, what: str, lo: float = -math.inf, hi: float = math.inf) -> float:
        """A finite number, or a percentage."""
        value = self.value
        if isinstance(value, str) and _REAL.fullmatch(digits := value.removesuffix("%").strip()):
            value = float(digits) / (100 if value.endswith("%") else 1)
        if type(value) not in (int, float) or not abs(value) < _LARGEST:
            comma = " (with a decimal point, not a comma)" if re.fullmatch(r"\d+,\d+ ?%?", self.text) else ""
            raise self.expected(f"{what} as a number{comma}")
        if not lo <= value <= hi:
            limit = f"at least {lo:g}" if value < lo else f"at most {hi:g}"
            raise self.error(f"{what} must be {limit}, not {self.text}")
        return float(value)

    def decimal(self, what: str) -> Decimal:
        if type(self.value) is int:
            return Decimal(self.value)
        if not self.is_scalar or not _REAL.fullmatch(self.text):
            raise self.expected(what)
        if not abs(float(self.text)) < _LARGEST or abs(Decimal(self.text).adjusted()) > _MOST_MAGNITUDE:
            raise self.error(f"`{self.text:.40}` is beyond the limit of 1e308")
        return Decimal(self.text)

    def whole(self, what: str, lo: float = -_LARGEST, hi: float = _LARGEST) -> int:
        exact = self.decimal(f"{what} as a whole number")
        if exact != int(exact):
            raise self.expected(f"{what} as a whole number")
        if not lo <= int(exact) <= hi:
            raise self.error(f"{what} must be from {lo:,} to {hi:,}, not {self.text:.40}")
        return int(exact)

    def pair(self, what: str) -> tuple[Item, Item]:
        """The two ends of a range. A single value is a range of one."""
        ends = self.value if isinstance(self.value, list) else [self]
        if len(ends) not in (1, 2):
            raise self.error(f"{what} takes [lowest, highest], not {len(ends)} values")
        return ends[0], ends[-1]


def _plain(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _WHOLE.fullmatch(text):
        return int(text, 0 if text[:2] in ("0x", "0o") else 10)
    return float(text) if _REAL.fullmatch(text) else text


_MERGE = object()  # the key `<<`, when it is not quoted


class _Reader:
    """Builds items from parser events, so that it can stop at a limit before a huge document fills the memory."""

    def __init__(self, text: str, file: str) -> None:
        self.events = yaml12.events(text)
        self.file = file
        self.anchors: dict[str, tuple[Item, int, int]] = {}  # with their size and height
        self.size = 0  # values so far, with aliases expanded
        self.reach = 0  # the greatest depth within the item being read

    def document(self) -> Item:
        roots = [self.item(next(self.events), 1) for event in self.events if isinstance(event, yaml.DocumentStartEvent)]
        roots = [root for root in roots if root.value is not None]
        if len(roots) > 1:
            raise roots[1].error("a second YAML document starts here; keep one profile to a file")
        return roots[0] if roots else Item(None, self.file, 1)

    def item(self, event: Any, depth: int) -> Item:
        item = Item(None, self.file, event.start_mark.line + 1)
        before, outer_reach, size, height = self.size, self.reach, 1, 0
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise item.error(f"`*{event.anchor}` names no anchor that is complete here; to recurse, use `define`")
            original, size, height = self.anchors[event.anchor]
            item = Item(original.value, self.file, original.line, original.text)
        self.size, self.reach = self.size + size, depth + height
        if self.size > MOST_ITEMS:
            raise SetupError(
                f"more than {MOST_ITEMS:,} values once aliases are expanded", self.file, event.start_mark.line + 1
            )
        if self.reach > DEEPEST:
            raise item.error(f"nested more than {DEEPEST} deep")
        if isinstance(event, yaml.ScalarEvent):
            item.text, item.value = event.value, self.scalar(event, item)
        elif isinstance(event, yaml.CollectionStartEvent):
            children: list[Item] = []
            while not isinstance(inner := next(self.events), yaml.CollectionEndEvent):
                child = self.item(inner, depth + 1)
                is_key = isinstance(event, yaml.MappingStartEvent) and len(children) % 2 == 0
                if is_key and child.value == "<<" and isinstance(inner, yaml.ScalarEvent) and inner.implicit[0]:
                    child = Item(_MERGE, self.file)
                children.append(child)
            item.value = children if isinstance(event, yaml.SequenceStartEvent) else self.pairs(children)
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = item, self.size - before, self.reach - depth
        self.reach = max(self.reach, outer_reach)
        return item

    def scalar(self, event: Any, item: Item) -> Any:
        tag = (event.tag or "").removeprefix("tag:yaml.org,2002:")
        if tag == "binary":
            try:
                return base64.b64decode(event.value)
            except ValueError as error:
                raise item.error(f"!!binary takes base64: {error}") from None
        if tag in _TAGGED:
            value = _plain(event.value)
            if type(value) not in _TAGGED[tag]:
                raise item.error(f"`{event.value:.60}` is no !!{tag}; correct it or remove the tag")
            return float(value) if tag == "float" else value
        if tag not in ("", "!", "str"):
            raise item.error(f"the tag `{event.tag}` is not supported; quote the text if it starts with !")
        return event.value if tag or event.style else _plain(event.value)

    def pairs(self, children: list[Item]) -> dict[Any, Item]:
        own: dict[Any, Item] = {}
        merged: dict[Any, Item] = {}
        for key, item in zip(children[::2], children[1::2]):
            if not key.is_scalar:
                raise key.expected("a name as the key")
            if key.value is _MERGE:
                for source in item.several():
                    merged = {**source.mapping("what `<<` merges"), **merged}
            elif key.value in own:
                raise key.error(f"`{key.text}` is given twice; the first is on line {own[key.value].key_line}")
            else:
                own[key.value], item.key_line = item, key.line
        return {**merged, **own}


def _advice(problem: str, text: str, line: int) -> str:
    """What the user might do about a syntax error at this line, which counts from 0."""
    lines = [*text.split("\n"), ""]
    source = lines[min(line, len(lines) - 1)]
    tab_in_block = "not allowed here" in problem and re.match(r"[-?: ]*\t", source)
    if problem == yaml12.TAB_AS_INDENT or tab_in_block:
        return "indent with spaces, not tabs"
    if source.startswith("```"):
        return "remove the ``` lines around the profile"
    if "\xa0" in "".join(lines[max(0, line - 1) : line + 1]):
        return "replace the no-break spaces in this line or the one above with plain ones"
    if "escape" in problem:
        return "put a regular expression in 'single quotes'"
    return "check the indentation and brackets, and quote text that holds any of : # { } [ ] , * &"


def parse_document(text: str, file: str) -> Item:
    """The root item of a YAML text. Errors are SetupErrors that name `file`."""
    try:
        return _Reader(text, file).document()
    except yaml.MarkedYAMLError as error:
        problem = str(error.problem)
        mark = error.context_mark if "stream end" in problem and error.context_mark else error.problem_mark
        line = mark.line if mark else 0
        raise SetupError(f"not valid YAML: {problem}; {_advice(problem, text, line)}", file, line + 1) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise SetupError(
            f"YAML does not allow the character U+{error.character:04X}; escape it in double quotes", file, line
        ) from None
    except (ValueError, OverflowError) as error:  # a number too long to convert, say
        raise SetupError(f"not valid YAML: {error}", file) from None


def read_document(path: Path) -> Item:
    return parse_document(read_text(path, limit=MOST_BYTES), str(path))


# Written with \U, since two surrogates that are escaped with \u are read back as one character.
_LOW_SURROGATES = {chr(code): f"U{code:08X}" for code in range(0xDC00, 0xE000)}


class _Writer(yaml.SafeDumper):
    ESCAPE_REPLACEMENTS = yaml.SafeDumper.ESCAPE_REPLACEMENTS | _LOW_SURROGATES  # type: ignore[misc]

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        # PyYAML quotes by the rules of YAML 1.1, under which 1e5 is text.
        style = None
        if not data.isprintable():
            style = '"'
        elif _plain(data) is not data:
            style = "'"
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Writer.add_representer(str, _Writer.represent_str)


def to_yaml(data: Any, flow: bool | None = None) -> str:
    """YAML that `parse_document` reads back as the same data."""
    width = _NO_WRAPPING if flow else _LINE_WIDTH
    text = yaml.dump(data, Dumper=_Writer, sort_keys=False, allow_unicode=True, default_flow_style=flow, width=width)
    return text.removesuffix("...\n")
