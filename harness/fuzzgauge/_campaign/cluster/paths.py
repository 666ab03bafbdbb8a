"""Translates paths between the coordinator's machine ("home") and a worker's ("here")."""

from __future__ import annotations

import copyreg
import io
import os
import pickle
import re
import threading
from dataclasses import replace
from typing import Any

from ..._errors import SetupError
from ..._loading.roots import Roots
from ..._messages.tally import Source, Tally
from ..._profile.subject import Subject

PICKLE_PROTOCOL = 5


def request_of(work: object) -> bytes:
    """The work, pickled so that `Paths.arrived` can change the path of every Source while loading it."""
    pickler = pickle.Pickler(file := io.BytesIO(), PICKLE_PROTOCOL)
    pickler.dispatch_table = {**copyreg.dispatch_table, Source: lambda s: (Source, (s.path, s.short, s.text))}
    pickler.dump(work)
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
        self._pairing = threading.Lock()

    def moved(self, subject: Subject) -> Subject:
        """The subject with this machine's paths. Its `file` is only shown in messages, and stays as it is."""
        return replace(
            subject,
            folders=tuple(self.root + os.path.normpath(folder) for folder in subject.folders),
            fallbacks=tuple(self.root + os.path.normpath(folder) for folder in subject.fallbacks),
            scripts={module: self.root + path for module, path in subject.scripts.items()},
        )

    def pair(self, here: Roots, home: Roots) -> None:
        """Learns where the coordinator has the code that is installed on both sides."""
        pairs = [*zip(here.covered, home.covered), *zip(here.named, home.named)]
        with self._pairing:
            self._homes = self._homes | dict(pairs)  # a new dict, since other lanes may be reading the old one

    def here(self, path: str) -> str:
        """This machine's path for one of the coordinator's."""
        place, home = max(
            (pair for pair in self._homes.items() if path.startswith(pair[1])), key=lambda pair: len(pair[1])
        )
        return place + path.removeprefix(home)

    def arrived(self, request: bytes) -> Any:
        """Loads a request with this machine's paths, since a model fault only replaces code compiled from its path."""
        return _Arrival(request, self).load()

    def at_home(self, text: str) -> str:
        """The text with the coordinator's paths in place of this machine's."""
        places = "|".join(map(re.escape, sorted(self._homes, key=len, reverse=True)))
        return re.sub(places, lambda match: self._homes[match[0]], text)

    def error_at_home(self, error: SetupError) -> SetupError:
        return SetupError(self.at_home(error.cause), self.at_home(str(error.file or "")) or None, error.line)

    def send_home(self, tally: Tally) -> None:
        """Changes the paths in the tally to the coordinator's, in place."""
        tally.notices = {self.at_home(topic): self.at_home(text) for topic, text in tally.notices.items()}
        for module, source in tally.code.sources.items():
            tally.code.sources[module] = replace(source, path=self.at_home(source.path))
        for example in (example for failures in tally.failures.values() for example in failures.examples):
            texts = example.wording, example.message, example.traceback, example.output
            example.wording, example.message, example.traceback, example.output = map(self.at_home, texts)
