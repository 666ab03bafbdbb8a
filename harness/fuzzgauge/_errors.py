"""The one error that is the user's to mend."""

from __future__ import annotations

import os
from collections.abc import Iterable


class SetupError(Exception):
    """The flags, profile, imports or files are wrong. Never a finding; the command line exits with 2."""

    def __init__(self, cause: str, file: str | os.PathLike[str] | None = None, line: int | None = None) -> None:
        super().__init__(cause, file and os.fspath(file), line)
        self.cause, self.file, self.line = cause, file and os.fspath(file), line

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return f"{place}: {self.cause}" if place else self.cause


class NotRun(SetupError):
    """The project itself skips this test. Among several, that is no error."""


class NoTime(SetupError):
    """No test came to an end, though one might with more time."""


class ClusterError(SetupError):
    """The cluster is at fault, and no one target."""


class TwinError(Exception):
    """Our own fault in the process that runs the old version, with its traceback as the message."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, else all of them."""
    from difflib import get_close_matches

    known = list(known)
    if close := get_close_matches(str(word).lower(), known, n=1) or get_close_matches(str(word), known, n=1):
        return f"; did you mean `{close[0]}`?"
    return f"; choose from {', '.join(known)}" if 0 < len(known) <= 30 else ""
