"""Tells which version of a dependency is installed, much faster than `importlib.metadata`."""

from __future__ import annotations

import base64
import contextlib
import hashlib
import os
import re
from functools import cache, cached_property
from pathlib import Path


class Site:
    """A folder on the path, with the distributions that are installed in it."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)

    def distributions(self) -> list[Path]:
        """Their metadata folders."""
        try:
            names = sorted(os.listdir(self.folder))
        except OSError:
            return []
        return [self.folder / name for name in names if name.endswith((".dist-info", ".egg-info"))]

    @cached_property
    def _records(self) -> dict[Path, str]:
        records = {}
        for distribution in self.distributions():
            with contextlib.suppress(OSError):
                records[distribution] = "\n" + (distribution / "RECORD").read_bytes().decode(errors="replace")
        return records

    @cache  # noqa: B019 (sites live as long as the process)
    def owners(self, top: str) -> list[Path]:
        """The distributions that installed this top-level module."""
        return [owner for owner, record in self._records.items() if f"\n{top}/" in record or f"\n{top}." in record]

    def version(self, top: str) -> str:
        """With a digest of the files, since a build from a checkout changes them and keeps its number."""
        digest = hashlib.sha256()
        rows = re.compile(rf"\n({re.escape(top)}[/.][^,\n]*),sha256=([\w-]+)")
        for owner in self.owners(top):
            installed_at = (owner / "RECORD").stat().st_mtime
            for name, recorded in sorted(rows.findall(self._records[owner])):
                if not name.endswith(".pyc") and "-info/" not in name:
                    digest.update(f"{name} {self._hash(name, recorded, installed_at)}\n".encode())
        return " ".join([*(owner.stem for owner in self.owners(top)), digest.hexdigest()[:16]])

    def _hash(self, name: str, recorded: str, installed_at: float) -> str:
        """The one in RECORD, unless the file has been touched since."""
        path = f"{self.folder}/{name}"
        try:
            if os.stat(path).st_mtime <= installed_at:
                return recorded
            with open(path, "rb") as file:
                return base64.urlsafe_b64encode(hashlib.file_digest(file, "sha256").digest()).decode().rstrip("=")
        except OSError:
            return ""


@cache
def site(folder: str) -> Site:
    return Site(folder)
