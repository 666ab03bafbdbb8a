"""The user's files that go to each worker."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..._errors import SetupError
from ..._profile.subject import Subject
from ..._store.database import FILE_NAME

MOST_BYTES = 32 * 2**20
_LEAST_BYTES = 1024  # that a file counts for, so that countless small ones are refused too
_CODE = (".py", ".pyi", ".so")
_NOT_SENT = ("__pycache__", "node_modules")
# A folder that holds one is an environment or a campaign, and is not sent.
_MARKS = ("pyvenv.cfg", "conda-meta", FILE_NAME)


@dataclass
class Parcel:
    """Paths are absolute. A worker puts its own folder in front of them, so the files keep their relative places."""

    working_folder: str
    files: dict[str, tuple[bytes, int]] = field(default_factory=dict)  # content and mode

    def unpack(self, root: str) -> None:
        os.makedirs(root + self.working_folder)
        for name, (content, mode) in self.files.items():
            path = Path(root + name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(mode & 0o700 | 0o400)  # for the owner only, and always readable


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.name[0] != "." and path.name not in _NOT_SENT)
    except OSError:  # the target cannot list it either
        return []


def _tree(path: Path, corpus: Path | None, above: tuple[str, ...] = ()) -> Iterator[Path]:
    if os.path.isfile(path):
        yield path
        return
    real = os.path.realpath(path)
    if real in above or (corpus and real == os.path.realpath(corpus)):  # a link may lead back up
        return
    if not above or not any(os.path.exists(path / mark) for mark in _MARKS):
        for entry in _entries(path):
            yield from _tree(entry, corpus, (*above, real))


def _is_package(folder: Path) -> bool:
    return os.path.isfile(folder / "__init__.py")


def _wanted(subject: Subject, corpus: Path | None) -> Iterator[Path]:
    named = {name.module.partition(".")[0] for name in subject.names}  # these may be packages with no __init__.py
    folders = [Path(os.path.normpath(folder)) for folder in subject.folders]
    if os.path.isfile(subject.file) and not subject.discovery:
        yield from _tree(folders[0], corpus)  # the corpus goes in batches
    for script in map(Path, subject.scripts.values()):
        folders.append(next((parent for parent in script.parents if not _is_package(parent)), script.parent))
        yield from filter(os.path.isfile, [script, *_entries(script.parent)])
    for folder in folders:
        for entry in _entries(folder):
            if entry.suffix in _CODE or entry.name in named or _is_package(entry):
                yield from _tree(entry, corpus)
        # A finding's id holds its file's path from the top-level package down.
        for parent in (folder, *folder.parents):
            if not _is_package(parent):
                break
            yield parent / "__init__.py"


def _add(sizes: Counter[Path], paths: Iterable[Path]) -> bool:
    """Gives whether all of them fit. It stops at the first that does not."""
    total = sizes.total()
    for path in paths:
        if path not in sizes and os.access(path, os.R_OK):
            sizes[path] = max(path.stat().st_size, _LEAST_BYTES)
            if (total := total + sizes[path]) > MOST_BYTES:
                return False
    return True


def pack(subjects: Sequence[tuple[Subject, Path | None]]) -> Parcel:
    """The folders and code of these subjects, each without its corpus. Raises SetupError above MOST_BYTES.

    A whole package has no folder for its data files, so the working folder goes along if it fits.
    """
    sizes, first = Counter[Path](), subjects[0][0]
    if not _add(sizes, (path for subject, corpus in subjects for path in _wanted(subject, corpus))):
        largest = ", ".join(f"{name} ({size / 2**20:.1f} MB)" for name, size in sizes.most_common(3))
        raise SetupError(
            f"--cluster: the files to send come to more than {MOST_BYTES // 2**20} MB, among them {largest}. Give "
            "the profile a folder of its own and run from there, and install large packages on the workers",
            first.file,
        )
    if first.discovery and _add(more := sizes.copy(), _tree(Path.cwd(), None)):
        sizes = more
    return Parcel(os.getcwd(), {str(path): (path.read_bytes(), path.stat().st_mode) for path in sizes})
