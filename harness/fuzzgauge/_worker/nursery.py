"""The child process that imports a whole package once, and forks a host for each of its targets."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import signal
import socket
import sys
from multiprocessing.connection import Connection
from typing import NoReturn

from .._discovery.finder import Finder
from .._loading import import_errors
from .._loading.load import fingerprint, roots_of
from .._loading.roots import Roots
from .._loading.shadows import LATE
from .._messages.package import Imported, Order, Skipped
from .._profile.subject import Subject
from . import host
from .start import connect
from .worker import as_error, redirect_output


def _import(control: Connection, order: Order, footing: host.Footing, subject: Subject) -> Imported:
    """Names each module before it runs, so that the coordinator knows which one hung or ended the process."""
    skipped, modules = [], []
    for module in order.modules:
        control.send(module)
        try:
            importlib.import_module(module)
            modules.append(module)
        except BaseException as error:
            cause = import_errors.of_import(module, error, subject.folders)
            was_stopped = "fuzzgauge's guard" in cause
            skipped.append(Skipped(module, cause, "guard" if was_stopped else "import"))
            if footing.guard and was_stopped:
                del footing.guard.attempts[-1:]
    footing.ground.shadows.check()
    imported = Imported(skipped=skipped)
    if order.discovers:
        finder = Finder(order)
        for module in modules:
            control.send(module)
            finder.read(module)
        imported.leads, imported.skipped = finder.leads(), [*skipped, *finder.skipped]
    if footing.guard:
        imported.notices = footing.guard.notices()
        footing.guard.attempts.clear()
        footing.guard.gaps = []  # said once, and not for each target
    imported.notices += footing.ground.probes.warnings
    footing.ground.probes.warnings.clear()
    imported.forks = not footing.threads.started()
    return imported


def _become_host(descriptors: list[int], status: Connection, journal: int, footing: host.Footing) -> NoReturn:
    os.setsid()
    status.send(os.getpid())
    status.close()
    redirect_output(descriptors[3])
    os.dup2(descriptors[-1], journal, inheritable=False)
    control = connect(descriptors)
    subject, _, folder = control.recv()
    host.serve(control, descriptors, subject, folder, footing)


def _attend(descriptors: list[int], journal: int, footing: host.Footing) -> NoReturn:
    """Only a parent learns how a process ended, so each host gets one that waits for it."""
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        status = Connection(descriptors.pop())
        if not (pid := os.fork()):
            _become_host(descriptors, status, journal, footing)
        for descriptor in descriptors:
            os.close(descriptor)
        status.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    finally:
        os._exit(0)


def main(control: Connection, _descriptors: list[int], subject: Subject, path: list[str], folder: str) -> NoReturn:
    """Takes what `start.meet` gives. The subject names no target, only what to cover."""
    journal, order = os.open(os.devnull, os.O_WRONLY), control.recv()
    try:
        footing = host.set_up(subject, path, folder, journal)
        imported = _import(control, order, footing, subject)
        for name in LATE:  # or each host would import them
            importlib.import_module(name)
        if footing.watch:
            footing.watch.catch_up()
        covered = tuple(root for name in subject.cover for root in roots_of(name.text))
        fingerprint(Roots(covered, (), ""), subject.folders)  # reads each file once, for all hosts
    except BaseException as error:
        control.send(as_error(error, subject.file))
        os._exit(1)
    footing.is_shared = True
    control.send(imported)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(Exception):
            stream.flush()
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    channel = socket.socket(fileno=os.dup(control.fileno()))
    while descriptors := socket.recv_fds(channel, 1, 8)[1]:
        if not os.fork():
            channel.close()
            control.close()
            _attend(descriptors, journal, footing)
        for descriptor in descriptors:
            os.close(descriptor)
    os._exit(0)
