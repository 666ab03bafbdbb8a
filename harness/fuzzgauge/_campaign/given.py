"""The tests in the profile's corpus folder."""

from __future__ import annotations

from typing import Any

from .._errors import SetupError
from .._messages.batch import WorkerView
from .._messages.tally import Example
from .._profile.model import Profile
from .._profile.subject import Signature
from .._store.corpus import read_corpus
from .._store.restoring import arranged, misfit
from .._values.dice import Dice

_DRAWS = 20  # in which to look for an argument that takes text


def corpus_examples(profile: Profile, signature: Signature) -> tuple[list[Example], list[bytes]]:
    """The corpus's own tests, and its raw files."""
    examples, raw = [], []
    flags = profile.flags
    places = flags.files if flags.only_replays else filter(None, (profile.corpus, *flags.folders, *flags.files))
    for path, content in (
        test for place in places for test in read_corpus(place, place in flags.files, place in flags.folders)
    ):
        if isinstance(content, bytes):
            raw.append(content[: flags.max_len])
        elif cause := misfit(profile, signature, content):
            raise SetupError(cause, path)
        else:
            examples.append(Example(arranged(profile, content)))
    seeds = [] if flags.only_replays else profile.seeds
    examples += [Example(arranged(profile, seed)) for seed in seeds if not misfit(profile, signature, seed)]
    return examples, raw


def from_raw(worker: WorkerView, contents: list[bytes]) -> list[Example]:
    """A remote call. Each file becomes the first argument that takes text or bytes, and the others are drawn."""
    dice = Dice(0)
    usual = [worker.space.seed(dice)[1] for _ in range(_DRAWS)]
    places = [(i, values) for values in usual for i, value in enumerate(values) if type(value) in (str, bytes)]
    if not places:
        raise SetupError(
            "the corpus holds raw files, but no input is text or bytes; write tests as .fuzz files",
            worker.profile.corpus,
        )
    at, values = min(places, key=lambda place: place[0])
    as_text = type(values[at]) is str
    wholes: list[Any] = [content.decode("utf-8-sig", "replace") if as_text else content for content in contents]
    return [Example((*values[:at], whole, *values[at + 1 :])) for whole in wholes]
