"""Gathers the footprint while the target is imported and tested."""

from __future__ import annotations

import contextlib
import json
import math
import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from types import FrameType

from ... import _clock
from ..._guard.guard import Guard
from ..._paths import PACKAGE
from ..._probes.importer import Probes
from ..._profile.subject import Subject
from ..search_path import STANDARD
from . import taps
from .digests import ABSENT, PYTHON, SOURCES, Places, change_notice, described, distribution_name, is_content
from .taps import Access

_SYSTEM = ("/dev/", "/proc/", "/sys/", "/run/", "/var/run/")
_TOOLS = re.compile(r"/(__pycache__|\.hypothesis|\.fuzzgauge)(/|$)")
_METADATA = re.compile(r"(.*\.(?:dist|egg)-info)(?:/(.*))?$")
_METADATA_READERS = ("importlib.metadata", "importlib_metadata", "pkg_resources")
_SOURCE_READERS = ("inspect", "traceback", "warnings")
_QUOTED = re.compile(rb"""["']([\w./-]{1,200})["']""")
_CODE = (".py", ".so")
_MOST_GUESSED_BYTES = 2**26
_RECHECK_SECONDS = 0.25
# A target may make names of its inputs, without end.
_MOST_ABSENT, _MOST_MADE, _MOST_REMEMBERED = 200, 1000, 10_000
_ENDING = re.compile(r"\.[a-z]{1,7}\Z")
_stat = os.stat  # as it was before any target could replace it


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = _stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def _is_standard(file: str) -> bool:
    return file.startswith(("<frozen", STANDARD)) and "-packages" not in file


def _is_bytecode_cache(path: str) -> bool:
    return path.endswith(".pyc") and (sys.pycache_prefix or "__pycache__") in path


def _caller() -> str:
    """Who is behind a call to a tap: `us`, a reader of `metadata`, a lister of `modules`, or the `target`."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename in (__file__, taps.__file__):
        frame = frame.f_back
    while frame:
        module, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        if module.startswith(_METADATA_READERS):
            return "metadata"
        if frame.f_code.co_name == "_iter_file_finder_modules":
            return "modules"
        if module == "shutil" and "rmtree" in frame.f_code.co_name:
            return "us"  # nothing depends on what is only looked at to be removed
        if module in _SOURCE_READERS or module.startswith("hypothesis.") or file.startswith(PACKAGE):
            return "us"
        if not _is_standard(file):
            break
        frame = frame.f_back
    return "target"


@dataclass
class _Tracked:
    """A file whose digest has been reported."""

    key: str
    digest: str
    stamp: tuple[int, int] | None
    guessed: bool = False  # only C code opens it, so we cannot see who writes it


@dataclass
class _Listing:
    """A folder whose names have been reported."""

    places: set[str] = field(default_factory=set)
    is_whole: bool = False  # or else of its modules alone
    made: set[str] = field(default_factory=set)  # names that the target has written
    starts: dict[str, str] = field(default_factory=dict)  # what any further names have in common, by their ending


class Watch:
    """Each key also goes to the `journal` at once, since the test that brought it up may kill the process."""

    def __init__(self, subject: Subject, journal: int, guard: Guard | None = None) -> None:
        self._subject, self._journal, self._folder, self._guard = subject, journal, os.getcwd(), guard
        self._news: dict[str, str] = {}
        self._keys: set[str] = set()
        self._seen: set[tuple[str, str]] = set()
        self._modules: set[str] = set()
        self._waiting: set[str] = set()  # modules that came up during the import
        self._tracked: dict[str, _Tracked] = {}  # by path
        self._missed: dict[str, str] = {}  # paths that the target looked for in vain, with their places
        self._written: dict[str, str] = {}  # likewise, those that it has opened for writing
        self._made: set[str] = set()  # those that it missed and then wrote, and that are still to be tracked
        self._listed: dict[str, _Listing] = {}
        self._quoted: set[str] = set()  # the names of files that modules spell out
        self._inside = threading.local()  # so that the taps pass over what we open ourselves
        self._importing = True
        self._count, self._next_recheck = 0, -math.inf

    def start(self, probes: Probes) -> None:
        self._probes = probes
        self._temporary = os.path.realpath(tempfile.tempdir or os.environ.get("TMPDIR") or "/tmp")
        self._older: set[str] | None = None  # what is in it already
        with contextlib.suppress(OSError):
            self._older = {"", os.curdir, *os.listdir(self._temporary)}
        self._born = time.time_ns()  # as files are dated
        self._places = Places(self._subject, self._folder)
        self._modules = set(sys.modules) - {"numpy"}  # which the target may use, and need not load
        taps.install(self)

    @contextlib.contextmanager
    def _unseen(self) -> Iterator[None]:
        self._inside.busy = True
        try:
            yield
        finally:
            self._inside.busy = False

    def _in_passing(self, work: Callable[[], object]) -> None:
        """For work in the middle of the target's, which must not fail or be slowed by it."""
        with self._unseen(), self._probes.off_the_clock(), contextlib.suppress(Exception):
            work()

    def on_import(self, module: str) -> None:
        if module not in self._modules and not getattr(self._inside, "busy", False):
            self._in_passing(lambda: self._note_module(module))

    def on_file(self, access: Access, path: str) -> None:
        if (access, path) in self._seen or getattr(self._inside, "busy", False):
            return
        if self._guard and not (path := self._guard.outside(path) or ""):
            return
        if _is_bytecode_cache(path) or self._is_scratch(path) or self._is_one_more_miss(access, path):
            return
        caller = "target" if access == "load" else _caller()
        if caller != "us":
            self._in_passing(lambda: self._note_access(access, path, caller))

    # A target may use a new name in every test, so these two have to be quick.

    def _is_scratch(self, path: str) -> bool:
        """Whether it lies in something that has been made in the temporary folder since the start."""
        inside = path.removeprefix(self._temporary + os.sep)
        if inside == path or self._older is None or ".." in inside:
            return False
        return inside.partition(os.sep)[0] not in self._older

    def _is_one_more_miss(self, access: Access, path: str) -> bool:
        """Whether it is absent, and the listing of its folder already says so."""
        if len(self._missed) < _MOST_ABSENT or access in ("write", "update") or _stamp(path):
            return False
        folder = path[: path.rfind(os.sep) + 1]
        listing = self._listed.get(os.path.normpath(os.path.join(self._folder, folder)))
        return bool(listing and listing.is_whole) or not _stamp(folder or os.curdir)

    def on_python(self) -> None:
        if SOURCES not in self._keys:
            self._in_passing(lambda: self._add(SOURCES))

    def digests(self, keys: list[str]) -> dict[str, str]:
        with self._unseen():
            return {key: self._places.digest(key) for key in keys}

    def take(self) -> dict[str, str]:
        """What is new since the last time."""
        self.catch_up()
        news, self._news = self._news, {}
        return news

    def catch_up(self) -> None:
        """The first call ends the import."""
        with self._unseen():
            if len(sys.modules) != self._count:  # another finder may have gone before ours
                self._count = len(sys.modules)
                for module in sys.modules.keys() - self._modules:
                    self._note_module(module)
            if self._importing:
                self._end_import()
            self._recheck()

    def _end_import(self) -> None:
        """Until now the target may have been changing the path, so modules are only now looked up for good."""
        self._importing = False
        self._places.follow_path()
        for module in sorted(self._waiting):
            self._note_module(module)
        for key in (PYTHON, "shadows:"):
            self._add(key)
        # What is loaded stays as it is in this process, whatever becomes of its file.
        self._tracked = {path: file for path, file in self._tracked.items() if not path.endswith(_CODE)}

    def _add(self, key: str, digest: str | None = None) -> str | None:
        """Gives the digest, unless the key is known already."""
        if key in self._keys:
            return None
        self._keys.add(key)
        self._news[key] = digest = self._places.digest(key) if digest is None else digest
        if not self._importing:
            with contextlib.suppress(OSError):
                os.write(self._journal, json.dumps([key, digest]).encode() + b"\n")
        return digest

    def _note_module(self, module: str) -> None:
        self._modules.add(module)
        if self._importing:
            self._waiting.add(module)
            if "." not in module:
                self._places.module_key(module)  # makes its folder an anchor for the files that it reads
            return
        key = self._places.module_key(module)
        if key is None or key in self._keys:
            return
        file = self._places.file_of(key)
        if file is None and len(self._modules) > _MOST_REMEMBERED:
            return
        stamp, digest = _stamp(file or ""), self._add(key)
        if file and digest and is_content(key, digest):
            self._tracked[file] = _Tracked(key, digest, stamp)
            self._guess_from(file)

    def _guess_from(self, source: str) -> None:
        """C code and other programs read files unseen, so those that a module names are taken to be read."""
        if not source.endswith(".py") or ("guessed from", source) in self._seen:
            return
        self._seen.add(("guessed from", source))
        with contextlib.suppress(OSError), open(source, "rb") as file:
            words = {word.decode() for word in _QUOTED.findall(file.read())}
            names = [word for word in words if "." in os.path.basename(word).strip(".") and word != "__init__.py"]
            self._quoted.update(map(os.path.basename, names))
            home = os.path.dirname(source)
            near = [home, os.path.dirname(home), self._folder]
            inner = [os.path.join(folder, word) for folder in near for word in words.intersection(os.listdir(folder))]
            for folder in {*near, *filter(os.path.isdir, inner)}:
                for path in filter(os.path.isfile, (os.path.join(folder, name) for name in names)):
                    if not os.path.samefile(path, self._profile_file()):
                        self._note_access("guess", path, "target")

    def _profile_file(self) -> str:
        path = os.path.join(self._subject.folders[0], os.path.basename(self._subject.file))
        return path if os.path.isfile(path) else self._folder

    def _note_access(self, access: Access, given: str, caller: str) -> None:
        path = os.path.abspath(given)
        relative = not os.path.isabs(given) and os.getcwd() == self._folder
        if len(self._seen) > _MOST_REMEMBERED:
            self._seen.clear()
            self._written = {path: place for path, place in self._written.items() if os.path.exists(path)}
        if (relative or os.path.isabs(given)) and caller == "target":
            self._seen.add((access, given))
        if metadata := _METADATA.match(path):
            is_plugins = metadata[2] == "entry_points.txt"
            self._add("entry points:" if is_plugins else f"distribution:{distribution_name(metadata[1])}")
        elif caller != "metadata" and self._is_of_project(path):
            self._note_place(access, path, self._places.place(path, relative), caller)

    def _is_of_project(self, path: str) -> bool:
        if path.startswith((*_SYSTEM, PACKAGE)) or _TOOLS.search(path) or self._places.is_installed(path):
            return False
        shared = os.path.join(self._places.shared_folder(path), "")
        temporary = os.path.join(self._temporary, "")
        if not f"{path}/".startswith(temporary) or not temporary.startswith(shared):
            return True
        # In the temporary folder and apart from the project, only what was there before us is more than scratch.
        stamp = _stamp(path)
        return stamp is not None and stamp[0] < self._born and os.path.isfile(path)

    def _note_place(self, access: Access, path: str, place: str, caller: str) -> None:
        if access == "list":
            self._note_listing(path, place, caller)
        elif access != "write" and path not in self._written:
            self._note_reading(access, path, place)
        if access in ("write", "update"):
            self._note_writing(path, place)

    def _note_listing(self, path: str, place: str, caller: str) -> None:
        if not os.path.isdir(path):
            self._note_reading("look", path, place)
            return
        self._add(f"modules:{place}")
        listing = self._listed.setdefault(path, _Listing())
        if caller != "modules":
            listing.is_whole = True
            self._add(f"folder:{place}")
        if place not in listing.places:
            listing.places.add(place)
            for folder, name in map(os.path.split, list(self._written)):
                if folder == path:
                    self._leave_out(listing, name)

    def _leave_out(self, listing: _Listing, name: str) -> None:
        """Marks a name in it as the target's own."""
        if name in listing.made or len(listing.made) < _MOST_MADE:
            listing.made.add(name)
            for place in listing.places:
                self._add(f"made:{place}/{name}", "")
            return
        stem = _ENDING.sub("", name)
        ending = name[len(stem) :]
        if not listing.starts:
            self._probes.warnings.append(
                f"The target writes too many files in {described([f'folder:{min(listing.places)}'])} to record, "
                "so adding one there whose name starts and ends as theirs do starts no release."
            )
        start = listing.starts[ending] = os.path.commonprefix([listing.starts.get(ending, stem), stem])
        for place in listing.places:
            self._add(f"made like:{place}/{start}*{ending}", "")

    def _note_reading(self, access: Access, path: str, place: str) -> None:
        if os.path.isfile(path) and access != "look":
            self._track(path, place, access)
        elif os.path.isfile(path) and os.path.getsize(path) < _MOST_GUESSED_BYTES:
            self._track(path, place, "guess")  # a look is often all that we see before C code reads it
        elif os.path.exists(path):
            self._add(f"exists:{place}")
        elif len(self._missed) < _MOST_ABSENT:
            self._missed[path] = place
            self._add(f"exists:{place}", ABSENT)
            if access == "guess":  # a database that is about to be made
                self._note_writing(path, place)
        elif os.path.isdir(folder := os.path.dirname(path)):
            self._note_listing(folder, self._places.place(folder), "target")

    def _track(self, path: str, place: str, access: Access) -> None:
        if path in self._tracked:
            self._tracked[path].guessed &= access == "guess"
            return
        key, stamp = f"file:{place}", _stamp(path)
        if digest := self._add(key):
            self._tracked[path] = _Tracked(key, digest, stamp, guessed=access == "guess")
        if access == "load":
            self._guess_from(path)

    def _note_writing(self, path: str, place: str) -> None:
        self._written[path] = place
        if path in self._missed or f"exists:{place}" in self._keys or os.path.basename(path) in self._quoted:
            self._add(f"wrote:{place}", "")
        if path in self._missed:
            self._made.add(path)
        if listing := self._listed.get(os.path.dirname(path)):
            self._leave_out(listing, os.path.basename(path))

    def _recheck(self) -> None:
        """Finds the files that have changed since they were read."""
        for path in [path for path in self._made if os.path.isfile(path)]:
            self._made.remove(path)  # it may be default settings, which the user will edit
            self._track(path, self._written.get(path) or self._missed[path], "guess")
        everything = _clock.now() >= self._next_recheck
        if everything:
            self._next_recheck = _clock.now() + _RECHECK_SECONDS
        for path, file in list(self._tracked.items()):
            may_be_own = file.key.startswith("file:") and (file.guessed or path in self._written)
            if not (everything or may_be_own) or (stamp := _stamp(path)) == file.stamp:
                continue
            file.stamp = stamp
            if self._places.digest(file.key) == file.digest:
                continue
            del self._tracked[path]
            if not may_be_own:
                self._add(f"changed:{file.key}", "")
                self._probes.warnings.append(change_notice([file.key]))
                continue
            self._add(f"own:{file.key.removeprefix('file:')}", "")
            if not (file.guessed and path in self._written):  # which is only output
                self._probes.warnings.append(
                    f"The target seems to write {described([file.key])}, so a change to that file starts no release."
                )
