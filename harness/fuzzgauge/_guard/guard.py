"""The guard of one process and its forks."""

from __future__ import annotations

import contextlib
import errno
import functools
import importlib.util
import os
import stat
import sys
from collections.abc import Callable, Iterable, Sequence
from types import FrameType
from typing import Any

from .._oracle.intent import is_raised, links_of
from .._paths import PACKAGE
from .._values.recipes import Discard
from . import effects, kernel
from .effects import Effect
from .scratch import Scratch, use_as_temporary

_OWN_EVENTS = ("os.fork", "os.kill", "os.killpg")
# Only these parts of ours fork and kill. Others call the target, which may be `os.kill` itself.
_PROCESS_KEEPERS = tuple(PACKAGE + part for part in ("_worker", "_stages", "_forking.py", "_api/coverage_data.py"))
_CALLERS = PACKAGE + os.path.join("_worker", "executor.py")


class _Checked:
    """No function, since one that is stored in a class would become a method, as a built-in does not."""

    def __init__(self, real: Callable[..., Any], read: Callable[..., Any], guard: Guard) -> None:
        functools.update_wrapper(self, real)
        self._real, self._read, self._guard = real, read, guard

    def __call__(self, /, *args: Any, **options: Any) -> Any:
        try:
            found = list(self._read(*args, **options))
        except (TypeError, IndexError):  # the call itself will say what is wrong
            found = []
        self._guard.judge(found)
        return self._real(*args, **options)


def _is_ours(frame: FrameType | None) -> bool:
    file = frame.f_code.co_filename if frame else ""
    return file.startswith(_PROCESS_KEEPERS) and file != _CALLERS


def _descriptors() -> set[int]:
    with contextlib.suppress(OSError):
        return {number for number in map(int, os.listdir("/dev/fd")) if os.path.exists(f"/dev/fd/{number}")}
    return set()


class Guard:
    """Until `on_stop` is set, a forbidden call raises PermissionError, and is listed in `attempts`."""

    def __init__(self, root: str, also: Sequence[str] = ()) -> None:
        """Everything in the folder `root` may be changed, and in those that fuzzgauge `also` writes to."""
        for folder in (root, *also):
            with contextlib.suppress(OSError):
                os.makedirs(folder, 0o700, exist_ok=True)
        self._root, self._project = os.path.realpath(root), os.getcwd()
        self._allowed = tuple(os.path.join(os.path.realpath(folder), "") for folder in (root, *also))
        self.attempts: list[str] = []
        self.on_stop: Callable[[str], object] = self.attempts.append
        self._scratch: Scratch | None = None
        self._needs_clearing = False
        self._own_descriptors: set[int] = set()
        sys.dont_write_bytecode = True
        use_as_temporary(os.path.join(self._root, "import"))
        # The locks of `multiprocessing` are files in /dev/shm.
        self.gaps = kernel.confine([*self._allowed, os.devnull, "/dev/shm"])
        for name, (modules, read) in effects.UNANNOUNCED.items():
            for module in map(importlib.import_module, filter(importlib.util.find_spec, modules)):
                if real := getattr(module, name, None):
                    setattr(module, name, checked := _Checked(real, read, self))
                    if real in os.supports_dir_fd:
                        os.supports_dir_fd.add(checked)
        sys.addaudithook(self._hook())

    def _hook(self) -> Callable[[str, tuple[Any, ...]], None]:
        events = effects.EVENTS | {"os.chdir": self._note_move}

        def hook(event: str, args: tuple[Any, ...]) -> None:
            if event not in events or (event in _OWN_EVENTS and _is_ours(sys._getframe().f_back)):
                return
            if event == "open" and isinstance(args[0], int) and self._is_own(args[0]):
                raise Discard  # a drawn number that is one of our own files, which the target would close
            caller = sys._getframe().f_back
            if event != "open" or not caller or caller.f_code is not _Checked.__call__.__code__:  # which has judged it
                self.judge(events[event](*args))

        return hook

    def _is_own(self, descriptor: int) -> bool:
        """Lines to helpers are opened later on, and no target opens a socket as a file."""
        with contextlib.suppress(OSError, OverflowError):
            return descriptor in self._own_descriptors or (
                descriptor > 2 and stat.S_ISSOCK(os.fstat(descriptor).st_mode)
            )
        return False

    def _note_move(self, _path: object) -> list[Effect]:
        self._needs_clearing = True  # so that the next test starts in the scratch folder again
        return []

    def judge(self, found: Iterable[Effect]) -> None:
        for words, path in found:
            scratch = self._scratch
            if scratch and path and (path in scratch.links or (path == scratch.work and words != "change")):
                path = os.path.normpath(os.path.join(self._project, os.path.relpath(path, scratch.work)))
            elif path and path.startswith(self._allowed):
                self._needs_clearing = True
                continue
            self.stop(f"{words} {path}" if path else words)

    def stop(self, attempt: str) -> None:
        self.on_stop(attempt)
        raise PermissionError(errno.EACCES, f"fuzzgauge's guard stopped an attempt to {attempt}")

    def mind(self, error: BaseException | None) -> None:
        """What the system denies to C code shows only as an error."""
        for _ in range(10):
            links = links_of(error) if isinstance(error, OSError) and error.errno == errno.EACCES else []
            if isinstance(error, OSError) and links and not is_raised(links[-1]):
                on = f" on {error.filename}" if error.filename else ""
                self.on_stop(f"do something{on} that the system denied")
            error = error and (error.__cause__ or error.__context__)

    def prepare(self, folder: str) -> None:
        """Once the import is over. `folder` is the root, or lies in it."""
        self._scratch = Scratch(os.path.realpath(folder), self._project)

    def begin_tests(self, on_stop: Callable[[str], object]) -> None:
        assert self._scratch
        self._scratch.enter()
        self._own_descriptors, self._worker = _descriptors() - {0, 1, 2}, os.getpid()
        self.on_stop, self._needs_clearing = on_stop, False

    def around(self, call: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """The call, in a working directory without the files of earlier tests."""

        def guarded(values: Any) -> Any:
            if self._needs_clearing and self._scratch and os.getpid() == self._worker:  # and not the solver's helper
                self._scratch.clear_work()
                self._needs_clearing = False
            try:
                return call(values)
            except Exception as error:
                self.mind(error)
                raise

        return guarded

    def outside(self, path: str) -> str | None:
        """The path as it is named without the guard; None if it lies in the scratch folder."""
        whole, scratch = os.path.abspath(path), self._scratch
        if not f"{whole}{os.sep}".startswith(self._root + os.sep):
            return path if os.path.isabs(path) or not scratch else whole
        if scratch and whole.startswith(scratch.work + os.sep):
            inside = whole[len(scratch.work) + 1 :]
            if os.path.join(scratch.work, inside.partition(os.sep)[0]) in scratch.links:
                return os.path.join(self._project, inside)
        return None

    def notices(self) -> list[str]:
        """About the import, and about this system."""
        found = [
            f"The guard stopped an attempt to {attempt} during the import, which went on without it."
            for attempt in list(dict.fromkeys(self.attempts))[:3]
        ]
        if self.gaps:
            found.append(f"On this system the guard sees only Python code: C code can still {' and '.join(self.gaps)}.")
        return found
