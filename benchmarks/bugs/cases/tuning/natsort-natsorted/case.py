import re
from collections import Counter

from natsort import natsort_keygen, natsorted, ns


def _natural(text: str) -> list[str | int]:
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"(\d+)", text)) if part or n == 0]


def sorts_naturally(items: list[str | int | float], flags: list[str], reverse: bool) -> None:
    """The result is a permutation in one consistent order; by default, runs of digits count as numbers."""
    alg = ns.DEFAULT
    for flag in flags:
        alg |= getattr(ns, flag)
    result = natsorted(items, alg=alg, reverse=reverse)
    assert Counter(result) == Counter(items)
    key = natsort_keygen(alg=alg)
    again = natsorted(items[::-1], alg=alg, reverse=reverse)
    assert list(map(key, result)) == list(map(key, again)), (result, again)
    if not flags and all(isinstance(item, str) and item.isascii() for item in items):
        assert result == sorted(items, key=_natural, reverse=reverse), result
