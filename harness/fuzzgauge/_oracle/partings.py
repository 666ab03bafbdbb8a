"""The places at which two developed snapshots differ."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .snapshot import CONTENT, UNSEEN, Thing

Trail = tuple[str, ...]  # from a value to a part of it, in steps such as ".name" and "[0]"; "~3" is a word of a text

_SCRATCH = re.compile(r"(/fuzzgauge-\w+)+(/made\d+)?")
_WORDS = re.compile(r"\d+|[^\W\d]+|\W")
_HEX = re.compile(r"\b(?:0x)?[0-9a-fA-F]*\d[0-9a-fA-F]*\b")
_DECIMAL = re.compile(r"Decimal\('(.*)'\)")
_BRACKETS = {list: ("[", "]"), tuple: ("(", ")")}
_LONGEST_SHOWN, _LONGEST_KEY, _DEEPEST_KEY = 300, 100_000, 40


class _Absent:
    def __repr__(self) -> str:
        return "absent"


ABSENT = _Absent()


class Parting(NamedTuple):
    trail: Trail
    old: Any
    new: Any


def _pieces(value: Any, depth: int) -> Iterator[str]:
    kind: Any = type(value)
    if kind is Thing and list(value.parts) == [CONTENT] and str(value.parts[CONTENT]).count(f"{value.kind}(") == 1:
        yield str(value.parts[CONTENT])
    elif kind in (Thing, dict, list, tuple, set, frozenset):
        start, end = (f"{value.kind}(", ")") if kind is Thing else _BRACKETS.get(kind, ("{", "}"))
        items = value.parts.items() if kind is Thing else value.items() if kind is dict else enumerate(value)
        if kind in (set, frozenset):
            items = enumerate(sorted(value, key=lambda item: "".join(_pieces(item, depth - 1))) if depth else value)
        yield start
        for place, (key, item) in enumerate(items if depth else ()):
            yield ", " * bool(place)
            if kind is dict:
                yield from (*_pieces(key, depth - 1), ": ")
            yield f"{key}=" * bool(kind is Thing and key)
            yield from _pieces(item, depth - 1)
        yield "..." * (not depth) + "," * (kind is tuple and len(value) == 1) + end
    else:
        yield hex(value) if kind is int and value.bit_length() > 10_000 else repr(value)


def written(value: Any, most: int = _LONGEST_SHOWN) -> str:
    """Much as Python would print what it was taken of."""
    text = ""
    for piece in _pieces(value, 8 if most < _LONGEST_KEY else _DEEPEST_KEY):
        text += piece
        if len(text) > most:
            return text[:most] + "..."
    return text


def name_of(step: str) -> str:
    """Of a field or a key; empty for an index."""
    return step[2:-2] if step[:2] in ("['", '["') else "" if step[0] in "[~" else step.lstrip(".")


def _number(value: Any) -> float | None:
    with contextlib.suppress(ValueError, OverflowError, TypeError, KeyError):
        if type(value) is Thing and value.kind == "Decimal":
            return float(_DECIMAL.sub(r"\1", value.parts[CONTENT]))
        return float(value) if type(value) in (int, float) else None
    return None


def _words(text: str) -> list[str]:
    """An address or a hash is one word."""
    return [word for part in re.split(f"({_HEX.pattern})", text) for word in _split(part)]


def _split(part: str) -> list[str]:
    return [part] if _HEX.fullmatch(part) else _WORDS.findall(part)


class Likeness:
    """Says what counts as the same. `homes` pairs each folder of the old version with that of the new."""

    def __init__(
        self, tolerance: float = 0.0, ignore: tuple[str, ...] = (), homes: tuple[tuple[str, str], ...] = ()
    ) -> None:
        self._tolerance, self._homes = tolerance, homes
        self._ignored = [re.findall(r"""[^.\[\]'"*]+""", entry) for entry in ignore]
        self.renamed: set[tuple[str, str]] = set()  # each class that keeps its old name as an alias, with its new one
        self.rebuilt: set[str] = set()  # the classes that were met with other fields on one side than on the other

    def partings(self, old: Any, new: Any, trail: Trail = ()) -> Iterator[Parting]:
        """In reading order."""
        waiting, seen = [Parting(trail, old, new)], set()
        while waiting:
            here = _, old, new = waiting.pop()
            if old is new or self._is_ignored(here.trail):
                continue
            if type(old) in (Thing, dict, list, tuple):
                if (pair := (id(old), id(new))) in seen:  # a cycle
                    continue
                seen.add(pair)
            inner = self._inside(here)
            if inner is None:
                yield here
            elif type(old) is str:
                yield from inner
            else:
                waiting += reversed(inner)

    def is_one_class(self, old: str | None, new: str | None) -> bool:
        return old == new or (old, new) in self.renamed

    def _is_ignored(self, trail: Trail) -> bool:
        if not self._ignored or not trail or not name_of(trail[-1]):
            return False
        names = list(filter(None, map(name_of, trail)))
        return any(names[-len(entry) :] == entry for entry in self._ignored)

    def _is_close(self, old: Any, new: Any) -> bool:
        if not self._tolerance or type(old) is not type(new) or type(old) is int:
            return False
        a, b = _number(old), _number(new)
        return a is not None and b is not None and math.isclose(a, b, rel_tol=self._tolerance, abs_tol=self._tolerance)

    def _inside(self, here: Parting) -> list[Parting] | None:
        """The pairs of parts that are left to compare; None if they differ as wholes."""
        trail, old, new = here
        kind = type(old)
        if self._is_close(old, new) or any(type(side) is Thing and side.kind == UNSEEN for side in (old, new)):
            return []
        if kind is not type(new):
            return None
        if kind is Thing:
            return self._of_things(here) if self.is_one_class(old.kind, new.kind) else None
        if kind in (list, tuple):
            pairs = zip([*old, ABSENT], [*new, ABSENT])
            return [Parting((*trail, f"[{i}]"), a, b) for i, (a, b) in enumerate(pairs) if not _is_plainly_same(a, b)]
        if kind in (dict, set, frozenset):
            return _of_keys(here)
        if old == new or (kind is float and old != old and new != new):
            return []
        return self._of_texts(here) if kind is str else None

    def _of_things(self, here: Parting) -> list[Parting] | None:
        trail, old, new = here
        if list(old.parts) == list(new.parts) == [CONTENT] and type(old.parts[CONTENT]) is str:
            return [Parting(trail, old.parts[CONTENT], new.parts[CONTENT])]
        shared = [name for name in old.parts if name in new.parts]
        is_retyped = any(
            name[:1] == "_" and len({type(old.parts[name]), type(new.parts[name])} - {type(None)}) > 1
            for name in shared
        )
        has_others = any(name not in (*old.shown, *new.shown) for name in old.parts.keys() ^ new.parts.keys())
        if (has_others or is_retyped) and not (CONTENT in old.shown and CONTENT in new.shown):
            self.rebuilt |= {old.kind, new.kind}
        pairs = [
            (name, name)
            for name in old.parts | new.parts
            # A private field or a property that only one version has tells nothing.
            if name in shared or not (name[:1] == "_" or name in (*old.shown, *new.shown))
        ]
        gone, come = ([name for name in side.parts if name[:1] == "_" and name not in shared] for side in (old, new))
        if [type(old.parts[name]) for name in gone] == [type(new.parts[name]) for name in come]:
            pairs += zip(gone, come)  # they seem to have been renamed
        return [
            Parting((*trail, f".{b}") if b else trail, old.parts.get(a, ABSENT), new.parts.get(b, ABSENT))
            for a, b in pairs
        ]

    def _of_texts(self, here: Parting) -> list[Parting] | None:
        """Word by word, so that a time stamp in a text does not excuse the rest of it."""
        trail, old, new = here
        for theirs, ours in self._homes:
            old = old.replace(theirs, ours)
        before, after = (_words(_SCRATCH.sub("/scratch", text)) for text in (old, new))
        if len(before) != len(after):
            return None
        return [Parting((*trail, f"~{i}"), here.old, new) for i, (a, b) in enumerate(zip(before, after)) if a != b]


def _is_plainly_same(old: Any, new: Any) -> bool:
    return old is new or (type(old) is type(new) and type(old) in (int, str, float) and old == new)


def _of_keys(here: Parting) -> list[Parting]:
    """Keys are matched by how they print. Those that are left over and may still be alike are matched in order."""
    trail, is_set = here.trail, type(here.old) is not dict
    old, new = (
        {written(key, _LONGEST_KEY): (key, key if is_set else side[key]) for key in side}
        for side in (here.old, here.new)
    )
    only_old, only_new = (
        [text for text in (sorted(own) if is_set else own) if text not in other]
        for own, other in ((old, new), (new, old))
    )
    found = [Parting((*trail, f"[{text}]"), old[text][1], new[text][1]) for text in old if text in new and not is_set]
    if len(only_old) == len(only_new) and all(
        type(old[text][0]) is type(new[to][0]) for text, to in zip(only_old, only_new)
    ):
        # With one step for all, keys that come by chance are told from the others.
        pairs = ((old[text], new[to]) for text, to in zip(only_old, only_new))
        if is_set or not any(str(text)[1:-1].isidentifier() for text in only_old):
            return found + [Parting((*trail, "[?]"), *sides) for pair in pairs for sides in zip(*pair)]
    found += [Parting((*trail, "[?]" if is_set else f"[{text}]"), old[text][1], ABSENT) for text in only_old]
    return found + [Parting((*trail, "[?]" if is_set else f"[{text}]"), ABSENT, new[text][1]) for text in only_new]
