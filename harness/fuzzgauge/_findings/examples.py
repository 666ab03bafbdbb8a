"""Between the inputs that are stored by name and the inputs that a profile runs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._errors import SetupError, suggestion
from .._messages.tally import Example
from .._profile.model import STEPS, Input, Profile
from .._profile.subject import Signature
from .._store.corpus import Named, from_text, read_corpus, to_text
from .._store.records import StoredExample, StoredFinding
from .._values.recipes import OMITTED
from .._values.spec import Dice
from .._worker.bench import Bench

KEPT = 10  # examples of a finding


def misfit(profile: Profile, signature: Signature, inputs: Named) -> str:
    """Why these inputs cannot be passed to the target as the profile now has it; empty if they can."""
    for name in inputs:
        if name not in profile.labels:
            return f"the profile has no input `{name}`{suggestion(name, profile.labels)}"
    for name in (*signature.required, *[STEPS] * bool(profile.operations)):
        if name not in inputs:
            return f"the input `{name}` is missing"
    sizes = {operation.name: len(operation.parameters.names) for operation in profile.operations}
    steps = inputs.get(STEPS, [])
    for step in steps if isinstance(steps, list) else [steps]:
        pair = isinstance(step, tuple) and len(step) == 2 and isinstance(step[0], str) and isinstance(step[1], tuple)
        if not pair or sizes.get(step[0]) != len(step[1]):
            return f"{step!r:.60} is not one of the profile's operations with its arguments"
    return ""


def arranged(profile: Profile, inputs: Named) -> Input:
    return tuple(inputs.get(label, OMITTED) for label in profile.labels)


def restored(profile: Profile, signature: Signature, text: str, store: Path) -> Input | None:
    inputs = from_text(text, store)
    return None if misfit(profile, signature, inputs) else arranged(profile, inputs)


def examples_of(finding: StoredFinding, profile: Profile, signature: Signature, store: Path) -> list[Example]:
    found = [(restored(profile, signature, example.inputs, store), example) for example in finding.examples]
    return [Example(values, example.drawn_from) for values, example in found if values is not None]


def stored(profile: Profile, example: Example) -> StoredExample:
    return StoredExample(to_text(profile, example.values), profile.call(example.values), example.drawn_from)


def still_in_space(bench: Bench, examples: list[Example]) -> list[Example]:
    """A remote call, for examples from before the profile changed. What class they were drawn from no longer counts."""
    return [Example(example.values) for example in examples if bench.space.contains(example.values)]


def corpus_examples(profile: Profile, signature: Signature) -> tuple[list[Example], list[bytes]]:
    """The corpus's own tests, and its raw files."""
    examples, raw = [], []
    for path, content in read_corpus(profile.corpus) if profile.corpus else ():
        if isinstance(content, bytes):
            raw.append(content)
        elif cause := misfit(profile, signature, content):
            raise SetupError(cause, path)
        else:
            examples.append(Example(arranged(profile, content)))
    return examples, raw


def from_raw(bench: Bench, contents: list[bytes]) -> list[Example]:
    """A remote call. Each file becomes the first argument that takes text or bytes, and the others are drawn."""
    dice = Dice(0)
    usual = [bench.space.seed(dice)[1] for _ in range(20)]
    places = [(i, values) for values in usual for i, value in enumerate(values) if type(value) in (str, bytes)]
    if not places:
        raise SetupError(
            "the corpus holds raw files, but no input is text or bytes; write tests as .fuzz files",
            bench.profile.corpus,
        )
    at, values = min(places, key=lambda place: place[0])
    as_text = type(values[at]) is str
    wholes: list[Any] = [content.decode("utf-8-sig", "replace") if as_text else content for content in contents]
    return [Example((*values[:at], whole, *values[at + 1 :])) for whole in wholes]


def distance(a: Example, b: Example) -> float:
    """How likely two failures at one statement are to have different causes: by path, message and class."""
    paths = (a.path ^ b.path).bit_count() / ((a.path | b.path).bit_count() or 1)
    return paths + (a.wording != b.wording) / 2 + (a.inside != b.inside) / 4


def most_varied(examples: Sequence[Example], n: int) -> list[Example]:
    """The smallest, then each time the furthest from those chosen. A large one may mix causes, so it counts less."""
    rest = sorted(examples, key=lambda example: example.size)
    chosen, nearest = rest[:1], [2.0] * len(rest)
    while chosen and len(chosen) < n:
        nearest = [min(old, distance(example, chosen[-1])) for old, example in zip(nearest, rest)]
        if not max(nearest):
            break
        chosen.append(max(zip(rest, nearest), key=lambda pair: pair[1] / (20 + pair[0].size) ** 0.3)[0])
    return chosen
