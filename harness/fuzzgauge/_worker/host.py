"""The child process that imports the target once, and forks a worker whenever the supervisor wants a new one."""

from __future__ import annotations

import contextlib
import gc
import os
import socket
import sys
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import NoReturn

from .. import _clock
from .._constants import SCRATCH_VARIABLE
from .._forking import unseen_fork
from .._guard.guard import Guard
from .._loading.footprint.watch import Watch
from .._loading.load import Ground, Loaded, prepare
from .._loading.threads import Threads
from .._messages.shared_state import SharedState
from .._messages.tally import Survey
from .._probes.compiler import cache_folder
from .._probes.importer import EVERYWHERE
from .._profile.subject import Subject
from .._targets.kinds import kind_of
from .comparing import twin
from .comparing.leash import IMPORT_SECONDS, Twin, ask
from .comparing.source import Sources
from .limits import caveats
from .survey import CodeNews, survey
from .worker import Worker, as_error, redirect_output

_ONLY_MADE = "Only the making of an object was compared. For its methods, name its module, or give a profile `steps`."


@dataclass
class Footing:
    """What a process sets up once, before the project's code. A nursery's hosts inherit it."""

    guard: Guard | None
    watch: Watch | None
    ground: Ground
    threads: Threads
    sources: Sources | None = None  # of the old version, in a comparison
    started: float = field(default_factory=_clock.now)
    is_shared: bool = False  # a whole package is imported, of which the target needs only a part

    @property
    def patience(self) -> float:
        """Seconds for the import of the old version."""
        return IMPORT_SECONDS + min(200, 10 * (_clock.now() - self.started))


def set_up(subject: Subject, path: list[str], folder: str, journal: int, modules: Sequence[str] = ()) -> Footing:
    """`modules` are those of a whole package."""
    sources = Sources(subject, path, folder, modules) if subject.against else None
    gc.enable()
    sys.path[:] = path
    threads = Threads()
    guard = Guard(folder, [str(cache_folder())]) if subject.guard else None
    watch = None if EVERYWHERE in subject.unprobed else Watch(subject, journal, guard)
    return Footing(guard, watch, prepare(subject, watch), threads, sources)


def main(control: Connection, descriptors: list[int], subject: Subject, path: list[str], folder: str) -> NoReturn:
    """Takes what `start.meet` gives."""
    try:
        footing = set_up(subject, path, folder, descriptors[-1])
    except BaseException as error:
        control.send(as_error(error, subject.file))
        os._exit(1)
    serve(control, descriptors, subject, folder, footing)


def serve(control: Connection, descriptors: list[int], subject: Subject, folder: str, footing: Footing) -> NoReturn:
    kind, pid = kind_of(subject), os.getpid()
    os.environ[SCRATCH_VARIABLE] = folder

    def answer(message: object) -> NoReturn:
        control.send(message)
        os._exit(1)

    def attend(loaded: Loaded) -> None:
        """The user's code may be around this call, and is to see no exception of ours."""
        sanitizers.start_again = None
        try:
            news = CodeNews(loaded, footing.watch, is_lean=footing.is_shared or subject.discovery is not None)
            found = survey(subject, loaded, news, footing.threads)
            if footing.sources:
                witness = None if footing.is_shared else Twin(footing.sources.witness, subject, twin.wake)
                old = ask(footing.sources.old, subject, footing.patience, twin.survey, subject)
                if witness:  # or its import would come out of the time for tests
                    witness.first_answer(footing.patience)
                    witness.end()
                if isinstance(loaded.target, type) and not subject.methods and not subject.discovery:
                    found.notices.append(_ONLY_MADE)
                new = twin.shapes_of(subject, loaded)
                found.signature.shapes.update({key: (old[key], new[key]) for key in new})
            if footing.guard:
                found.notices += footing.guard.notices()
                footing.guard.prepare(folder)
        except BaseException as error:
            answer(as_error(error, subject.file))
        try:
            _fork_workers(control, descriptors, footing, loaded, news, found)
        except (EOFError, ConnectionError):
            pass  # the run is over
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        if not kind.tears_down or os.getpid() != pid:
            os._exit(0)

    sanitizers = footing.ground.sanitizers
    sanitizers.start_again = None if footing.is_shared else answer
    try:
        kind.enter(subject, footing.ground, attend)
    except BaseException as error:
        with contextlib.suppress(OSError):
            control.send(as_error(error, subject.file))
        os._exit(1)
    os._exit(0)


def _fork_workers(
    control: Connection, descriptors: list[int], footing: Footing, loaded: Loaded, news: CodeNews, found: Survey
) -> None:
    shared, output, stacks = descriptors[2:5]
    channel, watch = socket.socket(fileno=os.dup(control.fileno())), footing.watch
    channel.setblocking(True)  # the target may have set a default timeout
    control.send(found)
    while isinstance(message := control.recv(), list):  # keys of a footprint, until the briefing comes
        control.send(watch.digests(message) if watch else {})
    profile, w = message
    worker = Worker(profile, loaded, found.signature, news, SharedState(shared), w, footing.guard, footing.sources)
    loaded.probes.warnings.extend(caveats(profile.memory))
    redirect_output(os.open(os.devnull, os.O_WRONLY))
    gc.freeze()  # the collector would otherwise touch, and so copy, every page in each fork
    while lines := socket.recv_fds(channel, 1, 1)[1]:
        line = Connection(lines[0])
        os.set_inheritable(lines[0], False)
        with unseen_fork() if found.forks else contextlib.nullcontext(0) as pid:
            if not pid:
                line.send(os.getpid())
                worker.live(line, output, stacks)
            line.close()
            control.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
