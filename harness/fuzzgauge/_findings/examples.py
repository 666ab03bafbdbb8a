"""The failing inputs of a finding: storing them, getting them back, and choosing varied ones."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from .._messages.batch import WorkerView
from .._messages.tally import Example
from .._profile.model import Profile
from .._profile.subject import Signature
from .._store.corpus import to_text
from .._store.records import StoredExample, StoredFinding
from .._store.restoring import restored
from .._targets.kinds import kind_of

KEPT = 10  # examples of a finding


def examples_of(finding: StoredFinding, profile: Profile, signature: Signature, store: Path) -> list[Example]:
    found = [(restored(profile, signature, example.inputs, store), example) for example in finding.examples]
    return [Example(values, example.drawn_from) for values, example in found if values is not None]


def stored(profile: Profile, example: Example) -> StoredExample:
    values, kind = example.values, kind_of(profile.subject)
    return StoredExample(
        to_text(profile, values), kind.show(profile, values), example.drawn_from, kind.curl(profile, values)
    )


def still_in_space(worker: WorkerView, examples: list[Example]) -> list[Example]:
    """A remote call, for examples from before the profile changed. What class they were drawn from no longer counts."""
    return [Example(example.values) for example in examples if worker.space.contains(example.values)]


def distance(a: Example, b: Example) -> float:
    """How likely two failures at one statement are to have different causes: by path, message and class."""
    paths = (a.path ^ b.path).bit_count() / ((a.path | b.path).bit_count() or 1)
    return paths + (a.wording != b.wording) / 2 + (a.inside != b.inside) / 4


def _bulk(example: Example) -> float:
    """Grows slowly with its size, and hardly at all over the first few bytes."""
    return float((20 + example.size) ** 0.3)


def most_varied(examples: Sequence[Example], n: int) -> list[Example]:
    """The smallest, then each time the furthest from those chosen. A large one may mix causes, so it counts less."""
    rest = sorted(examples, key=lambda example: example.size)
    chosen, nearest = rest[:1], [2.0] * len(rest)
    while chosen and len(chosen) < n:
        nearest = [min(old, distance(example, chosen[-1])) for old, example in zip(nearest, rest)]
        if not max(nearest):
            break
        chosen.append(max(zip(rest, nearest), key=lambda pair: pair[1] / _bulk(pair[0]))[0])
    return chosen
