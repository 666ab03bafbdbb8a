"""The file to which workers add each key of the footprint at once, so that none is lost when a test kills them."""

from __future__ import annotations

import contextlib
import fcntl
import json
import os
from typing import IO

from .._loading.footprint import digests
from .._messages.tally import Survey, Tally


class Journal:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._read = file, 0
        fcntl.fcntl(file, fcntl.F_SETFL, os.O_APPEND)  # the target's own forks write to it as well
        self._fingerprint = ""
        self._known: dict[str, str] = {}
        self._unsent: dict[str, str] = {}

    def fileno(self) -> int:
        return self._file.fileno()

    def close(self) -> None:
        self._file.close()

    def imported(self, survey: Survey) -> None:
        """A host that is started again may find other code than the first did."""
        if self._fingerprint not in ("", survey.fingerprint):
            self._unsent["changed:covered code:"] = ""
        self._fingerprint = survey.fingerprint
        self._enter(survey.code.footprint)

    def _enter(self, news: dict[str, str]) -> None:
        for key, digest in news.items():
            if key not in self._known:
                self._known[key] = self._unsent[key] = digest
            elif self._known[key] != digest and key.startswith(("module:", "file:")):
                self._unsent[f"changed:{key}"] = ""

    def add_to(self, tally: Tally) -> None:
        data = os.pread(self.fileno(), max(0, os.fstat(self.fileno()).st_size - self._read), self._read)
        lines = data[: data.rfind(b"\n") + 1]
        self._read += len(lines)
        for line in lines.splitlines():
            with contextlib.suppress(ValueError, TypeError):  # a target may write to any descriptor
                key, digest = json.loads(line)
                self._enter({str(key): str(digest)})
        news, self._unsent = self._unsent, {}
        tally.code.footprint = tally.code.footprint | news
        # A data file that differs from one worker to the next is most often the target's own, which they then say.
        if code := [key for key in news if key.startswith("changed:") and not key.startswith("changed:file:")]:
            notice = digests.change_notice(code)
            tally.notices[notice] = notice
