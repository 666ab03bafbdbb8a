"""Between the paths of the coordinator's machine and those of a worker's."""

from __future__ import annotations

import copyreg
import io
import os
import pickle
import re
from dataclasses import replace
from typing import Any

from ..._errors import SetupError
from ..._loading.roots import Roots
from ..._messages.batch import Batch
from ..._messages.tally import Source, Tally
from ..._profile.subject import Subject


def request_of(batch: Batch) -> bytes:
    """A pickle in which each Source is a call, so that `Paths.batch_of` can change its path wherever it lies."""
    pickler = pickle.Pickler(file := io.BytesIO(), 5)
    pickler.dispatch_table = {**copyreg.dispatch_table, Source: lambda s: (Source, (s.path, s.short, s.text))}
    pickler.dump(batch)
    return file.getvalue()


class _Arrival(pickle.Unpickler):
    def __init__(self, request: bytes, paths: Paths) -> None:
        super().__init__(io.BytesIO(request))
        self._paths = paths

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        return (lambda path, *rest: Source(self._paths.here(path), *rest)) if found is Source else found


class Paths:
    """`root` is the folder in which the worker has unpacked the parcel."""

    def __init__(self, root: str) -> None:
        self.root, self._homes = root, {root: ""}

    def moved(self, subject: Subject) -> Subject:
        """Its `file` only goes into messages, and stays."""
        return replace(
            subject,
            folders=tuple(self.root + os.path.normpath(folder) for folder in subject.folders),
            scripts={module: self.root + path for module, path in subject.scripts.items()},
        )

    def pair(self, here: Roots, home: Roots) -> None:
        """Learns where the coordinator has the code that is installed on both sides."""
        self._homes.update([*zip(here.covered, home.covered), *zip(here.named, home.named)])

    def here(self, path: str) -> str:
        place, home = max(
            (pair for pair in self._homes.items() if path.startswith(pair[1])), key=lambda pair: len(pair[1])
        )
        return place + path.removeprefix(home)

    def batch_of(self, request: bytes) -> Batch:
        """A model fault only takes the place of code that was compiled from the same path."""
        batch: Batch = _Arrival(request, self).load()
        return batch

    def at_home(self, text: str) -> str:
        places = "|".join(map(re.escape, sorted(self._homes, key=len, reverse=True)))
        return re.sub(places, lambda match: self._homes[match[0]], text)

    def error_at_home(self, error: SetupError) -> SetupError:
        return SetupError(self.at_home(error.cause), self.at_home(str(error.file or "")) or None, error.line)

    def send_home(self, tally: Tally) -> None:
        tally.notices = {self.at_home(topic): self.at_home(text) for topic, text in tally.notices.items()}
        for module, source in tally.code.sources.items():
            tally.code.sources[module] = replace(source, path=self.at_home(source.path))
        for example in (example for failures in tally.failures.values() for example in failures.examples):
            texts = example.wording, example.message, example.traceback, example.output
            example.wording, example.message, example.traceback, example.output = map(self.at_home, texts)
