"""The child process that imports the target once, and forks a worker whenever the supervisor wants a new one.

Run as a script, with the descriptors of: the control socket, the lifeline, the shared state, the output,
the stacks and the journal.
"""

from __future__ import annotations

import os
import signal
import sys


def guard(lifeline: int) -> None:
    """Leaves a process behind that ends this whole group when the coordinator goes, however it goes."""
    if child := os.fork():
        os.waitpid(child, 0)
        os.close(lifeline)
        return
    if not os.fork():
        os.closerange(0, lifeline)
        os.closerange(lifeline + 1, 4096)
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def main(plain_path: list[str]) -> None:
    """`plain_path` is `sys.path` as Python made it. Until our own imports are done, PYTHONPATH comes last."""
    control_fd, lifeline, shared_fd, output, stacks, journal = map(int, sys.argv[1:])
    del sys.argv[1:]
    guard(lifeline)
    for descriptor in (control_fd, shared_fd, output, stacks, journal):
        os.set_inheritable(descriptor, False)

    import gc

    gc.disable()  # our imports leave no garbage, and looking for some takes a fifth of their time

    import socket
    from multiprocessing.connection import Connection

    from .._errors import SetupError
    from .._loading.search_path import inherit, share_numpy

    control, channel = Connection(control_fd), socket.socket(fileno=os.dup(control_fd))
    subject, coordinators_path = control.recv()
    path = inherit(plain_path, coordinators_path)
    try:
        share_numpy(subject, path)
    except SetupError as error:
        control.send(error)
        os._exit(1)

    from .._loading.footprint.watch import Watch
    from .._loading.threads import Threads
    from .._messages.shared_state import SharedState
    from .._probes.importer import EVERYWHERE
    from .._targets.kinds import kind_of
    from .limits import caveats
    from .survey import CodeNews, survey
    from .worker import Worker, as_error, redirect_output

    gc.enable()
    sys.path[:] = path
    threads = Threads()
    watch = None if EVERYWHERE in subject.unprobed else Watch(subject, journal)
    try:
        loaded = kind_of(subject).load(subject, watch)
        news = CodeNews(loaded, watch)
        found = survey(subject, loaded, news, threads)
    except BaseException as error:
        control.send(as_error(error, subject.file))
        os._exit(1)
    control.send(found)
    while isinstance(message := control.recv(), list):  # keys of a footprint, until the briefing comes
        control.send(watch.digests(message) if watch else {})
    profile, w = message
    worker = Worker(profile, loaded, found.signature, news, SharedState(shared_fd), w)
    loaded.probes.warnings.extend(caveats(profile.memory))
    redirect_output(os.open(os.devnull, os.O_WRONLY))
    gc.freeze()  # the collector would otherwise touch, and so copy, every page in each fork
    while descriptors := socket.recv_fds(channel, 1, 1)[1]:
        line = Connection(descriptors[0])
        os.set_inheritable(descriptors[0], False)
        pid = os.fork() if found.forks else 0
        if not pid:
            line.send(os.getpid())
            worker.live(line, output, stacks)
        line.close()
        control.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    os._exit(0)
