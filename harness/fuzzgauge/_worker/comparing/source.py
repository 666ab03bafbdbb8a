"""The process that imports the old version once, and forks a twin for whoever asks.

Each twin has a keeper as its parent, which ends it when the asker tugs at the leash or goes. A guarded worker could
neither start nor signal a process itself.
"""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import pickle
import signal
import socket
import sys
import tempfile
import traceback
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NoReturn

from ..._constants import SCRATCH_VARIABLE
from ..._errors import SetupError, TwinError
from ..._guard.guard import Guard
from ..._guard.scratch import remove
from ..._loading.load import load, prepare
from ..._loading.old import as_old
from ..._loading.shadows import LATE
from ..._loading.threads import Threads
from ..._probes.compiler import cache_folder
from ..._probes.importer import EVERYWHERE
from ..._profile.subject import Subject
from ..start import command_for
from .line import Line
from .twin import Home, watch_files

_HAS_THREADS = 79  # an exit status
_ANEW = "from fuzzgauge._worker.comparing.source import main; main()"
Order = tuple[Subject, list[str], str, Sequence[str]]  # with the path, the scratch folder, and a package's modules


def _imported(order: Order) -> Callable[[Line], Home]:
    subject, sys.path[:], folder, modules = order
    guard, foreign = Guard(folder, [str(cache_folder())]) if subject.guard else None, frozenset(sys.modules)
    assert subject.against
    sys.dont_write_bytecode, notices = True, watch_files(subject.against)
    try:
        ground = prepare(subject)
        for module in modules:
            with contextlib.suppress(BaseException):  # the targets in it will say so
                importlib.import_module(module)
        if not subject.discovery:
            load(subject, ground)
        for name in LATE:
            importlib.import_module(name)
    except SetupError as error:
        return _failing(error)
    gc.freeze()
    return lambda line: Home(line, ground, guard, os.environ[SCRATCH_VARIABLE], foreign, notices)


def _failing(error: SetupError) -> Callable[[Line], Home]:
    def fail(_line: Line) -> Home:
        raise error

    return fail


def _be_twin(line: Line, home_for: Callable[[Line], Home]) -> NoReturn:
    try:
        try:
            function, args = line.receive()
            line.send(function(home_for(line), *args))
        except SetupError as error:
            line.send(error)
        except (EOFError, ConnectionError):
            pass
        except BaseException:
            line.send(TwinError(traceback.format_exc()))
    finally:
        os._exit(0)


def _keep(line: int, leash: int, folder: str, home_for: Callable[[Line], Home]) -> NoReturn:
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.environ[SCRATCH_VARIABLE] = own = os.path.join(folder, f"fuzzgauge-{os.getpid()}")
        if not (pid := os.fork()):
            os.close(leash)
            _be_twin(Line(socket.socket(fileno=line)), home_for)
        os.close(line)
        with contextlib.suppress(OSError):
            os.read(leash, 1)
        os.kill(pid, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        remove(own)
        os.write(leash, str(status).encode())
    finally:
        os._exit(0)


def _serve(requests: socket.socket, folder: str, home_for: Callable[[Line], Home]) -> NoReturn:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while descriptors := socket.recv_fds(requests, 1, 2)[1]:
        if not os.fork():
            requests.close()
            _keep(descriptors[0], descriptors[1], folder, home_for)
        for descriptor in descriptors:
            os.close(descriptor)
    os._exit(0)


def _live(requests: socket.socket, order: Order) -> NoReturn:
    """The import runs in a child, since it may end its process, or start threads that a fork would lack."""
    gc.enable()
    if not (pid := os.fork()):
        threads, home_for = Threads(), _imported(order)
        if threads.started():
            os._exit(_HAS_THREADS)
        _serve(requests, order[2], home_for)
    if (status := os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])) == _HAS_THREADS:
        _serve(requests, order[2], lambda line: _imported(order)(line))
    _serve(requests, order[2], _failing(SetupError(f"the import ended its process, with status {status}")))


def main() -> NoReturn:
    """Of the witness."""
    requests, file = map(int, sys.argv[1:])
    del sys.argv[1:]
    with open(file, "rb") as data:
        order = pickle.load(data)
    _live(socket.socket(fileno=requests), order)


def _start_anew(requests: socket.socket, order: Order) -> NoReturn:
    """Waits for its first request. A new interpreter has other addresses, hashes and times of import."""
    if not requests.recv(1, socket.MSG_PEEK):
        os._exit(0)
    with tempfile.TemporaryFile() as file:
        pickle.dump(order, file)
        file.seek(0)
        descriptors = requests.fileno(), file.fileno()
        for descriptor in descriptors:
            os.set_inheritable(descriptor, True)
        command = command_for(_ANEW, *descriptors)
        os.execve(sys.executable, command, {**os.environ, "PYTHONHASHSEED": "1"})


def _forked(live: Callable[[socket.socket, Order], Any], order: Order) -> socket.socket:
    ours, theirs = socket.socketpair()
    if not os.fork():
        try:
            nowhere = os.open(os.devnull, os.O_RDWR)
            for descriptor in set(map(int, os.listdir("/dev/fd"))) - {nowhere, theirs.fileno()}:
                os.dup2(nowhere, descriptor)  # not closed, since objects that we inherit still own the numbers
            live(theirs, order)
        finally:
            os._exit(1)
    theirs.close()
    return ours


class Sources:
    """Make it before the guard and before any of the project's code. Forks of this process can ask it too.

    The `witness` is a second import of the old version. What differs between the two is no difference of versions.
    """

    def __init__(self, subject: Subject, path: list[str], folder: str, modules: Sequence[str] = ()) -> None:
        old = as_old(subject)
        self.old = _forked(_live, (old, path, os.path.join(folder, "fuzzgauge-old"), modules))
        plain = replace(old, unprobed=frozenset({EVERYWHERE}))
        self.witness = _forked(_start_anew, (plain, path, os.path.join(folder, "fuzzgauge-witness"), modules))
