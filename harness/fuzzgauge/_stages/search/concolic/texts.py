"""Stand-ins for strings and bytes. Each has a formula for each of its characters; its length is a constant."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .numbers import number
from .terms import Operand, Term, all_of, any_of, assume, between, branch

_LONGEST_SEARCHED = 300  # characters
_DIGITS, _LOWER, _UPPER, _BLANKS = (48, 57), (97, 122), (65, 90), (32, 32)
_CLASSES = {
    "isdigit": [_DIGITS],
    "isdecimal": [_DIGITS],
    "isnumeric": [_DIGITS],
    "isalpha": [_LOWER, _UPPER],
    "isalnum": [_DIGITS, _LOWER, _UPPER],
    "islower": [_LOWER],
    "isupper": [_UPPER],
    "isspace": [_BLANKS, (9, 13)],
    "isascii": [(0, 127)],
    "isprintable": [(32, 126)],
}


class _Text:
    terms: Sequence[Operand]

    def __hash__(self) -> int:
        return hash(plain_text(self))

    def __eq__(self, other: object) -> bool:
        outcome = bool(plain_text(self) == plain_text(other))
        if _are_alike(self, other) and len(self.terms) == len(theirs := terms_of(other)):
            branch(equal(self.terms, theirs), outcome)
        return outcome

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __getitem__(self, index: Any) -> Any:
        value = plain_text(self)[index]
        if isinstance(index, slice):
            return text(value, self.terms[index])
        return number(value, self.terms[index]) if type(value) is int else text(value, [self.terms[index]])

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self.terms)))

    def __add__(self, other: Any) -> Any:
        value = plain_text(self) + plain_text(other)
        return text(value, [*self.terms, *terms_of(other)]) if _are_alike(self, other) else value

    def __radd__(self, other: Any) -> Any:
        value = plain_text(other) + plain_text(self)
        return text(value, [*terms_of(other), *self.terms]) if _are_alike(self, other) else value

    def __contains__(self, part: Any) -> bool:
        return holds(self, part)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(plain_text(self)), (plain_text(self),)

    def __deepcopy__(self, _memo: object) -> Any:
        return self

    def _has_affix(self, name: str, affixes: Any, *limits: Any) -> bool:
        outcome, size = bool(getattr(plain_text(self), name)(affixes, *limits)), len(self.terms)
        options = [terms_of(one) for one in (affixes if type(affixes) is tuple else [affixes]) if len(one) <= size]
        ends = [(self.terms[size - len(one) :] if name == "endswith" else self.terms, one) for one in options]
        return outcome if limits else branch(any_of(equal(own, one) for own, one in ends), outcome)

    def startswith(self, prefix: Any, *limits: Any) -> bool:
        return self._has_affix("startswith", prefix, *limits)

    def endswith(self, suffix: Any, *limits: Any) -> bool:
        return self._has_affix("endswith", suffix, *limits)

    def count(self, part: Any, *limits: Any) -> Any:
        found = plain_text(self).count(part, *limits)
        if limits or not _are_alike(self, part) or len(part) != 1:
            return found
        return number(found, Term("add", 0, *(Term("if", match, 1, 0) for match in _matches(self, part))))

    def _pieces(self, pieces: Sequence[Any], separator: Any) -> list[Any]:
        """Stand-ins for the pieces that the text was cut into. Z3 is told that the cuts stay where they are."""
        whole, at, found = plain_text(self), 0, []
        if separator:
            sign = plain_text(separator)
            for i, match in enumerate(_matches(self, separator)):
                assume(match, whole.startswith(sign, i))
        for piece in pieces:
            at = whole.index(piece, at)
            found.append(self[at : at + len(piece)])
            at += len(piece)
        return found

    def _cased(self, name: str, letters: tuple[int, int], by: int) -> Any:
        terms = [Term("if", between(letters[0], one, letters[1]), Term("add", one, by), one) for one in self.terms]
        return text(getattr(plain_text(self), name)(), terms)

    def lower(self) -> Any:
        return self._cased("lower", _UPPER, 32)

    def upper(self) -> Any:
        return self._cased("upper", _LOWER, -32)

    def replace(self, old: Any, new: Any, count: int = -1) -> Any:
        if not old or count != -1:
            return plain_text(self).replace(old, new, count)
        return joined(new, self._pieces(plain_text(self).split(old), old))


class String(_Text, str):  # type: ignore[misc]
    def encode(self, *args: Any, **named: Any) -> Any:
        return text(plain_text(self).encode(*args, **named), self.terms)

    def __str__(self) -> str:
        return self


class Octets(_Text, bytes):  # type: ignore[misc]
    def decode(self, *args: Any, **named: Any) -> Any:
        return text(plain_text(self).decode(*args, **named), self.terms)


def text(value: Any, terms: Sequence[Operand]) -> Any:
    """A stand-in for the value, or the value itself where the formulas do not line up with it."""
    if type(value) not in (str, bytes) or len(value) != len(terms):
        return value
    new = String(value) if type(value) is str else Octets(value)
    new.terms = terms
    return new


def plain_text(value: Any) -> Any:
    if isinstance(value, String):
        return "".join(str.__iter__(value))
    return bytes(bytes.__iter__(value)) if isinstance(value, Octets) else value


def terms_of(value: Any) -> Sequence[Operand]:
    if isinstance(value, _Text):
        return value.terms
    return list(map(ord, value)) if isinstance(value, str) else list(value)


def _are_alike(one: object, other: object) -> bool:
    return isinstance(other, str if isinstance(one, str) else bytes)


def equal(left: Sequence[Operand], right: Sequence[Operand]) -> Term:
    """As far as the shorter goes."""
    return all_of(Term("eq", one, other) for one, other in zip(left, right))


def _matches(whole: Any, part: Any) -> list[Term]:
    """For each place in the whole, that the part begins there."""
    own, theirs = terms_of(whole[:_LONGEST_SEARCHED]), terms_of(part)
    return [equal(own[at : at + len(theirs)], theirs) for at in range(len(own) - len(theirs) + 1)]


def holds(whole: Any, part: Any) -> bool:
    """`part in whole`, for two texts of which either may be plain."""
    outcome = plain_text(part) in plain_text(whole)
    return branch(any_of(_matches(whole, part)), outcome) if _are_alike(whole, part) else outcome


def place_of(whole: Any, part: Any) -> Any:
    """`whole.find(part)`, likewise."""
    term: Operand = -1
    for at, match in reversed(list(enumerate(_matches(whole, part)))):
        term = Term("if", match, at, term)
    return number(plain_text(whole).find(plain_text(part)), term)


def joined(separator: Any, items: Any) -> Any:
    pieces = list(items)
    value = plain_text(separator).join(map(plain_text, pieces))
    terms = [term for piece in pieces for term in (*terms_of(separator), *terms_of(piece))]
    return text(value, terms[len(separator) :])


def _class_test(name: str) -> Callable[[Any], bool]:
    def method(own: Any) -> bool:
        members = (any_of(between(low, one, high) for low, high in _CLASSES[name]) for one in own.terms)
        return branch(all_of(members), getattr(plain_text(own), name)())

    return method


def _cutter(name: str) -> Callable[..., Any]:
    def method(own: Any, *args: Any, **named: Any) -> Any:
        result = getattr(plain_text(own), name)(*map(plain_text, args), **named)
        if not isinstance(result, list | tuple):
            return own._pieces([result], None)[0]
        return type(result)(own._pieces(result, args[0] if args and name != "splitlines" else None))

    return method


def _ordering(name: str, op: str, is_swapped: bool) -> Callable[[Any, Any], Any]:
    def method(own: Any, other: Any) -> Any:
        outcome = getattr(plain_text(own), name)(plain_text(other))
        if _are_alike(own, other) and len(own) == len(other) == 1:
            branch(Term(op, *[own.terms[0], terms_of(other)[0]][:: -1 if is_swapped else 1]), outcome)
        return outcome

    return method


def _add_methods() -> None:
    for name in _CLASSES:
        setattr(_Text if hasattr(bytes, name) else String, name, _class_test(name))
    cutters = "split rsplit splitlines partition rpartition strip lstrip rstrip removeprefix removesuffix"
    for name in cutters.split():
        setattr(_Text, name, _cutter(name))
    for name, op in {"__lt__": "lt", "__gt__": "lt", "__le__": "le", "__ge__": "le"}.items():
        setattr(_Text, name, _ordering(name, op, "g" in name))


_add_methods()
